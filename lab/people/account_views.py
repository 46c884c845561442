"""The first start, and a person's own account: password, signing key and API tokens."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import PasswordChangeView
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse, reverse_lazy
from django.utils.decorators import method_decorator
from django.utils.module_loading import import_string
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView, TemplateView

from lab.audit.services import log
from lab.core.operations import operation
from lab.core.pages import REFUSALS, Action, Page, StepPage, refuse
from lab.core.roles import ADMINISTRATORS, has_role
from lab.people import forms, services
from lab.people.models import Laboratory, Token


@method_decorator(login_not_required, name="dispatch")
class FirstStart(FormView):
    template_name = "people/first_start.html"
    form_class = forms.FirstStartForm

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not services.is_invited(kwargs["secret"]):
            raise Http404
        return super().dispatch(request, *args, **kwargs)

    def get_initial(self) -> dict[str, Any]:
        laboratory = Laboratory.current()
        return {"name": laboratory.name, "address": laboratory.address, "time_zone": laboratory.time_zone}

    def form_valid(self, form: forms.FirstStartForm) -> HttpResponse:
        try:
            administrator = form.commit(self.kwargs["secret"], self.request.build_absolute_uri("/").rstrip("/"))
        except REFUSALS as error:
            return self.form_invalid(refuse(form, error))
        login(self.request, administrator, "django.contrib.auth.backends.ModelBackend")
        accounts = import_string(settings.EXAMPLE_LABORATORY)() if form.cleaned_data["example"] else []
        return render(self.request, "people/welcome.html", {"accounts": accounts, "title": gettext("Welcome")})


class Account(Page, TemplateView):
    template_name = "people/account.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {
            "title": gettext("My account"),
            "tokens": self.actor.tokens.listed(),
            "mail_is_sent": settings.SENDS_MAIL,
        }


class ChangePassword(Page, PasswordChangeView):
    template_name = "core/form.html"
    form_class = forms.PasswordForm
    success_url = reverse_lazy("account")
    extra_context = {"title": _("Change the password"), "cancel_url": success_url}

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"label_suffix": ""}

    @operation
    def form_valid(self, form: Any) -> HttpResponse:
        log(self.actor, self.actor, "password-changed", None, None)
        messages.success(self.request, gettext("Saved."))
        return super().form_valid(form)


class NewToken(StepPage):
    form_class = forms.TokenForm
    title = _("New API token")
    button = _("Create the token")

    def act(self, form: Any) -> HttpResponse:
        token, secret = services.create_token(self.actor, **form.cleaned_data)
        return render(self.request, "people/token.html", {"title": self.title, "token": token, "secret": secret})

    def back(self) -> str:
        return reverse("account")


class ChooseMail(Action):
    def act(self) -> str:
        services.choose_mail(self.actor, "wants_mail" in self.request.POST)
        return gettext("Saved.")

    def back(self) -> str:
        return reverse("account")


class AllTokens(Page, TemplateView):
    roles = ADMINISTRATORS
    template_name = "people/tokens.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return {"title": gettext("API tokens"), "tokens": Token.objects.listed()}


class RevokeToken(Action):
    def act(self) -> str:
        tokens = Token.objects.all() if has_role(self.actor, ADMINISTRATORS) else self.actor.tokens
        services.revoke_token(self.actor, get_object_or_404(tokens, pk=self.kwargs["pk"]))
        return gettext("The token is revoked.")

    def back(self) -> str:
        return reverse("token-list" if "everybody" in self.request.POST else "account")
