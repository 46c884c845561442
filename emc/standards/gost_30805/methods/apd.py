"""The amplitude distribution (7.3.6.5): a level at the limit's probability, or a probability at its level."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from emc.method import Output
from emc.record import MAX_READINGS, MAX_RUNS
from emc.schema import REQUIRED, Entry
from emc.shapes import Choice
from emc.standards.gost_30805.field import Transducer, scaled
from emc.standards.gost_30805.geometry import check_site
from emc.standards.gost_30805.lines import APD, Probability
from emc.standards.gost_30805.methods.site import FIELD_OUTPUTS, measure
from emc.standards.gost_30805.procedure import Procedure, Sample
from emc.standards.gost_30805.readings import AMBIENT_HINT, FieldLevel, FieldReading
from emc.standards.gost_30805.record import AimedRun, RadiatedRecord, SiteSetup
from emc.units import Dimension
from emc.words import InputError, _
from emc.working import StepKind, Working, term

CLAUSE = "7.3.6.5.2"

THRESHOLD = StepKind("radiated-threshold", _("Reading that corresponds to the limit"), "dBµV")
MEASURED = StepKind("radiated-probability", _("Probability of exceeding it"), "")
ALLOWED = StepKind("radiated-allowed-probability", _("Allowed probability of exceeding"), "")


class ApdReading(FieldReading):
    level: Annotated[
        FieldLevel | None,
        Entry(_("Reading"), "dBµV", main=True, hint=_("Method 1: the level exceeded with the limit's probability.")),
    ] = None
    detector: Annotated[str, Choice(APD)] = "apd"
    ambient: Annotated[FieldLevel | None, Entry(_("Ambient"), "dBµV", hint=AMBIENT_HINT)] = None
    probability: Annotated[
        Probability | None, Entry(_("Probability"), main=True, hint=_("Method 2: that of exceeding the limit's level."))
    ] = None

    @model_validator(mode="after")
    def _follows_one_method(self) -> Self:
        if self.level is None and self.probability is None:
            raise InputError(REQUIRED, at=["level"])
        if self.level and self.probability is not None:
            raise InputError(_("Enter a level (method 1) or a probability (method 2), not both."), at=["probability"])
        return self


class ApdRun(AimedRun):
    emissions: Annotated[tuple[ApdReading, ...], Field(max_length=MAX_READINGS)] = ()


class ApdRecord(RadiatedRecord):
    measurands = (Dimension.ELECTRIC_FIELD,)
    limit_detectors = (*APD,)

    setup: SiteSetup = Field(default_factory=SiteSetup)
    runs: Annotated[tuple[ApdRun, ...], Field(max_length=MAX_RUNS)] = ()


def judge_probability(sample: Sample) -> str | None:
    """Method 2. The threshold shows the technician where to count, and needs the calibration as a level does."""
    measured, work, distance = sample.reading.probability, sample.work, sample.distance
    segments = sample.record.limits_at(sample.frequency)
    if segments:
        work.values["limit_probability"] = sample.record.line.probability
    if measured is None:
        return None
    work.values["probability"] = measured
    if not segments:
        return "incomplete"
    work.clause = CLAUSE
    here = {scaled(item.at(sample.frequency), item.distance_m, distance, Working("")): item for item in segments}
    segment = here[min(here)]
    limit = segment.at(sample.frequency)
    at_antenna = scaled(limit, segment.distance_m, distance, work, clause="7.3.2")
    terms = Transducer(sample, is_field=False).terms_at(distance)
    threshold = work.step(THRESHOLD, at_antenna - sum(terms), " - ".join(map(term, (at_antenna, *terms))))
    work.values |= {"limit_dbuv_m": limit, "limit_distance_m": segment.distance_m, "threshold_dbuv": threshold}
    allowed = sample.record.line.probability
    return "pass" if work.step(MEASURED, measured) <= work.step(ALLOWED, allowed) * (1 + 1e-12) else "fail"


AMPLITUDE_DISTRIBUTION = Procedure(
    "apd",
    _("Amplitude distribution (APD)"),
    "7.3.6.5",
    ApdRecord,
    (1e9, 18e9),
    measure,
    (*FIELD_OUTPUTS[2:], Output("threshold_dbuv", _("Reading that corresponds to the limit"), "dBµV")),
    check_site,
    decay=lambda distance: 1,
    judge=judge_probability,
)
