"""What the records of all standards share. Each method extends `Record` with its own runs or parameters."""

from typing import Annotated

from pydantic import Field

from emc import quantities
from emc.instruments import Instrument
from emc.schema import Day, Entry, Length, LongText, Part, Resistance, Text
from emc.shapes import Whole
from emc.transmitters import Transmitter
from emc.words import _

FORMAT = 1
MAX_INSTRUMENTS = 100
MAX_RUNS = 200
MAX_READINGS = 20_000


class Setup(Part):
    impedance: Annotated[
        Resistance,
        Entry(_("Impedance"), "Ω", main=True, hint=_("Of the receiver and the generator. If empty, 50 Ω.")),
    ] = quantities.parse("50 Ω", quantities.RESISTANCE)
    distance: Length | None = None
    instruments: Annotated[tuple[Instrument, ...], Field(max_length=MAX_INSTRUMENTS)] = ()

    def having(self, *roles: str) -> list[Instrument]:
        return [instrument for instrument in self.instruments if instrument.role in roles]


class AcceptedDeviation(Part):
    code: Text
    reason: LongText


class Record(Part):
    format: Annotated[int, Whole(FORMAT, FORMAT)]
    standard: Text
    method: Text
    measured_on: Day
    transmitter: Transmitter
    setup: Setup = Field(default_factory=Setup)
    accepted_deviations: Annotated[tuple[AcceptedDeviation, ...], Field(max_length=100)] = ()
