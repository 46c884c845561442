"""Table 5.2: limits by radio service."""

from emc.bands import Band, closed
from emc.findings import FindingKind
from emc.method import Table
from emc.spurious.limit import OWN_LIMIT_ADVICE, Limit, NoLimit, reconstructed, stated
from emc.spurious.rows import Sliding
from emc.spurious.rules import Situation
from emc.standards.normy_18.record import RADAR_SERVICES, NormyTransmitter
from emc.standards.normy_18.rows import Graded, Magnetic, Row, table_of
from emc.words import Message, _

CLAUSE = "5.2, табл. 5.2"
SCOPE, TO_30_MHZ, TO_1_GHZ = closed(9e3, 300e9), Band(high=30e6), Band(high=1e9)
FM_BAND = closed(87.5e6, 108e6)
CHANNELLED = (closed(150e6, 174e6), closed(412e6, 512e6))
BROADCAST_BANDS = (closed(47e6, 74e6), FM_BAND, closed(174e6, 230e6), closed(470e6, 646e6), closed(686e6, 726e6))
MOBILE_SERVICES = ("land-mobile", "maritime-mobile", "aeronautical-mobile")

REASON = _("Table 5.2 serves a transmitter installed after 1 January 2003, and every one from 1 January 2012.")
NO_ROW = FindingKind(
    "no-limit",
    "table-5-2",
    _("Table 5.2 has no limit for this transmitter with the carrier at {carrier_hz}."),
    OWN_LIMIT_ADVICE,
)
NO_STANDBY_ROW = FindingKind(
    "no-limit", "table-5-2-standby", _("Table 5.2 has no stand-by limit for this transmitter."), OWN_LIMIT_ADVICE
)

BROADCAST = reconstructed(
    "table-5-2-broadcast",
    _(
        "In rows 9–11 of table 5.2 the printed attenuation (43 + P, or 70 dB) contradicts the power column and "
        "note 16. The power column is used."
    ),
)
LAND_MOBILE = reconstructed(
    "table-5-2-land-mobile",
    _(
        "In rows 14, 15 and 17 of table 5.2 the printed attenuation (36 + P) stands for −6 dBm, and the power column "
        "gives −36 or −30 dBm. The power column is used."
    ),
)
CHANNELS = reconstructed(
    "table-5-2-channels",
    _(
        "In row 16 of table 5.2, 40 + P and 45 + P are printed in the power column, where they cannot be powers. "
        "They are used as attenuations, of at most 70 and 65 dB."
    ),
)
SHORT_RANGE = reconstructed(
    "table-5-2-short-range",
    _(
        "Row 19 of table 5.2 prints −36 dBm within the broadcast bands and −54 dBm outside them, which looks "
        "swapped. It is used as printed."
    ),
)

ROWS = {
    "1": Row(_("row 1: other services above 30 MHz"), Sliding(43, 70)),
    "2": Row(_("row 2: other services up to 30 MHz"), Sliding(43, 60), reference="X"),
    "3": Row(_("row 3: low-power devices, under 100 mW"), Sliding(56, 40)),
    "4": Row(_("row 4: mobile earth stations"), Sliding(43, 60)),
    "5": Row(_("row 5: fixed earth stations"), Sliding(43, 60)),
    "6": Row(_("row 6: space stations"), Sliding(43, 60), reference="PEP"),
    "7": Row(_("row 7: fixed radar stations"), 100, -30, "PEP", radiated=True),
    "8": Row(_("row 8: other radiodetermination"), Sliding(43, 60), reference="PEP", radiated=True),
    "9": Row(_("row 9: television up to 300 MHz"), None, Graded(30, 1e3, 0, 25, -16), reconstructed=BROADCAST),
    "10": Row(_("row 10: television above 300 MHz"), None, Graded(30, 12e3, 10.8, 25, -16), reconstructed=BROADCAST),
    "11": Row(_("row 11: FM broadcasting"), None, Graded(40, 10e3, 0, 250, -16), reconstructed=BROADCAST),
    "11-in-band": Row(
        _("row 11: FM broadcasting, emissions within 87.5–108 MHz"),
        None,
        Graded(45, 10e3, -5, 250, -16),
        reconstructed=BROADCAST,
    ),
    "12": Row(_("row 12: AM broadcasting up to 30 MHz"), None, Graded(20, 5e3, 17)),
    "13": Row(_("row 13: mobile stations, single sideband"), 43, reference="PEP"),
    "14": Row(_("row 14: land mobile up to 30 MHz"), None, -36, reconstructed=LAND_MOBILE),
    "15": Row(_("row 15: land mobile, 30 MHz – 1 GHz"), None, -36, reconstructed=LAND_MOBILE),
    "16": Row(
        _("row 16: land mobile, 150–174 and 412–512 MHz, 12.5 kHz channels"), Sliding(40, 70), reconstructed=CHANNELS
    ),
    "16-narrow": Row(
        _("row 16: land mobile, 150–174 and 412–512 MHz, 6.5 (6.25) kHz channels"),
        Sliding(45, 65),
        reconstructed=CHANNELS,
    ),
    "17": Row(_("row 17: land mobile above 1 GHz"), None, -30, reconstructed=LAND_MOBILE),
    "18-hf": Row(_("row 18: amateur service up to 30 MHz"), Sliding(43, 50), reference="PEP"),
    "18": Row(_("row 18: amateur service above 30 MHz"), Sliding(43, 70)),
    "19-lf": Row(_("row 19: short-range devices up to 10 MHz"), None, Magnetic(29, falls=True)),
    "19-hf": Row(_("row 19: short-range devices, 10–30 MHz"), None, Magnetic(-1)),
    "19-broadcast": Row(
        _("row 19: short-range devices within 47–74, 87.5–108, 174–230, 470–646 and 686–726 MHz"),
        None,
        -36,
        reconstructed=SHORT_RANGE,
    ),
    "19": Row(_("row 19: other short-range devices, 30 MHz – 1 GHz"), None, -54, reconstructed=SHORT_RANGE),
    "19-microwave": Row(_("row 19: short-range devices above 1 GHz"), None, -30),
    "20": Row(_("row 20: stand-by, carrier up to 1 GHz"), None, -57),
    "20-microwave": Row(_("row 20: stand-by, carrier above 1 GHz"), None, -47),
}
BY_SERVICE = {
    "earth-station-mobile": "4",
    "earth-station-fixed": "5",
    "space-station": "6",
    "radar-fixed": "7",
    "radiodetermination": "8",
}
BY_SPACING = {12_500: "16", 6_500: "16-narrow", 6_250: "16-narrow"}
WITH_STANDBY = ("7", "8", "13", "14", "15", "16", "16-narrow", "18", "18-hf")


def _general(carrier_hz: float) -> str:
    return "2" if carrier_hz in TO_30_MHZ else "1"


def _mobile(transmitter: NormyTransmitter, carrier_hz: float, standby: bool) -> str:
    if transmitter.station != "stationary":
        stated(transmitter.emission_class, _("Class of emission"))
        if transmitter.single_sideband and stated(transmitter.station, _("Kind of station")):
            return "13"
    if transmitter.service != "land-mobile":
        return _general(carrier_hz)
    if any(carrier_hz in band for band in CHANNELLED):
        if standby:
            return "16"
        # Other spacings go by row 1, as example 1 of 5.3 does.
        return BY_SPACING.get(round(stated(transmitter.channel_spacing, _("Channel spacing")).value), "1")
    return "14" if carrier_hz in TO_30_MHZ else "15" if carrier_hz in TO_1_GHZ else "17"


def _short_range(carrier_hz: float) -> str:
    if carrier_hz in TO_30_MHZ:
        return "19-lf" if carrier_hz in Band(high=10e6) else "19-hf"
    if carrier_hz not in TO_1_GHZ:
        return "19-microwave"
    return "19-broadcast" if any(carrier_hz in band for band in BROADCAST_BANDS) else "19"


def _row(situation: Situation) -> str:
    transmitter: NormyTransmitter = situation.record.transmitter
    carrier_hz, emission = situation.carrier_hz, situation.emission
    match transmitter.service:
        case service if service in BY_SERVICE:
            return BY_SERVICE[service]
        case service if service in MOBILE_SERVICES:
            return _mobile(transmitter, carrier_hz, situation.standby)
        case "low-power" if transmitter.power.value in Band(high=0.1, with_high=False):
            return "3"
        case "tv":
            return "9" if carrier_hz in Band(high=300e6) else "10"
        case "fm-broadcast":
            return "11-in-band" if emission and emission.frequency.value in FM_BAND else "11"
        case "am-broadcast" if carrier_hz in TO_30_MHZ:
            return "12"
        case "amateur":
            return "18-hf" if carrier_hz in TO_30_MHZ else "18"
        case "short-range":
            return _short_range(carrier_hz)
    return _general(carrier_hz)


def choose(situation: Situation, reason: str = REASON) -> Limit:
    transmitter: NormyTransmitter = situation.record.transmitter
    service, carrier_hz = transmitter.service, situation.carrier_hz
    left_out = (service == "space-station" and transmitter.deep_space) or (
        service in RADAR_SERVICES and transmitter.special_radar
    )
    if service == "emergency" or left_out or carrier_hz not in SCOPE:
        raise NoLimit(NO_ROW, carrier_hz=carrier_hz)
    row = _row(situation)
    if situation.standby:
        if row not in WITH_STANDBY:
            raise NoLimit(NO_STANDBY_ROW)
        row = "20" if carrier_hz in TO_1_GHZ else "20-microwave"
    return ROWS[row].limit(transmitter, carrier_hz, CLAUSE, reason)


def table() -> Table:
    scope = _(
        "No limit is set for emergency transmitters, deep space, wind profilers, or multi-frequency and active-array "
        "radars. Row 20 serves the services of rows 7, 8, 13–16 and 18."
    )
    title = Message(_("Table 5.2. Limits by radio service"))
    return table_of(title, CLAUSE, list(ROWS.values()), Message(REASON), Message(scope))
