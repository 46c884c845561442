"""The standard's tables for people."""

from emc.method import Table
from emc.spurious import hf_antennas
from emc.spurious.lookup import least_bandwidths
from emc.standards.gost_50842 import table1


def tables() -> list[Table]:
    return [table1.table(), least_bandwidths("7.1.5, табл. 2"), hf_antennas.table("Прил. Д, табл. Д.2–Д.3")]
