"""The steps that follow the issue of a protocol."""

from typing import Any

from django import forms
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from lab.core.forms import PlainForm
from lab.core.pages import Page
from lab.core.roles import MANAGERS, TESTERS
from measurements.forms import ReasonForm
from reports import amendments
from reports.archives import archive_of
from reports.detached import services as detached
from reports.views import OfProtocol, ProtocolStep


class Amend(ProtocolStep):
    roles = TESTERS
    form_class = ReasonForm
    title = button = _("Amend")
    explanation = _(
        "A copy of the session opens as a draft. Its protocol gets a new number, and prints this reason and what "
        "changed. This protocol stays in force until that one is issued."
    )

    def act(self, form: Any) -> HttpResponse:
        return redirect(amendments.amend(self.actor, self.protocol, form.cleaned_data["reason"]))


class AbandonAmendment(ProtocolStep):
    roles = TESTERS
    form_class = PlainForm
    title = button = _("Abandon the amendment")
    dangerous = True
    explanation = _("The amendment's draft is discarded, with what was typed into it. The protocol stays as it is.")

    def act(self, form: Any) -> HttpResponse:
        amendments.abandon_amendment(self.actor, self.protocol)
        return redirect(self.protocol)


class Withdraw(ProtocolStep):
    roles = MANAGERS
    form_class = ReasonForm
    title = button = _("Withdraw the protocol")
    dangerous = True
    explanation = _("This cannot be undone. The protocol stays in the journal, and its QR code shows it as withdrawn.")

    def act(self, form: Any) -> HttpResponse:
        return redirect(amendments.withdraw(self.actor, self.protocol, form.cleaned_data["reason"]))


class SignatureForm(PlainForm):
    file = forms.FileField(label=_("Detached signature"), help_text=_("A .sig file, in DER or Base64."))


class AttachSignature(ProtocolStep):
    roles = MANAGERS
    form_class = SignatureForm
    title = _("Attach a ГОСТ signature")
    explanation = _("Download the issued PDF, sign it with your own tool under ГОСТ Р 34.10-2012, and give the result.")

    def act(self, form: Any) -> HttpResponse:
        detached.attach_signature(self.actor, self.protocol, form.cleaned_data["file"])
        return redirect(self.protocol)


class Archive(OfProtocol, Page):
    def get(self, request: HttpRequest, pk: int) -> FileResponse:
        return archive_of(self.protocol)
