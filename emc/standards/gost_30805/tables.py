"""The limit lines and the standard's figures as tables for people."""

import math
from collections.abc import Sequence

from emc.bands import Span
from emc.method import Table
from emc.standards.gost_30805 import figures
from emc.standards.gost_30805.lines import (
    BUILT_IN,
    LIMIT_DETECTORS,
    LINE_TITLES,
    POLARIZATIONS,
    LimitLine,
    overlap,
)
from emc.words import Message, _


def cell(name: str, value: object) -> Message:
    """A value in the unit that its name ends in."""
    return Message(f"{{{name}}}", **{name: value})


def line_table(line: LimitLine, title: Message, notes: Sequence[Message] = ()) -> Table:
    rows = [
        [
            cell("range_hz", segment.range),
            Message(LIMIT_DETECTORS[segment.detector]),
            cell(f"range_{line.measurand.limit_key}", [*dict.fromkeys(segment.ends)]),
            cell("distance_m", segment.distance_m),
        ]
        for segment in line.segments
    ]
    headings = (_("Frequency range"), _("Detector"), _("Limit"), _("Distance of the limit"))
    return Table(title, headings, rows, notes=[Message(_("At a step the lower limit applies.")), *notes])


def scan_table(span: Span) -> Table:
    rows = [
        [
            cell("range_hz", part),
            cell("bandwidth_hz", band.bandwidth_hz),
            *(cell("time_s", figures.least_scan_time(part, name) or None) for name in ("peak", "quasi-peak")),
            cell("time_s", figures.sweep_time(part[1] - part[0], band.bandwidth_hz)),
            cell("count", math.ceil(figures.stepped_time(part[1] - part[0], band.bandwidth_hz, 1))),
        ]
        for band in figures.BANDS
        if (part := overlap(span, band.span))
    ]
    headings = (_("Frequency range"), _("Receiver bandwidth"), _("Peak"), _("Quasi-peak"), _("Sweep"), _("Steps"))
    notes = [
        Message(_("The sweep time is for a near-Gaussian filter and a video bandwidth wider than the receiver's.")),
        Message(_("A stepped receiver takes the number of steps times the time at each.")),
    ]
    return Table(Message(_("Least scan times")), headings, rows, "6.5, В.7", notes)


def heights_table(distance: int) -> Table:
    rows = [
        [
            Message(POLARIZATIONS[polarization]),
            cell("range_hz", (low * 1e6, high * 1e6)),
            cell("heights_m", bands[high]),
        ]
        for polarization, bands in figures.PRESCAN_HEIGHTS[distance].items()
        for low, high in zip((30, *bands), bands, strict=False)
    ]
    title = Message(_("Antenna heights for a prescan at {distance_m}"), distance_m=distance)
    return Table(title, (_("Polarization"), _("Frequency range"), _("Antenna height")), rows, "8.3.2")


def beam_table() -> Table:
    curve = figures.LEAST_BEAM_WIDTH
    rows = [[cell("at_hz", at), cell("width_m", curve.at(at)[0])] for at in curve.frequencies]
    return Table(Message(_("Least width w that the antenna's beam takes in")), (_("Frequency"), "w"), rows, "7.3.6.1")


def tables() -> list[Table]:
    note = Message(_("Entered without the text of ГОСТ 30805.22: check it against the edition that binds you."))
    lines = [line_table(line, Message(LINE_TITLES[name]), [note]) for name, line in BUILT_IN.items()]
    return [*lines, scan_table((9e3, 18e9)), *map(heights_table, figures.PRESCAN_HEIGHTS), beam_table()]
