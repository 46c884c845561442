"""Requirements on the set-up (ГОСТ Р 50842-95, section 6).

A stated rating that breaks one blocks the protocol. A rating that is not stated is reported as not checked.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from emc.bands import gaps
from emc.findings import FindingKind
from emc.instruments import COUPLERS, PATH_ROLES, Instrument
from emc.losses import Uncalibrated, loss_of, path_parts
from emc.quantities import SLACK_DB, to_watts
from emc.schema import fields_of
from emc.shapes import Json
from emc.spurious.measured import MeasuredRun
from emc.spurious.record import SpuriousRecord
from emc.spurious.rules import Rules
from emc.words import _
from emc.working import Working

REJECTION_RESERVE_DB = 5
_REPLACE = _("Use another instrument, or correct its rating in the register.")


def _broken(reason: str, text: str, advice: str = _REPLACE) -> FindingKind:
    return FindingKind("setup-requirement", reason, text, advice)


@dataclass(frozen=True)
class Bound:
    """A rating with a fixed bound. `name` is its key among the standard's clauses."""

    name: str
    roles: tuple[str, ...]
    rating: str
    kind: FindingKind
    most: float = float("inf")
    least: float = 0


VSWR = _broken("vswr", _("The VSWR of {instrument} is {value}, above {bound}."))
DIRECTIVITY = _broken("directivity", _("The directivity of {instrument} is {value} dB, under {bound} dB."))
ERROR = _broken("error", _("The error of {instrument} is {value} dB, above {bound} dB."))
BOUNDS = (
    Bound("receiver-error", ("receiver",), "error", ERROR, most=2.5),
    Bound("filter-vswr", ("filter",), "vswr", VSWR, most=2.5),
    Bound("coupler-vswr", ("coupler",), "vswr", VSWR, most=1.8),
    Bound("directivity", ("coupler",), "directivity", DIRECTIVITY, least=20),
    Bound("load-vswr", ("load",), "vswr", VSWR, most=1.4),
    Bound("auxiliary-vswr", ("switch", "adapter", "cable"), "vswr", VSWR, most=1.5),
)
AUXILIARY_LOSS_DB = 0.5

AUXILIARY_LOSS = _broken("loss", _("{instrument} loses up to {loss_db}, more than {bound_db}."))
RANGE = _broken("range", _("{instrument} does not cover the control range at: {gaps_hz}."))
OVERLOAD = _broken("power", _("{instrument} is rated for {rated_w}, and {power_w} reaches it."))
NO_PEAK_DETECTOR = _broken("peak-detector", _("{instrument} has no peak detector, which a pulsed carrier needs."))
FLOOR = _broken(
    "floor",
    _("{instrument} reads down to {floor_dbm}, but the limit reaches it as {limit_dbm} at {frequency_hz}."),
    _("An emission over the limit could go unseen. Lower the path's loss, or use a more sensitive receiver."),
)
CEILING = _broken(
    "max-level",
    _("The carrier reaches {instrument} at {level_dbm}, above its upper limit of {max_dbm}."),
    _("Add attenuation, or a filter that rejects the carrier."),
)
REJECTION = _broken(
    "rejection",
    _("{instrument} rejects spurious responses by {rejection_db}, filters included, where {needed_db} is required."),
    _("Add a filter that rejects the carrier."),
)
NOT_RATED = FindingKind(
    "not-checked",
    "ratings",
    _("Not stated for {instrument}, and so not checked: {ratings_words}."),
    _("Enter these ratings in the register of instruments."),
)
PATH_SHORT = FindingKind(
    "path-not-calibrated",
    "control-range",
    _("{instrument} is not calibrated over part of the control range: {gaps_hz}."),
    _("An emission found there could not be judged. Extend the calibration."),
)


class _Inspection:
    """One pass over a set-up, which notes each rating that it wanted and did not find."""

    def __init__(self, rules: Rules, record: SpuriousRecord, runs: Sequence[MeasuredRun]) -> None:
        self.clauses, self.record, self.setup, self.runs = rules.clauses, record, record.setup, runs
        self.unstated: dict[str, dict[str, None]] = {}

    def stated(self, rating: str, *roles: str) -> Iterator[tuple[Instrument, Any]]:
        for instrument in self.setup.having(*roles):
            if (value := getattr(instrument, rating)) is None:
                self.unstated.setdefault(instrument.name, {})[rating] = None
            else:
                yield instrument, value

    def bounds(self) -> Iterator[Json]:
        for bound in BOUNDS:
            for instrument, stated in self.stated(bound.rating, *bound.roles):
                if not bound.least <= stated.value <= bound.most:
                    broken = bound.most if stated.value > bound.most else bound.least
                    yield bound.kind(
                        self.clauses[bound.name], instrument=instrument.name, value=stated.value, bound=broken
                    )

    def ranges(self) -> Iterator[Json]:
        """Receivers may share the range between them (6.1); parts in series must each cover all of it."""
        receivers = list(self.stated("range", "receiver"))
        groups = [[item] for item in self.stated("range", "coupler", *PATH_ROLES, "load")]
        for group in [receivers, *groups] if len(receivers) == len(self.setup.having("receiver")) else groups:
            if group and (missed := self._uncovered([span for _instrument, span in group])):
                names = ", ".join(instrument.name for instrument, _span in group)
                yield RANGE(self.clauses["instrument-range"], instrument=names, gaps_hz=missed)
        for part in self._signal_path():
            curve = part.loss or part.gain
            if curve and (missed := self._uncovered([curve.span])):
                yield PATH_SHORT(self.clauses["calibration"], instrument=part.name, gaps_hz=missed)

    def auxiliary_losses(self) -> Iterator[Json]:
        for part in self.setup.having("switch", "adapter"):
            losses = [loss for run in self.runs for loss, _at in self._losses([part], run)]
            if losses and max(losses) > AUXILIARY_LOSS_DB + SLACK_DB:
                numbers = {"loss_db": max(losses), "bound_db": AUXILIARY_LOSS_DB}
                yield AUXILIARY_LOSS(self.clauses["auxiliary-loss"], instrument=part.name, **numbers)

    def powers(self) -> Iterator[Json]:
        rated_dbm = self.record.transmitter.power.dbm()
        for part, rating in self.stated("max_power", "coupler", "load", "attenuator"):
            reaching = self._reaching(part) if part.role == "attenuator" else [rated_dbm]
            if reaching and max(reaching) > rating.dbm() + SLACK_DB:
                numbers = {"rated_w": rating.value, "power_w": to_watts(max(reaching))}
                yield OVERLOAD(self.clauses[f"{part.role}-power"], instrument=part.name, **numbers)

    def receiver(self) -> Iterator[Json]:
        if self.record.transmitter.pulsed:
            for receiver, has_one in self.stated("peak_detector", "receiver"):
                if not has_one:
                    yield NO_PEAK_DETECTOR(self.clauses["peak-detector"], instrument=receiver.name)
        impedance = self.setup.impedance.value
        for receiver, ceiling in self.stated("max_level", "receiver"):
            levels = [level for run in self.runs for level in run.run.carrier.received(impedance)]
            if levels and max(levels) > ceiling.dbm(impedance) + SLACK_DB:
                numbers = {"level_dbm": max(levels), "max_dbm": ceiling.dbm(impedance)}
                yield CEILING(self.clauses["max-level"], instrument=receiver.name, **numbers)
        for receiver, floor in self.stated("floor", "receiver"):
            seen = [
                (run.limit_level_dbm - loss, frequency)
                for run in self.runs
                if run.limit_level_dbm is not None
                for loss, frequency in self._losses(self._signal_path(), run)
            ]
            if seen and floor.dbm(impedance) > min(seen)[0] + SLACK_DB:
                numbers = {"floor_dbm": floor.dbm(impedance), "limit_dbm": min(seen)[0], "frequency_hz": min(seen)[1]}
                yield FLOOR(self.clauses["floor"], instrument=receiver.name, **numbers)

    def rejection(self) -> Iterator[Json]:
        depths = [
            run.carrier_dbm - run.limit_level_dbm if run.limit.attenuation_db is None else run.limit.attenuation_db
            for run in self.runs
            if run.limit and run.carrier_dbm is not None and run.limit_level_dbm is not None
        ]
        for receiver, stated in self.stated("rejection", "receiver"):
            rejection = stated.value + sum(
                part.rejection.value for part in self.setup.having("filter") if part.rejection
            )
            if depths and rejection < max(depths) + REJECTION_RESERVE_DB - SLACK_DB:
                numbers = {"rejection_db": rejection, "needed_db": max(depths) + REJECTION_RESERVE_DB}
                yield REJECTION(self.clauses["rejection"], instrument=receiver.name, **numbers)

    def not_checked(self) -> Iterator[Json]:
        labels = {field.key: field.entry.label for field in fields_of(Instrument)}
        for name, ratings in self.unstated.items():
            yield NOT_RATED(self.clauses["setup"], instrument=name, ratings_words=[labels[key] for key in ratings])

    def _signal_path(self) -> list[Instrument]:
        return [*self.setup.having("coupler"), *path_parts(self.setup)]

    def _uncovered(self, spans: list[tuple[float, float]]) -> list[list[float]]:
        missed = {tuple(gap) for run in self.runs for gap in gaps(run.control_range, spans)}
        merged: list[list[float]] = []
        for low, high in sorted(missed):
            if merged and low <= merged[-1][1]:
                merged[-1][1] = max(merged[-1][1], high)
            else:
                merged.append([low, high])
        return merged

    def _losses(self, parts: list[Instrument], run: MeasuredRun) -> Iterator[tuple[float, float]]:
        """The parts' loss at every corner of their curves that lies in the range to be judged."""
        corners = {*run.control_range, *run.excluded}
        corners.update(*(curve.frequencies for part in parts for curve in (part.loss, part.gain) if curve))
        for frequency in sorted(corners):
            inside = run.control_range[0] <= frequency <= run.control_range[1]
            if inside and not run.excluded[0] < frequency < run.excluded[1]:
                try:
                    yield loss_of(parts, frequency, Working("")), frequency
                except Uncalibrated:
                    continue

    def _reaching(self, attenuator: Instrument) -> list[float]:
        """The rated power after the coupler and the parts that stand before the attenuator in the chain."""
        chain = list(self.setup.instruments)
        if chain[0].role == "receiver":
            chain.reverse()
        ahead = chain[: next(index for index, part in enumerate(chain) if part is attenuator)]
        before = [*self.setup.having(COUPLERS[0]), *(part for part in ahead if part.role in PATH_ROLES)]
        levels = []
        for run in self.runs:
            try:
                levels.append(self.record.transmitter.power.dbm() - loss_of(before, run.frequency, Working("")))
            except Uncalibrated:
                self.unstated.setdefault(attenuator.name, {})["max_power"] = None
        return levels


def check_setup(rules: Rules, record: SpuriousRecord, runs: Sequence[MeasuredRun]) -> list[Json]:
    inspection = _Inspection(rules, record, runs)
    return [
        *inspection.ranges(),
        *inspection.bounds(),
        *inspection.auxiliary_losses(),
        *inspection.powers(),
        *inspection.receiver(),
        *inspection.rejection(),
        *inspection.not_checked(),
    ]
