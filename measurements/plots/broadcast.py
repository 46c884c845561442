"""ГОСТ 13924-80: the frequency response and the distortion inside their tolerances."""

from collections.abc import Iterator

from django.utils.translation import gettext

from emc.shapes import Json
from emc.standards.gost_13924.display import conditions_of, title_of
from lab.core.charts import Chart
from lab.core.words import voice
from measurements.plots.drawing import axis, draw_steps, mark_rows

SIDES = ("limit_min", "limit_max")
TICK = 1.08


def charts(result: Json) -> Iterator[Chart]:
    for plot in result["plots"]:
        title = voice().say(title_of(plot))
        if (depth := plot["modulation_percent"]) is not None:
            title += f", {voice().say(conditions_of({'modulation_percent': depth}))}"
        label = gettext("Distortion") if plot["unit"] == "%" else gettext("Departure")
        chart = Chart(title, axis(label, plot["unit"]), stems=False)
        _tolerance(chart, plot)
        for series in plot["series"]:
            channel = series["channel"]
            name = voice().say(conditions_of({"channel": channel})) if channel else gettext("Result")
            points = [(point["frequency_hz"], point["value"]) for point in series["points"]]
            chart.line("second" if channel == "B" else "curve", name, points)
            mark_rows(chart, series["points"], "value")
        yield chart


def _tolerance(chart: Chart, plot: Json) -> None:
    """A point judged by an own limit shows that limit; the table's is left out of the stretch where it gave way."""
    points = [point for series in plot["series"] for point in series["points"]]
    for side in SIDES:
        steps, covered = [], set()
        for step in plot["tolerance"]:
            inside = [point for point in points if step["from_hz"] < point["frequency_hz"] < step["to_hz"]]
            if not inside or any(point[side] == step[side] for point in inside):
                steps.append(((step["from_hz"], step["to_hz"]), step[side]))
                covered |= {
                    (point["frequency_hz"], step[side])
                    for point in points
                    if step["from_hz"] <= point["frequency_hz"] <= step["to_hz"]
                }
        draw_steps(chart, gettext("Limit"), steps)
        for frequency, level in dict.fromkeys((point["frequency_hz"], point[side]) for point in points):
            if (frequency, level) not in covered:
                draw_steps(chart, gettext("Limit"), [((frequency / TICK, frequency * TICK), level)])
