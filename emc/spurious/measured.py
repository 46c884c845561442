"""A run after its carrier and emissions have been worked out: what the checks look at."""

from dataclasses import dataclass, field

from emc.bands import Span
from emc.shapes import Json
from emc.spurious.limit import Limit
from emc.spurious.record import Emission, Run


@dataclass
class MeasuredRun:
    index: int
    run: Run
    control_range: Span
    excluded_offset: float | None
    carrier_dbm: float | None = None
    """In the feeder; None where the path is not calibrated at the carrier."""
    limit: Limit | None = None
    judged: list[Emission] = field(default_factory=list)
    """The emissions outside the excluded stretch."""

    @property
    def frequency(self) -> float:
        return self.run.carrier.frequency.value

    @property
    def excluded(self) -> Span:
        offset = self.excluded_offset or 0
        return self.frequency - offset, self.frequency + offset

    @property
    def limit_level_dbm(self) -> float | None:
        return self.limit.level_dbm(self.carrier_dbm) if self.limit and self.carrier_dbm is not None else None

    def as_json(self) -> Json:
        return {
            "frequency_hz": self.frequency,
            "absolute_dbm": self.carrier_dbm,
            "limit": self.limit.as_json() if self.limit else None,
            "limit_level_dbm": self.limit_level_dbm,
            "control_range_hz": list(self.control_range),
            "excluded_range_hz": list(self.excluded),
            "scanned_ranges_hz": [list(span) for span in self.run.scanned],
            "bandwidth_hz": self.run.bandwidth.value if self.run.bandwidth else None,
        }
