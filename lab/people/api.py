from typing import Any

from django.http import Http404, HttpResponse
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from lab.core.files import accept_picture, serve
from lab.core.roles import ADMINISTRATORS, EVERYONE, TESTERS
from lab.core.serializers import UploadSerializer
from lab.core.viewsets import A_FILE, UPLOADS, RegisterRoutes, Routes, errors_at
from lab.people import filters, keys, serializers, services, trust
from lab.people.forms import LOGO_MEGABYTES
from lab.people.key_views import authority_download
from lab.people.models import Customer, Laboratory, Token, TrustedCertificate, User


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

    @extend_schema(responses=A_FILE)
    def authority(self, request: Request) -> HttpResponse:
        """The certificate of the laboratory's own authority, in PEM."""
        return authority_download()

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

    @extend_schema(request=serializers.NewKeySerializer, responses={201: serializers.KeySerializer})
    def key(self, request: Request) -> Response:
        """Have a signing key issued. With your account's password, it replaces the one that you have."""
        key = keys.issue_key(self.actor, **self.checked(serializers.NewKeySerializer))
        return Response(serializers.KeySerializer(key).data, status.HTTP_201_CREATED)

    @extend_schema(request=serializers.OwnKeySerializer, responses={201: serializers.KeySerializer})
    def own_key(self, request: Request) -> Response:
        """Sign from now on with your own RSA or EC key, certified under one of the trusted certificates."""
        key = keys.import_key(self.actor, **self.checked(serializers.OwnKeySerializer))
        return Response(serializers.KeySerializer(key).data, status.HTTP_201_CREATED)

    @extend_schema(request=serializers.NewPassphraseSerializer)
    def passphrase(self, request: Request) -> Response:
        keys.change_passphrase(self.actor, **self.checked(serializers.NewPassphraseSerializer))
        return self.retrieve(request)


class Tokens(mixins.ListModelMixin, mixins.DestroyModelMixin, Routes):
    """Your own API tokens."""

    queryset = Token.objects.filter(revoked_at=None)
    serializer_class = serializers.TokenSerializer
    writers = EVERYONE

    def filter_queryset(self, queryset: Any) -> Any:
        return queryset.filter(owner=self.actor)

    @extend_schema(responses={201: serializers.NewTokenSerializer})
    def create(self, request: Request) -> Response:
        token, secret = services.create_token(self.actor, **self.checked(serializers.TokenSerializer))
        return Response({**serializers.TokenSerializer(token).data, "secret": secret}, status.HTTP_201_CREATED)

    def perform_destroy(self, instance: Any) -> None:
        services.revoke_token(self.actor, instance)


class TrustedCertificates(mixins.ListModelMixin, mixins.DestroyModelMixin, Routes):
    queryset = TrustedCertificate.objects.all()
    serializer_class = serializers.TrustedCertificateSerializer
    writers = ADMINISTRATORS
    parser_classes = UPLOADS

    @extend_schema(request=UploadSerializer, responses={201: serializers.TrustedCertificateSerializer(many=True)})
    def create(self, request: Request) -> Response:
        """Trust each authority's certificate in a PEM or DER file."""
        added = trust.add_trusted(self.actor, self.checked(UploadSerializer)["file"])
        return Response(self.get_serializer(added, many=True).data, status.HTTP_201_CREATED)

    def perform_destroy(self, instance: Any) -> None:
        trust.remove_trusted(self.actor, instance)


router = SimpleRouter()
router.register("customers", Customers, "api-customer")
router.register("users", Users, "api-user")
router.register("me/tokens", Tokens, "api-token")
router.register("trusted-certificates", TrustedCertificates, "api-trusted")
urlpatterns = [
    *router.urls,
    path("laboratory/", TheLaboratory.as_view({"get": "retrieve", "patch": "partial_update"}), name="api-laboratory"),
    path(
        "laboratory/logo/",
        TheLaboratory.as_view({"get": "logo", "post": "set_logo"}, parser_classes=UPLOADS),
        name="api-logo",
    ),
    path("me/", Me.as_view({"get": "retrieve"}), name="api-me"),
    path("me/key/", Me.as_view({"post": "key"}), name="api-key"),
    path("me/key/own/", Me.as_view({"post": "own_key"}, parser_classes=UPLOADS), name="api-own-key"),
    path("me/key/passphrase/", Me.as_view({"post": "passphrase"}), name="api-passphrase"),
    path("laboratory/authority/", TheLaboratory.as_view({"get": "authority"}), name="api-authority"),
]
