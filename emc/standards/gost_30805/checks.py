"""Checks on how one run was made: polarizations, bandwidth, scan time, linearity and time of observation."""

from collections.abc import Iterator

from emc.findings import FindingKind
from emc.quantities import SLACK_DB, SLACK_HZ
from emc.shapes import Json
from emc.standards.gost_30805 import figures
from emc.standards.gost_30805.lines import POLARIZATIONS
from emc.standards.gost_30805.methods.loop import AXES
from emc.standards.gost_30805.readings import AT_RECEIVER, AimedReading, decibels
from emc.standards.gost_30805.record import AimedRun, RadiatedRecord, Run
from emc.words import _

LINEARITY_DB, LINEARITY_STEP_DB = 0.5, 6

ORIENTATION_MISSING = FindingKind(
    "polarization-missing",
    "radiated",
    _("Run {number} was not searched in every orientation of the antenna. Missing: {missing_words}."),
    _("Search in each, enter the worst reading at each frequency, and mark them all in the run."),
)
NARROW = FindingKind(
    "bandwidth-too-narrow",
    "radiated",
    _("In run {number} the bandwidth is {bandwidth_hz}, where band {band} needs {nominal_hz}."),
    _("Measure each band in its own run, with its own bandwidth."),
)
WIDE = FindingKind(
    "bandwidth-too-wide",
    "radiated",
    _("In run {number} the bandwidth is {bandwidth_hz}, where band {band} has {nominal_hz}: levels may read high."),
    _("Measure each band in its own run, with its own bandwidth."),
)
TOO_FAST = FindingKind(
    "setup-requirement",
    "radiated-scan-time",
    _("The scan of run {number} took {time_s}, where {least_s} is the least."),
    _("Scan more slowly. For an FFT receiver, a manager can accept this."),
)
NONLINEAR = FindingKind(
    "setup-requirement",
    "radiated-linearity",
    _("With {added_db} added, the reading fell by {drop_db}: the two may differ by {most_db}."),
    _("The receiver or the preamplifier is overloaded. Add attenuation or preselection."),
)
SMALL_STEP = FindingKind(
    "not-checked",
    "radiated-linearity",
    _("Linearity was tried with {added_db}; the check needs {least_db} or more."),
    _("Repeat it with more attenuation."),
)
OVERLOADED = FindingKind(
    "setup-requirement",
    "radiated-max-level",
    _("The reading at {frequency_hz} is {level_dbuv}, above the upper limit of {instrument}, {most_dbuv}."),
    _("Add attenuation, or take out the preamplifier, and read it again."),
)
BRIEF = FindingKind(
    "setup-requirement",
    "radiated-observation",
    _("The unsteady reading at {frequency_hz} was watched for {time_s}, where {least_s} is the least."),
    _("Watch it for longer, and enter the highest reading."),
)
UNSTATED = FindingKind(
    "not-checked", "radiated-run", _("Not stated for run {number}: {fields_words}."), _("Enter it in the run.")
)


def least_time(run: Run) -> tuple[float, str]:
    """The longest of the times that 6.5 asks for, and its clause."""
    width = sum(high - low for low, high in run.scanned)
    times = [(sum(figures.least_scan_time(span, run.detector or "peak") for span in run.scanned), "6.5.1")]
    if run.bandwidth and run.dwell:
        times.append((figures.stepped_time(width, run.bandwidth.value, run.dwell.value), "6.5.3"))
    elif run.bandwidth:
        video, k = run.video_bandwidth.value if run.video_bandwidth else None, figures.SWEEP_FACTORS[run.filter_shape]
        times.append((figures.sweep_time(width, run.bandwidth.value, video, k), "6.5.2"))
    return max(times)


def check_run(record: RadiatedRecord, run: Run) -> Iterator[Json]:
    yield from _orientations(record, run)
    yield from _bandwidth(record, run)
    yield from _times(run)
    yield from _linearity(run)
    yield from _overload(record, run)
    if unstated := [label for label, missing in _wanted(run) if missing]:
        yield UNSTATED("8.6", fields_words=unstated)


def _orientations(record: RadiatedRecord, run: Run) -> Iterator[Json]:
    """Up to 30 MHz a single loop is turned for the highest reading, and has no polarization to state."""
    if (
        isinstance(run, AimedRun)
        and record.used(run, figures.BELOW_30_MHZ)
        and not record.used(run, figures.ABOVE_30_MHZ)
    ):
        return
    if missing := [(POLARIZATIONS | AXES)[name] for name in run.orientations if name not in run.covered]:
        yield ORIENTATION_MISSING("7.2.4, 7.3.6.4" if isinstance(run, AimedRun) else "7.6.1", missing_words=missing)


def _bandwidth(record: RadiatedRecord, run: Run) -> Iterator[Json]:
    for band in figures.BANDS:
        if run.bandwidth and record.used(run, band.span):
            numbers = {"bandwidth_hz": run.bandwidth.value, "band": band.name, "nominal_hz": band.bandwidth_hz}
            clause = "7.3.5" if band.span[0] >= 1e9 else "7.2.6"
            if run.bandwidth.value < band.least_bandwidth_hz - SLACK_HZ:
                yield NARROW(clause, **numbers)
            elif run.bandwidth.value > 1.5 * band.bandwidth_hz:
                yield WIDE(clause, **numbers)


def _times(run: Run) -> Iterator[Json]:
    least, clause = least_time(run)
    if run.scan_time and run.scan_time.value < least * (1 - 1e-9):
        yield TOO_FAST(clause, time_s=run.scan_time.value, least_s=least)
    for reading in run.emissions:
        if reading.unsteady and reading.observed and reading.observed.value < figures.OBSERVATION_S:
            numbers = {"time_s": reading.observed.value, "least_s": figures.OBSERVATION_S}
            yield BRIEF("6.4.1", frequency_hz=reading.frequency.value, **numbers)


def _linearity(run: Run) -> Iterator[Json]:
    if run.linearity_attenuation and run.linearity_drop:
        added, drop = run.linearity_attenuation.value, run.linearity_drop.value
        if abs(added - drop) > LINEARITY_DB + SLACK_DB:
            yield NONLINEAR("В.3", added_db=added, drop_db=drop, most_db=LINEARITY_DB)
        elif added < LINEARITY_STEP_DB:
            yield SMALL_STEP("В.3", added_db=added, least_db=LINEARITY_STEP_DB)


def _overload(record: RadiatedRecord, run: Run) -> Iterator[Json]:
    """An overloaded receiver reads low. Of several that work at a frequency, the sturdiest is taken to be in use."""
    impedance, receivers = record.setup.impedance.value, record.setup.having("receiver")
    for reading in run.emissions:
        frequency = reading.frequency.value
        serving = [receiver for receiver in receivers if receiver.works_at(frequency)]
        rated = [(decibels(item.max_level, impedance), item.name) for item in serving if item.max_level]
        if rated and len(rated) == len(serving) and reading.level and reading.level.dimension in AT_RECEIVER:
            (most, name), level = max(rated), max(reading.levels(impedance))
            if level > most + SLACK_DB:
                yield OVERLOADED("В.3", frequency_hz=frequency, level_dbuv=level, instrument=name, most_dbuv=most)


def _wanted(run: Run) -> list[tuple[str, bool]]:
    aimed = [item for item in run.emissions if isinstance(item, AimedReading) and item.frequency.value > 30e6]
    return [
        (_("Receiver bandwidth"), not run.bandwidth),
        (_("Detector of the scan"), bool(run.scanned) and not run.detector),
        (_("Time of one scan of the ranges"), bool(run.scanned) and not run.scan_time),
        (_("Linearity check"), not run.linearity_drop),
        (_("Time of observation"), any(item.unsteady and not item.observed for item in run.emissions)),
        (_("Polarization"), any(not item.polarization for item in aimed)),
        (_("Antenna height"), any(not item.height for item in aimed)),
        (_("Azimuth"), any(not item.azimuth for item in aimed)),
    ]
