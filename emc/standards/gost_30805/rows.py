"""From a reading to its row: each limit that holds at its frequency is proved, broken, or left open (7.3.6.3-4)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from emc.findings import FindingKind
from emc.losses import Uncalibrated
from emc.quantities import SLACK_DB
from emc.result import verdict_for
from emc.shapes import Json
from emc.standards.gost_30805 import ambient
from emc.standards.gost_30805.field import FREE_SPACE_DB
from emc.standards.gost_30805.lines import LIMIT_DETECTORS, RANKS, Segment
from emc.standards.gost_30805.procedure import Procedure, Sample
from emc.units import Dimension
from emc.words import _, plain
from emc.working import StepKind, term

TO_MAGNETIC = StepKind("radiated-to-magnetic", _("Magnetic field strength"), "dBµA/m")
WITHOUT_AMBIENT = StepKind("radiated-without-ambient", _("Level without the ambient"), "dB")
LIMIT = StepKind("radiated-limit", _("Limit (detector: {detector_words})"), "dB")
MARGIN = StepKind("radiated-margin", _("Margin (detector of the limit: {detector_words})"), "dB")
UNJUDGED = StepKind("radiated-unjudged", _("Frequency of the reading, which could not be judged"), "MHz")

OFF_LINE = FindingKind(
    "no-limit",
    "radiated-reading",
    _("The limit line does not cover the reading at {frequency_hz}."),
    _("Check the frequency, or use a line that covers it."),
)
FINAL_NEEDED = FindingKind(
    "final-measurement-needed",
    "radiated-reading",
    _("The reading at {frequency_hz} (detector: {detector_words}) does not settle the limit for: {needed_words}."),
    _("Add a reading with the limit's own detector, at the same frequency, polarization and operating mode."),
)


@dataclass(frozen=True)
class Comparison:
    """A reading against the limit of one detector."""

    segment: Segment
    value: float
    limit: float
    state: str
    """`proved`, `broken`, `masked` (by the ambient) or `open` (the detector cannot tell)."""

    @property
    def margin(self) -> float:
        return self.limit - self.value

    @property
    def decisive(self) -> bool:
        return self.state in ("proved", "broken")


@dataclass
class Judged:
    sample: Sample
    comparisons: list[Comparison] = field(default_factory=list)
    weighed: ambient.Ambient = field(default_factory=ambient.Ambient)
    verdict: str = "incomplete"


def compare(procedure: Procedure, sample: Sample) -> Judged:
    judged, record = Judged(sample), sample.record
    segments = record.limits_at(sample.frequency)
    if not segments and record.line:
        sample.note(OFF_LINE, procedure.clause)
    try:
        if verdict := procedure.judge(sample):
            return Judged(sample, verdict=verdict)
        at_distance = procedure.measure(sample)
        totals = {distance: at_distance(distance) for distance in dict.fromkeys(item.distance_m for item in segments)}
    except Uncalibrated as gap:
        sample.findings.append(gap.finding(procedure.clause, run=sample.run_index, row=sample.row))
        return judged
    judged.weighed = ambient.weigh(sample)
    values = {distance: _in_limits_unit(sample, level, judged.weighed) for distance, level in totals.items()}
    found = [_against(sample, segment, values[segment.distance_m], judged.weighed) for segment in segments]
    lowest = {item.segment.detector: item for item in sorted(found, key=lambda item: -item.margin)}
    judged.comparisons = sorted(lowest.values(), key=lambda item: RANKS[item.segment.detector])
    for item in judged.comparisons:
        _show(sample, item)
    return judged


def _step(sample: Sample, kind: StepKind, value: float, formula: str, **details: str) -> float:
    """A step in the unit of the limit line."""
    return sample.work.step(kind, value, formula, "", **details, unit=sample.record.line.measurand.unit)


def _in_limits_unit(sample: Sample, level: float, weighed: ambient.Ambient) -> float:
    if sample.record.line.dimension is Dimension.MAGNETIC_FIELD:
        level = sample.work.step(TO_MAGNETIC, level - FREE_SPACE_DB, f"{term(level)} - 20 lg(377)", "7.5.2.1")
    if correction := weighed.correction_db:
        level = _step(sample, WITHOUT_AMBIENT, level - correction, f"{term(level)} - {term(correction)}")
    return level


def _against(sample: Sample, segment: Segment, value: float, weighed: ambient.Ambient) -> Comparison:
    """The guard band counts here too: a peak reading inside it asks for a final one, and does not fail."""
    limit, higher = segment.at(sample.frequency), RANKS[sample.reading.detector] - RANKS[segment.detector]
    if limit - value >= sample.record.guard_band_db - SLACK_DB:
        state = "proved" if higher >= 0 else "open"
    else:
        state = "masked" if weighed.masks else "broken" if higher <= 0 else "open"
    return Comparison(segment, value, limit, state)


def _show(sample: Sample, item: Comparison) -> None:
    (start, end), words = item.segment.ends, LIMIT_DETECTORS[item.segment.detector]
    at, low, high = (plain(hertz / 1e6, 14) for hertz in (sample.frequency, *item.segment.range))
    slope = f"{term(start)} + ({term(end)} - {term(start)})·lg({at}/{low})/lg({high}/{low})"
    _step(sample, LIMIT, item.limit, "" if start == end else slope, detector_words=words)
    sample.work.step(MARGIN, item.margin, f"{term(item.limit)} - {term(item.value)}", detector_words=words)


def rows_of(judged: Sequence[Judged]) -> list[Json]:
    """Readings at one frequency and in one mode complete each other, in whichever run they stand."""
    settled: dict[tuple[float, str | None, str], dict[tuple[str, str | None], int]] = defaultdict(dict)
    for item in judged:
        reading = item.sample.reading
        for comparison in (comparison for comparison in item.comparisons if comparison.decisive):
            settled[_key(item, comparison)].setdefault((reading.detector, reading.orientation), item.sample.row)
    rows = []
    for item in judged:
        reading = item.sample.reading
        by = {
            comparison.segment.detector: row
            for comparison in item.comparisons
            for (detector, orientation), row in settled[_key(item, comparison)].items()
            if not comparison.decisive
            and detector != reading.detector
            and (orientation == reading.orientation or None in (orientation, reading.orientation))
        }
        rows.append(_row(item, by))
    return rows


def _key(item: Judged, comparison: Comparison) -> tuple[float, str | None, str]:
    return round(item.sample.frequency, 3), item.sample.run.mode, comparison.segment.detector


def _row(item: Judged, settled_by: dict[str, int]) -> Json:
    sample, values = item.sample, item.sample.work.values
    if item.comparisons:
        own = [comparison for comparison in item.comparisons if comparison.segment.detector not in settled_by]
        broken = [comparison for comparison in own if comparison.state == "broken"]
        deciding = min(broken or own or item.comparisons, key=lambda comparison: comparison.margin)
        if not own:
            item.verdict = "excluded"
        elif broken or all(comparison.decisive for comparison in own):
            # Inside a guard band this is still a pass: `emc.result` turns it, and says why.
            item.verdict = verdict_for(deciding.margin)
        else:
            _ask_for_more(item, own)
        values |= _figures(item, deciding, settled_by) | ({"margin_db": deciding.margin} if own else {})
    if not sample.work.steps:
        sample.work.step(UNJUDGED, sample.frequency / 1e6)
    row = {"verdict": item.verdict, "run": sample.run_index, "frequency_hz": sample.frequency}
    return {**row, **sample.reading.details(), **values, "working": sample.work.steps}


def _ask_for_more(item: Judged, own: Sequence[Comparison]) -> None:
    sample, detector = item.sample, item.sample.reading.detector
    if any(comparison.state == "masked" for comparison in own):
        sample.note(ambient.TOO_HIGH, "6.1.1", above_db=item.weighed.above_db)
    needed = [other.segment.detector for other in own if not other.decisive and other.segment.detector != detector]
    if needed:
        words = [LIMIT_DETECTORS[name] for name in needed]
        sample.note(FINAL_NEEDED, "7.3.6.4", detector_words=LIMIT_DETECTORS[detector], needed_words=words)


def _figures(item: Judged, deciding: Comparison, settled_by: dict[str, int]) -> Json:
    line, weighed = item.sample.record.line, item.weighed
    figures = {
        line.measurand.value_key: deciding.value,
        line.measurand.limit_key: deciding.limit,
        "limit_detector": deciding.segment.detector,
        "limit_distance_m": deciding.segment.distance_m,
        "limits": [
            {
                "detector": other.segment.detector,
                "limit": other.limit,
                "margin_db": other.margin,
                "state": other.state,
                "settled_by": settled_by.get(other.segment.detector),
            }
            for other in item.comparisons
        ],
    }
    if line.dimension is Dimension.MAGNETIC_FIELD:
        figures |= {"field_dbuv_m": deciding.value + FREE_SPACE_DB, "limit_dbuv_m": deciding.limit + FREE_SPACE_DB}
    if weighed.above_db is not None:
        level = deciding.value + weighed.correction_db - weighed.above_db
        figures |= {"ambient_level": level, "ambient_correction_db": weighed.correction_db}
        ambient.state(item.sample, deciding.limit - level)
    return figures
