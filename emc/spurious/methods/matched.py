"""A single-mode feeder that is matched over the whole control range (ГОСТ Р 50842-95, 7.4)."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from emc.losses import coupler_loss, path_loss
from emc.method import Output
from emc.quantities import Quantity
from emc.record import MAX_READINGS, MAX_RUNS
from emc.schema import Attenuation, Decibels, Entry, Level
from emc.spurious.record import Emission, Reading, Run, SpuriousRecord
from emc.spurious.rules import Procedure
from emc.units import Dimension
from emc.words import _, plain
from emc.working import StepKind, Working, total

RECEIVED = StepKind("received", _("Level at the receiver's input"), "dBm")
FEEDER_POWER = StepKind("feeder-power", _("Power in the feeder: reading + coupling loss + path loss"), "dBm")

_INSTEAD = _("In place of the calibration curves.")


class MatchedReading(Reading):
    level: Annotated[Level, Entry(_("Reading"), "dBm", main=True)]
    coupler_loss: Annotated[Attenuation | None, Entry(_("Coupling loss"), "dB", hint=_INSTEAD)] = None
    path_loss: Annotated[Decibels | None, Entry(_("Path loss"), "dB", hint=_INSTEAD)] = None

    def received(self, impedance: float) -> Sequence[float]:
        return [self.level.dbm(impedance)]


class MatchedEmission(Emission, MatchedReading):
    pass


class MatchedRun(Run):
    carrier: Annotated[MatchedReading, Entry(_("Carrier"))]
    emissions: Annotated[tuple[MatchedEmission, ...], Field(max_length=MAX_READINGS)] = ()


class MatchedRecord(SpuriousRecord):
    runs: Annotated[tuple[MatchedRun, ...], Field(max_length=MAX_RUNS)] = ()


def received_level(level: Quantity, impedance: float, work: Working) -> float:
    """A reading in dBm. A voltage becomes a power as U²/R."""
    if level.dimension is Dimension.VOLTAGE:
        formula = f"10 lg({plain(level.value, 7)}²/{plain(impedance)}) + 30"
    else:
        formula = "" if level.unit.symbol == "dBm" else f"10 lg({plain(level.value, 7)}) + 30"
    return work.step(RECEIVED, level.dbm(impedance), formula)


def feeder_power(record: MatchedRecord, reading: MatchedReading, work: Working) -> float:
    """Formulas 13-16, in decibels."""
    setup, frequency = record.setup, reading.frequency.value
    work.values["incident_v" if reading.level.dimension is Dimension.VOLTAGE else "incident_w"] = reading.level.value
    level = received_level(reading.level, setup.impedance.value, work)
    coupling = coupler_loss(setup, frequency, reading.coupler_loss, work)
    path = path_loss(setup, frequency, reading.path_loss, work)
    work.values["loss_db"] = coupling + path
    return work.step(FEEDER_POWER, level + coupling + path, total(level, coupling, path))


MATCHED = Procedure(
    "matched",
    _("Single-mode feeder, matched load"),
    MatchedRecord,
    feeder_power,
    (Output("loss_db", _("Loss"), "dB"),),
)
