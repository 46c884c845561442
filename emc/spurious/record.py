"""The record of a spurious-emission measurement, less the readings of any one method."""

from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import model_validator

from emc.record import Record
from emc.schema import Attenuation, Entry, Flag, Frequency, Level, Part, Power, Spans, Text
from emc.transmitters import Transmitter
from emc.words import InputError, _


class OwnLimit(Part):
    """The laboratory's or the specification's limit, in place of the table's. Every part given must hold."""

    attenuation: Annotated[Attenuation | None, Entry(_("Least attenuation below the carrier"), "dB")] = None
    absolute: Annotated[Power | None, Entry(_("Greatest power"), "dBm")] = None
    source: Annotated[Text | None, Entry(_("Document and clause"))] = None

    @model_validator(mode="after")
    def _has_a_part(self) -> Self:
        if not (self.attenuation or self.absolute):
            raise InputError(_("A limit needs an attenuation, a power, or both."), at=["attenuation"])
        return self


class RatedTransmitter(Transmitter):
    power: Annotated[Power, Entry(_("Mean power"), "W", main=True)]


class Reading(Part):
    frequency: Annotated[Frequency, Entry(_("Frequency"), "MHz", main=True)]

    def received(self, impedance: float) -> Sequence[float]:
        """The levels at the receiver's input, in dBm, to be set against the pick-up."""
        return ()


class Emission(Reading):
    maritime_channel: Annotated[
        Flag,
        Entry(
            _("Modulation product in an international maritime channel"),
            hint=_("Matters for maritime class F3 at 30–235 MHz only."),
        ),
    ] = False


class Run(Part):
    """One carrier frequency in one mode."""

    carrier: Reading
    emissions: Sequence[Emission] = ()
    scanned: Annotated[
        Spans, Entry(_("Ranges searched"), "MHz", main=True, hint=_("For example 80–500; 500–1280."))
    ] = ()
    bandwidth: Annotated[Frequency | None, Entry(_("Receiver bandwidth"), "kHz", main=True)] = None
    pickup: Annotated[
        Level | None,
        Entry(_("Pick-up"), "dBm", main=True, hint=_("The strongest signal seen with the input terminated.")),
    ] = None
    mode: Annotated[Text | None, Entry(_("Operating mode"))] = None


class SpuriousRecord(Record):
    transmitter: RatedTransmitter
    limit: Annotated[OwnLimit | None, Entry(_("Own limit, in place of the standard's"))] = None
    runs: Sequence[Run] = ()
