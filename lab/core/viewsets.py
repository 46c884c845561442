"""The base of every register's API."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import viewsets
from rest_framework.decorators import action
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.serializers import BaseSerializer

from lab.core.exports import export_entries
from lab.core.roles import REGISTRARS, Roles
from lab.core.services import delete_entry, save_entry
from lab.core.tables import Column

A_FILE = {(200, "*/*"): OpenApiTypes.BINARY}
UPLOADS = [MultiPartParser]


@contextmanager
def errors_at(path: str) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise ValidationError({path: error.messages}) from None


class AnyAccept(DefaultContentNegotiation):
    """A client that asks for a PDF by its media type gets it, and gets its errors as JSON."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class Routes(viewsets.GenericViewSet):
    writers: Roles = ()
    lookup_value_regex = "[0-9]{1,18}"
    content_negotiation_class = AnyAccept

    @property
    def actor(self) -> Any:
        return self.request.user

    def checked(self, kind: type[BaseSerializer]) -> Any:
        """The request's body, validated."""
        serializer = kind(data=self.request.data)
        serializer.is_valid(raise_exception=True)
        return serializer.validated_data


class Exports(Routes):
    exported: Sequence[Column]

    @extend_schema(responses=A_FILE, filters=True)
    @action(["GET"], detail=False, url_path="export/(?P<kind>xlsx|csv)", pagination_class=None)
    def export(self, request: Request, kind: str) -> HttpResponse:
        """The filtered list as a file for Excel: `xlsx` or `csv`."""
        return export_entries(kind, self.filter_queryset(self.export_queryset()), self.exported)

    def export_queryset(self) -> QuerySet:
        return self.get_queryset()


class RegisterRoutes(Routes, viewsets.ModelViewSet):
    writers = REGISTRARS
    http_method_names = ["get", "post", "patch", "delete", "head"]

    def commit(self, serializer: Any, entry: Any) -> Any:
        return save_entry(self.actor, serializer.applied(entry))

    def perform_create(self, serializer: BaseSerializer) -> None:
        serializer.instance = self.commit(serializer, self.get_queryset().model())

    def perform_update(self, serializer: BaseSerializer) -> None:
        self.commit(serializer, serializer.instance)

    def perform_destroy(self, instance: Any) -> None:
        delete_entry(self.actor, instance)
