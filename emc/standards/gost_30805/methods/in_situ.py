"""Field strength where the item is installed (7.5.2, 7.5.3)."""

import math
from collections.abc import Iterator
from statistics import linear_regression
from typing import Annotated, Self

from pydantic import Field, model_validator

from emc.findings import FindingKind
from emc.quantities import Quantity, ratio, to_decibels
from emc.record import MAX_READINGS, MAX_RUNS
from emc.schema import REQUIRED, Entry, Length, LongText, Part
from emc.shapes import Json
from emc.standards.gost_30805 import figures
from emc.standards.gost_30805.field import Transducer, scaled
from emc.standards.gost_30805.geometry import SLACK_M, check_heights
from emc.standards.gost_30805.methods.site import FIELD_OUTPUTS, SiteReading
from emc.standards.gost_30805.procedure import AtDistance, Procedure, Sample
from emc.standards.gost_30805.readings import FieldLevel, decibels, require_alike
from emc.standards.gost_30805.record import AimedRun, RadiatedRecord, SiteSetup
from emc.words import InputError, Message, _, plain
from emc.working import StepKind, term

LEAST_DISTANCE_M = 3
MAX_POINTS = 20

AXES = StepKind("radiated-axes", _("Three axes of the loop, as the root of the sum of squares"), "dB")
SLOPE = StepKind("radiated-slope", _("Slope of the least-squares line, for each decade of distance"), "dB")
FITTED = StepKind("radiated-fitted", _("Field strength at {distance_m}, read off the line"), "dBµV/m")

EDGE = FindingKind(
    "reconstructed-limit",
    "radiated-decay",
    _("The print gives no factor n for a distance of exactly {distance_m}; n = {n} is used."),
    _("To do without this factor, read the field at three distances."),
)
NO_DECAY = FindingKind(
    "setup-requirement",
    "radiated-no-decay",
    _("At {frequency_hz} the field does not fall with distance, so the fitted line cannot be trusted."),
    _("Look for an ambient signal or a reflection, and measure at other distances."),
)
NO_GROUNDS = FindingKind(
    "not-checked",
    "radiated-in-situ-grounds",
    _("The grounds for measuring at the place of installation, or its description, are not given."),
    _("Enter both in the session: the protocol has to hold them."),
)

_SECOND_AXIS, _THIRD_AXIS = Entry(_("Reading on the loop's second axis"), "dBµV"), Entry(_("On its third axis"), "dBµV")


def _axes(point: "Point | InSituReading") -> list[Quantity]:
    return [level for level in (point.level, point.level_y, point.level_z) if level]


def _total(point: "Point | InSituReading", impedance: float) -> float:
    """Formula 6а."""
    return to_decibels(sum(ratio(decibels(level, impedance)) for level in _axes(point)))


class Point(Part):
    distance: Annotated[Length, Entry(_("Measuring distance"), "m")]
    level: Annotated[FieldLevel, Entry(_("Reading"), "dBµV")]
    level_y: Annotated[FieldLevel | None, _SECOND_AXIS] = None
    level_z: Annotated[FieldLevel | None, _THIRD_AXIS] = None


class InSituReading(SiteReading):
    level_y: Annotated[FieldLevel | None, _SECOND_AXIS] = None
    level_z: Annotated[FieldLevel | None, _THIRD_AXIS] = None
    points: Annotated[tuple[Point, ...], Field(max_length=MAX_POINTS), Entry(_("Readings at other distances"))] = ()

    @model_validator(mode="after")
    def _points_are_alike(self) -> Self:
        places: list[tuple[Point | InSituReading, tuple[str | int, ...]]] = [(self, ())]
        places += [(point, ("points", index)) for index, point in enumerate(self.points)]
        three_axes = any(point.level_y or point.level_z for point, _at in places)
        for point, at in places:
            for name in ("level", "level_y", "level_z") if three_axes else ("level",):
                if getattr(point, name) is None:
                    raise InputError(REQUIRED, at=[*at, name])
                require_alike(self.level, getattr(point, name), *at, name)
        if self.points and self.subtract_ambient:
            raise InputError(
                _("The ambient is subtracted only from a reading at one distance."), at=["subtract_ambient"]
            )
        return self

    def levels(self, impedance: float) -> list[float]:
        return [_total(self, impedance), *(_total(point, impedance) for point in self.points)]


class InSituRun(AimedRun):
    emissions: Annotated[tuple[InSituReading, ...], Field(max_length=MAX_READINGS)] = ()


class InSituRecord(RadiatedRecord):
    setup: SiteSetup = Field(default_factory=SiteSetup)
    grounds: Annotated[LongText | None, Entry(_("Grounds for measuring at the place of installation"), main=True)] = (
        None
    )
    place: Annotated[LongText | None, Entry(_("The place of installation and the measuring points"), main=True)] = None
    runs: Annotated[tuple[InSituRun, ...], Field(max_length=MAX_RUNS)] = ()

    @model_validator(mode="after")
    def _is_not_too_close(self) -> Self:
        """Formula 7 starts at 3 m. A run is exempt if it is all below 30 MHz, or all of it is read off fitted lines."""
        for index, run in enumerate(self.runs):
            fitted = run.emissions and all(reading.points for reading in run.emissions)
            too_close = (self.distance_of(run) or 0) < LEAST_DISTANCE_M - SLACK_M
            if too_close and not fitted and self.used(run, figures.ABOVE_30_MHZ):
                at = ("runs", index, "distance") if run.distance else ("setup", "distance")
                raise InputError(_("At the place of installation, distances under 3 m are not used."), at=at)
        return self


def decay(distance: float) -> float:
    """n of formula 7."""
    return 1 if distance >= 30 - SLACK_M else 0.8 if distance >= 10 - SLACK_M else 0.6


def _field(transducer: Transducer, point: Point | InSituReading, distance: float) -> float:
    levels = [transducer.level(level) for level in _axes(point)]
    if len(levels) > 1:
        formula = f"10 lg({' + '.join(f'10^({term(level)}/10)' for level in levels)})"
        levels = [transducer.sample.work.step(AXES, _total(point, transducer.sample.impedance), formula, "7.5.2.1")]
    return transducer.field(levels[0], distance)


def measure(sample: Sample) -> AtDistance:
    transducer, distance, work = Transducer.of(sample), sample.distance, sample.work
    field = _field(transducer, sample.reading, distance)
    work.values |= {"distance_m": distance, "measured_dbuv_m": field}
    if sample.reading.points:
        others = [
            (item.distance.value, _field(transducer, item, item.distance.value)) for item in sample.reading.points
        ]
        return _fit(sample, [(distance, field), *others])

    def at(to: float | None) -> float:
        if to is None or math.isclose(to, distance):
            return field
        if sample.frequency <= figures.BELOW_30_MHZ[1]:
            text = _("Up to 30 MHz, measure at the limit's distance, {to_m}, or at three distances or more.")
            raise sample.refusal("points", Message(text, to_m=to))
        if any(math.isclose(distance, edge) for edge in (3, 10)):
            sample.findings.append(EDGE("7.5.3.2", distance_m=distance, n=decay(distance)))
        return scaled(field, distance, to, work, decay(distance), "7.5.3.2")

    return at


def _fit(sample: Sample, points: list[tuple[float, float]]) -> AtDistance:
    """7.5.2.2: one straight line of the field over lg d."""
    logs, fields, work = [math.log10(distance) for distance, _e in points], [field for _d, field in points], sample.work
    if len({round(value, 4) for value in logs}) < 3:
        raise sample.refusal("points", Message(_("A line is fitted to three different distances or more.")))
    slope, intercept = linear_regression(logs, fields)
    x, y = sum(logs) / len(logs), sum(fields) / len(fields)
    products = " + ".join(f"{term(log - x)}·{term(field - y)}" for log, field in zip(logs, fields, strict=True))
    work.step(SLOPE, slope, f"({products})/({' + '.join(f'{term(log - x)}²' for log in logs)})", "7.5.2.2")
    work.values |= {"slope_db": slope, "points": [[*point] for point in points]}
    if slope >= 0:
        sample.note(NO_DECAY, "7.5.2.2")

    def at(to: float | None) -> float:
        to = to or sample.distance
        formula = f"{term(y)} + {term(slope)}·(lg({plain(to)}) - {term(x)})"
        return work.step(FITTED, intercept + slope * math.log10(to), formula, "7.5.2.2", distance_m=to)

    return at


def check(record: InSituRecord, run: InSituRun) -> Iterator[Json]:
    if record.used(run, figures.METRE_WAVES):
        yield from check_heights(run, (1, 4), False, "7.5.3.1")
    if run is record.runs[0] and not (record.grounds and record.place):
        yield NO_GROUNDS("7.5.5")


IN_SITU = Procedure(
    "in-situ",
    _("Field strength at the place of installation"),
    "7.5.2, 7.5.3",
    InSituRecord,
    (9e3, 18e9),
    measure,
    FIELD_OUTPUTS,
    check,
    decay,
)
