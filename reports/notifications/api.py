from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from lab.core.roles import ADMINISTRATORS
from lab.core.viewsets import RegisterRoutes, Routes
from reports.notifications import filters, serializers, services
from reports.notifications.models import AllowedHost, Delivery, Webhook


class Hosts(RegisterRoutes):
    """The only hosts that webhooks may call."""

    queryset = AllowedHost.objects.all()
    serializer_class = serializers.HostSerializer
    readers = writers = ADMINISTRATORS


class Webhooks(RegisterRoutes):
    queryset = Webhook.objects.all()
    serializer_class = serializers.WebhookSerializer
    readers = writers = ADMINISTRATORS

    def commit(self, serializer: Any, entry: Webhook) -> Webhook:
        return services.save_webhook(self.actor, serializer.applied(entry))

    def with_secret(self, webhook: Any, code: int) -> Response:
        return Response({**self.get_serializer(webhook).data, "secret": webhook.signing.value}, code)

    @extend_schema(responses={201: serializers.WebhookWithSecretSerializer})
    def create(self, request: Request) -> Response:
        return self.with_secret(super().create(request).data.serializer.instance, status.HTTP_201_CREATED)

    @extend_schema(request=None, responses=serializers.WebhookWithSecretSerializer)
    @action(["POST"], detail=True)
    def secret(self, request: Request, pk: str) -> Response:
        """Replace the secret."""
        return self.with_secret(services.replace_secret(self.actor, self.get_object()), status.HTTP_200_OK)

    @extend_schema(request=None, responses={202: serializers.DeliverySerializer})
    @action(["POST"], detail=True)
    def ping(self, request: Request, pk: str) -> Response:
        """Queue a trial message."""
        delivery = services.ping(self.actor, self.get_object())
        return Response(serializers.DeliverySerializer(delivery).data, status.HTTP_202_ACCEPTED)


class Deliveries(mixins.ListModelMixin, mixins.RetrieveModelMixin, Routes):
    queryset = Delivery.objects.all()
    serializer_class = serializers.DeliverySerializer
    filterset_class = filters.DeliveryFilters
    readers = writers = ADMINISTRATORS

    @extend_schema(request=None, responses={202: serializers.DeliverySerializer})
    @action(["POST"], detail=True)
    def resend(self, request: Request, pk: str) -> Response:
        delivery = services.send_again(self.actor, self.get_object())
        return Response(self.get_serializer(delivery).data, status.HTTP_202_ACCEPTED)


router = SimpleRouter()
router.register("webhook-hosts", Hosts, "api-allowedhost")
router.register("webhooks", Webhooks, "api-webhook")
router.register("webhook-deliveries", Deliveries, "api-delivery")
urlpatterns = router.urls
