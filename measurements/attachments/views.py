from functools import cached_property
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.core.files import serve
from lab.core.pages import Action, Page, StepPage
from lab.core.roles import TESTERS
from measurements.attachments import forms, services
from measurements.attachments.models import Attachment
from measurements.models import Session
from measurements.views import OfSession


def _card_of(session: Session) -> str:
    return f"{session.get_absolute_url()}#attachments"


class Attach(OfSession, StepPage):
    roles = TESTERS
    form_class = forms.AttachForm
    title = _("Attach a file")
    button = _("Attach")

    def back(self) -> str:
        return _card_of(self.session)

    def act(self, form: Any) -> HttpResponse:
        services.attach(self.actor, self.session, form.cleaned_data["file"], form.cleaned_data["caption"])
        return redirect(self.back())


class OfAttachment:
    kwargs: dict[str, Any]

    @cached_property
    def attachment(self) -> Attachment:
        return get_object_or_404(Attachment, pk=self.kwargs["pk"])

    def back(self) -> str:
        return _card_of(self.attachment.session)


class Caption(OfAttachment, StepPage):
    roles = TESTERS
    form_class = forms.CaptionForm
    title = _("Caption of the attachment")
    button = _("Save")

    def get_initial(self) -> dict[str, Any]:
        return {"caption": self.attachment.caption}

    def act(self, form: Any) -> HttpResponse:
        services.set_caption(self.actor, self.attachment, form.cleaned_data["caption"])
        return redirect(self.back())


class Detach(OfAttachment, Action):
    roles = TESTERS

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        self.attachment.session.check_editable()
        return render(request, "attachments/delete.html", {"attachment": self.attachment, "cancel_url": self.back()})

    def act(self) -> str:
        services.detach(self.actor, self.attachment)
        return gettext("Deleted: %(entry)s.") % {"entry": self.attachment.file.name}


class Download(OfAttachment, Page):
    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        return serve(self.attachment.file)


class Preview(OfAttachment, Page):
    """Only our own re-encoded copy is ever shown in the browser."""

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        if self.attachment.reduced is None:
            raise Http404
        return serve(self.attachment.reduced, inline=True)
