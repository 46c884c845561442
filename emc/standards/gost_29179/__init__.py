"""ГОСТ 29179-91: spurious oscillations of microwave devices."""

from functools import partial

from emc.method import Method, Standard
from emc.standards.gost_29179.judge import OUTPUTS, calculate
from emc.standards.gost_29179.methods import LOG_INDICATOR, NULL, POWER_RATIO
from emc.standards.gost_29179.plan import facts, plan
from emc.standards.gost_29179.tables import tables
from emc.words import _

METHODS = tuple(
    Method(item.name, item.title, item.clauses[0], item.record, partial(calculate, item), OUTPUTS, facts, plan)
    for item in (POWER_RATIO, LOG_INDICATOR, NULL)
)

STANDARD = Standard(
    "gost-29179-91", "ГОСТ 29179-91", _("Spurious oscillations of microwave devices"), METHODS, order=3, tables=tables
)
