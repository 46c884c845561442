"""ГОСТ 30805.16.2.3-2013: the readings of each polarization, or each loop, against the limit lines."""

from collections.abc import Iterator

from django.utils.translation import gettext

from emc.shapes import Json
from emc.standards.gost_30805.lines import LIMIT_DETECTORS, POLARIZATIONS
from emc.standards.gost_30805.methods.loop import AXES
from lab.core.charts import Chart
from lab.core.templatetags.words import uncapfirst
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
        chart = Chart(_title(orientation), axis(gettext("Level"), line["unit"]), span=tuple(result["range_hz"]))
        several = len({curve["detector"] for curve in line["curves"]}) > 1
        for curve in line["curves"]:
            words = [uncapfirst(voice().translate(LIMIT_DETECTORS[curve["detector"]]))]
            words += [voice().value("_m", curve["distance_m"])] if curve["distance_m"] else []
            # With three detectors the legend has no room for the word "limit".
            label = ", ".join(words) if several else f"{gettext('Limit')}: {', '.join(words)}"
            style = STYLES.get(curve["detector"], "limit") if several else "limit"
            chart.line(style, label, [(frequency, level) for frequency, level in curve["points"]])
        mark_rows(chart, [row for row in result["rows"] if orientation_of(row) == orientation], line["value_key"])
        yield chart


def _title(orientation: str | None) -> str:
    title = gettext("Radiated disturbances")
    if orientation in POLARIZATIONS:
        which = {"vertical": gettext("vertical polarization"), "horizontal": gettext("horizontal polarization")}
        return f"{title}, {which[orientation]}"
    if orientation:
        return f"{title}, {uncapfirst(voice().translate(AXES[orientation]))}"
    return f"{title}, {gettext('polarization not stated')}"
