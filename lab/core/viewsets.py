"""The base of every API route: the same limits, filters, ETags and idempotency keys for all."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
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
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from lab.core.bodies import check_length
from lab.core.etags import check_match, etag_of
from lab.core.exports import export_entries
from lab.core.filtering import Filters, check_query
from lab.core.idempotency import Repeatable
from lab.core.operations import operation
from lab.core.rates import Rate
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
    stores_nothing = False
    """Its POST only asks a question, so a read-only token may send it."""
    lookup_value_regex = "[0-9]{1,18}"
    content_negotiation_class = AnyAccept
    filter_backends: Sequence[Any] = (Filters,)
    throttle_classes = (Rate,)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        check_length(request)
        super().initial(request, *args, **kwargs)
        name = str(request.method).lower()
        if name in self.http_method_names and hasattr(self, name):
            setattr(self, name, partial(self._serve, getattr(self, name)))

    def _serve(self, handler: Callable[..., Any], request: Request, *args: Any, **kwargs: Any) -> Any:
        call = partial(self._tagged, partial(handler, request, *args, **kwargs))
        if request.method in SAFE_METHODS:
            return call()
        check_query(request, ())
        if self.stores_nothing:
            return call()
        repeatable, wanted = Repeatable.of(request), request.headers.get("If-Match")
        if repeatable is None and wanted is None:
            return call()
        self.prepare()
        call = partial(self._if_matching, wanted, call)
        return operation(repeatable.answer)(call) if repeatable else operation(call)()

    def prepare(self) -> Any:
        """What is slow, and is to be done before a call with a key or a condition takes the lock."""
        return self.request.data

    def _if_matching(self, wanted: str | None, call: Callable[[], Response]) -> Response:
        try:
            if wanted is not None:
                check_match(wanted, etag_of(self.get_serializer(self.get_object())) if self.has_object() else None)
            return call()
        except Exception as error:
            # Answered inside the operation: rolling it back would forget a wrong try at a passphrase.
            return self.handle_exception(error)

    def _tagged(self, call: Callable[[], Any]) -> Any:
        response = call()
        if etag := etag_of(getattr(getattr(response, "data", None), "serializer", None)):
            response["ETag"] = etag
        return response

    def has_object(self) -> bool:
        """Whether the address names one object, which then has an ETag."""
        return bool(self.detail)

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
