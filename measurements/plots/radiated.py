"""ГОСТ 30805.16.2.3-2013: the readings of each polarization, or each loop, against the limit lines."""

from collections.abc import Iterator

from django.utils.translation import gettext

from emc.shapes import Json
from emc.standards.gost_30805.lines import LIMIT_DETECTORS, POLARIZATIONS
from emc.standards.gost_30805.methods.loop import AXES
from emc.words import uncapfirst
from lab.core.charts import Chart
from lab.core.words import voice
from measurements.plots.drawing import axis, mark_rows

STYLES = {"peak": "second-limit", "average": "earlier"}
"""Of a limit that shares the plot with another detector's."""


def orientation_of(row: Json) -> str | None:
    return row.get("polarization") or row.get("axis")


def charts(result: Json) -> Iterator[Chart]:
    if not (line := result["limit_line"]):
        return
    searched = [name for run in result["runs"] for name in run.get("polarizations", run.get("axes", ()))]
    present = {*searched, *map(orientation_of, result["rows"])}
    for orientation in (name for name in (*POLARIZATIONS, *AXES, None) if name in present):
        rows = [row for row in result["rows"] if orientation_of(row) == orientation]
        detectors = [name for name in LIMIT_DETECTORS if any(row.get("limit_detector") == name for row in rows)]
        if not detectors or len({curve["detector"] for curve in line["curves"]}) < 2:
            yield _chart(_title(orientation), line, line["curves"], rows)
            continue
        # On one plot, a passing peak reading would stand above the limit for the average.
        for name in detectors:
            curves = [curve for curve in line["curves"] if curve["detector"] == name]
            judged = [row for row in rows if row.get("limit_detector") == name]
            yield _chart(_title(orientation), line, curves, judged)


def _chart(title: str, line: Json, curves: list[Json], rows: list[Json]) -> Chart:
    chart = Chart(title, axis(gettext("Level"), line["unit"]))
    several = len({curve["detector"] for curve in curves}) > 1
    for curve in curves:
        words = [uncapfirst(voice().translate(LIMIT_DETECTORS[curve["detector"]]))]
        words += [voice().value("_m", curve["distance_m"])] if curve["distance_m"] else []
        # With three detectors the legend has no room for the word "limit".
        label = ", ".join(words) if several else f"{gettext('Limit')}: {', '.join(words)}"
        style = STYLES.get(curve["detector"], "limit") if several else "limit"
        chart.line(style, label, [(frequency, level) for frequency, level in curve["points"]])
    mark_rows(chart, rows, line["value_key"])
    return chart


def _title(orientation: str | None) -> str:
    title = gettext("Radiated disturbances")
    if orientation in POLARIZATIONS:
        which = {"vertical": gettext("vertical polarization"), "horizontal": gettext("horizontal polarization")}
        return f"{title}, {which[orientation]}"
    if orientation:
        return f"{title}, {uncapfirst(voice().translate(AXES[orientation]))}"
    return f"{title}, {gettext('polarization not stated')}"
