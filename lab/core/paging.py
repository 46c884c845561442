"""A page of a list. Counting a large register takes longer than showing a page of it, so that is done on request."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.http import Http404


@dataclass(frozen=True)
class Portion:
    entries: list[Any]
    first: int
    previous: int | None
    next: int | None
    total: int | None
    """Known on the last page, and when `count` is asked for."""

    @property
    def last(self) -> int:
        return self.first + len(self.entries) - 1


def page_of(entries: QuerySet, query: Mapping[str, Any], size: int) -> Portion:
    asked = query.get("page") or "1"
    if not re.fullmatch("[1-9][0-9]{0,8}", asked):
        raise Http404
    number = int(asked)
    start = (number - 1) * size
    found = list(entries[start : start + size + 1])
    if start and not found:
        raise Http404
    if len(found) <= size:
        return Portion(found, start + 1, number - 1 or None, None, start + len(found))
    return Portion(
        found[:size], start + 1, number - 1 or None, number + 1, entries.count() if "count" in query else None
    )
