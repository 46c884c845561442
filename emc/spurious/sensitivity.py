"""The limit as it appears at the receiver's input (ГОСТ Р 50842-95, formula 1)."""

from collections.abc import Iterable, Iterator

from emc.bands import closed
from emc.instruments import Instrument
from emc.losses import Uncalibrated
from emc.spurious.limit import NoLimit
from emc.spurious.measured import MeasuredRun
from emc.spurious.record import SpuriousRecord, reading_at
from emc.spurious.rules import Procedure, Rules, Situation

_BESIDE = 1e-9


def corners(run: MeasuredRun, parts: Iterable[Instrument]) -> list[float]:
    """The ends of the range to be judged, and every point within it at which a curve or an own limit turns."""
    found = {*run.control_range, *run.excluded}
    for part in parts:
        curves = (part.loss, part.gain, part.effective_area, part.antenna_factor)
        found.update(*(curve.frequencies for curve in curves if curve), part.range or ())
    for band in run.limit.bands if run.limit else ():
        found.update(edge * (1 + side) for edge in band["range_hz"] for side in (-_BESIDE, _BESIDE))
    inside = closed(*run.control_range)
    return [at for at in sorted(found) if at in inside and not run.excluded[0] < at < run.excluded[1]]


def limit_level(rules: Rules, record: SpuriousRecord, run: MeasuredRun, frequency: float) -> float | None:
    """The strongest emission that would pass at this frequency."""
    try:
        limit = rules.limit(Situation(record, run.frequency, reading_at(frequency), run.standby))
    except NoLimit:
        return None
    return limit.level_dbm(run.carrier_dbm)


def loss_at(procedure: Procedure, record: SpuriousRecord, run: MeasuredRun, frequency: float) -> float | None:
    try:
        return procedure.loss(record, run.run, frequency) if procedure.loss else None
    except Uncalibrated:
        return None


def limits_at_receiver(
    rules: Rules, procedure: Procedure, record: SpuriousRecord, run: MeasuredRun
) -> Iterator[tuple[float, float]]:
    """Pairs of level and frequency: by the curves, and by the losses of the emissions that were read."""
    by_curves = [(at, loss_at(procedure, record, run, at)) for at in corners(run, record.setup.instruments)]
    for frequency, loss in (*by_curves, *run.losses):
        if loss is not None and (level := limit_level(rules, record, run, frequency)) is not None:
            yield level - loss, frequency
