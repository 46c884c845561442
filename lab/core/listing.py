"""A list page's filters: what they select, and what they tell the user."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.text import capfirst
from django.utils.translation import gettext
from django_filters import FilterSet
from django_filters.utils import get_model_field

from lab.core.choices import shorten_choices
from lab.core.operations import Conflict
from lab.core.search import IdFilter


def dress(filterset: FilterSet) -> FilterSet:
    for field in filterset.form.fields.values():
        field.label_suffix = ""
        if isinstance(field, forms.NullBooleanField):
            field.widget = forms.Select(choices=[("", "—"), ("true", gettext("Yes")), ("false", gettext("No"))])
    shorten_choices(filterset.form)
    return filterset


def selected(filterset: FilterSet) -> QuerySet:
    """Nothing if a filter cannot be read: left out, it would pass the whole list off as the answer."""
    return filterset.qs if filterset.is_valid() else filterset.queryset.none()


def require_valid(filterset: FilterSet) -> None:
    """For a download, which has no page to show the mistake on."""
    if not filterset.is_valid():
        raise Conflict(*(f"{field.label}: {error}" for field in filterset.form for error in field.errors))


def narrowed_to(filterset: FilterSet) -> list[tuple[str, Any]]:
    """The entries that a link has narrowed the list to, which no visible filter shows."""
    found = []
    for name, value in filterset.form.cleaned_data.items() if filterset.is_valid() else ():
        declared = filterset.filters[name]
        if value and isinstance(declared, IdFilter):
            model = get_model_field(filterset.queryset.model, declared.field_name).related_model
            found.append((capfirst(model._meta.verbose_name), model._default_manager.filter(pk=value).first() or "—"))
    return found
