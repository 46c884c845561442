"""Where the spurious domain begins (tables 3.1-3.3), and how far it is searched (table П2.1)."""

import math
from typing import NamedTuple

from emc.bands import Band, Span, closed
from emc.method import Table
from emc.quantities import to_watts
from emc.spurious.lookup import by_carrier
from emc.spurious.rows import DASH
from emc.standards.normy_18.record import NormyTransmitter
from emc.words import Message, _

THRESHOLDS = (
    # Table 3.1 prints the first boundary as 625 kHz; 2.5 x 250 Hz is 625 Hz.
    (150e3, 250, 10e3),
    (30e6, 4e3, 100e3),
    (1e9, 25e3, 10e6),
    (3e9, 100e3, 50e6),
    (10e9, 100e3, 100e6),
    (15e9, 300e3, 250e6),
    (26e9, 500e3, 500e6),
    (math.inf, 1e6, 500e6),
)
"""The highest carrier, BL and BU."""


class Special(NamedTuple):
    words: str
    services: tuple[str, ...]
    carrier: Band
    narrow: float | None = None
    wide: float | None = None
    power: Band = Band()


_FIXED, _SATELLITE = ("fixed",), ("earth-station-fixed", "space-station")
_SATELLITE_WORDS = _("Fixed-satellite and broadcasting-satellite services")
_17_DBW = to_watts(47)
SPECIALS = (
    Special(_("Fixed service"), _FIXED, closed(14e3, 1.5e6), narrow=20e3),
    Special(_("Fixed service, up to 17 dBW"), _FIXED, Band(1.5e6, 30e6), narrow=30e3, power=Band(high=_17_DBW)),
    Special(_("Fixed service, above 17 dBW"), _FIXED, Band(1.5e6, 30e6), narrow=80e3, power=Band(_17_DBW)),
    Special(_("Amateur service"), ("amateur",), Band(1e9, 26e9), narrow=100e3),
    Special(_("Fixed service"), _FIXED, closed(14e3, 150e3), wide=20e3),
    Special(_SATELLITE_WORDS, _SATELLITE, closed(3.4e9, 4.2e9), wide=250e6),
    Special(_SATELLITE_WORDS, _SATELLITE, closed(5.725e9, 6.725e9), wide=500e6),
    Special(_SATELLITE_WORDS, _SATELLITE, closed(7.25e9, 7.75e9), wide=250e6),
    Special(_SATELLITE_WORDS, _SATELLITE, closed(7.9e9, 8.4e9), wide=250e6),
    Special(_SATELLITE_WORDS, _SATELLITE, closed(10.7e9, 13.25e9), wide=500e6),
    Special(_SATELLITE_WORDS, _SATELLITE, closed(13.75e9, 14.8e9), wide=500e6),
)
"""Tables 3.2 and 3.3, and note 17 of table 5.2 where it differs from table 3.1."""

WIDE_RANGES = (
    (100e6, 9e3, 1e9, 0),
    (300e6, 9e3, 0, 10),
    (600e6, 30e6, 3e9, 0),
    (5.2e9, 30e6, 0, 5),
    (13e9, 30e6, 26e9, 0),
    (150e9, 30e6, 0, 2),
    (math.inf, 30e6, 300e9, 0),
)
"""The highest carrier, the range's start, and its end as a frequency or as a harmonic."""


def top_frequency(transmitter: NormyTransmitter, carrier_hz: float) -> float:
    """A tuning range that spans two bands of a table takes the higher."""
    span = transmitter.tuning_range
    return span[1] if span and carrier_hz in closed(*span) else carrier_hz


def boundary(transmitter: NormyTransmitter, carrier_hz: float) -> float | None:
    """The offset from the carrier at which the spurious domain begins."""
    if transmitter.necessary_bandwidth is None:
        return None
    top, necessary = top_frequency(transmitter, carrier_hz), transmitter.necessary_bandwidth.value
    narrow, wide = next((narrow, wide) for edge, narrow, wide in THRESHOLDS if top in Band(high=edge))
    for row in SPECIALS:
        at = carrier_hz if row.services == _SATELLITE else top
        if transmitter.service in row.services and at in row.carrier and transmitter.power.value in row.power:
            narrow, wide = row.narrow or narrow, row.wide or wide
    return 1.5 * necessary + wide if necessary > wide else 2.5 * max(necessary, narrow)


def widest_resolution(boundary_hz: float, necessary_hz: float, shape_factor: float) -> float:
    """Formula 6.3."""
    return 2 * (boundary_hz - necessary_hz / 2) / (shape_factor - 1) if shape_factor > 1 else math.inf


def nearest_boundary(resolution_hz: float, necessary_hz: float, shape_factor: float) -> float:
    """Formula 6.4."""
    return ((shape_factor - 1) * resolution_hz + necessary_hz) / 2


def wide_range(carrier_hz: float) -> Span:
    return next(
        (start, end or harmonic * carrier_hz)
        for edge, start, end, harmonic in WIDE_RANGES
        if carrier_hz in Band(high=edge)
    )


def hertz(value: float | None) -> Message:
    return Message("{value_hz}", value_hz=value) if value else DASH


def tables() -> list[Table]:
    widths = (_("Narrowband below, BL"), _("Wideband above, BU"))
    rule = _("The boundary is 2.5 BL for a necessary bandwidth Bn under BL, 1.5 Bn + BU for one over BU, else 2.5 Bn.")
    general = zip(by_carrier([row[0] for row in THRESHOLDS]), THRESHOLDS, strict=True)
    ranges = zip(by_carrier([row[0] for row in WIDE_RANGES]), WIDE_RANGES, strict=True)
    return [
        Table(
            Message(_("Table 3.1. Boundary of the spurious domain")),
            (_("Carrier"), *widths),
            [[carrier, hertz(narrow), hertz(wide)] for carrier, (_edge, narrow, wide) in general],
            "3.1, табл. 3.1",
            [Message(rule)],
        ),
        Table(
            Message(_("Tables 3.2 and 3.3. Exceptions to the boundary")),
            (_("Radio service"), _("Carrier"), *widths),
            [
                [
                    Message(row.words),
                    Message("{range_hz}", range_hz=[row.carrier.low, row.carrier.high]),
                    hertz(row.narrow),
                    hertz(row.wide),
                ]
                for row in SPECIALS
            ],
            "3.1.3, табл. 3.2–3.3",
        ),
        Table(
            Message(_("Table П2.1. Recommended wider range")),
            (_("Carrier"), _("Start of the range"), _("End of the range")),
            [
                [carrier, hertz(start), hertz(end) if end else Message(_("Harmonic {number}"), number=harmonic)]
                for carrier, (_edge, start, end, harmonic) in ranges
            ],
            "Прил. 2, табл. П2.1",
            [Message(_("It extends the obligatory range of 6.1.5, and never shortens it."))],
        ),
    ]
