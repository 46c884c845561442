"""ГОСТ Р 50842-95: spurious emissions of transmitters."""

from emc.method import Standard
from emc.spurious.judge import declare
from emc.spurious.methods.matched import MATCHED
from emc.spurious.record import SpuriousRecord
from emc.spurious.rules import Rules
from emc.standards.gost_50842 import table1
from emc.words import _

CLAUSES = {
    "limit": table1.CLAUSE,
    "setup": "6",
    "instrument-range": "6.1",
    "floor": "6.2",
    "rejection": "6.3",
    "receiver-error": "6.5",
    "peak-detector": "6.6",
    "filter-vswr": "6.9",
    "attenuator-power": "6.10",
    "max-level": "6.10",
    "coupler-power": "6.11",
    "coupler-vswr": "6.13",
    "directivity": "6.14",
    "load-power": "6.18",
    "load-vswr": "6.19",
    "auxiliary-vswr": "6.21",
    "auxiliary-loss": "6.22",
    "carrier": "7.1.2",
    "frequencies": "7.1.3",
    "range": "7.1.4",
    "bandwidth": "7.1.5",
    "calibration": "7.2",
    "shielding": "7.3.7",
    "matched": "7.4",
}


def excluded_offset(record: SpuriousRecord, carrier_hz: float) -> float | None:
    """7.1.4 leaves the stretch to the specification; without one, the usual 2.5 necessary bandwidths."""
    transmitter = record.transmitter
    if transmitter.excluded_offset:
        return transmitter.excluded_offset.value
    return 2.5 * transmitter.necessary_bandwidth.value if transmitter.necessary_bandwidth else None


RULES = Rules(CLAUSES, table1.choose, excluded_offset)

STANDARD = Standard(
    "gost-r-50842-95", "ГОСТ Р 50842-95", _("Spurious emissions of transmitters"), (declare(RULES, MATCHED),), order=1
)
