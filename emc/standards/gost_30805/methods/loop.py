"""Currents in a system of three large loop antennas (7.6)."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated

from pydantic import Field

from emc.findings import FindingKind
from emc.losses import TYPED_PATH_LOSS, Uncalibrated, path_loss
from emc.method import Output
from emc.quantities import Kind, Quantity
from emc.record import MAX_READINGS, MAX_RUNS
from emc.schema import Decibels, Entry, Length, Resistance
from emc.shapes import Choice, Json, Several, Typed
from emc.standards.gost_30805.field import received
from emc.standards.gost_30805.geometry import SLACK_M
from emc.standards.gost_30805.procedure import AtDistance, Procedure, Sample
from emc.standards.gost_30805.readings import AMBIENT_HINT, AT_RECEIVER, PATH_LOSS, Reading, decibels
from emc.standards.gost_30805.record import RadiatedRecord, RadiatedSetup, Run
from emc.units import Dimension
from emc.words import _, plain
from emc.working import StepKind, total

STANDARD_DIAMETER_M = 2
CLEARANCE_M = 0.5
AXES = {"x": _("Loop X"), "y": _("Loop Y"), "z": _("Loop Z")}

PROBE = StepKind("radiated-probe", _("From the probe's voltage to the current"), "dB")
DIAMETER = StepKind("radiated-diameter", _("Correction to loops of 2 m"), "dB")
CURRENT = StepKind("radiated-current", _("Current in the loop"), "dBµA")

NO_PROBE = FindingKind(
    "outside-calibration",
    "radiated-probe",
    _("The reading at {frequency_hz} is a voltage, and the sensitivity of the current probe is not given."),
    _("Enter it in the set-up, or enter the reading as a current."),
)
OTHER_DIAMETER = FindingKind(
    "outside-calibration",
    "radiated-diameter",
    _("The limit is for loops of 2 m. These are {diameter_m}, and the reading at {frequency_hz} has no correction."),
    _("Type the correction from the loops' calibration at this reading."),
)
CRAMPED = FindingKind(
    "setup-requirement",
    "radiated-clearance",
    _("The loops are {clearance_m} from the nearest object, where {least_m} is required."),
    _("Move the loops away from walls and doors."),
)
NO_LOOP_DATA = FindingKind(
    "not-checked",
    "radiated-loops",
    _("The diameter of the loops, or their distance from nearby objects, is not given."),
    _("Enter both in the set-up."),
)

LoopLevel = Annotated[Quantity, Typed(Kind(_("a current or a level"), (Dimension.CURRENT, *AT_RECEIVER), "40 dBµA"))]


class LoopSetup(RadiatedSetup):
    loop_diameter: Annotated[Length | None, Entry(_("Diameter of the large loops"), "m")] = None
    loop_clearance: Annotated[Length | None, Entry(_("From the loops to the nearest object"), "m")] = None
    probe_sensitivity: Annotated[
        Resistance | None, Entry(_("Sensitivity of the current probe"), "Ω", hint=_("1 V/A is 1 Ω."))
    ] = None


class LoopReading(Reading):
    level: Annotated[LoopLevel, Entry(_("Reading"), "dBµA", main=True)]
    ambient: Annotated[LoopLevel | None, Entry(_("Ambient"), "dBµA", main=True, hint=AMBIENT_HINT)] = None
    axis: Annotated[str, Choice(AXES), Entry(_("Loop"), main=True)]
    path_loss: Annotated[Decibels | None, PATH_LOSS] = None
    diameter_correction: Annotated[Decibels | None, Entry(_("Correction to loops of 2 m"), "dB")] = None

    @property
    def orientation(self) -> str:
        return self.axis

    def details(self) -> dict[str, object]:
        return {**super().details(), "axis": self.axis}


class LoopRun(Run):
    orientations = (*AXES,)

    emissions: Annotated[tuple[LoopReading, ...], Field(max_length=MAX_READINGS)] = ()
    axes: Annotated[tuple[str, ...], Several(Choice(AXES)), Entry(_("Loops searched"), main=True)] = ()

    @property
    def covered(self) -> Sequence[str]:
        return self.axes


class LoopRecord(RadiatedRecord):
    measurands = (Dimension.CURRENT,)
    needs_distance = False

    setup: LoopSetup = Field(default_factory=LoopSetup)
    runs: Annotated[tuple[LoopRun, ...], Field(max_length=MAX_RUNS)] = ()


def measure(sample: Sample) -> AtDistance:
    reading, setup, work = sample.reading, sample.record.setup, sample.work
    if reading.level.dimension is Dimension.CURRENT:
        terms = [decibels(reading.level, sample.impedance)]
        terms += [work.step(TYPED_PATH_LOSS, reading.path_loss.value)] if reading.path_loss else []
    else:
        terms = [received(reading.level, sample.impedance, work)]
        if setup.probe_sensitivity is None:
            raise Uncalibrated(NO_PROBE, frequency_hz=sample.frequency)
        ohms = setup.probe_sensitivity.value
        terms.append(work.step(PROBE, -20 * math.log10(ohms), f"-20 lg({plain(ohms)})"))
        terms.append(path_loss(setup, sample.frequency, reading.path_loss, work))
    if reading.diameter_correction:
        terms.append(work.step(DIAMETER, reading.diameter_correction.value))
    elif setup.loop_diameter and not math.isclose(setup.loop_diameter.value, STANDARD_DIAMETER_M):
        raise Uncalibrated(OTHER_DIAMETER, frequency_hz=sample.frequency, diameter_m=setup.loop_diameter.value)
    current = work.values["current_dbua"] = work.step(CURRENT, sum(terms), total(*terms))
    return lambda distance: current


def check(record: LoopRecord, run: LoopRun) -> Iterator[Json]:
    clearance = record.setup.loop_clearance
    if run is record.runs[0] and not (clearance and record.setup.loop_diameter):
        yield NO_LOOP_DATA("7.6.2")
    if run is record.runs[0] and clearance and clearance.value < CLEARANCE_M - SLACK_M:
        yield CRAMPED("7.6.2", clearance_m=clearance.value, least_m=CLEARANCE_M)


LOOP = Procedure(
    "loop",
    _("Currents in a loop antenna system"),
    "7.6",
    LoopRecord,
    (9e3, 30e6),
    measure,
    (Output("current_dbua", _("Current in the loop"), "dBµA"), Output("limit_dbua", _("Limit"), "dBµA")),
    check,
)
