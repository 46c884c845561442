"""Table П6.1: optional limits for equipment designed after 2006. What it leaves out goes by table 5.2."""

from emc.bands import Band, closed
from emc.method import Table
from emc.spurious.limit import Limit, reconstructed
from emc.spurious.rows import Sliding
from emc.spurious.rules import Situation
from emc.standards.normy_18.bandwidths import MILLIMETRIC_HZ
from emc.standards.normy_18.record import NormyTransmitter, is_broadband
from emc.standards.normy_18.rows import Row, table_of
from emc.words import Message, _

CLAUSE = "Прил. 6, табл. П6.1"
FIXED, SHORT_WAVE, SATELLITE = Band(30e6, 300e9), closed(3e6, 30e6), closed(1610e6, 1660.5e6)
SATELLITE_BANDWIDTH_HZ = 1e6

REASON = _("Table П6.1 was chosen, for equipment designed after 1 January 2006.")
FIXED_SERVICE = reconstructed(
    "table-p6-fixed",
    _(
        "In table П6.1 the printed attenuations for the fixed service (45 + P and 40 + P, or 70 dB) contradict the "
        "power column. The power column is used."
    ),
)
BROADCAST = reconstructed(
    "table-p6-broadcast",
    _(
        "In table П6.1, 33 + P is printed in the power column, where it cannot be a power. "
        "It is used as an attenuation, of at most 80 dB."
    ),
)

SUBSCRIBER = Row(_("fixed service, subscriber stations, 30 MHz – 21.2 GHz"), None, -50, reconstructed=FIXED_SERVICE)
OTHER_FIXED = Row(_("fixed service, other stations, 30 MHz – 21.2 GHz"), None, -40, reconstructed=FIXED_SERVICE)
MILLIMETRIC = Row(_("fixed service above 21.2 GHz"), None, -30, reconstructed=FIXED_SERVICE)
HF_BROADCAST = Row(_("short-wave broadcasting"), 80)
AM_AND_FM = Row(_("other AM and FM broadcasting"), Sliding(33, 80), reconstructed=BROADCAST)
SATELLITE_LINE = Row(
    _("non-geostationary mobile earth stations, 1610–1660.5 MHz: EIRP of a discrete line"), None, -50, radiated=True
)
SATELLITE_NOISE = Row(
    _("non-geostationary mobile earth stations, 1610–1660.5 MHz: broadband EIRP in 1 MHz"), None, -40, radiated=True
)
ROWS = (SUBSCRIBER, OTHER_FIXED, MILLIMETRIC, HF_BROADCAST, AM_AND_FM, SATELLITE_LINE, SATELLITE_NOISE)


def _row(situation: Situation) -> Row | None:
    transmitter: NormyTransmitter = situation.record.transmitter
    match transmitter.service:
        case "fixed" if situation.carrier_hz in FIXED:
            if situation.carrier_hz > MILLIMETRIC_HZ:
                return MILLIMETRIC
            return SUBSCRIBER if transmitter.subscriber_station else OTHER_FIXED
        case "am-broadcast" if situation.carrier_hz in SHORT_WAVE:
            return HF_BROADCAST
        case "am-broadcast" | "fm-broadcast":
            return AM_AND_FM
        case "earth-station-mobile" if transmitter.non_geostationary and situation.carrier_hz in SATELLITE:
            return SATELLITE_NOISE if is_broadband(situation.emission) else SATELLITE_LINE
    return None


def choose(situation: Situation) -> Limit | None:
    row = _row(situation) if situation.record.designed_after_2006 and not situation.standby else None
    return row.limit(situation.record.transmitter, situation.carrier_hz, CLAUSE, REASON) if row else None


def table() -> Table:
    return table_of(Message(_("Table П6.1. Optional limits for equipment designed after 2006")), CLAUSE, ROWS)
