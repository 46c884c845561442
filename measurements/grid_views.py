"""What the grid's script calls. Every answer carries the session's new state."""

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
from lab.core.pages import Page, reasons
from lab.core.roles import TESTERS
from measurements import rows
from measurements.assessment import assess
from measurements.grid import Grid
from measurements.models import Reading, Run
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


class SaveRow(OfSession, Page):
    roles = TESTERS

    def post(self, request: HttpRequest, pk: int, key: UUID) -> HttpResponse:
        try:
            change = Change.model_validate(json.loads(request.body))
        except (ValueError, RecursionError):
            return JsonResponse({"message": gettext("The request cannot be read.")}, status=400)
        try:
            version = self.apply(key, change)
        except rows.RowChanged as clash:
            theirs = clash.stored and {"version": clash.stored.version, "cells": clash.stored.cells}
            return JsonResponse({"message": str(clash), "clash": True, "theirs": theirs}, status=409)
        except (Conflict, ValidationError) as error:
            return JsonResponse({"message": " ".join(reasons(error))}, status=409)
        self.session.refresh_from_db()
        assessment = assess(self.session)
        context = summary(assessment, self.actor)
        names = ["summary", "plots", "plan"] if change.is_run else ["summary", "plots"]
        parts = {name: render_to_string(f"measurements/_{name}.html", context, request) for name in names}
        return JsonResponse({"version": version, "rows": Grid(assessment).state(), **parts})

    def apply(self, key: UUID, change: Change) -> int:
        row: Any = (Run if change.is_run else Reading)(
            session=self.session, key=key, version=change.version, position=change.position
        )
        if change.delete:
            rows.delete_row(self.actor, row, change.readings_seen)
            return 0
        if not change.is_run:
            row.parameter = change.parameter
            row.run = self.session.runs.filter(key=change.run).first() if change.run else None
            if change.run and row.run is None:
                raise rows.RowChanged(None)
        return int(rows.save_row(self.actor, row, change.cells).version)


class RowWorking(OfSession, Page):
    def get(self, request: HttpRequest, pk: int, key: UUID) -> HttpResponse:
        outcome = next((found for row, found in assess(self.session).outcomes.items() if row.key == key), None)
        return render(request, "measurements/_working.html", {"outcome": outcome})
