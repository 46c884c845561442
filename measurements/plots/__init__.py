"""A result as charts: the same on the session's page and in the protocol."""

from emc.shapes import Json
from lab.core.charts import Chart
from measurements.plots import broadcast, microwave, radiated, spurious

# A kind of result is known by a key that only it has.
KINDS = {"worst_by_kind": spurious, "largest": microwave, "plots": broadcast, "limit_line": radiated}


def plots_of(result: Json | None) -> list[Chart]:
    charts = [chart for key, kind in KINDS.items() if result and key in result for chart in kind.charts(result)]
    return [chart for chart in charts if chart.marks or chart.lines]
