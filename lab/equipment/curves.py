"""A calibration's curves, as charts and as lists of points."""

from dataclasses import dataclass

from emc.instruments import Curves
from emc.schema import Field, fields_of
from lab.core.charts import Chart, Point
from lab.core.words import voice
from lab.equipment.models import Calibration

MOST_LISTED = 2000


@dataclass(frozen=True)
class ShownCurve:
    chart: Chart
    points: list[list[str]]


def points_of(calibration: Calibration, declared: Field) -> list[Point]:
    """In hertz, and in the column's unit."""
    typed = calibration.record_values().get(declared.key)
    if not typed:
        return []
    curve = declared.shape.read(typed)
    values = [1e4 * 10 ** (value / 10) for value in curve.decibels] if declared.entry.unit == "cm²" else curve.decibels
    return list(zip(curve.frequencies, values, strict=True))


def curves_of(calibration: Calibration) -> list[ShownCurve]:
    shown = []
    for declared in fields_of(Curves):
        if declared.entry.unit and (points := points_of(calibration, declared)):
            label, unit = voice().translate(declared.entry.label), declared.entry.unit
            chart = Chart(label, f"{label}, {voice().unit(unit)}", stems=False)
            chart.line("curve", str(calibration), points)
            listed = [[voice().frequency(at), voice().amount(voice().number(value), unit)] for at, value in points]
            shown.append(ShownCurve(chart, listed[:MOST_LISTED]))
    return shown
