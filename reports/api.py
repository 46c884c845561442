from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from lab.core.files import PDF, download
from lab.core.roles import MANAGERS, TESTERS
from lab.core.viewsets import A_FILE, Routes
from lab.jobs.serializers import JobSerializer
from measurements.models import Session
from measurements.views import BULKY
from reports import filters, previews, services
from reports.models import Protocol
from reports.serializers import ProtocolSerializer, ReasonSerializer, SignSerializer


class Protocols(mixins.ListModelMixin, mixins.RetrieveModelMixin, Routes):
    queryset = (
        Protocol.objects.select_related("snapshot", "job__after", "pdf")
        .prefetch_related("signatures__key")
        .defer(*BULKY)
    )
    serializer_class = ProtocolSerializer
    filterset_class = filters.ProtocolFilters

    @extend_schema(responses=A_FILE)
    @action(["GET"], detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        protocol = self.get_object()
        return download(services.read_pdf(protocol), protocol.file_name, PDF)

    @extend_schema(request=SignSerializer)
    @action(["POST"], detail=True, writers=TESTERS)
    def sign(self, request: Request, pk: str) -> Response:
        """First the session's technician, as having performed the test; then a manager, which issues the protocol."""
        services.sign_protocol(self.actor, self.get_object(), **self.checked(SignSerializer))
        return self.retrieve(request)

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True, writers=MANAGERS, url_path="return")
    def return_to_draft(self, request: Request, pk: str) -> Response:
        """Void the protocol, and open its session for editing again."""
        services.return_to_draft(self.actor, self.get_object(), **self.checked(ReasonSerializer))
        return self.retrieve(request)


class SessionSteps(Routes):
    queryset = Session.objects.all()
    readers = writers = TESTERS

    @extend_schema(request=None, responses={202: ProtocolSerializer})
    @action(["POST"], detail=True)
    def freeze(self, request: Request, pk: str) -> Response:
        """Fix the record and give the number. Poll the protocol until its state is `ready`."""
        protocol = services.freeze(self.actor, self.get_object())
        return Response(ProtocolSerializer(protocol).data, status.HTTP_202_ACCEPTED)

    @extend_schema(responses=A_FILE)
    @action(["GET"], detail=True)
    def preview(self, request: Request, pk: str) -> HttpResponse:
        """The watermarked draft that was last ordered."""
        return download(previews.read_preview(self.get_object()), f"draft-{pk}.pdf", PDF)

    @extend_schema(request=None, responses={202: JobSerializer})
    @preview.mapping.post
    def order_preview(self, request: Request, pk: str) -> Response:
        preview = previews.order_preview(self.actor, self.get_object())
        return Response(JobSerializer(preview.job).data, status.HTTP_202_ACCEPTED)


router = SimpleRouter()
router.register("protocols", Protocols, "api-protocol")
router.register("sessions", SessionSteps, "api-session")
urlpatterns = router.urls
