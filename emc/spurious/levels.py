"""Readings as levels in dBm, and their sums."""

import math
from collections.abc import Sequence
from typing import TypeVar

from emc.findings import FindingKind
from emc.losses import Uncalibrated
from emc.quantities import Quantity, to_watts
from emc.shapes import Json
from emc.units import Dimension
from emc.words import FREQUENCY_STEPS, _, plain
from emc.working import StepKind, Working, term

T = TypeVar("T")

RECEIVED = StepKind("received", _("Level at the receiver's input"), "dBm")
GENERATED = StepKind("generator-level", _("Level on the generator's scale"), "dBm")
MISSING = FindingKind(
    "parameters-missing",
    "reading-value",
    _("The reading at {frequency_hz} cannot be worked out without: {what_words}."),
    _("Enter the missing value."),
)


def needed(value: T | None, label: str, frequency: float) -> T:
    if value is None:
        raise Uncalibrated(MISSING, frequency_hz=frequency, what_words=label)
    return value


def level_of(level: Quantity, impedance: float, work: Working, kind: StepKind = RECEIVED) -> float:
    """A reading in dBm. A voltage becomes a power as U²/R."""
    if level.dimension is Dimension.VOLTAGE:
        formula = f"10 lg({plain(level.value, 7)}²/{plain(impedance)}) + 30"
    else:
        formula = "" if level.unit.symbol == "dBm" else f"10 lg({plain(level.value, 7)}) + 30"
    return work.step(kind, level.dbm(impedance), formula)


def as_read(name: str, level: Quantity) -> Json:
    """A reading for the protocol's tables: `incident_w` or `incident_v`."""
    return {f"{name}_v" if level.dimension is Dimension.VOLTAGE else f"{name}_w": level.value}


def watts_of(levels: Sequence[Quantity], impedance: float) -> float:
    return sum(to_watts(level.dbm(impedance)) for level in levels)


def added(levels: Sequence[float], per_decade: int = 10) -> float:
    """Levels added as powers, or with `per_decade` 20 as voltages. Taken from the strongest, so nothing overflows."""
    top = max(levels)
    return top + per_decade * math.log10(sum(10 ** ((level - top) / per_decade) for level in levels))


def sum_step(kind: StepKind, levels: Sequence[float], work: Working, per_decade: int = 10, clause: str = "") -> float:
    terms = " + ".join(f"10^({term(level)}/{per_decade})" for level in levels)
    return work.step(kind, added(levels, per_decade), f"{per_decade} lg({terms})", clause)


def as_typed(hertz: float) -> str:
    """A frequency as a record holds it."""
    factor, symbol = next((step for step in FREQUENCY_STEPS[1:] if hertz >= step[0]), FREQUENCY_STEPS[-1])
    return f"{plain(hertz / factor, 14)} {symbol}"
