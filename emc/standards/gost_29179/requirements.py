"""Requirements on the set-up (2.2). A rating that breaks one blocks; one that is not stated is not checked."""

import math
from collections.abc import Iterator, Sequence

from emc.bands import Span, gaps
from emc.findings import FindingKind
from emc.instruments import Instrument
from emc.losses import Uncalibrated, loss_of, parts_at, path_parts
from emc.quantities import SLACK_DB
from emc.schema import fields_of
from emc.shapes import Json
from emc.spurious import requirements as spurious
from emc.standards.gost_29179.measured import Operating
from emc.standards.gost_29179.record import FREQUENCY_METERS, MicrowaveInstrument, MicrowaveRecord
from emc.words import _
from emc.working import Working

DEPTH_DB = 70

FREQUENCY_ERROR = FindingKind(
    "setup-requirement",
    "microwave-frequency-error",
    _("The frequency error of {instrument} is {value} %, above {bound} %."),
    _("Add a frequency counter to the set-up."),
)
SHALLOW = FindingKind(
    "setup-requirement",
    "microwave-depth",
    _("At {frequency_hz} the multimode coupler shows levels down to {depth_db}, where {needed_db} is required."),
    _("Use a coupler with a smaller coupling loss, or a more sensitive receiver."),
)
NO_CARRIER_POWER = FindingKind(
    "not-checked",
    "microwave-sensitivity",
    _("The set-up's sensitivity was not checked: the level of the carrier in the receiver's bandwidth is unknown."),
    _("For a continuous carrier or pulse powers, enter the output power."),
)

Bound = tuple[str, tuple[str, ...], str, FindingKind, Span]
"""Clause, roles, rating, the finding, and the values allowed."""
BOUNDS: tuple[Bound, ...] = (
    ("2.2.3", ("coupler", "switch", "adapter", "cable"), "vswr", spurious.VSWR, (1, 1.5)),
    ("2.2.3", ("coupler",), "directivity", spurious.DIRECTIVITY, (20, math.inf)),
    ("2.2.4", ("multimode-coupler",), "error", spurious.ERROR, (0, 4)),
)
OTHER_RATINGS = {"receiver": ["range", "floor"], "multimode-coupler": ["channels"]}
"""By role: what the other checks need to know."""


def check_setup(record: MicrowaveRecord, runs: Sequence[Operating]) -> list[Json]:
    found = [*_ratings(record), *(finding for run in runs for finding in (*_ranges(run), *_sensitivity(run)))]
    return [finding for index, finding in enumerate(found) if finding not in found[:index]]


def _ratings(record: MicrowaveRecord) -> Iterator[Json]:
    meter = next(((role,) for role in FREQUENCY_METERS if record.setup.having(role)), ())
    bounds = [*BOUNDS, ("2.2.7", meter, "frequency_error", FREQUENCY_ERROR, (0, 0.2))]
    if load_vswr := record.transmitter.load_vswr:
        bounds.append(("2.2.6", ("load",), "vswr", spurious.VSWR, (1, load_vswr.value)))
    labels = {field.key: field.entry.label for field in fields_of(MicrowaveInstrument)}
    for part in record.setup.instruments:
        wanted = [bound for bound in bounds if part.role in bound[1]]
        if part.role in meter and part.frequency_error_outside:
            wanted.append(("2.2.7", meter, "frequency_error_outside", FREQUENCY_ERROR, (0, 2)))
        for clause, _roles, rating, kind, (least, most) in wanted:
            if (stated := getattr(part, rating)) and not least <= stated.value <= most:
                yield kind(clause, instrument=part.name, value=stated.value, bound=min(max(stated.value, least), most))
        ratings = [bound[2] for bound in wanted] + OTHER_RATINGS.get(part.role, [])
        if unstated := [labels[rating] for rating in ratings if getattr(part, rating) is None]:
            yield spurious.NOT_RATED("2.2", instrument=part.name, ratings_words=unstated)


def _stretches(run: Operating) -> Iterator[tuple[str, Span]]:
    """The parts of the control range, each with the coupler that serves it."""
    setup, (low, high) = run.record.setup, run.control_range
    band = setup.feeder.single_mode
    if band is None:
        yield "coupler" if setup.having("coupler") else "multimode-coupler", (low, high)
        return
    if band.high > low:
        yield "coupler", (low, min(band.high, high))
    if band.high < high:
        yield "multimode-coupler", (max(band.high, low), high)


def _ranges(run: Operating) -> Iterator[Json]:
    """Receivers may share the range between them (2.2.1); parts in series must each cover theirs."""
    setup = run.record.setup
    receivers = setup.having("receiver")
    spans = [receiver.range for receiver in receivers if receiver.range]
    if spans and len(spans) == len(receivers) and (missed := gaps(run.control_range, spans)):
        yield spurious.RANGE("2.2.1", instrument=", ".join(item.name for item in receivers), gaps_hz=missed)
    in_series = [(part, run.control_range) for part in path_parts(setup) if part.role != "receiver"]
    for part, span in [*((part, span) for role, span in _stretches(run) for part in setup.having(role)), *in_series]:
        if part.range and (missed := gaps(span, [part.range])):
            yield spurious.RANGE("2.2.1", instrument=part.name, gaps_hz=missed)
        curve = part.loss or part.gain
        if missed := gaps(span, [curve.span] if curve else []):
            yield spurious.PATH_SHORT("2.3.1", instrument=part.name, gaps_hz=missed)


def loss_to_receiver(record: MicrowaveRecord, role: str, frequency: float) -> float | None:
    """Through the coupler in this role; None where that is not calibrated."""
    if role == "multimode-coupler" and not record.setup.having(role):
        return None
    try:
        return loss_of([*record.setup.having(role), *parts_at(record.setup, frequency)], frequency, Working(""))
    except Uncalibrated:
        return None


def _lowest_seen(run: Operating, receiver: Instrument, role: str, span: Span) -> list[tuple[float, float]]:
    """At each corner of the curves: the α that reaches the receiver's floor, and the frequency."""
    setup = run.record.setup
    if receiver.floor is None or run.seen_dbm is None:
        return []
    low, high = max(span[0], (receiver.range or span)[0]), min(span[1], (receiver.range or span)[1])
    curves = [curve for part in setup.instruments for curve in (part.loss, part.gain) if curve]
    bands = run.record.limit.bands if run.record.limit else ()
    corners = {low, high}.union(*(curve.frequencies for curve in curves), *(band.range for band in bands))
    losses = {at: loss_to_receiver(run.record, role, at) for at in sorted(corners) if low <= at <= high}
    floor = receiver.floor.dbm(setup.impedance.value)
    return [(floor + loss - run.seen_dbm, at) for at, loss in losses.items() if loss is not None]


def _sensitivity(run: Operating) -> Iterator[Json]:
    setup, stretches = run.record.setup, dict(_stretches(run))
    for receiver in setup.having("receiver"):
        if receiver.floor and run.seen_dbm is None:
            yield NO_CARRIER_POWER("2.2.4")
        multimode = stretches.get("multimode-coupler") if setup.feeder.single_mode else run.control_range
        seen = _lowest_seen(run, receiver, "multimode-coupler", multimode) if multimode else []
        if seen and max(seen)[0] > -DEPTH_DB + SLACK_DB:
            yield SHALLOW("2.2.4", frequency_hz=max(seen)[1], depth_db=max(seen)[0], needed_db=-DEPTH_DB)
        hidden = [
            (alpha - allowed, at)
            for role, span in stretches.items()
            for alpha, at in _lowest_seen(run, receiver, role, span)
            if (allowed := run.allowed_db(at)) is not None and not run.excludes(at)
        ]
        if receiver.floor and hidden and max(hidden)[0] > SLACK_DB:
            floor, (short, at) = receiver.floor.dbm(setup.impedance.value), max(hidden)
            yield spurious.FLOOR(
                "2.2.1", instrument=receiver.name, floor_dbm=floor, limit_dbm=floor - short, frequency_hz=at
            )
