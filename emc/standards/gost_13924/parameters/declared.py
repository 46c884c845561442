"""What the maker declares, and the reliability that is assessed elsewhere and entered (table 1, 3.6.24)."""

import math
from typing import Annotated, Literal

from emc.findings import FindingKind
from emc.schema import Duration, Entry, Flag, Frequency, Power, Resistance, Span
from emc.shapes import Choice
from emc.standards.gost_13924.measurement import Limited, Measured, Measurement
from emc.standards.gost_13924.readings import CHOICES, Signal, linear
from emc.standards.gost_13924.subject import NOMINAL_INPUT_V, Subject
from emc.units import Dimension
from emc.words import InputError, _
from emc.working import Working

MODULATIONS = {"am": _("amplitude modulation, A3E"), "fm": _("frequency modulation")}
MET = _("met")

OTHER_POWER = FindingKind(
    "parameters-missing",
    "other-nominal-power",
    _("The declared power is {declared_w}, but the limits were chosen for {rated_w}."),
    _("Correct the declared power, or the power in the transmitter's data."),
)
OTHER_RANGE = FindingKind(
    "parameters-missing",
    "other-tuning-range",
    _("The declared operating frequencies differ from the tuning range that the check-list was made for."),
    _("Correct the declared frequencies, or the tuning range in the transmitter's data."),
)
_DECLARED = _("Declared value")


class NominalPower(Limited):
    title, table_row, units = _("Nominal power"), "1", ("kW",)

    parameter: Literal["nominal-power"] = "nominal-power"
    declared: Annotated[Power, Entry(_DECLARED, "kW", main=True)]

    def measure(self, subject: Subject, work: Working) -> Measured:
        declared, rated = self.declared.value, subject.transmitter.power.value
        differs = OTHER_POWER(self.clause, declared_w=declared, rated_w=rated)
        return Measured(declared / 1e3, unfinished=None if math.isclose(declared, rated) else differs)


class FrequencyRange(Measurement):
    title, table_row, units = _("Range of operating frequencies"), "3", ("Hz",)

    parameter: Literal["frequency-range"] = "frequency-range"
    lowest: Annotated[Frequency, Entry(_("Lowest operating frequency"), "MHz", main=True)]
    highest: Annotated[
        Frequency | None,
        Entry(_("Highest operating frequency"), "MHz", main=True, hint=_("Leave empty for a fixed frequency.")),
    ] = None

    def check(self) -> None:
        if self.highest and self.highest.value < self.lowest.value:
            template = _("The range ends at {high}, not above its start, {low}.")
            raise InputError(template, at=["highest"], low=self.lowest.echo, high=self.highest.echo)

    def measure(self, subject: Subject, work: Working) -> Measured:
        low, high = self.lowest.value, (self.highest or self.lowest).value
        # The check-list takes its carrier frequencies from the transmitter's data, so the two must agree.
        agrees = (low, high) == (subject.transmitter.tuning_range or (low, low))
        return Measured(
            low, value_to=high if high > low else None, unfinished=None if agrees else OTHER_RANGE(self.clause)
        )


class ModulationType(Measurement):
    title, table_row = _("Type of modulation"), "5"

    parameter: Literal["modulation-type"] = "modulation-type"
    declared: Annotated[str, Choice(MODULATIONS), Entry(_DECLARED, main=True)]

    def measure(self, subject: Subject, work: Working) -> Measured:
        return Measured(
            None, words=MODULATIONS[self.declared], failed=(self.declared == "fm") != subject.transmitter.fm
        )


class AudioRange(Measurement):
    title, table_row, units = _("Nominal range of modulating frequencies"), "8", ("Hz",)

    parameter: Literal["audio-range"] = "audio-range"
    declared: Annotated[Span, Entry(_DECLARED, "Hz", main=True)]

    def measure(self, subject: Subject, work: Working) -> Measured:
        return Measured(self.declared[0], value_to=self.declared[1])


class InputLevel(Measurement):
    title, table_row, units = _("Nominal input level"), "17", ("V",)

    parameter: Literal["input-level"] = "input-level"
    declared: Annotated[Signal, Entry(_DECLARED, "V", main=True, hint=_("0 dB is 0.775 V."))]

    def measure(self, subject: Subject, work: Working) -> Measured:
        return Measured(
            linear(self.declared) * (NOMINAL_INPUT_V if self.declared.dimension is Dimension.DECIBELS else 1)
        )


class Load(Limited):
    title, table_row, units = _("Impedance of the output load"), "30", ("Ω",)

    parameter: Literal["load"] = "load"
    declared: Annotated[Resistance, Entry(_DECLARED, "Ω", main=True)]

    def measure(self, subject: Subject, work: Working) -> Measured:
        return Measured(self.declared.value)


class DualMode(Measurement):
    """Note 9 gives these as nominal values with no tolerance, so the tester states whether each is met."""

    title = _("Operation in A3E and R3E")

    parameter: Literal["dual-mode"] = "dual-mode"
    feature: Annotated[str, Choice(CHOICES["feature"]), Entry(_("Requirement of note 9"), main=True)]
    confirmed: Annotated[Flag, Entry(_("The requirement is met"), main=True)]

    def measure(self, subject: Subject, work: Working) -> Measured:
        return Measured(None, words=MET if self.confirmed else _("not met"), failed=not self.confirmed)


class Reliability(Limited):
    clause, units = "3.6.24", ("h",)

    measured: Annotated[Duration, Entry(_("Value assessed"), "h", main=True)]

    def measure(self, subject: Subject, work: Working) -> Measured:
        return Measured(self.measured.expressed_in(self.units[0]))


class TimeBetweenFailures(Reliability):
    title, table_row = _("Mean time between failures"), "34"
    parameter: Literal["time-between-failures"] = "time-between-failures"


class RepairTime(Reliability):
    title, table_row, units = _("Mean time to repair"), "35", ("min",)
    parameter: Literal["repair-time"] = "repair-time"
    measured: Annotated[Duration, Entry(_("Value assessed"), "min", main=True)]


class DailyOperation(Reliability):
    title, clause, table_row = _("Continuous operation in a day"), "1.1", "36"
    parameter: Literal["daily-operation"] = "daily-operation"

    def check(self) -> None:
        if self.measured.expressed_in("h") > 24:
            raise InputError(_("A day has only 24 hours."), at=["measured"])
