"""Noise, crosstalk and other ratios of a wanted signal to an unwanted one (3.6.12, 3.6.13); sound in the hall."""

import math
from typing import Annotated, Any, Literal

from emc.quantities import Quantity
from emc.schema import Attenuation, Decibels, Entry, Flag, Frequency
from emc.shapes import Choice
from emc.standards.gost_13924.measurement import Limited, Measured
from emc.standards.gost_13924.readings import (
    TRACE,
    Amplitude,
    Channel,
    Factor,
    Modulating,
    Signal,
    linear,
    on_one_scale,
    shown,
)
from emc.standards.gost_13924.subject import Subject
from emc.units import Dimension
from emc.words import _, plain
from emc.working import Working, term

DETECTOR_FACTOR = 10
PSOPHOMETER_DB = 4
PSOPHOMETERS = {"table-1": _("Appendix 3а, table 1"), "table-2": _("Appendix 3а, table 2 (−4 dB)")}

Trace = Annotated[Quantity, Amplitude(TRACE)]
RatioRead = Annotated[Attenuation | None, Entry(_("Ratio, as read"), "dB")]
_SIGNAL = Entry(_("Wanted signal"), "V", main=True)


def _ratio(read: Quantity | None, signal: Any, unwanted: Any, factor: float = 1) -> tuple[float, str]:
    if read:
        decibels, formula = read.value, term(read.value)
    elif signal.dimension is Dimension.DECIBELS:
        decibels, formula = signal.value - unwanted.value, f"{term(signal.value)} - {term(unwanted.value)}"
    else:
        decibels, formula = (
            20 * math.log10(linear(signal) / linear(unwanted)),
            f"20 lg({shown(signal)}/{shown(unwanted)})",
        )
    return (
        (decibels, formula)
        if factor == 1
        else (decibels + 20 * math.log10(factor), f"{formula} + 20 lg {plain(factor)}")
    )


class NoiseRatio(Limited):
    clause, units = "3.6.13", ("dB",)
    variants = ((("signal", "noise"), ("measured",)),)

    channel: Channel = None
    signal: Annotated[Signal | None, _SIGNAL] = None
    noise: Annotated[Signal | None, Entry(_("Noise voltage"), "mV", main=True)] = None
    measured: RatioRead = None
    noise_detector: Annotated[
        Flag, Entry(_("Through the noise detector"), hint=_("The signal was lowered ten times (formulas 22, 23)."))
    ] = False
    correction: Annotated[
        Decibels | None,
        Entry(_("Correction to the noise level"), "dB", hint=_("Where the meter's gain changes with its range.")),
    ] = None

    def check(self) -> None:
        on_one_scale([("signal", self.signal), ("noise", self.noise)])

    def corrections(self) -> list[float]:
        """What is added to the noise reading, in decibels."""
        return [self.correction.value] if self.correction else []

    def measure(self, subject: Subject, work: Working) -> Measured:
        decibels, formula = _ratio(
            self.measured, self.signal, self.noise, DETECTOR_FACTOR if self.noise_detector else 1
        )
        corrections = self.corrections()
        return Measured(decibels - sum(corrections), " - ".join([formula, *map(term, corrections)]))


class Noise(NoiseRatio):
    title, table_row = _("Signal to unweighted noise"), "26"
    parameter: Literal["noise"] = "noise"


class WeightedNoise(NoiseRatio):
    title, table_row = _("Signal to psophometric noise"), "27"
    parameter: Literal["weighted-noise"] = "weighted-noise"
    psophometer: Annotated[str, Choice(PSOPHOMETERS), Entry(_("Curve of the psophometer"))] = "table-1"

    def corrections(self) -> list[float]:
        return super().corrections() + ([-PSOPHOMETER_DB] if self.psophometer == "table-2" else [])


class Crosstalk(Limited):
    title = _("Crosstalk attenuation between the channels")
    clause, table_row, units = "3.6.12", "28", ("dB",)
    variants = ((("signal", "leak"), ("signal", "leak", "magnification"), ("measured",)),)

    parameter: Literal["crosstalk"] = "crosstalk"
    frequency: Modulating
    channel: Channel = None
    signal: Annotated[Trace | None, _SIGNAL] = None
    leak: Annotated[Trace | None, Entry(_("Leak from the other channel"), "mV", main=True)] = None
    magnification: Annotated[Factor | None, Entry(_("Magnification of the leak on the oscilloscope"))] = None
    measured: RatioRead = None

    def check(self) -> None:
        on_one_scale([("signal", self.signal), ("leak", self.leak)])

    def measure(self, subject: Subject, work: Working) -> Measured:
        # Formula 19 is printed as leak less signal, which would make every attenuation negative.
        factor = self.magnification.value if self.magnification else 1
        return Measured(*_ratio(self.measured, self.signal, self.leak, factor))


class SidebandSuppression(Limited):
    title, units = _("Suppression of the lower sideband in R3E"), ("dB",)

    parameter: Literal["sideband-suppression"] = "sideband-suppression"
    measured: Annotated[Attenuation, Entry(_("Ratio, as read"), "dB", main=True)]

    def measure(self, subject: Subject, work: Working) -> Measured:
        return Measured(self.measured.value)


class AcousticNoise(Limited):
    title, clause, units = _("Sound pressure at the operator's place"), "3.4а", ("dB",)

    parameter: Literal["acoustic-noise"] = "acoustic-noise"
    frequency: Annotated[Frequency, Entry(_("Centre of the octave band"), "Hz", main=True)]
    measured: Annotated[Attenuation, Entry(_("Sound pressure level"), "dB", main=True)]

    def measure(self, subject: Subject, work: Working) -> Measured:
        return Measured(self.measured.value)
