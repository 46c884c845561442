"""The standard's tables for people."""

from emc.method import Table
from emc.standards.gost_29179.judge import MULTIMODE_ERROR_DB, SINGLE_MODE_ERROR_DB
from emc.words import Message, _

REGIONS = {False: _("Single-mode"), True: _("Multimode"), None: "—"}


def tables() -> list[Table]:
    errors = ((False, SINGLE_MODE_ERROR_DB), (True, MULTIMODE_ERROR_DB))
    return [
        Table(
            Message(_("Greatest error of measurement at a probability of 0.95")),
            (_("Region"), _("Error, ±")),
            [(Message(REGIONS[multimode]), Message("{value_db}", value_db=most)) for multimode, most in errors],
            "2.2.8, 2.2.9",
            [Message(_("The standard sets no limit on emissions: that comes from the device's specification."))],
        )
    ]
