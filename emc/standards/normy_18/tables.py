"""The standard's tables for people."""

from emc.method import Table
from emc.spurious import hf_antennas
from emc.spurious.lookup import least_bandwidths
from emc.standards.normy_18 import bandwidths, domain, table51, table52, table_p6


def tables() -> list[Table]:
    return [
        table52.table(),
        table51.table(),
        table_p6.table(),
        *domain.tables(),
        *bandwidths.tables(),
        least_bandwidths("6.1.6, табл. 6.1"),
        hf_antennas.table("Прил. 5, табл. П.5.2–П.5.3"),
    ]
