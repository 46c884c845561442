"""A run with its carrier worked out: what emissions are judged against, and what the checks look at."""

from dataclasses import dataclass

from emc.bands import Span
from emc.quantities import SLACK_HZ
from emc.shapes import Json
from emc.spurious.limit import Limit, NoLimit
from emc.spurious.own_limit import edges_of, own_limit, stretches
from emc.spurious.record import reading_at
from emc.standards.gost_29179.record import MicrowaveRecord, Run


def limit_at(record: MicrowaveRecord, frequency: float | None = None) -> Limit | None:
    """The specification's limit on an emission at this frequency, or on the run in general."""
    at = None if frequency is None else reading_at(frequency)
    try:
        return own_limit(record.limit, at) if record.limit else None
    except NoLimit:
        return None


@dataclass
class Operating:
    """The device at one working frequency. A plan has no more than this."""

    record: MicrowaveRecord
    frequency: float
    power_dbm: float | None
    """Of the carrier in the feeder."""
    seen_dbm: float | None
    """The same as the receiver's bandwidth takes it, which is less for a spectral density."""

    @property
    def control_range(self) -> Span:
        return self.record.control_range(self.frequency)

    @property
    def excluded(self) -> Span:
        return self.record.excluded_range(self.frequency)

    def excludes(self, frequency: float) -> bool:
        return self.excluded[0] + SLACK_HZ < frequency < self.excluded[1] - SLACK_HZ

    def allowed_db(self, frequency: float | None = None) -> float | None:
        """The largest α that passes."""
        limit = limit_at(self.record, frequency)
        if limit is None or (limit.absolute_dbm is not None and self.power_dbm is None):
            return None
        reference = self.power_dbm or 0.0
        level = limit.level_dbm(reference)
        return None if level is None else level - reference


@dataclass
class Measured(Operating):
    index: int
    run: Run
    carrier_db: float | None
    """On the method's own scale; None where the path is not calibrated at the carrier."""
    power_is_read: bool
    """The carrier's power follows from its reading, and not from a stated figure."""

    @property
    def power_is_rated(self) -> bool:
        return not (self.power_is_read or self.run.power)

    def as_json(self) -> Json:
        limit, allowed = limit_at(self.record), self.allowed_db()
        return {
            "frequency_hz": self.frequency,
            "absolute_dbm": self.power_dbm,
            "power_is_rated": self.power_is_rated,
            "compared": self.record.compared_in(self.run),
            "limit": limit and limit.as_json(),
            "limit_level_dbm": None if allowed is None or self.power_dbm is None else self.power_dbm + allowed,
            "limit_steps": [
                {"range_hz": [low, high], "relative_db": self.allowed_db((low + high) / 2)}
                for low, high in stretches(self.control_range, edges_of(self.record.limit))
            ],
            "control_range_hz": [*self.control_range],
            "excluded_range_hz": [*self.excluded],
            "scanned_ranges_hz": [[*span] for span in self.run.scanned],
            "bandwidth_hz": self.run.bandwidth and self.run.bandwidth.value,
        }
