from typing import Annotated, Any

from django.utils.translation import gettext_noop

from emc import registers
from emc.schema import Day, Entry, Frequency, Part, parts_in
from lab.core.forms import EntryForm
from measurements.limits.models import DisturbanceLimit, EmissionLimit
from measurements.limits.services import methods_by_carrier

Transmitter: Any = registers.gather(
    "AskedTransmitter",
    [parts_in(method.record, "transmitter")[0] for _standard, method in methods_by_carrier()],
    lambda name, entry: True,
)


class Question(Part):
    frequency: Annotated[Frequency, Entry(gettext_noop("Carrier frequency"), "MHz", main=True)]
    measured_on: Annotated[Day, Entry(gettext_noop("Date of measurement"), main=True)]
    transmitter: Annotated[Transmitter, Entry(gettext_noop("Transmitter"))]


class EmissionLimitForm(EntryForm):
    folds = False

    class Meta:
        model = EmissionLimit
        fields = ("name", "source")


class DisturbanceLimitForm(EmissionLimitForm):
    class Meta(EmissionLimitForm.Meta):
        model = DisturbanceLimit  # type: ignore[assignment]
