"""A person's signing key, and the certificates that the laboratory trusts."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.decorators import method_decorator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views import View
from django.views.generic import TemplateView

from lab.core.files import download
from lab.core.forms import PlainForm
from lab.core.pages import Page, StepPage
from lab.core.roles import ADMINISTRATORS, TESTERS
from lab.people.account_views import AccountStep
from lab.people.models import Authority, TrustedCertificate
from lab.people.signing import forms, keys, trust


class KeyStep(AccountStep):
    roles = TESTERS

    def done(self) -> HttpResponse:
        messages.success(self.request, gettext("Your signing key is ready."))
        return redirect(self.back())


class NewKey(KeyStep):
    form_class = forms.NewKeyForm
    title = _("New signing key")
    button = _("Create the key")

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"actor": self.actor}

    def act(self, form: Any) -> HttpResponse:
        keys.issue_key(self.actor, **form.cleaned_data)
        return self.done()


class OwnKey(NewKey):
    form_class = forms.OwnKeyForm
    title = _("Use my own certificate")
    button = _("Save")
    explanation = _("Its authority must be among the laboratory's trusted certificates. What you signed stays valid.")

    def act(self, form: Any) -> HttpResponse:
        keys.import_key(self.actor, **form.cleaned_data)
        return self.done()


class ChangePassphrase(KeyStep):
    form_class = forms.PassphraseForm
    title = _("Change the passphrase")

    def act(self, form: Any) -> HttpResponse:
        keys.change_passphrase(self.actor, **form.cleaned_data)
        return self.done()


def authority_download() -> HttpResponse:
    if authority := Authority.objects.last():
        return download(authority.certificate.encode(), "laboratory-ca.crt", "application/x-pem-file")
    raise Http404


@method_decorator(login_not_required, name="dispatch")
class AuthorityCertificate(View):
    """Customers need it to check a protocol in their own PDF reader. It names nobody."""

    def get(self, request: HttpRequest) -> HttpResponse:
        return authority_download()


class Trusted(Page, TemplateView):
    template_name = "people/trusted.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        authority = Authority.objects.last()
        return super().get_context_data(**kwargs) | {
            "title": gettext("Trusted certificates"),
            "own_fingerprint": trust.from_pem(authority.certificate).sha256.hex() if authority else "",
            "trusted": TrustedCertificate.objects.all(),
        }


class AddTrusted(StepPage):
    roles = ADMINISTRATORS
    form_class = forms.CertificateForm
    title = _("Add a certificate")

    def act(self, form: Any) -> HttpResponse:
        trust.add_trusted(self.actor, form.cleaned_data["file"])
        return redirect(self.back())

    def back(self) -> str:
        return reverse("trusted-list")


class RemoveTrusted(StepPage):
    roles = ADMINISTRATORS
    form_class = PlainForm
    title = button = _("Stop trusting")
    explanation = _("Signatures under this authority will no longer verify, even old ones. Keep one that only expired.")
    dangerous = True

    @property
    def certificate(self) -> TrustedCertificate:
        return get_object_or_404(TrustedCertificate, pk=self.kwargs["pk"])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"title": f"{self.title}: {self.certificate.subject}"}

    def act(self, form: Any) -> HttpResponse:
        trust.remove_trusted(self.actor, self.certificate)
        return redirect(self.back())

    def back(self) -> str:
        return reverse("trusted-list")
