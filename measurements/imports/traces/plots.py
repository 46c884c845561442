"""A trace as a chart: thinned for the width that it is shown in, on a page and in the protocol alike."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from django.utils.translation import gettext, gettext_noop

from emc.files import breaks, thin
from emc.files.blocks import Floats
from emc.shapes import Json
from emc.standards.gost_30805.prescan import along
from emc.words import plain
from lab.core import charts
from lab.core.charts import Chart, Mark
from lab.core.models import StoredFile
from lab.core.words import voice
from measurements.assessment import Assessment
from measurements.imports.traces.comparing import Basis, Compared, compare, load
from measurements.imports.traces.methods import is_radiated
from measurements.imports.traces.review import Review
from measurements.imports.traces.standing import Ledger, Standing

COLUMNS = 660
MOST_PIECES = 300
LABELS = {
    "trace": gettext_noop("Trace"),
    "ambient-trace": gettext_noop("Background"),
    "limit": gettext_noop("Limit"),
    "carrier": gettext_noop("Carrier"),
    "pass": gettext_noop("Peak taken"),
    "fail": gettext_noop("Above the limit"),
    "muted": gettext_noop("Dropped"),
    "ambient": gettext_noop("In the ambient"),
}


@dataclass
class Plot:
    basis: Basis
    compared: Compared
    ambient: StoredFile | None
    marks: dict[int, str] = field(default_factory=dict)
    """A style, by the index of a point."""

    @property
    def corrected(self) -> bool:
        """Where the engine gives no level at all, the trace is shown as it was read."""
        return not np.isnan(self.compared.values).all()

    @property
    def whole(self) -> tuple[float, float]:
        frequencies = self.compared.series.frequencies
        shown = frequencies[(frequencies > 0) & ~np.isnan(self._values)]
        room = max((shown[-1] / shown[0]) ** 0.01, 1 + 1e-7)
        return float(shown[0] / room), float(shown[-1] * room)

    @property
    def _values(self) -> Floats:
        return self.compared.values if self.corrected else self.compared.series.values

    def drawing(self, window: tuple[float, float] | None = None) -> Json:
        """All that `chart_of` needs, as JSON, so that it can be frozen with a protocol."""
        compared, window = self.compared, window or self.whole
        series, values = compared.series, self._values
        lines = {"trace": _pieces(series.frequencies, values, window, breaks(series), self.marks, series.swept)}
        if self.ambient:
            quiet = load(self.ambient)
            levels = along(self.basis.record, quiet, 0)[0]
            lines = {"ambient-trace": _pieces(quiet.frequencies, levels, window, breaks(quiet))} | lines
        lines["limit"] = _pieces(series.frequencies, compared.limits, window, np.empty(0, np.int64))
        excluded = compared.excluded
        return {
            "window": window,
            "unit": compared.unit if self.corrected else series.unit,
            "corrected": self.corrected,
            "lines": [[style, piece] for style, pieces in lines.items() for piece in pieces],
            "marks": [
                [style, float(series.frequencies[index]), float(values[index])]
                for index, style in self.marks.items()
                if window[0] <= series.frequencies[index] <= window[1] and not np.isnan(values[index])
            ],
            "excluded": excluded if excluded and excluded[1] > window[0] and excluded[0] < window[1] else None,
        }

    def view(self, query: Any) -> Json:
        """For the page's script: the SVG of the window that `low` and `high` ask for, and what to read out along it."""
        drawing = self.drawing(self._window(query))
        chart, series = chart_of(drawing, ""), self.compared.series
        points = [point for style, piece in drawing["lines"] if style == "trace" for point in piece]
        indexes = np.searchsorted(series.frequencies, [frequency for frequency, _value in points]).tolist()
        return {
            "svg": chart.svg(),
            "window": drawing["window"],
            "frame": [charts.LEFT, charts.RIGHT, charts.TOP, charts.BOTTOM],
            "points": [
                {"x": x, "y": y, "hertz": hertz, "typed": voice().digits(plain(hertz / 1e6, 14))}
                | {"text": self._read_out(index, drawing["unit"]), "marked": index in self.marks}
                for (x, y), (hertz, _value), index in zip(chart.positions(points), points, indexes, strict=True)
            ],
        }

    def _window(self, query: Any) -> tuple[float, float]:
        whole = self.whole
        try:
            low, high = max(float(query["low"]), whole[0]), min(float(query["high"]), whole[1])
        except (KeyError, ValueError):
            return whole
        return (low, high) if math.isfinite(low + high) and high > low * (1 + 1e-9) else whole

    def _read_out(self, index: int, unit: str) -> str:
        compared, say = self.compared, voice()
        parts = [say.frequency(round(float(compared.series.frequencies[index]), 3))]
        shown = [(gettext("Reading"), compared.series.values[index], compared.series.unit or "")]
        shown += [(gettext("Level"), compared.values[index], unit), (gettext("Limit"), compared.limits[index], unit)]
        parts += [f"{name} {say.amount(say.fixed(value), sign)}" for name, value, sign in shown if not np.isnan(value)]
        return " · ".join(parts)


def _pieces(
    frequencies: Floats, values: Floats, window: tuple[float, float], cuts: Any, keep: Any = (), joined: bool = True
) -> list[list[list[float]]]:
    """The points to draw, in stretches between which the pen is lifted."""
    known = np.flatnonzero((frequencies >= window[0]) & (frequencies <= window[1]) & ~np.isnan(values))
    if not len(known):
        return []
    kept = np.searchsorted(known, [index for index in keep if known[0] <= index <= known[-1]]).tolist()
    opens = np.flatnonzero((np.diff(known) > 1) | np.isin(known[1:], cuts) | (not joined)) + 1
    opens = opens if len(opens) <= MOST_PIECES else opens[:0]
    chosen = thin(frequencies[known], values[known], COLUMNS, log=True, keep=[*kept, *opens, *(opens - 1)])
    return [
        [[float(frequencies[index]), round(float(values[index]), 3)] for index in known[piece]]
        for piece in np.split(chosen, np.searchsorted(chosen, opens))
    ]


def chart_of(drawing: Json, title: str) -> Chart:
    label = gettext("Level") if drawing["corrected"] else gettext("Reading")
    label = f"{label}, {voice().unit(drawing['unit'])}"
    chart = Chart(title or label, label, stems=False, window=tuple(drawing["window"]))
    for style, points in drawing["lines"]:
        chart.line(style, gettext(LABELS[style]), points)
    chart.marks = [Mark(style, gettext(LABELS[style]), *point) for style, *point in drawing["marks"]]
    if drawing["excluded"]:
        chart.shade(*drawing["excluded"])
    return chart


def proposed_plot(review: Review, source: Any) -> Plot:
    plot = Plot(review.bases[source], review.compared[source], review.ambient.arrays if review.ambient else None)
    for offer in (offer for offer in review.offers if offer.source == source):
        taken = "ambient" if offer.in_ambient else "fail" if offer.point.state == "above" else "pass"
        plot.marks[offer.point.index] = "muted" if offer.dropped else taken
    if source in review.carrier:
        plot.marks[review.carrier[source]] = "carrier"
    return plot


def standing_plot(assessment: Assessment, standing: Standing) -> Plot | None:
    trace = standing.trace
    if standing.basis is None or trace.run is None:
        return None
    compared = compare(standing.basis)
    plot = Plot(standing.basis, compared, trace.ambient_arrays if is_radiated(assessment.method) else None)
    frequencies = compared.series.frequencies

    def nearest(frequency: float) -> int:
        after = min(int(np.searchsorted(frequencies, frequency)), len(frequencies) - 1)
        return min((after, max(after - 1, 0)), key=lambda index: abs(frequencies[index] - frequency))

    for frequency, _row in Ledger(assessment, trace.run).readings:
        point = compared.point(nearest(frequency))
        if abs(point.frequency_hz - frequency) <= point.reach_hz:
            plot.marks[point.index] = "fail" if point.state == "above" else "pass"
    plot.marks |= {nearest(frequency): "ambient" for frequency in trace.in_ambient}
    plot.marks |= {point.index: "fail" for point in standing.open_points}
    plot.marks |= {nearest(item["frequency_hz"]): "muted" for item in standing.explained}
    if trace.carrier_index is not None:
        plot.marks[trace.carrier_index] = "carrier"
    return plot
