"""Columns of a list, and the labelled values of an entry's page."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import methodcaller
from typing import Any

from django.db.models import DateField, Model
from django.utils.functional import Promise
from django.utils.html import format_html
from django.utils.translation import gettext_lazy

from emc.schema import Part, fields_of
from lab.core.cells import input_for
from lab.core.templatetags.words import day


@dataclass(frozen=True)
class Column:
    label: str | Promise
    value: Callable[[Any], Any]
    """Text is escaped; markup comes from `link` and `badge`."""


def field(model: type[Model], name: str) -> Column:
    """A column for a model's field, under the field's own label."""
    declared: Any = model._meta.get_field(name)
    if declared.choices:
        return Column(declared.verbose_name, methodcaller(f"get_{name}_display"))
    show = link if declared.is_relation else day if isinstance(declared, DateField) else str
    return Column(declared.verbose_name, lambda entry: show(getattr(entry, name)))


def cell(part: type[Part], key: str) -> Column:
    """A column for one of the cells that an entry keeps."""
    declared = next(item for item in fields_of(part) if item.key == key)
    return Column(gettext_lazy(declared.entry.label), lambda entry: input_for(key, declared, entry.cells, {}).shown)


def link(entry: Any, text: Any = None) -> str:
    return format_html('<a href="{}">{}</a>', entry.get_absolute_url(), text or entry) if entry else ""


def badge(kind: str, text: Any) -> str:
    return format_html('<span class="badge {}">{}</span>', kind, text)
