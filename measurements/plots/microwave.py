"""ГОСТ 29179-91: relative levels, since two of its methods know no absolute ones."""

from collections.abc import Iterator

from django.utils.translation import gettext

from emc.shapes import Json
from lab.core.charts import Chart, Mark
from measurements.plots.drawing import axis, draw_steps, mark_rows, runs_of, spectrum


def charts(result: Json) -> Iterator[Chart]:
    for run, rows, which in runs_of(result):
        title = gettext("Relative levels of spurious oscillations")
        chart = spectrum(f"{title}, {which}", axis(gettext("Relative level"), "dB"), run)
        steps = [(step["range_hz"], step["relative_db"]) for step in run.get("limit_steps", ())]
        draw_steps(chart, gettext("Limit"), steps)
        chart.marks.append(Mark("carrier", gettext("Carrier"), run["frequency_hz"], 0))
        mark_rows(chart, rows, "relative_db")
        yield chart
