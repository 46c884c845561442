"""The uncertainty budget of a set-up (ГОСТ 30805.16.2.3-2013, Прил. С), and the decision rule that may rest on it."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Self

from pydantic import model_validator

from emc import quantities
from emc.quantities import Kind, Quantity
from emc.schema import Entry, Part, Text
from emc.shapes import Choice, Json, Typed
from emc.units import Dimension
from emc.words import InputError, Message, _

BUDGET_CLAUSE = "ГОСТ 30805.16.2.3-2013, Прил. С"
RULE_CLAUSE = "ISO/IEC 17025, 7.8.6"
COVERAGE_FACTOR = 2
MAX_COMPONENTS = 50

DISTRIBUTIONS = {"normal": _("Normal"), "rectangular": _("Rectangular"), "u-shaped": _("U-shaped")}
DIVISORS = {"rectangular": math.sqrt(3), "u-shaped": math.sqrt(2)}
RULES = {"simple": _("Simple acceptance"), "guard-band": _("Guard band")}


class PlusMinus(Typed):
    """A half-width, which certificates print with ± before it."""

    def read(self, value: Any) -> Quantity:
        return super().read(value.strip().removeprefix("±") if isinstance(value, str) else value)

    def from_text(self, text: str, unit: str) -> str:
        return super().from_text(text.removeprefix("±").strip(), unit)


HalfWidth = Annotated[Quantity, PlusMinus(Kind(quantities.DECIBELS.name, (Dimension.DECIBELS,), "1.5 dB", False, 0))]
Coverage = Annotated[Quantity, Typed(Kind(quantities.FACTOR.name, (Dimension.NUMBER,), "2", least=1))]


class Component(Part):
    name: Annotated[Text, Entry(_("Source of uncertainty"), main=True)]
    value: Annotated[HalfWidth, Entry(_("Bounds, ±"), "dB", main=True)]
    distribution: Annotated[str, Choice(DISTRIBUTIONS), Entry(_("Probability distribution"), main=True)]
    k: Annotated[Coverage | None, Entry(_("Coverage factor k"), main=True, hint=_("For a normal distribution."))] = None

    @model_validator(mode="after")
    def _k_goes_with_normal(self) -> Self:
        if self.distribution == "normal" and self.k is None:
            raise InputError(_("A normal distribution needs its coverage factor, most often 2."), at=["k"])
        if self.distribution != "normal" and self.k is not None:
            raise InputError(_("Only a normal distribution has a coverage factor."), at=["k"])
        return self

    def as_json(self) -> Json:
        divisor = self.k.value if self.k else DIVISORS[self.distribution]
        return {
            "name": self.name,
            "value_db": self.value.value,
            "distribution": self.distribution,
            "k": self.k.value if self.k else None,
            "divisor": divisor,
            "standard_db": self.value.value / divisor,
        }


def budget_of(components: Sequence[Component]) -> Json | None:
    """A budget's figures as a result holds them; None where there is no budget."""
    if not components:
        return None
    lines = [component.as_json() for component in components]
    combined = math.hypot(*(line["standard_db"] for line in lines))
    return {
        "components": lines,
        "combined_db": combined,
        "coverage_factor": COVERAGE_FACTOR,
        "expanded_db": COVERAGE_FACTOR * combined,
        "clause": BUDGET_CLAUSE,
    }


class DecisionRule(Part):
    kind: Annotated[
        str,
        Choice(RULES),
        Entry(_("Decision rule"), hint=_("With a guard band, a pass needs a margin of the expanded uncertainty.")),
    ] = "simple"
    uncertainty: Annotated[
        HalfWidth | None,
        Entry(_("Expanded uncertainty"), "dB", hint=_("For the guard band. If empty, that of the set-up's budget.")),
    ] = None

    @model_validator(mode="after")
    def _uncertainty_has_a_use(self) -> Self:
        if self.uncertainty and self.kind != "guard-band":
            raise InputError(_("An uncertainty typed here is for a guard band: choose that rule."), at=["kind"])
        return self

    def as_json(self, components: Sequence[Component]) -> Json:
        if self.kind == "simple":
            width, source = 0.0, None
        elif self.uncertainty:
            width, source = self.uncertainty.value, "typed"
        else:
            budget = budget_of(components)
            width, source = budget["expanded_db"] if budget else 0.0, "budget"
        return {"kind": self.kind, "guard_band_db": width, "source": source, "clause": RULE_CLAUSE}


def describe_rule(rule: Json) -> Message:
    """The `decision_rule` of a result, in words."""
    if rule["kind"] == "simple":
        return Message(_("Simple acceptance: a result is compared with the limit as it is, with no guard band."))
    return Message(
        _("Guard band: a result passes with a margin of at least the expanded uncertainty, {guard_band_db}."), **rule
    )
