"""ГОСТ Р 50842-95: spurious emissions of transmitters."""

from collections.abc import Sequence

from emc.method import Standard, Table
from emc.spurious import hf_antennas, modes
from emc.spurious.declare import SHARED_PROCEDURES, declare
from emc.spurious.limit import Limit
from emc.spurious.lookup import least_bandwidths
from emc.spurious.record import SpuriousRecord
from emc.spurious.rules import Intermodulation, Rules, Situation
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
    "area-error": "6.7",
    "antenna-vswr": "6.8",
    "multimode-coupler-power": "6.15",
    "multimode-error": "6.15",
    "channels": "6.16",
    "isolation": "6.17",
    "feeder-modes": "7.1.9",
    "matched": "7.4",
    "matched-multimode": "7.5",
    "mismatched": "7.6",
    "mismatched-multimode": "7.7",
    "intermodulation": "7.8",
    "intermodulation-offset": "7.8.3",
    "intermodulation-bandwidth": "7.8.4",
    "intermodulation-window": "7.8.7",
    "intermodulation-level": "7.8.8",
    "intermodulation-origin": "7.8.10",
    "intermodulation-comparison": "7.8.11",
    "intermodulation-sides": "7.8.13",
    "field": "7.9",
    "far-field": "7.9.1",
    "modes": "Прил. А",
    "pulses": "Прил. Б",
    "hf-field-strength": "Прил. Д",
}
MODES = {
    **modes.SHARED,
    "H2A": [modes.SIDEBAND_AND_CARRIER],
    **{name: [modes.TWO_TONES] for name in ("J", "R", "B8E")},
    "B": [modes.TONE_PER_SIDEBAND],
    "F1B": [modes.ONE_FREQUENCY],
}


def _second_offset(carrier_hz: float) -> tuple[float, float]:
    offset = (0.1 if carrier_hz <= 1e9 else 0.025) * carrier_hz
    return offset, offset


class GostRules(Rules):
    title = "Gost50842"
    clauses = CLAUSES
    intermodulation = Intermodulation(_second_offset, lambda directional: (40, 40) if directional else (15, 15), True)
    farthest_point_m = 10_000

    def table_limit(self, situation: Situation) -> Limit:
        return table1.choose(situation)

    def excluded_offset(self, record: SpuriousRecord, carrier_hz: float) -> float | None:
        """7.1.4 leaves the stretch to the specification; without one, the usual 2.5 necessary bandwidths."""
        transmitter = record.transmitter
        if transmitter.excluded_offset:
            return transmitter.excluded_offset.value
        return 2.5 * transmitter.necessary_bandwidth.value if transmitter.necessary_bandwidth else None

    def modes(self, emission_class: str | None) -> Sequence[modes.Mode]:
        return modes.modes_for(MODES, emission_class)


def tables() -> list[Table]:
    return [table1.table(), least_bandwidths("7.1.5, табл. 2"), hf_antennas.table("Прил. Д, табл. Д.2–Д.3")]


RULES = GostRules()

STANDARD = Standard(
    "gost-r-50842-95",
    "ГОСТ Р 50842-95",
    _("Spurious emissions of transmitters"),
    tuple(declare(RULES, procedure) for procedure in SHARED_PROCEDURES),
    order=1,
    tables=tables,
)
