"""Search that ignores letter case in Cyrillic too, which SQLite's LIKE and a C-locale PostgreSQL do not."""

from typing import Any

import django_filters
from django import forms
from django.db import models
from django.utils.translation import gettext_lazy as _

FEW = 1000
"""A word that leads to no more entries than this is rare."""


def fold(text: str) -> str:
    return text.casefold().replace("ё", "е")


class SearchText(models.TextField):
    """A folded copy of the fields that the model names in `searched`."""

    def pre_save(self, model_instance: Any, add: bool) -> str:
        text = fold(" ".join(str(getattr(model_instance, name)) for name in model_instance.searched))
        setattr(model_instance, self.attname, text)
        return text


class SearchFilter(django_filters.CharFilter):
    """Every word must stand in one of these `SearchText` fields."""

    def __init__(self, *paths: str, newest_first: bool = False) -> None:
        """`newest_first` is for a long alphabetical register, where a word's matches may all be far down."""
        super().__init__(label=_("Search"), max_length=200)
        self.paths, self.newest_first = paths or ("search_text",), newest_first

    def filter(self, qs: models.QuerySet, value: str) -> models.QuerySet:
        words = fold(value or "").split()[:10]
        for word in words:
            qs = qs.filter(models.Q(*(_holds(qs.model, path, word) for path in self.paths), _connector=models.Q.OR))
        return qs.order_by("-pk") if words and self.newest_first else qs


class _Among(models.Lookup):
    """IN a list of ids, written out: the planner then knows how many there are, and Django binds no parameters."""

    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        column, parameters = compiler.compile(self.lhs)
        form = "{} = ANY('{{{}}}'::bigint[])" if connection.vendor == "postgresql" else "{} IN ({})"
        return form.format(column, ",".join(str(int(number)) for number in self.rhs)), parameters


def _holds(model: Any, path: str, word: str) -> models.Q:
    """The same as `path__contains=word`, in a form that indexes can answer.

    No index serves an OR across joined tables, so a rare word is looked up in its own table first, and followed back
    by ids. A common word keeps the join: the first rows read then fill a page.
    """
    *relations, column = path.split("__")
    joined = models.Q(**{f"{path}__contains": word})
    if not relations:
        return joined
    steps = []
    for relation in relations:
        steps.append((model, relation))
        model = model._meta.get_field(relation).related_model
    ids = _some_ids(model, models.Q(**{f"{column}__contains": word}))
    common = len(ids) > FEW
    for owner, relation in reversed(steps):
        ids = _some_ids(owner, _among(relation, ids))
        common |= len(ids) > FEW
    return joined if common else _among("pk", ids)


def _some_ids(model: Any, condition: models.Q) -> list[int]:
    return list(model.objects.filter(condition).order_by().values_list("pk", flat=True)[: FEW + 1])


def _among(field: str, ids: list[int]) -> models.Q:
    return models.Q(_Among(models.F(field), ids)) if ids else models.Q(pk__in=[])


class IdFilter(django_filters.NumberFilter):
    """By a related entry's id: for links and the API, where a list of every entry to choose from would be too long."""

    field_class = forms.IntegerField

    def __init__(self, path: str | None = None) -> None:
        super().__init__(path, widget=forms.HiddenInput, min_value=1, max_value=2**62)
