"""What follows from the limit line, the range and the set-up, before anything is measured."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from emc.bands import Span
from emc.findings import FindingKind
from emc.method import Fact, Plan, Table
from emc.standards.gost_30805 import figures, traces
from emc.standards.gost_30805.coverage import check_line, check_reach
from emc.standards.gost_30805.geometry import check_site_distance
from emc.standards.gost_30805.judge import line_json
from emc.standards.gost_30805.lines import (
    describe_line,
    overlap,
)
from emc.standards.gost_30805.procedure import Procedure
from emc.standards.gost_30805.record import RadiatedRecord
from emc.standards.gost_30805.tables import beam_table, cell, heights_table, line_table, scan_table
from emc.words import Message, _, plain

ON_A_SITE = ("test-site", "apd")
NO_DISTANCE = FindingKind(
    "parameters-missing",
    "radiated-distance",
    _("The measuring distance is not given."),
    _("Enter it in the session's details, or in each run."),
)


def _readings_table(procedure: Procedure, record: RadiatedRecord, span: Span) -> Iterator[Table]:
    """At the corners of the limit line and at round frequencies between them."""
    edges = [edge for segment in (record.line.segments if record.line else ()) for edge in segment.range]
    rounded = [digit * 10.0**power for power in range(4, 11) for digit in (1, 2, 5)]
    frequencies = np.array(sorted(at for at in {*span, *edges, *rounded} if span[0] <= at <= span[1]))
    levels = traces.readings_at_limit(procedure, record, None, frequencies)
    if not np.isnan(levels).all():
        rows = [
            [cell("at_hz", at), cell("level_dbuv", None if math.isnan(level) else level)]
            for at, level in zip(frequencies.tolist(), levels.tolist(), strict=True)
        ]
        headings = (_("Frequency"), _("Reading that corresponds to the limit"))
        yield Table(Message(_("The lowest limit at the receiver's input")), headings, rows, procedure.clause)


def _facts(procedure: Procedure, record: RadiatedRecord, span: Span) -> Iterator[Fact]:
    distance, size = record.distance_of(None), record.transmitter.size
    yield Fact(_("Range to search"), cell("range_hz", span), "6.4.1")
    if procedure.name != "loop" and (low := overlap(span, figures.METRE_WAVES)):
        on_site = procedure.name in ON_A_SITE
        if getattr(record.setup, "site", None) != "free-space" and (distance or not on_site):
            heights = figures.height_scan(distance) if on_site and distance else (1, 4)
            yield Fact(_("Antenna height"), cell("range_m", heights), "7.2.4" if on_site else "7.5.3.1")
        wavelength = figures.wavelength(low[0])
        text = _("at {at_hz}: from {near_m} within 3 dB, from {far_m} within 0.5 dB")
        yield Fact(_("Far field"), Message(text, at_hz=low[0], near_m=wavelength / 6, far_m=wavelength), "7.2.3")
        if size and size.value > figures.wavelength(low[1]):
            least = figures.far_field_distance(size.value, low[1])
            yield Fact(_("Far field"), Message(_("at {at_hz}: from {far_m}"), at_hz=low[1], far_m=least), "7.2.3")
    if procedure.name in ON_A_SITE and overlap(span, figures.ABOVE_1_GHZ):
        text = _("distance 1–10 m, preferably 3 m; turntable steps of 15° or less")
        yield Fact(_("Above 1 GHz"), Message(text), "7.3.2, 7.3.6.3")
    yield Fact(_("Final measurement"), Message(_("at every peak within 10 dB of the limit")), "7.3.6.3")
    yield Fact(_("Time of observation"), Message(_("15 s or more on an unsteady reading")), "6.4.1")
    yield Fact(_("Linearity check"), Message(_("add 6 dB or more: the reading follows within 0.5 dB")), "В.3")


def plan(procedure: Procedure, record: RadiatedRecord, carriers: Sequence[float] = ()) -> Plan:
    """There is no carrier here. The runs proposed are one for each band, since each has its own bandwidth."""
    span, distance, line = record.span, record.distance_of(None), line_json(record)
    findings = [*check_line(procedure, record)]
    if record.needs_distance and distance is None and not record.runs:
        findings.append(NO_DISTANCE(procedure.clause))
    if span is None:
        return Plan(findings=findings)
    facts = [Fact(_("Limit line"), describe_line(line), procedure.clause)] if line else []
    shown = [line_table(record.line, describe_line(line))] if record.line and line else []
    shown.append(scan_table(span))
    findings += check_reach(procedure, record, None, [span])
    if (procedure.decay and distance) or procedure.name == "loop":
        shown += _readings_table(procedure, record, span)
    if procedure.name in ON_A_SITE:
        low, high = overlap(span, figures.METRE_WAVES), overlap(span, figures.ABOVE_1_GHZ)
        findings += check_site_distance(record, None, low, high)
        shown += [heights_table(at) for at in figures.PRESCAN_HEIGHTS if low and at == distance]
        shown += [beam_table()] if high else []
    runs = [
        {"bandwidth": f"{plain(band.bandwidth_hz / 1e3)} kHz"} for band in figures.BANDS if overlap(span, band.span)
    ]
    return Plan([*facts, *_facts(procedure, record, span)], shown, findings, runs)
