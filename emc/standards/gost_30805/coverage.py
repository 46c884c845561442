"""Checks that the whole range has a limit, was searched, and could be seen: what a pass with no readings rests on."""

from collections.abc import Iterator, Sequence

import numpy as np

from emc.bands import Span, gaps
from emc.findings import FindingKind
from emc.instruments import PATH_ROLES, Instrument
from emc.quantities import SLACK_DB
from emc.shapes import Json
from emc.standards.gost_30805 import traces
from emc.standards.gost_30805.lines import LIMIT_DETECTORS, RANKS, overlap
from emc.standards.gost_30805.procedure import Procedure
from emc.standards.gost_30805.readings import decibels
from emc.standards.gost_30805.record import RadiatedRecord, Run, antenna_of
from emc.words import _

NO_LINE = FindingKind(
    "no-limit", "radiated-no-line", _("No limit line is chosen."), _("Choose the line of the product standard.")
)
WRONG_LINE = FindingKind(
    "no-limit",
    "radiated-wrong-line",
    _("The limit line has no limit on the quantity that this method measures."),
    _("Choose another line, or another method."),
)
LINE_GAP = FindingKind(
    "no-limit",
    "radiated-range",
    _("The limit line does not cover part of the range under test: {gaps_hz}."),
    _("Narrow the range, or use a line that covers it."),
)
OTHER_LIMITS = FindingKind(
    "limits-not-judged",
    "radiated",
    _("In the range under test the line also has limits that this method does not judge: {detectors_words}."),
    _("Prove them in another session."),
)
OUT_OF_BAND = FindingKind(
    "setup-requirement",
    "radiated-band",
    _("This method serves {range_hz}, and the test goes beyond that."),
    _("Narrow the range, or choose another method."),
)
NOT_SEARCHED = FindingKind(
    "range-not-covered",
    "radiated",
    _("Part of the range under test was not searched: {gaps_hz}."),
    _("Search it, and add it to the run's ranges."),
)
MODE_NOT_SEARCHED = FindingKind(
    "range-not-covered",
    "radiated-mode",
    _("In the operating mode “{mode}”, part of the range under test was not searched: {gaps_hz}."),
    _("Search the whole range in each operating mode, and name a mode alike in all its runs."),
)
WEAK_DETECTOR = FindingKind(
    "final-measurement-needed",
    "radiated-scan",
    _("The detector of the scan cannot prove the limit (detector: {detector_words}) at: {gaps_hz}."),
    _("Scan this range with a peak detector."),
)
UNCALIBRATED = FindingKind(
    "path-not-calibrated",
    "radiated",
    _("The antenna or the path is not calibrated over part of the range: {gaps_hz}."),
    _("An emission found there could not be judged. Extend the calibration."),
)
DEAF = FindingKind(
    "setup-requirement",
    "radiated-floor",
    _("{instrument} reads down to {floor_dbuv}, but the limit reaches it as {limit_dbuv} at {frequency_hz}."),
    _("An emission over the limit could go unseen. Add a preamplifier, or come closer."),
)
NO_FLOOR = FindingKind(
    "not-checked",
    "radiated-floor",
    _("The lower limit of measurement of {instrument} is not given, so its sensitivity was not checked."),
    _("Enter these ratings in the register of instruments."),
)
OFF_RECEIVER = FindingKind(
    "setup-requirement",
    "radiated-receiver-range",
    _("No receiver of the set-up covers: {gaps_hz}."),
    _("Use another instrument, or correct its rating in the register."),
)
OFF_INSTRUMENT = FindingKind(
    "setup-requirement",
    "radiated-instrument-range",
    _("The range of {instrument} leaves out part of what is searched: {gaps_hz}."),
    _("Use another instrument, or correct its rating in the register."),
)


def check_line(procedure: Procedure, record: RadiatedRecord) -> Iterator[Json]:
    line, chosen, span = record.line, record.chosen_line, record.span
    if not (line and chosen and span):
        yield (WRONG_LINE if chosen else NO_LINE)(procedure.clause)
    else:
        if missed := gaps(span, [segment.range for segment in line.segments]):
            yield LINE_GAP(procedure.clause, gaps_hz=missed)
        others = {segment.detector for segment in chosen.segments if segment.within(span)} - {*record.limit_detectors}
        if others:
            yield OTHER_LIMITS(procedure.clause, detectors_words=[LIMIT_DETECTORS[name] for name in sorted(others)])
    if span and gaps(span, [procedure.band]):
        yield OUT_OF_BAND(procedure.clause, range_hz=[*procedure.band])


def check_search(record: RadiatedRecord) -> Iterator[Json]:
    """Bands need their own bandwidths and antennas, so the runs of one operating mode share the range."""
    if (span := record.span) is None:
        return
    for mode in dict.fromkeys(run.mode for run in record.runs):
        runs = [run for run in record.runs if run.mode == mode]
        missed = gaps(span, [scanned for run in runs for scanned in run.scanned])
        if missed:
            yield (
                MODE_NOT_SEARCHED("6.4.1", mode=mode, gaps_hz=missed) if mode else NOT_SEARCHED("6.4.1", gaps_hz=missed)
            )
        for detector in RANKS:
            # A scan whose detector is not given is reported as not checked.
            able = [part for run in runs if RANKS[run.detector or "peak"] >= RANKS[detector] for part in run.scanned]
            limited = [
                item.range for item in (record.line.segments if record.line else ()) if item.detector == detector
            ]
            aside = [(low, high) for low, high in (*missed, *gaps(span, limited))]
            if unproved := gaps(span, [*able, *aside]):
                yield WEAK_DETECTOR("7.3.6.4", detector_words=LIMIT_DETECTORS[detector], gaps_hz=unproved)


def _beyond(sharing: Sequence[Instrument], spans: Sequence[Span]) -> list[list[float]]:
    """What instruments that share the work leave out. One without a stated range may cover anything."""
    ranges = [part.range for part in sharing if part.range]
    return [gap for span in spans for gap in gaps(span, ranges)] if ranges and len(ranges) == len(sharing) else []


def check_reach(procedure: Procedure, record: RadiatedRecord, run: Run | None, spans: Sequence[Span]) -> Iterator[Json]:
    """Whether the set-up can see the limit over these spans."""
    receivers = record.setup.having("receiver")
    if missed := _beyond(receivers, spans):
        yield OFF_RECEIVER("7.2.6", gaps_hz=missed)
    groups: list[Sequence[Instrument]] = [[part] for part in record.setup.having(*PATH_ROLES)]
    for group in (record.setup.antennas(antenna_of(run)), *groups):
        if missed := _beyond(group, spans):
            yield OFF_INSTRUMENT(procedure.clause, instrument=", ".join(part.name for part in group), gaps_hz=missed)
    if procedure.decay is None and not getattr(record.setup, "probe_sensitivity", None):
        return
    if missed := [[*gap] for span in spans for gap in traces.uncalibrated(record, run, span)]:
        yield UNCALIBRATED(procedure.clause, gaps_hz=missed)
    for receiver in receivers if record.distance_of(run) or not record.needs_distance else ():
        if receiver.floor is None:
            yield NO_FLOOR("6.1.1", instrument=receiver.name)
            continue
        served = [part for span in spans if (part := overlap(span, receiver.range or span))]
        frequencies = np.concatenate([np.empty(0), *(traces.corners(record, span) for span in served)])
        levels = traces.readings_at_limit(procedure, record, run, frequencies)
        floor = decibels(receiver.floor, record.setup.impedance.value)
        if (levels < floor - SLACK_DB).any():
            worst = int(np.nanargmin(levels))
            numbers = {"limit_dbuv": float(levels[worst]), "frequency_hz": float(frequencies[worst])}
            yield DEAF("6.1.1", instrument=receiver.name, floor_dbuv=floor, **numbers)
