"""Search that ignores letter case in Cyrillic too, which SQLite's LIKE and a C-locale PostgreSQL do not."""

from functools import reduce
from operator import or_
from typing import Any

import django_filters
from django import forms
from django.db import models
from django.utils.translation import gettext_lazy as _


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

    def __init__(self, *paths: str) -> None:
        super().__init__(label=_("Search"), max_length=200)
        self.paths = paths or ("search_text",)

    def filter(self, qs: models.QuerySet, value: str) -> models.QuerySet:
        for word in fold(value or "").split()[:10]:
            qs = qs.filter(reduce(or_, (models.Q(**{f"{path}__contains": word}) for path in self.paths)))
        return qs


class IdFilter(django_filters.NumberFilter):
    """By a related entry's id: for links and the API, where a list of every entry to choose from would be too long."""

    field_class = forms.IntegerField

    def __init__(self, path: str | None = None) -> None:
        super().__init__(path, widget=forms.HiddenInput, min_value=1, max_value=2**62)
