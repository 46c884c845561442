"""The mode that a transmitter is put in for the measurement (ГОСТ Р 50842-95, Прил. А; Нормы 18, Прил. 1)."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from emc.words import _


class Mode(NamedTuple):
    words: str
    modulated: bool = False


CARRIER = Mode(_("Unmodulated carrier at full power"))
SIDEBAND_AND_CARRIER = Mode(_("Carrier with one sideband"), True)
TWO_TONES = Mode(_("One sideband, tones of 400 and 700 Hz, each at 50 % of the level for full peak power"), True)
TONE_PER_SIDEBAND = Mode(
    _("One tone in each sideband (400 and 700 Hz), at 50 % of the level for full peak power"), True
)
FACSIMILE = Mode(_("One sideband at full peak power: black picture for negative modulation, white for positive"), True)
BLACK_FIELD = Mode(_("Vision carrier at black level"), True)
ONE_FREQUENCY = Mode(_("One of the keyed frequencies, held at full power"))
SUBCARRIERS = Mode(_("All subcarriers at equal level, at full total power"), True)
PULSES = Mode(_("Continuous train of unmodulated pulses at full peak power"))

SHARED: Mapping[str, Sequence[Mode]] = {
    "R3C": [FACSIMILE],
    "R7B": [TWO_TONES],
    "C3F": [BLACK_FIELD],
    "F7B": [ONE_FREQUENCY],
    "F9W": [SUBCARRIERS],
    "G9W": [SUBCARRIERS],
    **{letter: [PULSES] for letter in "PKLMQV"},
}


def modes_for(table: Mapping[str, Sequence[Mode]], emission_class: str | None) -> Sequence[Mode]:
    """By the class's three symbols, else by its first; any class that is not listed sends its bare carrier."""
    name = emission_class or ""
    return table.get(name[:3]) or table.get(name[:1]) or [CARRIER]
