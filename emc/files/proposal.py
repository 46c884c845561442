"""From the traces of one run to the readings that the technician is offered."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from emc.bands import Span
from emc.files.blocks import Floats
from emc.files.coverage import breaks, scanned, why_not_scanned
from emc.files.levels import check_levels
from emc.files.peaks import highest_near, prominences, step_at, zero_response
from emc.files.series import Series
from emc.quantities import dbm_to_dbuv
from emc.words import InputError, Message, _, plain

ABOVE_FLOOR_DB = 10.0
"""The default threshold, above the median of a trace."""
WINDOW_BINS = 2.5
MISTUNING = 1e-4
"""How far a carrier may be from its nominal frequency, as a fraction of it."""
MAX_HARMONIC = 1000


@dataclass(frozen=True)
class Search:
    carrier_hz: float | None = None
    """The nominal frequency. Without it the carrier is the strongest peak."""
    has_carrier: bool = True
    """False for equipment that is not transmitting: every peak is then an emission."""
    threshold: float | None = None
    """In the unit of the first trace."""
    prominence_db: float = 6.0
    excluded: Span | None = None
    """The stretch around the carrier where no emission is looked for."""
    most: int = 200
    """Of ordinary peaks in a trace. Harmonics and points above the allowed level are never cut."""
    impedance: float = 50.0
    """Only to compare traces in dBm with traces in dBµV."""


@dataclass(frozen=True)
class Peak:
    trace: int
    index: int
    """Which of the traces, and which of its points."""
    frequency_hz: float
    level: float
    unit: str
    harmonic: int | None = None
    above_allowed: bool = False

    def reading(self) -> dict[str, str]:
        return {
            "frequency": f"{plain(round(self.frequency_hz, 3), 15)} Hz",
            "level": f"{plain(round(self.level, 9), 12)} {self.unit}",
        }


@dataclass(frozen=True)
class Proposal:
    carrier: Peak | None
    emissions: tuple[Peak, ...]
    """By frequency. One seen in two traces is there twice: their paths, bandwidths or detectors may differ."""
    scanned: tuple[Span, ...]
    notes: tuple[Message, ...]


@dataclass(frozen=True)
class _Trace:
    number: int
    series: Series
    offset: float
    """Added to its levels, gives them in the unit of the first trace."""
    first: int
    """The first point beyond the analyser's 0 Hz response."""
    prominent: frozenset[int]
    """The peaks that have the least prominence; in a list of readings, every point."""

    def peak(self, index: int, harmonic: int | None = None, above_allowed: bool = False) -> Peak:
        frequency, level = float(self.series.frequencies[index]), float(self.series.values[index])
        return Peak(self.number, index, frequency, level, self.series.unit or "", harmonic, above_allowed)

    def reach(self, frequency: float) -> float:
        return max(WINDOW_BINS * step_at(self.series, frequency), self.series.rbw_hz or 0, MISTUNING * frequency)


def propose(
    traces: Sequence[Series], search: Search | None = None, allowed: Sequence[Floats | None] | None = None
) -> Proposal:
    """The carrier, the emissions and the range searched, from traces that `to_levels` gave.

    `allowed` holds, for each trace, the level that each of its points may reach (NaN where there is no limit).
    The worst point of every stretch above it is proposed, whatever the threshold and the prominence.
    """
    search = search or Search()
    if not traces:
        raise InputError(_("Choose at least one trace."))
    prepared = [_prepare(number, series, traces[0], search) for number, series in enumerate(traces)]
    notes = [note for series in traces if (note := why_not_scanned(series))]
    carrier = _carrier(prepared, search, notes) if search.has_carrier else None
    emissions: list[Peak] = []
    searched: list[Series] = []
    for trace, levels in zip(prepared, allowed or [None] * len(traces), strict=True):
        emissions += _emissions(trace, levels, carrier, prepared, search, notes)
        searched.append(trace.series if levels is not None else _beyond_zero_response(trace))
    emissions.sort(key=lambda peak: (peak.frequency_hz, peak.trace))
    return Proposal(carrier, tuple(emissions), tuple(scanned(searched)), tuple(notes))


def _beyond_zero_response(trace: _Trace) -> Series:
    """With no allowed level to hold it against, what lies under the 0 Hz response has not been searched."""
    series, first = trace.series, trace.first
    if not first or series.values[:first].max() < np.median(series.values) + ABOVE_FLOOR_DB:
        return series
    gaps = series.gaps[series.gaps > first] - first
    return replace(series, frequencies=series.frequencies[first:], values=series.values[first:], gaps=gaps, edges=None)


def _prepare(number: int, series: Series, first: Series, search: Search) -> _Trace:
    check_levels(series)
    offset = 0.0
    if series.unit != first.unit:
        if {series.unit, first.unit} != {"dBm", "dBµV"}:
            raise InputError(
                _("Traces in {one_symbol} and in {other_symbol} cannot belong to one run."),
                one_symbol=first.unit,
                other_symbol=series.unit,
            )
        offset = dbm_to_dbuv(search.impedance) * (1 if series.unit == "dBm" else -1)
    tops = np.arange(len(series))
    if series.swept:
        tops, heights = prominences(series.values)
        tops = tops[heights >= search.prominence_db]
    return _Trace(number, series, offset, zero_response(series), frozenset(tops.tolist()))


def _carrier(traces: list[_Trace], search: Search, notes: list[Message]) -> Peak | None:
    def strength(peak: Peak) -> float:
        return peak.level + traces[peak.trace].offset

    peaks = []
    for trace in traces:
        indexes = sorted(index for index in trace.prominent if index >= trace.first)
        if indexes:
            peaks.append(trace.peak(indexes[int(trace.series.values[indexes].argmax())]))
    strongest = max(peaks, key=strength, default=None)
    carrier = strongest
    if search.carrier_hz is not None:
        near = [
            trace.peak(index)
            for trace in traces
            if (index := _carrier_index(trace, search.carrier_hz)) is not None and _stands_out(trace, index, search)
        ]
        carrier = max(near, key=strength, default=None)
    if carrier is None:
        notes.append(Message(_("No carrier was found in the traces. Mark it on the plot, or type its reading.")))
    if strongest and (carrier is None or strength(strongest) > strength(carrier)):
        notes.append(
            Message(_("The strongest peak is at {at_hz}, not at the carrier frequency."), at_hz=strongest.frequency_hz)
        )
    return carrier


def _carrier_index(trace: _Trace, frequency: float) -> int | None:
    return highest_near(trace.series, frequency, trace.reach(frequency), trace.first)


def _stands_out(trace: _Trace, index: int, search: Search) -> bool:
    """A wide signal's top may lie outside the window, so height above the trace's floor also counts."""
    return (
        index in trace.prominent or trace.series.values[index] >= np.median(trace.series.values) + search.prominence_db
    )


def _emissions(
    trace: _Trace,
    allowed: Floats | None,
    carrier: Peak | None,
    traces: list[_Trace],
    search: Search,
    notes: list[Message],
) -> list[Peak]:
    series = trace.series
    if allowed is not None and np.shape(allowed) != series.values.shape:
        raise ValueError("allowed needs one level for each point")
    searched = series.frequencies > 0
    if search.excluded:
        searched &= (series.frequencies <= search.excluded[0]) | (series.frequencies >= search.excluded[1])
    fundamental = carrier.frequency_hz if carrier else search.carrier_hz if search.has_carrier else None
    if carrier and carrier.trace == trace.number:
        searched[carrier.index] = False
    # The carrier as another trace shows it is no emission, but it is not hidden from the allowed level.
    echo = _carrier_index(trace, fundamental) if carrier and fundamental and carrier.trace != trace.number else None
    if search.threshold is not None:
        threshold = search.threshold - trace.offset
    else:
        threshold = float(np.median(series.values)) + ABOVE_FLOOR_DB if series.swept else -np.inf
    error = step_at(traces[carrier.trace].series, carrier.frequency_hz) / 2 if carrier else 0.0
    harmonics = _harmonics(trace, fundamental, error) if fundamental else {}
    chosen = {index for index in harmonics if index in trace.prominent or series.values[index] >= threshold}
    ordinary = [
        index
        for index in trace.prominent
        if series.values[index] >= threshold
        and searched[index]
        and index >= trace.first
        and index not in chosen
        and index != echo
    ]
    if series.swept and len(ordinary) > search.most:
        notes.append(
            Message(
                _("“{name}” has {count} peaks; the {most} highest are proposed."),
                name=series.name,
                count=len(ordinary),
                most=search.most,
            )
        )
        ordinary = sorted(ordinary, key=lambda index: -series.values[index])[: search.most]
    if trace.first and series.swept:
        until = float(series.frequencies[trace.first - 1])
        notes.append(
            Message(
                _("“{name}” up to {until_hz} is taken for the analyser's own response at 0 Hz."),
                name=series.name,
                until_hz=until,
            )
        )
    excess = (
        np.where(searched, series.values - allowed, np.nan) if allowed is not None else np.full(len(series), np.nan)
    )
    chosen = {index for index in chosen if searched[index]} | set(ordinary) | worst_points(series, excess)
    return [trace.peak(index, harmonics.get(index), bool(excess[index] > 0)) for index in chosen]


def _harmonics(trace: _Trace, fundamental: float, error: float) -> dict[int, int]:
    """The highest point near each multiple. The window widens with the order, as the carrier's own error does."""
    found = {}
    for order in range(2, int(min(trace.series.frequencies[-1] / fundamental + 1, MAX_HARMONIC)) + 1):
        frequency = order * fundamental
        reach = min(trace.reach(frequency) + order * error, fundamental / 4)
        index = highest_near(trace.series, frequency, reach, trace.first)
        if index is not None:
            found[index] = order
    return found


def worst_points(series: Series, excess: Floats) -> set[int]:
    """In each stretch above the allowed level, the point that is farthest above it."""
    above = np.flatnonzero(excess > 0)
    if not series.swept or not len(above):
        return set(above.tolist())
    opens = (np.diff(above, prepend=-2) > 1) | np.isin(above, breaks(series))
    order = np.lexsort((-excess[above], np.cumsum(opens)))
    return set(above[order[opens]].tolist())
