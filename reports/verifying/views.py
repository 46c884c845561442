"""The page that checks a file, and the public one that a protocol's QR code leads to."""

from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.decorators import method_decorator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views import View
from django.views.decorators.cache import never_cache

from lab.core.files import read_upload
from lab.core.pages import Page, StepPage
from lab.core.views import error_page
from reports.models import Protocol
from reports.services import read_pdf
from reports.verifying.checks import MEGABYTES, standing, verify_pdf
from reports.verifying.forms import FileForm
from reports.views import OfProtocol


class Verify(StepPage):
    template_name = "reports/verify.html"
    form_class = FileForm
    title = _("Verify a protocol")

    def act(self, form: Any) -> HttpResponse:
        report = verify_pdf(read_upload(form.cleaned_data["file"], MEGABYTES))
        return self.render_to_response(self.get_context_data(form=FileForm(), report=report))

    def back(self) -> str:
        return reverse("protocol-list")


class VerifyStored(OfProtocol, Page):
    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        context = {"title": Verify.title, "form": FileForm(), "report": verify_pdf(read_pdf(self.protocol))}
        return render(request, Verify.template_name, context)


@method_decorator([login_not_required, never_cache], name="dispatch")
class PublicStatus(View):
    """The template is given these values and not the protocol, so that it cannot show a customer's data."""

    def get(self, request: HttpRequest, public_id: str) -> HttpResponse:
        protocol = Protocol.objects.filter(public_id=public_id).first()
        if protocol is None:
            message = gettext("This laboratory has no protocol with this code. Scan it again, or ask the laboratory.")
            return error_page(request, 404, gettext("Not found"), message)
        context = {
            "title": str(protocol),
            "in_force": protocol.state == Protocol.State.ISSUED,
            "state": protocol.get_state_display(),
            "standing": standing(protocol),
            "issued_at": protocol.issued_at,
            "sha256": protocol.pdf.sha256 if protocol.pdf and protocol.issued_at else "",
            "example": bool(protocol.series),
        }
        response = render(request, "reports/status.html", context)
        response["X-Robots-Tag"] = "noindex"
        return response
