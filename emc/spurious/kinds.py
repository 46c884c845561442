"""What kind of emission a frequency suggests, and the worst emission of each kind."""

from collections.abc import Sequence

from emc.shapes import Json
from emc.spurious.measured import MeasuredRun
from emc.spurious.record import KINDS, SpuriousTransmitter

DRIFT = 1e-4
"""The share by which a frequency read off a receiver may miss the true one."""
HIGHEST_ORDER = 5
DEEPEST_DIVISION = 10


def near(frequency: float, wanted: float, run: MeasuredRun) -> bool:
    """As close as the receiver's bandwidth lets one tell, but never so loosely that neighbours merge."""
    bandwidth = run.run.bandwidth.value if run.run.bandwidth else 0
    return abs(frequency - wanted) <= min(max(DRIFT * wanted, bandwidth / 2), 0.01 * run.frequency)


def harmonic_number(frequency: float, run: MeasuredRun) -> int | None:
    number = round(frequency / run.frequency)
    return number if number >= 2 and near(frequency, number * run.frequency, run) else None


def _mixes(frequency: float, other: float, run: MeasuredRun) -> bool:
    orders = range(-HIGHEST_ORDER, HIGHEST_ORDER + 1)
    products = (m * run.frequency + n * other for m in orders for n in orders if n and abs(m) + abs(n) <= HIGHEST_ORDER)
    return any(product > 0 and near(frequency, product, run) for product in products)


def propose_kind(frequency: float, run: MeasuredRun, transmitter: SpuriousTransmitter) -> str:
    divisions = range(2, DEEPEST_DIVISION + 1)
    if harmonic_number(frequency, run):
        return "harmonic"
    if run.second_frequency and _mixes(frequency, run.second_frequency, run):
        return "intermodulation"
    if any(near(frequency, run.frequency / n, run) for n in divisions):
        return "subharmonic"
    # A carrier made by multiplying comes with the other multiples of its source.
    sources = [run.frequency / n for n in (2, 3, 4)]
    if any((m := round(frequency / source)) and near(frequency, m * source, run) for source in sources):
        return "parasitic" if near(frequency, run.frequency, run) else "combination"
    mixed = any(_mixes(frequency, oscillator.value, run) for oscillator in transmitter.oscillators)
    return "combination" if mixed else "parasitic"


def worst_by_kind(rows: Sequence[Json]) -> list[Json]:
    """For each kind, the judged row that is least attenuated; without a carrier, the one with the least margin."""
    worst = []
    for kind in KINDS:
        judged = [
            (index, row) for index, row in enumerate(rows) if row["kind"] == kind and row["verdict"] != "excluded"
        ]
        ranked = [(row["relative_db"], -index) for index, row in judged if "relative_db" in row]
        ranked = ranked or [(-row["margin_db"], -index) for index, row in judged if "margin_db" in row]
        if ranked:
            index = -max(ranked)[1]
            values = {key: rows[index].get(key) for key in ("frequency_hz", "relative_db", "absolute_dbm", "margin_db")}
            worst.append({"kind": kind, "row": index, **values})
    return worst
