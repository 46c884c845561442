"""The loss of a measuring path at one frequency, from the curves of its parts."""

from collections.abc import Iterable, Sequence
from typing import Literal

from emc.curves import Curve
from emc.findings import FindingKind
from emc.instruments import LOSSY_ROLES, OPTIONAL_PATH_ROLES, PATH_ROLES, Instrument
from emc.quantities import Quantity
from emc.record import Setup
from emc.shapes import Json
from emc.words import _
from emc.working import StepKind, Working

CurveName = Literal["loss", "gain", "antenna_factor", "effective_area"]

NO_CURVE = FindingKind(
    "outside-calibration",
    "no-curve",
    _("{instrument} has no calibration curve for the reading at {frequency_hz}."),
    _("Add a calibration that was in force on the day of measurement, or type the loss at this reading."),
)
OFF_CURVE = FindingKind(
    "outside-calibration",
    "off-curve",
    _("{frequency_hz} is outside the calibration of {instrument} ({range_hz})."),
    _("Curves are never extended. Calibrate at this frequency, or type the loss at this reading."),
)
NO_PART = FindingKind(
    "outside-calibration",
    "no-part",
    _("Neither the set-up nor the reading at {frequency_hz} gives: {what_words}."),
    _("Add the instrument and its calibration to the set-up, or type the value at this reading."),
)
NEGATIVE_LOSS = FindingKind(
    "negative-loss",
    "curve",
    _("The loss curve of {instrument} is negative throughout, so it counts as a gain."),
    _("A loss is a positive number. If the curve is a transmission (S21), change its sign."),
)
UNUSED_CURVE = FindingKind(
    "unused-curve",
    "role",
    _("{instrument} has a loss curve, but in its role it is no part of the measuring path."),
    _("If the signal passes through it to the receiver, give it the role of an attenuator."),
)

CURVE_STEPS = {
    "loss": StepKind("loss", _("Loss of {instrument}"), "dB"),
    "gain": StepKind("gain", _("Gain of {instrument}"), "dB"),
    "antenna_factor": StepKind("antenna-factor", _("Antenna factor of {instrument}"), "dB/m"),
    "effective_area": StepKind("effective-area", _("Effective area of {instrument}, in decibels above 1 m²"), "dB"),
}
TYPED_COUPLER_LOSS = StepKind("typed-coupler-loss", _("Coupling loss, typed at the reading"), "dB")
TYPED_PATH_LOSS = StepKind("typed-path-loss", _("Path loss, typed at the reading"), "dB")


class Uncalibrated(Exception):
    """A reading needs a curve that is not there. Nothing unknown is taken as zero."""

    def __init__(self, kind: FindingKind, **numbers: object) -> None:
        super().__init__(kind.reason)
        self.kind, self.numbers = kind, numbers

    def finding(self, clause: str, **place: int) -> Json:
        return self.kind(clause, **self.numbers, **place)


def curve_value(instrument: Instrument, name: CurveName, frequency: float, work: Working) -> float:
    curve: Curve | None = getattr(instrument, name)
    if curve is None:
        raise Uncalibrated(NO_CURVE, instrument=instrument.name, frequency_hz=frequency)
    if not curve.covers(frequency):
        raise Uncalibrated(OFF_CURVE, instrument=instrument.name, frequency_hz=frequency, range_hz=list(curve.span))
    return work.step(CURVE_STEPS[name], *curve.at(frequency, instrument.logarithmic), instrument=instrument.name)


def loss_of(parts: Iterable[Instrument], frequency: float, work: Working) -> float:
    """The sum over parts in series (Нормы 18, formula 6.38); a gain counts as a negative loss."""
    loss = 0.0
    for part in parts:
        if part.loss or not part.gain:
            loss += curve_value(part, "loss", frequency, work)
        if part.gain:
            loss -= curve_value(part, "gain", frequency, work)
    return loss


def path_parts(setup: Setup) -> list[Instrument]:
    """Everything between the coupler, or the antenna, and the receiver's scale."""
    return [
        part
        for part in setup.instruments
        if part.role in PATH_ROLES or (part.role in OPTIONAL_PATH_ROLES and (part.loss or part.gain))
    ]


def parts_at(setup: Setup, frequency: float) -> list[Instrument]:
    """The path at one frequency. Receivers share the range between them, so only one's correction counts."""
    receivers = [part for part in setup.having("receiver") if part.works_at(frequency)] or setup.having("receiver")
    calibrated = [part for part in receivers if (curve := part.loss or part.gain) and curve.covers(frequency)]
    in_use = next(iter(calibrated or receivers), None)
    return [part for part in path_parts(setup) if part.role != "receiver" or part is in_use]


def require_part(
    parts: Sequence[Instrument], typed: Quantity | None, at_carrier: Quantity | None, frequency: float, label: str
) -> None:
    """A loss typed at the carrier shows a part that the set-up does not list, so an emission needs its own."""
    if at_carrier and at_carrier.value != 0 and not (parts or typed):
        raise Uncalibrated(NO_PART, frequency_hz=frequency, what_words=label)


def path_loss(setup: Setup, frequency: float, typed: Quantity | None, work: Working) -> float:
    loss = work.step(TYPED_PATH_LOSS, typed.value) if typed else loss_of(parts_at(setup, frequency), frequency, work)
    work.values["path_loss_db"] = loss
    return loss


def coupler_loss(setup: Setup, frequency: float, typed: Quantity | None, work: Working, role: str = "coupler") -> float:
    """Zero where the set-up has no coupler: a small transmitter feeds the attenuator directly."""
    loss = work.step(TYPED_COUPLER_LOSS, typed.value) if typed else loss_of(setup.having(role), frequency, work)
    work.values["coupler_loss_db"] = loss
    return loss


def check_curves(setup: Setup, clause: str) -> list[Json]:
    """Curves that are legal, but most likely not what was meant."""
    findings = []
    for part in setup.instruments:
        if part.loss and part.role not in LOSSY_ROLES:
            findings.append(UNUSED_CURVE(clause, instrument=part.name))
        elif part.loss and part.role in ("coupler", *PATH_ROLES) and max(part.loss.decibels) < 0:
            findings.append(NEGATIVE_LOSS(clause, instrument=part.name))
    return findings
