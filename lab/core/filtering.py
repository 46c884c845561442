"""A list's query. A filter that is mistyped, empty or unreadable is refused: ignoring it would give the whole list."""

from collections.abc import Collection
from datetime import UTC, datetime
from functools import cache
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Model, QuerySet
from django.utils.translation import gettext
from django_filters import rest_framework as filters
from rest_framework.request import Request

from lab.core.bodies import check_values, shown
from lab.core.search import IdFilter

BELIEVABLE = [MinValueValidator(datetime(1900, 1, 1, tzinfo=UTC)), MaxValueValidator(datetime(9000, 1, 1, tzinfo=UTC))]


def check_query(request: Request, known: Collection[str]) -> None:
    errors = {}
    for name, values in request.query_params.lists():
        if name not in known:
            message = gettext("This parameter is not known here. These are: %(known)s.")
            errors[shown(name)] = message % {"known": ", ".join(sorted(known)) or "—"}
        elif len(values) > 1 or not values[0].strip():
            errors[name] = gettext("Give this parameter one value.")
    if errors:
        raise ValidationError(errors)
    check_values(request.query_params.dict())


@cache
def _with_common_filters(
    own: type[filters.FilterSet], model: type[Model], by_id: tuple[str, ...]
) -> type[filters.FilterSet]:
    names = {field.name for field in model._meta.fields}
    common = {name: IdFilter() for name in by_id}
    if "external_id" in names:
        common["external_id"] = filters.CharFilter(max_length=100)
    if "updated_at" in names:
        common["updated_since"] = filters.IsoDateTimeFilter(
            "updated_at", "gte", validators=BELIEVABLE, help_text="Changed at this moment or later."
        )
    return type(own.__name__, (own,), common)


class Filters(filters.DjangoFilterBackend):
    """A route's own filters and those that it names in `filtered_by_id`, with `external_id` and `updated_since`."""

    def get_filterset_class(self, view: Any, queryset: QuerySet | None = None) -> Any:
        if queryset is None:
            return None
        own = getattr(view, "filterset_class", filters.FilterSet)
        model: Any = queryset.model
        return _with_common_filters(own, model, getattr(view, "filtered_by_id", ()))

    def filter_queryset(self, request: Request, queryset: QuerySet, view: Any) -> QuerySet:
        if view.detail:
            return queryset
        filterset = self.get_filterset(request, queryset, view)
        paging = (view.paginator.cursor_query_param, view.paginator.page_size_query_param) if view.paginator else ()
        check_query(request, [*filterset.filters, *paging])
        if not filterset.is_valid():
            raise ValidationError(filterset.errors.as_data())
        # Django reads any word but "true" and "false" as no answer.
        values = filterset.form.cleaned_data
        if unread := [name for name in request.query_params if name in values and values[name] is None]:
            raise ValidationError(dict.fromkeys(unread, gettext("This value cannot be read.")))
        return filterset.qs
