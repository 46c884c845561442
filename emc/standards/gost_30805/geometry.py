"""Checks on where the antenna stood: distance, far field, heights, beam and turntable (7.2.3-4, 7.3.2, 7.3.6)."""

from collections.abc import Iterator

from emc.bands import Span
from emc.findings import FindingKind
from emc.shapes import Json
from emc.standards.gost_30805 import figures
from emc.standards.gost_30805.lines import overlap
from emc.standards.gost_30805.record import AimedRun, RadiatedInstrument, RadiatedRecord
from emc.words import _

SLACK_M = 1e-9
MICROWAVE_DISTANCES: Span = (1, 10)
USUAL_DISTANCES: Span = (3, 30)

DISTANCE = FindingKind(
    "setup-requirement",
    "radiated-distance",
    _("Above 1 GHz the measuring distance is {range_m}; it was {distance_m}."),
    _("Measure at 3 m if the item allows it."),
)
TOO_CLOSE = FindingKind(
    "setup-requirement",
    "radiated-antenna-size",
    _("At {frequency_hz}, {instrument} needs a distance of {least_m} or more; it was {distance_m}."),
    _("Move the antenna back, or use a smaller one."),
)
NARROW_BEAM = FindingKind(
    "setup-requirement",
    "radiated-beam",
    _("At {frequency_hz} the beam of {instrument} takes in {width_m}, where {least_m} is required."),
    _("Move the antenna back, or use one with a wider beam."),
)
NO_ANTENNA_DATA = FindingKind(
    "not-checked",
    "radiated-antenna",
    _("The size or the beamwidth of {instrument} is not given for the range above 1 GHz, and so was not checked."),
    _("Enter these ratings in the register of instruments."),
)
UNUSUAL_DISTANCE = FindingKind(
    "unusual-distance",
    "radiated",
    _("Up to 1 GHz the measuring distance is usually {range_m}; it was {distance_m}."),
    _("Check that the product standard allows it."),
)
NEAR_FIELD = FindingKind(
    "near-field",
    "radiated",
    _("At {frequency_hz} the far field begins at {least_m}; the distance was {distance_m}."),
    _("Move the antenna back if the site allows it."),
)
HEIGHTS = FindingKind(
    "setup-requirement",
    "radiated-heights",
    _("The antenna was raised through {range_m}, where {needed_range_m} is required."),
    _("Scan the whole range of heights. For a fully anechoic room, state the kind of site in the set-up."),
)
HEIGHTS_ADVISED = FindingKind(
    "height-scan",
    "radiated",
    _("The antenna was raised through {range_m}, where {needed_range_m} is recommended."),
    _("Scan the whole range of heights if the site allows it."),
)
NO_HEIGHTS = FindingKind(
    "not-checked", "radiated-heights", _("The range of antenna heights is not given."), _("Enter it in the run.")
)
COARSE_AZIMUTH = FindingKind(
    "azimuth-step",
    "radiated",
    _("The item was turned in steps of {step_deg}, where {most_deg} or less is recommended."),
    _("Turn it in smaller steps: above 1 GHz its beams are narrow."),
)


def check_microwave_distance(record: RadiatedRecord, span: Span, distance: float, name: str | None) -> Iterator[Json]:
    """`span` lies above 1 GHz."""
    if not MICROWAVE_DISTANCES[0] - SLACK_M <= distance <= MICROWAVE_DISTANCES[1] + SLACK_M:
        yield DISTANCE("7.3.2", range_m=[*MICROWAVE_DISTANCES], distance_m=distance)
    for antenna in record.setup.antennas(name):
        served = antenna.antenna_factor.span if antenna.antenna_factor else antenna.range or span
        if overlap(served, figures.ABOVE_1_GHZ) and (low := max(span[0], served[0])) <= (
            high := min(span[1], served[1])
        ):
            yield from _antenna(antenna, (low, high), distance)


def _antenna(antenna: RadiatedInstrument, span: Span, distance: float) -> Iterator[Json]:
    size, beam, table = antenna.antenna_size, antenna.beamwidth, figures.LEAST_BEAM_WIDTH
    if not (size and beam and all(map(beam.covers, span))):
        yield NO_ANTENNA_DATA("7.3.2", instrument=antenna.name)
    if size and distance < (least := figures.least_distance(size.value, span[1])) - SLACK_M:
        yield TOO_CLOSE("7.3.2", instrument=antenna.name, frequency_hz=span[1], least_m=least, distance_m=distance)
    if beam:
        # Table 2 is rounded to centimetres, and its own beamwidths have to meet it.
        widths = [
            (round(figures.beam_width(distance, beam.at(at)[0]), 2), table.at(at)[0], at)
            for at in sorted({*span, *beam.frequencies, *table.frequencies})
            if span[0] <= at <= span[1] and beam.covers(at) and table.covers(at)
        ]
        width, least, at = min(widths, key=lambda item: item[0] - item[1], default=(0, 0, 0))
        if width < round(least, 2):
            yield NARROW_BEAM("7.3.6.1", instrument=antenna.name, frequency_hz=at, width_m=width, least_m=least)


def check_far_field(record: RadiatedRecord, span: Span, distance: float, waves: float, clause: str) -> Iterator[Json]:
    """The distance is `waves` wavelengths or more, and 2D²/λ for an item larger than a wavelength."""
    if distance < (least := waves * figures.wavelength(span[0])):
        yield NEAR_FIELD(clause, frequency_hz=span[0], least_m=least, distance_m=distance)
    size = record.transmitter.size.value if record.transmitter.size else 0
    if size > figures.wavelength(span[1]) and distance < (least := figures.far_field_distance(size, span[1])):
        yield NEAR_FIELD(clause, frequency_hz=span[1], least_m=least, distance_m=distance)


def check_heights(run: AimedRun, needed: Span, required: bool, clause: str) -> Iterator[Json]:
    if not (run.lowest_height and run.highest_height):
        yield NO_HEIGHTS(clause)
        return
    low, high = sorted((run.lowest_height.value, run.highest_height.value))
    if low > needed[0] + SLACK_M or high < needed[1] - SLACK_M:
        yield (HEIGHTS if required else HEIGHTS_ADVISED)(clause, range_m=[low, high], needed_range_m=[*needed])


def check_site_distance(
    record: RadiatedRecord, run: AimedRun | None, low: Span | None, high: Span | None
) -> list[Json]:
    """`low` is what is measured up to 1 GHz, and `high` what is measured above."""
    distance, findings = record.distance_of(run), []
    if distance and low:
        if not USUAL_DISTANCES[0] - SLACK_M <= distance <= USUAL_DISTANCES[1] + SLACK_M:
            findings.append(UNUSUAL_DISTANCE("7.2.3", range_m=[*USUAL_DISTANCES], distance_m=distance))
        findings += check_far_field(record, low, distance, 1 / 6, "7.2.3")
    if distance and high:
        findings += check_microwave_distance(record, high, distance, run.antenna if run else None)
    return findings


def check_site(record: RadiatedRecord, run: AimedRun) -> Iterator[Json]:
    low, high = record.used(run, figures.METRE_WAVES), record.used(run, figures.ABOVE_1_GHZ)
    yield from check_site_distance(record, run, low, high)
    distance = record.distance_of(run)
    if low and distance and getattr(record.setup, "site", None) != "free-space":
        yield from check_heights(run, figures.height_scan(distance), distance <= 10, "7.2.4")
    if high and run.azimuth_step and abs(run.azimuth_step.value) > figures.AZIMUTH_STEP_DEG:
        yield COARSE_AZIMUTH("7.3.6.3", step_deg=abs(run.azimuth_step.value), most_deg=figures.AZIMUTH_STEP_DEG)
