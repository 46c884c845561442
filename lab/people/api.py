from typing import Any

from django.http import Http404, HttpResponse
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from lab.core.files import accept_picture, serve
from lab.core.roles import ADMINISTRATORS, TESTERS
from lab.core.serializers import UploadSerializer
from lab.core.viewsets import A_FILE, UPLOADS, RegisterRoutes, Routes, errors_at
from lab.people import filters, keys, serializers, services
from lab.people.forms import LOGO_MEGABYTES
from lab.people.models import Customer, Laboratory, User


class Customers(RegisterRoutes):
    queryset = Customer.objects.all()
    serializer_class = serializers.CustomerSerializer
    filterset_class = filters.CustomerFilters


class Users(RegisterRoutes):
    queryset = User.objects.all()
    serializer_class = serializers.UserSerializer
    filterset_class = filters.UserFilters
    readers = writers = ADMINISTRATORS
    http_method_names = ["get", "post", "patch", "head"]

    def commit(self, serializer: Any, entry: User) -> User:
        password = serializer.validated_data.pop("password", None)
        person = serializer.applied(entry)
        if password:
            services.set_password(person, password)
        elif not person.pk:
            person.set_unusable_password()
        return services.save_account(self.actor, person, new_password=bool(password))


class TheLaboratory(mixins.RetrieveModelMixin, mixins.UpdateModelMixin, Routes):
    serializer_class = serializers.LaboratorySerializer
    writers = ADMINISTRATORS

    def get_object(self) -> Laboratory:
        return Laboratory.current()

    def perform_update(self, serializer: Any) -> None:
        services.save_laboratory(self.actor, serializer.applied(serializer.instance))

    @extend_schema(responses=A_FILE)
    def logo(self, request: Request) -> HttpResponse:
        if logo := self.get_object().logo:
            return serve(logo)
        raise Http404

    @extend_schema(request=UploadSerializer)
    def set_logo(self, request: Request) -> Response:
        with errors_at("file"):
            logo = accept_picture(self.checked(UploadSerializer)["file"], LOGO_MEGABYTES)
        services.save_laboratory(self.actor, self.get_object(), logo)
        return self.retrieve(request)


class Me(mixins.RetrieveModelMixin, Routes):
    serializer_class = serializers.AccountSerializer
    writers = TESTERS

    def get_object(self) -> Any:
        return self.actor

    @extend_schema(request=serializers.PassphraseSerializer, responses={201: serializers.KeySerializer})
    def key(self, request: Request) -> Response:
        """Create your signing key, if you have none."""
        key = keys.create_key(self.actor, self.checked(serializers.PassphraseSerializer)["passphrase"])
        return Response(serializers.KeySerializer(key).data, status.HTTP_201_CREATED)


router = SimpleRouter()
router.register("customers", Customers, "api-customer")
router.register("users", Users, "api-user")
urlpatterns = [
    *router.urls,
    path("laboratory/", TheLaboratory.as_view({"get": "retrieve", "patch": "partial_update"})),
    path("laboratory/logo/", TheLaboratory.as_view({"get": "logo", "post": "set_logo"}, parser_classes=UPLOADS)),
    path("me/", Me.as_view({"get": "retrieve"})),
    path("me/key/", Me.as_view({"post": "key"})),
]
