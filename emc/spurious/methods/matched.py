"""A single-mode feeder that is matched over the whole control range (ГОСТ Р 50842-95, 7.4; Нормы 18, 6.6)."""

from collections.abc import Sequence
from typing import Annotated, Any

from emc.method import Output
from emc.schema import Entry, Level
from emc.spurious.multimode import check_single_mode
from emc.spurious.path import TypedPath, path_loss
from emc.spurious.pulses import PowerReading
from emc.spurious.record import Emission, Run, SpuriousRecord
from emc.spurious.rules import Procedure
from emc.spurious.taps import LevelTap, levels_read, loss_to_receiver, through_wires
from emc.words import _
from emc.working import StepKind, Working, total

FEEDER_POWER = StepKind("feeder-power", _("Power in the feeder: reading + coupling loss + path loss"), "dBm")
LOSS = Output("loss_db", _("Loss"), "dB")


class WireLevel(LevelTap):
    level: Annotated[Level, Entry(_("Reading"), "dBm")]


class MatchedReading(LevelTap, PowerReading):
    path_loss: TypedPath = None
    second_wire: Annotated[WireLevel | None, Entry(_("Second wire"))] = None

    def received(self, impedance: float) -> Sequence[float]:
        return levels_read([self, self.second_wire], impedance)


class MatchedEmission(Emission, MatchedReading):
    pass


def behind_path(record: SpuriousRecord, run: Run, reading: Any, terms: Sequence[float], work: Working) -> float:
    """Adds the path's loss to what the coupler gave."""
    path = path_loss(record, run, reading.frequency.value, reading.path_loss, work)
    if "coupler_loss_db" in work.values:
        work.values["loss_db"] = work.values["coupler_loss_db"] + path
    return work.step(FEEDER_POWER, sum(terms) + path, total(*terms, path))


def feeder_power(record: SpuriousRecord, run: Run, reading: Any, work: Working) -> float:
    """Formulas 13-16, in decibels."""
    return behind_path(record, run, reading, through_wires(record, run, reading, work), work)


MATCHED = Procedure(
    "matched",
    _("Single-mode feeder, matched load"),
    MatchedReading,
    MatchedEmission,
    (LOSS,),
    feeder_power,
    loss_to_receiver,
    checks=check_single_mode,
)
