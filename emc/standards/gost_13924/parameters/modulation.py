"""Depth of modulation, carrier shift and unwanted AM (3.6.5, 3.6.7, 3.6.19)."""

from dataclasses import replace
from typing import Annotated, Literal

from emc.quantities import Quantity
from emc.schema import Duration, Entry, Flag, Frequency, Percent, Voltage
from emc.standards.gost_13924.measurement import Limited, Measured, Toleranced, values
from emc.standards.gost_13924.readings import MODULATING, SWING, Amplitude, Swing, Tuning, on_one_scale
from emc.standards.gost_13924.subject import Subject
from emc.words import InputError, _, plain
from emc.working import StepKind, Working

MAINS_FACTOR = StepKind("broadcast-mains-factor", _("Correction for the mains voltage, β"), "")
HELD = StepKind("broadcast-held", _("Time of continuous operation"), "h")

Trough = Annotated[Quantity, Amplitude(SWING, may_vanish=True)]


class Envelope(Limited):
    """A depth of modulation from the envelope on an oscilloscope (formula 6), or from a modulation meter."""

    clause, units = "3.6.5", ("%",)
    variants = ((("crest", "trough"), ("measured",)),)

    frequency: Annotated[Frequency | None, MODULATING] = None
    crest: Annotated[Swing | None, Entry(_("Height at the crests, y"), "div", main=True)] = None
    trough: Annotated[Trough | None, Entry(_("Height at the troughs, x"), "div", main=True)] = None
    measured: Annotated[Percent | None, Entry(_("Modulation meter reading"), "%")] = None

    def check(self) -> None:
        on_one_scale([("crest", self.crest), ("trough", self.trough)])
        if self.crest and self.trough and self.trough.value > self.crest.value:
            raise InputError(_("The troughs are higher than the crests."), at=["trough"])

    def measure(self, subject: Subject, work: Working) -> Measured:
        if self.measured:
            return Measured(self.measured.value)
        y, x = values(self.crest, self.trough)
        return Measured((y - x) / (y + x) * 100, f"({plain(y)} - {plain(x)})/({plain(y)} + {plain(x)})·100")


class MaxModulation(Envelope):
    title, table_row = _("Maximum modulation depth"), "6"
    parameter: Literal["max-modulation"] = "max-modulation"


class SustainedModulation(Envelope):
    title, table_row = _("Mean modulation depth held without failure"), "7"

    parameter: Literal["sustained-modulation"] = "sustained-modulation"
    duration: Annotated[
        Duration, Entry(_("Time of continuous operation"), "h", main=True, hint=_("As the specification sets it."))
    ]
    without_failure: Annotated[Flag, Entry(_("No failure and no overheating"), main=True)]

    def measure(self, subject: Subject, work: Working) -> Measured:
        work.step(HELD, self.duration.value / 3600)
        depth = super().measure(subject, work)
        return depth if self.without_failure else replace(depth, failed=True, words=_("a failure occurred"))


class LimiterThreshold(Envelope):
    title, table_row = _("Modulation depth at which limiting begins"), "9"
    parameter: Literal["limiter-threshold"] = "limiter-threshold"


class CarrierShift(Toleranced):
    title = _("Fall of the carrier amplitude at 100 % modulation")
    clause, table_row, units = "3.6.7", "16", ("%",)
    variants = ((("carrier", "modulated"), ("carrier_swing", "modulated_swing")),)

    parameter: Literal["carrier-shift"] = "carrier-shift"
    tuning: Tuning = None
    carrier: Annotated[Voltage | None, Entry(_("Carrier, unmodulated"), "V", main=True)] = None
    modulated: Annotated[Voltage | None, Entry(_("Carrier, modulated"), "V", main=True)] = None
    mains: Annotated[Voltage, Entry(_("Mains, unmodulated"), "V", main=True)]
    mains_modulated: Annotated[Voltage, Entry(_("Mains, modulated"), "V", main=True)]
    carrier_swing: Annotated[Swing | None, Entry(_("Peak-to-peak on the screen, unmodulated"), "div")] = None
    modulated_swing: Annotated[Swing | None, Entry(_("Peak-to-peak on the screen, modulated"), "div")] = None

    def check(self) -> None:
        on_one_scale([("carrier_swing", self.carrier_swing), ("modulated_swing", self.modulated_swing)])

    def measure(self, subject: Subject, work: Working) -> Measured:
        idle, loaded = values(self.mains, self.mains_modulated)
        beta = work.step(MAINS_FACTOR, idle / loaded, f"{plain(idle)}/{plain(loaded)}")
        if self.carrier:
            carrier, modulated = values(self.carrier, self.modulated)
            share, written = modulated / carrier, f"{plain(modulated)}/{plain(carrier)}"
        else:
            carrier, modulated = values(self.carrier_swing, self.modulated_swing)
            share, written = 0.25 * modulated / (0.5 * carrier), f"0.25·{plain(modulated)}/(0.5·{plain(carrier)})"
        return Measured((1 - beta * share) * 100, f"(1 - {plain(beta)}·{written})·100")


class UnwantedAm(Toleranced):
    units = ("%",)

    measured: Annotated[Percent, Entry(_("Modulation meter reading"), "%", main=True)]

    def measure(self, subject: Subject, work: Working) -> Measured:
        return Measured(self.measured.value)


class ResidualAm(UnwantedAm):
    title, clause, table_row = _("Residual amplitude modulation"), "3.6.19", "14"
    parameter: Literal["residual-am"] = "residual-am"


class SynchronousAm(UnwantedAm):
    title, clause, table_row = _("Synchronous amplitude modulation"), "3.6.19а", "15"
    parameter: Literal["synchronous-am"] = "synchronous-am"
