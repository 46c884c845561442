"""A limit on spurious emissions, and an emission's margin under it."""

from dataclasses import asdict, dataclass
from typing import Literal

from emc.findings import FindingKind
from emc.shapes import Json
from emc.spurious.record import OwnLimit
from emc.words import Message, _
from emc.working import StepKind, Working, term

RELATIVE_MARGIN = StepKind("relative-margin", _("Margin under the relative limit"), "dB")
ABSOLUTE_MARGIN = StepKind("absolute-margin", _("Margin under the absolute limit"), "dB")
SMALLER_MARGIN = StepKind("smaller-margin", _("Margin: both limits must hold"), "dB")
LARGER_MARGIN = StepKind("larger-margin", _("Margin: one limit is enough"), "dB")


@dataclass(frozen=True)
class Limit:
    attenuation_db: float | None
    absolute_dbm: float | None
    clause: str
    """Of the standard; empty for the laboratory's own limit."""
    source: str = ""
    """The document behind the laboratory's own limit."""
    row: str = ""
    """Which row of the table it is, in words for the catalog."""
    rule: Literal["both", "either"] = "both"
    reconstructed: FindingKind | None = None
    """Says what was printed and what is used, where the print is damaged."""
    prospective: str = ""
    """A stricter limit that the standard names for the future. It never decides a verdict."""

    @classmethod
    def own(cls, limit: OwnLimit) -> "Limit":
        attenuation = limit.attenuation.value if limit.attenuation else None
        return cls(attenuation, limit.absolute.dbm() if limit.absolute else None, "", source=limit.source or "")

    def margin(self, relative_db: float, absolute_dbm: float, work: Working) -> float:
        # The standards write |relative| >= A, by which an emission far above the carrier would pass.
        margins = []
        if self.attenuation_db is not None:
            formula = f"-{term(relative_db)} - {term(self.attenuation_db)}"
            margins.append(work.step(RELATIVE_MARGIN, -relative_db - self.attenuation_db, formula))
        if self.absolute_dbm is not None:
            formula = f"{term(self.absolute_dbm)} - {term(absolute_dbm)}"
            margins.append(work.step(ABSOLUTE_MARGIN, self.absolute_dbm - absolute_dbm, formula))
        if len(margins) == 1:
            return margins[0]
        kind, pick = (SMALLER_MARGIN, min) if self.rule == "both" else (LARGER_MARGIN, max)
        return work.step(kind, pick(margins), f"{pick.__name__}({'; '.join(map(term, margins))})")

    def level_dbm(self, carrier_dbm: float) -> float:
        """The strongest emission that passes beside this carrier."""
        levels = [] if self.attenuation_db is None else [carrier_dbm - self.attenuation_db]
        levels += [] if self.absolute_dbm is None else [self.absolute_dbm]
        return min(levels) if self.rule == "both" else max(levels)

    def as_json(self) -> Json:
        return {**asdict(self), "reconstructed": self.reconstructed is not None}


class NoLimit(Exception):
    """The standard has no limit for this transmitter, or the record does not say enough to choose one."""

    def __init__(self, kind: FindingKind, **numbers: object) -> None:
        super().__init__(kind.reason)
        self.kind, self.numbers = kind, numbers


def describe(limit: Json) -> Message:
    """A limit from a result, in words."""
    attenuation, absolute = limit["attenuation_db"], limit["absolute_dbm"]
    if absolute is None:
        return Message(_("no more than {level_db} relative to the carrier"), level_db=-attenuation)
    power = {"power_w": 10 ** (absolute / 10 - 3), "power_dbm": absolute}
    if attenuation is None:
        return Message(_("no more than {power_w} ({power_dbm})"), **power)
    both = _("no more than {level_db} relative to the carrier, and no more than {power_w} ({power_dbm})")
    either = _("no more than {level_db} relative to the carrier, or no more than {power_w} ({power_dbm})")
    return Message(both if limit["rule"] == "both" else either, level_db=-attenuation, **power)


def origin(limit: Json) -> Message:
    """Where a limit from a result comes from, in words."""
    if limit["clause"]:
        return Message(limit["row"])
    return Message(_("own limit: {source}"), source=limit["source"]) if limit["source"] else Message(_("own limit"))
