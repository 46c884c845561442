from typing import Annotated, Any

from django.utils.translation import gettext_noop

from emc import registers
from emc.schema import Day, Entry, Frequency, Part
from lab.core.forms import EntryForm
from measurements.limits.models import DisturbanceLimit, EmissionLimit

Transmitter: Any = registers.transmitter_part()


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
