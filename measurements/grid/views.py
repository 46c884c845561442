"""What the grid's script calls. A save answers with its own row; the rest of the page follows in a second request."""

import json
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext
from pydantic import BaseModel, Field

from lab.core.operations import Conflict
from lab.core.pages import Page
from lab.core.refusals import reasons
from lab.core.roles import TESTERS
from measurements import rows
from measurements.assessment import assess, assess_alone
from measurements.grid.state import GridState
from measurements.models import Reading, Run
from measurements.plots import plots_of
from measurements.summary import summary
from measurements.views import OfSession


class Change(BaseModel):
    """A row as the browser holds it."""

    is_run: bool = False
    run: UUID | None = None
    parameter: str = Field("", pattern="^[a-z0-9-]*$")
    version: int = Field(ge=0, lt=2**31)
    position: int = Field(0, ge=0, lt=2**30)
    cells: dict[str, str] = {}
    delete: bool = False
    readings_seen: int | None = None


class SaveRow(Page):
    roles = TESTERS

    def post(self, request: HttpRequest, pk: int, key: UUID) -> HttpResponse:
        try:
            change = Change.model_validate(json.loads(request.body))
        except (ValueError, RecursionError):
            return JsonResponse({"message": gettext("The request cannot be read.")}, status=400)
        try:
            saved = self.apply(key, change)
        except rows.RowChanged as clash:
            theirs = clash.stored and {"version": clash.stored.version, "cells": clash.stored.cells}
            return JsonResponse({"message": str(clash), "clash": True, "theirs": theirs}, status=409)
        except (Conflict, ValidationError) as error:
            return JsonResponse({"message": " ".join(reasons(error))}, status=409)
        alone = assess_alone(saved) if isinstance(saved, Reading) else None
        state = GridState(alone).of_row(saved) if alone and saved else None
        return JsonResponse({"version": saved.version if saved else 0, "row": state})

    def apply(self, key: UUID, change: Change) -> Run | Reading | None:
        row: Any = (Run if change.is_run else Reading)(
            session_id=self.kwargs["pk"], key=key, version=change.version, position=change.position
        )
        if change.delete:
            rows.delete_row(self.actor, row, change.readings_seen)
            return None
        if not change.is_run:
            row.parameter = change.parameter
        if change.run and not change.version:
            row.run = Run.objects.filter(session=self.kwargs["pk"], key=change.run).first()
            if row.run is None:
                raise rows.RowChanged(None)
        return rows.save_row(self.actor, row, change.cells)


class SessionState(OfSession, Page):
    """Everything on the page that follows from the typed cells. The script asks for it once typing pauses.

    It names the plots that it shows in `drawn`, and asks for the `plan` only when a run has changed.
    """

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        assessment = assess(self.session)
        contexts = {
            "summary": summary(assessment, self.actor),
            "plots": {"plots": plots_of(assessment.result), "drawn": request.GET.getlist("drawn")},
        }
        if "plan" in request.GET and self.session.is_draft:
            contexts["plan"] = {"plan": assessment.plan}
        parts = {
            name: render_to_string(f"measurements/_{name}.html", given, request) for name, given in contexts.items()
        }
        return JsonResponse({"rows": GridState(assessment).of_all(), **parts})


class RowWorking(OfSession, Page):
    def get(self, request: HttpRequest, pk: int, key: UUID) -> HttpResponse:
        outcome = next((found for row, found in assess(self.session).outcomes.items() if row.key == key), None)
        return render(request, "measurements/_working.html", {"outcome": outcome})
