from typing import Any

from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext

from lab.audit import access
from lab.audit.filters import EventFilters
from lab.audit.models import Event
from lab.audit.wording import lines_of
from lab.core import listing
from lab.core.pages import Page

PAGE = 50


def named_model(subject_type: str, subject_id: int) -> type[Model]:
    model = access.model_of(subject_type)
    if model is None or subject_id >= 2**63:
        raise Http404
    return model


def page_of(request: HttpRequest, events: QuerySet[Event]) -> dict[str, Any]:
    """Newest first. A page starts from an event, not a count, so that what is typed meanwhile does not shift it."""
    before = request.GET.get("before", "")
    if before.isdecimal() and len(before) <= 18:
        events = events.filter(pk__lt=int(before))
    found = list(events.order_by("-id")[: PAGE + 1])
    return {"lines": lines_of(found[:PAGE]), "earlier": found[PAGE - 1].pk if len(found) > PAGE else None}


class History(Page):
    """One object's events: a page, of which the object's own page takes the table."""

    def get(self, request: HttpRequest, subject_type: str, pk: int) -> HttpResponse:
        events = access.history_of(self.actor, named_model(subject_type, pk), pk)
        context = {"title": gettext("History"), "own_type": subject_type}
        return render(request, "audit/log.html", context | page_of(request, events))


class Log(Page):
    roles = access.OVERSEERS

    def get(self, request: HttpRequest) -> HttpResponse:
        filters = listing.dress(EventFilters(request.GET, access.whole_log(self.actor)))
        filters.offer_kinds(self.actor)
        context = {"title": gettext("Log of changes"), "filter_form": filters.form}
        return render(request, "audit/log.html", context | page_of(request, listing.selected(filters)))
