"""The reference bandwidth in which a limit is stated (5.2.4, 5.2.6, table П6.2)."""

import math
from typing import NamedTuple

from emc.bands import Band, closed
from emc.method import Table
from emc.spurious.lookup import by_carrier
from emc.standards.normy_18.domain import hertz, top_frequency
from emc.standards.normy_18.record import RADAR_SERVICES, SPACE_SERVICES, NormyTransmitter
from emc.words import Message, _

BY_CARRIER = ((150e3, 1e3), (30e6, 10e3), (1e9, 100e3), (math.inf, 1e6))
SPACE_HZ = 4e3
STEPS_HZ = (300, 1e3, 10e3, 100e3)
MILLIMETRIC_HZ = 21.2e9


class Stepped(NamedTuple):
    words: str
    millimetric: bool
    subscriber: bool | None
    spacing: Band
    offsets: tuple[float | None, ...]
    """Up to which offset from the carrier each of `STEPS_HZ` serves."""


_NARROW, _MIDDLE, _WIDE = (
    Band(10e3, 1e6, with_low=True, with_high=False),
    Band(1e6, 10e6, with_low=True, with_high=False),
    closed(10e6, math.inf),
)
_SUBSCRIBER, _OTHER = _("Up to 21.2 GHz, subscriber stations"), _("Up to 21.2 GHz, other stations")
STEPPED = (
    Stepped(_SUBSCRIBER, False, True, _NARROW, (None, None, 14e6, 70e6)),
    Stepped(_SUBSCRIBER, False, True, _MIDDLE, (None, None, 28e6, 70e6)),
    Stepped(_SUBSCRIBER, False, True, _WIDE, (None, None, 49e6, 70e6)),
    Stepped(_OTHER, False, False, _NARROW, (3.5e6, 7e6, 14e6, 70e6)),
    Stepped(_OTHER, False, False, _MIDDLE, (None, 14e6, 28e6, 70e6)),
    Stepped(_OTHER, False, False, _WIDE, (None, None, 49e6, 70e6)),
    Stepped(_("Above 21.2 GHz"), True, None, _MIDDLE, (None, None, None, 70e6)),
)


def radar_bandwidth(transmitter: NormyTransmitter) -> float | None:
    if transmitter.service not in RADAR_SERVICES:
        return None
    if transmitter.chip_duration:
        return 1 / transmitter.chip_duration.value
    if transmitter.pulse_duration is None:
        return None
    duration, sweep = transmitter.pulse_duration.value, transmitter.chirp_bandwidth
    return math.sqrt(sweep.value / duration) if sweep else 1 / duration


def reference_bandwidth(transmitter: NormyTransmitter, carrier_hz: float) -> float:
    if transmitter.service in SPACE_SERVICES:
        return SPACE_HZ
    top = top_frequency(transmitter, carrier_hz)
    return radar_bandwidth(transmitter) or next(width for edge, width in BY_CARRIER if top in Band(high=edge))


def stepped_bandwidth(transmitter: NormyTransmitter, carrier_hz: float, offset_hz: float) -> float:
    """For the fixed service under table П6.1: narrower near the carrier."""
    usual, spacing = reference_bandwidth(transmitter, carrier_hz), transmitter.channel_spacing
    for row in STEPPED:
        fits = row.millimetric == (carrier_hz > MILLIMETRIC_HZ) and row.subscriber in (
            None,
            transmitter.subscriber_station,
        )
        if fits and spacing and spacing.value in row.spacing:
            steps = zip(STEPS_HZ, row.offsets, strict=True)
            # The notes to figure П6.1 withhold the 1 kHz step from carriers below 1 GHz.
            allowed = [
                width for width, edge in steps if edge and offset_hz <= edge and (width != 1e3 or carrier_hz >= 1e9)
            ]
            return min([usual, *allowed[:1]])
    return usual


def tables() -> list[Table]:
    carriers = by_carrier([edge for edge, _width in BY_CARRIER])
    spacings = {_NARROW: _("10 kHz to under 1 MHz"), _MIDDLE: _("1 MHz to under 10 MHz"), _WIDE: _("10 MHz or more")}
    special = _("Space services: 4 kHz. Radars: 1/τ of the pulse or of its chip, or √(sweep/τ).")
    return [
        Table(
            Message(_("Reference bandwidth")),
            (_("Carrier"), _("Reference bandwidth")),
            [[carrier, hertz(width)] for carrier, (_edge, width) in zip(carriers, BY_CARRIER, strict=True)],
            "5.2.4, 5.2.6",
            [Message(special)],
        ),
        Table(
            Message(_("Table П6.2. Offset from the carrier up to which a narrower reference bandwidth serves")),
            (_("Fixed service"), _("Channel spacing"), _("In 0.3 kHz"), _("In 1 kHz"), _("In 10 kHz"), _("In 100 kHz")),
            [[Message(row.words), Message(spacings[row.spacing]), *map(hertz, row.offsets)] for row in STEPPED],
            "Прил. 6, табл. П6.2",
        ),
    ]
