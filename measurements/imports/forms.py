from django import forms
from django.utils.translation import gettext_lazy as _

from emc.instruments import Curves
from emc.schema import fields_of
from lab.core.cells import input_for
from lab.core.forms import DayInput
from lab.equipment.models import Calibration
from measurements.imports.sheets.columns import CERTIFICATE


def _interpolations() -> list[tuple[str, str]]:
    field = next(field for field in fields_of(Curves) if field.key == "interpolation")
    return [(code, label) for code, label, _chosen in input_for(field.key, field, {}, {}).choices]


class CertificateForm(forms.ModelForm):
    interpolation = forms.ChoiceField(label=_("Interpolation"), choices=_interpolations, required=False)

    class Meta:
        model = Calibration
        fields = CERTIFICATE
        widgets = {"calibrated_on": DayInput, "valid_until": DayInput}
