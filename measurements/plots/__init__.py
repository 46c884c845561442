"""A result as charts: the same on the session's page and in the protocol."""

from django.utils.translation import gettext

from emc.shapes import Json
from lab.core.charts import Chart, Mark
from lab.core.words import voice

MARKS = {"pass": "pass", "fail": "fail", "excluded": "muted", "incomplete": "muted"}


def plots_of(result: Json) -> list[Chart]:
    charts = []
    for index, run in enumerate(result["runs"]):
        if run.get("absolute_dbm") is not None and run.get("control_range_hz"):
            charts.append(_spectrum(run, [row for row in result["rows"] if row["run"] == index]))
    return charts


def _spectrum(run: Json, rows: list[Json]) -> Chart:
    low, high = run["control_range_hz"]
    title = gettext("Spectrum in the feeder, carrier %(frequency)s") % {
        "frequency": voice().frequency(run["frequency_hz"])
    }
    chart = Chart(title, f"{gettext('Level')}, {voice().unit('dBm')}", span=(low, high))
    chart.shade(*run["excluded_range_hz"])
    if (level := run["limit_level_dbm"]) is not None:
        chart.line("limit", gettext("Limit"), [(low, level), (high, level)])
    chart.marks.append(Mark("carrier", gettext("Carrier"), run["frequency_hz"], run["absolute_dbm"]))
    labels = {"pass": gettext("Within the limit"), "fail": gettext("Over the limit"), "muted": gettext("Not judged")}
    for row in rows:
        if row.get("absolute_dbm") is not None:
            style = MARKS[row["verdict"]]
            chart.marks.append(Mark(style, labels[style], row["frequency_hz"], row["absolute_dbm"]))
    return chart
