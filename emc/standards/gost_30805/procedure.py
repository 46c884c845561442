"""What a method supplies to the calculation that all five share."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from emc.bands import Span
from emc.findings import FindingKind
from emc.method import Output
from emc.schema import Problem, Refused
from emc.shapes import Json
from emc.standards.gost_30805.record import RadiatedRecord
from emc.words import Message
from emc.working import Working

AtDistance = Callable[[float | None], float]
"""From the distance of a limit (None for a current or a power) to the level there. A field is in dBµV/m."""


@dataclass
class Sample:
    """One reading on its way to a row. The record, the run and the reading are of the method's own classes."""

    record: Any
    run: Any
    reading: Any
    run_index: int
    index: int
    row: int
    work: Working
    findings: list[Json] = field(default_factory=list)

    @property
    def frequency(self) -> float:
        return float(self.reading.frequency.value)

    @property
    def impedance(self) -> float:
        return float(self.record.setup.impedance.value)

    @property
    def distance(self) -> float:
        return float(self.record.distance_of(self.run))

    def note(self, kind: FindingKind, clause: str, **numbers: Any) -> None:
        """A finding on this row."""
        self.findings.append(
            kind(clause, **{"frequency_hz": self.frequency, **numbers}, run=self.run_index, row=self.row)
        )

    def refusal(self, key: str, message: Message) -> Refused:
        return Refused(Problem(f"runs.{self.run_index}.emissions.{self.index}.{key}", message))

    def distance_refusal(self, message: Message) -> Refused:
        return Refused(Problem(f"runs.{self.run_index}.distance" if self.run.distance else "setup.distance", message))


@dataclass(frozen=True)
class Procedure:
    name: str
    title: str
    clause: str
    record: type[RadiatedRecord]
    band: Span
    """The frequencies that the standard gives it."""
    measure: Callable[[Sample], AtDistance]
    """Raises `Uncalibrated`."""
    outputs: tuple[Output, ...]
    check: Callable[[Any, Any], Iterable[Json]]
    """Its own checks of one run of a record."""
    decay: Callable[[float], float] | None = None
    """n of E + n·20 lg(d/d_limit), by the measuring distance; None where no antenna factor leads to the result."""
    judge: Callable[[Sample], str | None] = lambda sample: None
    """The verdict of a reading that is not a level; None for all others."""
