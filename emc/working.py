"""The working of a row: the steps, with clause and numbers, that a person can follow with a calculator."""

from dataclasses import dataclass
from typing import Any, ClassVar

from emc.shapes import Json
from emc.words import Message, plain


@dataclass(frozen=True)
class StepKind:
    code: str
    label: str
    """May have blanks for the step's details, such as `{instrument}`."""
    unit: str

    declared: ClassVar[dict[str, "StepKind"]] = {}

    def __post_init__(self) -> None:
        if self.declared.setdefault(self.code, self) != self:
            raise ValueError(f"the step {self.code} is declared twice")


class Working:
    """Collects a row's steps, and the values that its tables show."""

    def __init__(self, clause: str) -> None:
        self.clause = clause
        self.steps: list[Json] = []
        self.values: Json = {}

    def step(self, kind: StepKind, value: float, formula: str = "", clause: str = "", **details: Any) -> float:
        """Note a step and hand its value back."""
        step = {"step": kind.code, "clause": clause or self.clause, "formula": formula, "value": value}
        self.steps.append({**step, "unit": kind.unit, **details})
        return value


def label_of(step: Json) -> Message:
    return Message(StepKind.declared[step["step"]].label, **step)


def term(value: float) -> str:
    """A number as an operand: to four decimals, and in brackets if it is negative."""
    text = plain(round(value, 4), 12)
    return f"({text})" if text.startswith("-") else text


def total(*values: float) -> str:
    return " + ".join(map(term, values))
