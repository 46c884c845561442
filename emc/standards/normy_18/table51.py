"""Table 5.1: transmitters installed up to 1 January 2003, until 1 January 2012. Every part of a row must hold."""

from dataclasses import replace
from datetime import date

from emc.bands import Band, closed
from emc.findings import FindingKind
from emc.method import Table
from emc.spurious.limit import OWN_LIMIT_ADVICE, Limit, NoLimit, stated
from emc.spurious.rows import Row, first_fitting, table_of
from emc.spurious.rules import Situation
from emc.standards.normy_18.record import RADAR_SERVICES, SPACE_SERVICES, NormyTransmitter
from emc.words import Message, _

CLAUSE = "5.1, табл. 5.1"
LAST_INSTALLED, EXPIRES = date(2003, 1, 1), date(2012, 1, 1)
HF, VHF, UHF, MICROWAVE = closed(9e3, 30e6), Band(30e6, 235e6), Band(235e6, 960e6), Band(960e6, 17.7e9)

REASON = _("Table 5.1 serves a transmitter installed by 1 January 2003 and measured before 1 January 2012.")
NO_ROW = FindingKind(
    "no-limit",
    "table-5-1",
    _("Table 5.1 has no limit for this transmitter with the carrier at {carrier_hz}."),
    OWN_LIMIT_ADVICE,
)

WIDELY_TUNED = Row(
    HF,
    _("9 kHz – 30 MHz, stationary, above 50 kW, tuned over an octave or more"),
    60,
    None,
    Band(50e3),
    ("stationary",),
)
ROWS = (
    Row(HF, _("9 kHz – 30 MHz, stationary"), 40, 50e-3, stations=("stationary",)),
    Row(HF, _("9 kHz – 30 MHz, portable, under 5 W"), 30, None, Band(high=5, with_high=False), ("portable",)),
    Row(HF, _("9 kHz – 30 MHz, mobile, or portable from 5 W"), 40, 200e-3, stations=("mobile", "portable")),
    Row(VHF, _("30–235 MHz, up to 25 W"), 40, 25e-6, Band(high=25)),
    Row(VHF, _("30–235 MHz, above 25 W"), 60, 1e-3, Band(25)),
    Row(UHF, _("235–960 MHz, up to 25 W"), 40, 25e-6, Band(high=25)),
    Row(UHF, _("235–960 MHz, above 25 W"), 60, 20e-3, Band(25)),
    Row(MICROWAVE, _("960 MHz – 17.7 GHz, up to 10 W"), None, 100e-6, Band(high=10)),
    Row(MICROWAVE, _("960 MHz – 17.7 GHz, above 10 W"), 50, 100e-3, Band(10)),
)


def in_force(situation: Situation) -> bool:
    record = situation.record
    if record.measured_on >= EXPIRES:
        return False
    return bool(stated(record.transmitter.installed_on, _("Date of installation")) <= LAST_INSTALLED)


def passes_on(transmitter: NormyTransmitter, carrier_hz: float) -> bool:
    """Notes 8 and 9 send these to table 5.2."""
    return carrier_hz > UHF.high and (transmitter.digital or transmitter.service in SPACE_SERVICES)


def choose(situation: Situation) -> Limit:
    transmitter: NormyTransmitter = situation.record.transmitter
    carrier_hz, span = situation.carrier_hz, transmitter.tuning_range
    feeble = carrier_hz in HF and transmitter.envelope_power.value in Band(high=1, with_high=False)
    row = None
    if not (feeble or situation.standby or transmitter.service in ("emergency", *RADAR_SERVICES)):
        row = first_fitting((WIDELY_TUNED, *ROWS) if span and span[1] >= 2 * span[0] else ROWS, transmitter, carrier_hz)
    if row is None:
        raise NoLimit(NO_ROW, carrier_hz=carrier_hz)
    return replace(row.limit(transmitter.power.value, CLAUSE), reason=REASON)


def table() -> Table:
    scope = _(
        "No limit is set for emergency transmitters, radars, or a peak power under 1 W up to 30 MHz. "
        "Above 960 MHz, digital modulation and the space services go by table 5.2."
    )
    title = Message(_("Table 5.1. Limits for transmitters installed by 1 January 2003"))
    return table_of(title, CLAUSE, (ROWS[0], WIDELY_TUNED, *ROWS[1:]), Message(REASON), Message(scope))
