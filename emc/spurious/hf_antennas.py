"""The field of an HF antenna fed with 1 W, at 5 km, in µV/m (ГОСТ Р 50842-95, table Д.2; Нормы 18, table П.5.3)."""

from typing import NamedTuple

from emc.method import Table
from emc.words import Message, _

SOILS = {"wet": _("Wet soil"), "medium": _("Soil of medium moisture"), "dry": _("Dry soil")}
HARMONICS = (2, 3, 4, 5)


class Antenna(NamedTuple):
    words: str
    harmonics: tuple[int, ...]
    """At harmonics 2 to 5."""
    near_carrier: tuple[int, ...]
    """Within 10 % of the carrier, by soil."""
    points: int = 5


_RHOMBIC = (330, 400, 550, 600)
_RHOMBIC_COLUMNS = ((350, 85, 65), (320, 100, 110), (370, 95, 80), (205, 110, 130))
_EIGHT, _FOUR, _SMALL = (210, 440, 370, 240), (130, 245, 220, 150), (70, 130, 110, 75)
ANTENNAS = {
    "vgdsh": Antenna(_("Dipole ВГДШ"), (140, 45, 65, 55), (75, 30, 10)),
    # The print has lost the names of the four variants, so the lowest field serves unless one is chosen.
    "rgd": Antenna(_("Rhombic РГД"), _RHOMBIC, tuple(map(min, *_RHOMBIC_COLUMNS)), 10),
    "rgd-1": Antenna(_("Rhombic РГД, first column of table П.5.3"), _RHOMBIC, _RHOMBIC_COLUMNS[0], 10),
    "rgd-2": Antenna(_("Rhombic РГД, second column of table П.5.3"), _RHOMBIC, _RHOMBIC_COLUMNS[1], 10),
    "rgd-3": Antenna(_("Rhombic РГД, third column of table П.5.3"), _RHOMBIC, _RHOMBIC_COLUMNS[2], 10),
    "rgd-4": Antenna(_("Rhombic РГД, fourth column of table П.5.3"), _RHOMBIC, _RHOMBIC_COLUMNS[3], 10),
    "sgd-8-16": Antenna(_("Array СГД 8/16 РА"), _EIGHT, (160, 55, 60)),
    "sgd-8-8": Antenna(_("Array СГД 8/8 РА"), _EIGHT, (120, 40, 45)),
    "sgd-4-8": Antenna(_("Array СГД 4/8 РА"), _FOUR, (110, 30, 38)),
    "sgd-4-4": Antenna(_("Array СГД 4/4 РА"), _FOUR, (85, 27, 30)),
    "sgd-2-4": Antenna(_("Array СГД 2/4 РА"), _SMALL, (60, 20, 20)),
    "sgd-1-4": Antenna(_("Array СГД 1/4 РА"), _SMALL, (50, 20, 20)),
    "sgd-1-2": Antenna(_("Array СГД 1/2 РА"), _SMALL, (40, 15, 15)),
}


def table(clause: str) -> Table:
    headings = (_("Antenna type"), "2 f₀", "3 f₀", "4 f₀", "5 f₀", *SOILS.values())
    rows = [
        [
            Message(antenna.words),
            *(Message("{field}", field=field) for field in antenna.harmonics + antenna.near_carrier),
        ]
        for antenna in ANTENNAS.values()
    ]
    title = Message(_("Field of an HF antenna fed with 1 W, at 5 km, in µV/m"))
    return Table(title, headings, rows, clause, [Message(_("The columns by soil serve within 10 % of the carrier."))])
