"""A calibration's curves, as charts and as lists of points."""

from dataclasses import dataclass

from django.db.models import Q
from django.utils.translation import gettext

from emc.curves import Curve
from emc.instruments import Curves
from emc.schema import Field, fields_of, validate
from emc.words import Message, _
from lab.core.charts import Chart, Point
from lab.core.words import voice
from lab.equipment.models import Calibration

MOST_LISTED = 2000
STEPS = 120


@dataclass(frozen=True)
class ShownCurve:
    chart: Chart
    points: list[list[str]]
    drift: Message | None


def _shown(decibels: float, declared: Field) -> float:
    return 1e4 * 10 ** (decibels / 10) if declared.entry.unit == "cm²" else decibels


def _curve(calibration: Calibration, declared: Field) -> Curve | None:
    typed = calibration.record_values().get(declared.key)
    return declared.shape.read(typed) if typed else None


def points_of(calibration: Calibration, declared: Field) -> list[Point]:
    """In hertz, and in the column's unit."""
    curve = _curve(calibration, declared)
    points = zip(curve.frequencies, curve.decibels, strict=True) if curve else ()
    return [(at, _shown(value, declared)) for at, value in points]


def line_of(calibration: Calibration, declared: Field) -> list[Point]:
    """The curve as the engine interpolates it. On a logarithmic axis, a line that is straight in frequency bends."""
    if (curve := _curve(calibration, declared)) is None:
        return []
    (low, high), logarithmic = curve.span, calibration.cells.get("interpolation") == "log"
    between = {low * (high / low) ** (step / STEPS) for step in range(1, STEPS)}
    return [(at, _shown(curve.at(at, logarithmic)[0], declared)) for at in sorted({*curve.frequencies, *between})]


def spans_of(calibration: Calibration | None) -> str:
    """Which curves it has, and the frequencies that each covers."""
    curves = [(item, _curve(calibration, item)) for item in fields_of(Curves) if item.entry.unit] if calibration else []
    return "; ".join(
        f"{voice().translate(item.entry.label)}: {voice().value('range_hz', list(curve.span))}"
        for item, curve in curves
        if curve
    )


def _before(calibration: Calibration) -> list[Calibration]:
    """The instrument's earlier calibrations, the latest first. A corrected one counts only for its correction."""
    history = calibration.instrument.calibrations.filter(Q(superseded_by=None) | Q(superseded_by=calibration))
    return [item for item in history if (item.calibrated_on, item.pk) < (calibration.calibrated_on, calibration.pk)]


def _drift(calibration: Calibration, earlier: Calibration, name: str) -> Message | None:
    new, old = (validate(Curves, item.record_values()) for item in (calibration, earlier))
    curves = [(getattr(part, name), part.interpolation == "log") for part in (new, old)]
    shared = [
        at for curve, _log in curves for at in curve.frequencies if all(other.covers(at) for other, _log in curves)
    ]
    changes = [(curves[0][0].at(at, curves[0][1])[0] - curves[1][0].at(at, curves[1][1])[0], at) for at in shared]
    if not changes:
        return None
    change, at = max(changes, key=lambda item: abs(item[0]))
    return Message(
        _("Largest change from the previous calibration: {change_db} at {at_hz}."), change_db=change, at_hz=at
    )


def curves_of(calibration: Calibration) -> list[ShownCurve]:
    shown = []
    for declared in fields_of(Curves):
        if declared.entry.unit and (points := points_of(calibration, declared)):
            label, unit = voice().translate(declared.entry.label), declared.entry.unit
            chart = Chart(label, f"{label}, {voice().unit(unit)}", stems=False)
            chart.line("curve", str(calibration), line_of(calibration, declared))
            earlier = next((item for item in _before(calibration) if declared.key in item.cells), None)
            if earlier:
                name = gettext("Before the correction") if earlier == calibration.supersedes else str(earlier)
                chart.line("earlier", name, line_of(earlier, declared))
            listed = [[voice().frequency(at), voice().amount(voice().number(value), unit)] for at, value in points]
            drift = _drift(calibration, earlier, declared.key) if earlier else None
            shown.append(ShownCurve(chart, listed[:MOST_LISTED], drift))
    return shown
