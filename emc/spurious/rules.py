"""What a standard supplies, and what a method supplies, to the shared calculation."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from emc.bands import Band, Span
from emc.method import Output
from emc.spurious.limit import Limit
from emc.spurious.record import Emission, SpuriousRecord
from emc.working import Working

LOWEST_HZ, HIGHEST_HZ = 9e3, 17.7e9
LEAST_BANDWIDTHS = ((30e6, 1e3), (300e6, 10e3), (4e9, 100e3))
"""By the carrier that each serves below; 1 MHz above the last."""


@dataclass(frozen=True)
class Rules:
    """A standard's part."""

    clauses: Mapping[str, str]
    """The clause of each check and requirement, by its name."""
    table_limit: Callable[[SpuriousRecord, float, Emission | None], Limit]
    """By carrier frequency, for one emission or for the run in general. Raises `NoLimit`."""
    excluded_offset: Callable[[SpuriousRecord, float], float | None]
    """How far to each side of the carrier nothing is judged; None if the record does not say."""

    def limit(self, record: SpuriousRecord, carrier_hz: float, emission: Emission | None = None) -> Limit:
        return Limit.own(record.limit) if record.limit else self.table_limit(record, carrier_hz, emission)

    def control_range(self, carrier_hz: float) -> Span:
        """Empty for a carrier far outside the standard's frequencies."""
        low = max(0.5 * carrier_hz, LOWEST_HZ)
        return low, max(low, min(8 * carrier_hz, HIGHEST_HZ))

    def least_bandwidth(self, carrier_hz: float) -> float:
        return next((least for edge, least in LEAST_BANDWIDTHS if carrier_hz in Band(0, edge, with_high=False)), 1e6)


@dataclass(frozen=True)
class Procedure:
    """A method's part."""

    name: str
    title: str
    record: type[SpuriousRecord]
    feeder_power: Callable[[Any, Any, Working], float]
    """From a record and one of its readings to the power in the feeder, in dBm. Raises `Uncalibrated`."""
    outputs: tuple[Output, ...]
    """Its own computed columns, before the level and the limit."""
