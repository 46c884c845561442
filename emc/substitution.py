"""Calibration of a path by substitution (ГОСТ Р 50842-95, 7.2; Нормы 18, 6.4 and formula 6.37)."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from emc import quantities
from emc.curves import MAX_POINTS
from emc.quantities import SLACK_DB
from emc.schema import REQUIRED, Attenuation, Entry, Frequency, Level, Part, Resistance, validate
from emc.words import InputError, _, plain

Points = list[list[str]]


class SubstitutionPoint(Part):
    """The attenuator setting that repeats the reading, or the levels at the two ends of the path."""

    frequency: Annotated[Frequency, Entry(_("Frequency"), "MHz", main=True)]
    attenuator: Annotated[Attenuation | None, Entry(_("Attenuator setting"), "dB", main=True)] = None
    generator_level: Annotated[Level | None, Entry(_("Generator level"), "dBm", main=True)] = None
    level: Annotated[Level | None, Entry(_("Reading"), "dBm", main=True)] = None

    @model_validator(mode="after")
    def _is_read_one_way(self) -> Self:
        levels = (bool(self.generator_level), bool(self.level))
        if levels != (not self.attenuator,) * 2:
            at = "attenuator" if self.attenuator or not any(levels) else "level" if levels[0] else "generator_level"
            raise InputError(_("Give either the attenuator setting, or the generator level and the reading."), at=[at])
        return self

    def loss_db(self, impedance: float) -> float:
        if self.attenuator:
            return self.attenuator.value
        assert self.generator_level and self.level
        return self.generator_level.dbm(impedance) - self.level.dbm(impedance)


class Substitution(Part):
    impedance: Annotated[Resistance, Entry(_("Impedance"), "Ω")] = quantities.parse("50 Ω", quantities.RESISTANCE)
    points: Annotated[tuple[SubstitutionPoint, ...], Field(max_length=MAX_POINTS), Entry(_("Points"))]

    @model_validator(mode="after")
    def _makes_a_curve(self) -> Self:
        if not self.points:
            raise InputError(REQUIRED, at=["points", 0, "frequency"])
        seen: dict[float, float] = {}
        for index, point in enumerate(self.points):
            loss, at = point.loss_db(self.impedance.value), ("points", index, "frequency")
            if abs(loss) > quantities.MAX_DECIBELS:
                raise InputError(_("“{text}” is beyond anything that can be measured."), text=_decibels(loss), at=at)
            if abs(seen.setdefault(point.frequency.value, loss) - loss) > SLACK_DB:
                raise InputError(_("The curve has two values at {at_hz}."), at=at, at_hz=point.frequency.value)
        return self


def _decibels(value: float) -> str:
    return f"{plain(round(value, 6))} dB"


def loss_curve(data: Any) -> Points:
    """A `loss` curve in the record's form, from a `Substitution`. Raises `Refused`, with each problem's path."""
    read = validate(Substitution, data)
    points = {point.frequency.value: point for point in read.points}
    return [[points[at].frequency.text, _decibels(points[at].loss_db(read.impedance.value))] for at in sorted(points)]
