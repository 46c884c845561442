from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext

from emc.instruments import Curves
from emc.schema import Problem, Refused, fields_of
from lab.core.cells import grouped, posted_cells
from lab.core.pages import Page
from lab.core.refusals import reasons
from lab.equipment.models import Calibration
from reports.recall.effects import recall, stored_correction, typed_correction


class Recall(Page):
    """GET tries the calibration that corrects this one, if there is one; POST tries typed curves."""

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        calibration = get_object_or_404(Calibration, pk=pk)
        correction = stored_correction(calibration)
        return self._show(calibration, correction, (correction or calibration).cells, {})

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        calibration, cells = get_object_or_404(Calibration, pk=pk), posted_cells(fields_of(Curves), request.POST)
        try:
            correction = typed_correction(calibration, cells)
        except Refused as refusal:
            return self._show(calibration, None, cells, {}, errors=reasons(refusal))
        if problems := correction.cell_problems():
            return self._show(calibration, None, cells, problems, errors=[gettext("Correct the marked values.")])
        return self._show(calibration, correction, cells, {})

    def _show(
        self,
        calibration: Calibration,
        correction: Calibration | None,
        cells: dict[str, str],
        problems: dict[str, Problem],
        **more: Any,
    ) -> HttpResponse:
        effects, role = recall(calibration, correction), calibration.instrument.role
        fields = [item for item in fields_of(Curves) if role in item.entry.roles or item.key in cells]
        context = {
            "title": gettext("Protocols that relied on it"),
            "calibration": calibration,
            "correction": correction,
            "effects": effects,
            "changed": sum(effect.verdict_changes for effect in effects),
            "groups": grouped(fields, cells, problems),
        }
        return render(self.request, "reports/recall.html", context | more)
