from typing import Any

from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from lab.core.pages import Page
from lab.core.roles import MANAGERS
from reports.archives import archive_of
from reports.detached import forms, services
from reports.views import OfProtocol, ProtocolStep


class AttachSignature(ProtocolStep):
    roles = MANAGERS
    form_class = forms.SignatureForm
    title = _("Attach a ГОСТ signature")
    explanation = _("Download the issued PDF, sign it with your own tool under ГОСТ Р 34.10-2012, and give the result.")

    def act(self, form: Any) -> HttpResponse:
        services.attach_signature(self.actor, self.protocol, form.cleaned_data["file"])
        return redirect(self.protocol)


class Archive(OfProtocol, Page):
    def get(self, request: HttpRequest, pk: int) -> FileResponse:
        return archive_of(self.protocol)
