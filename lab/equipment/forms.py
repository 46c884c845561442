from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from emc.schema import Field, Problem, fields_of
from emc.substitution import Substitution
from lab.core.cells import Group, grouped, posted_cells
from lab.core.files import Upload, accept_picture
from lab.core.forms import EntryForm
from lab.equipment import services
from lab.equipment.models import Calibration, Instrument, Setup, Transmitter


class TransmitterForm(EntryForm):
    class Meta:
        model = Transmitter
        fields = ("model", "serial_number", "manufacturer", "customer", "notes")


class InstrumentForm(EntryForm):
    class Meta:
        model = Instrument
        fields = ("name", "role", "type", "serial_number", "register_number", "notes")


class CalibrationForm(EntryForm):
    new_scan = forms.FileField(
        label=_("Scan of the certificate"), required=False, help_text=_("PDF, PNG or JPEG, up to 20 MB.")
    )

    class Meta:
        model = Calibration
        fields = ("certificate_number", "issued_by", "calibrated_on", "valid_until")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["certificate_number"].required = True

    def clean_new_scan(self) -> Upload | None:
        file = self.cleaned_data["new_scan"]
        return accept_picture(file, services.SCAN_MEGABYTES, or_pdf=True) if file else None

    def commit(self) -> Calibration:
        return services.save_calibration(self.actor, self.instance, self.cleaned_data["new_scan"])


class SubstitutionForm(CalibrationForm):
    folds = False

    def cell_fields(self) -> Sequence[Field]:
        return fields_of(Substitution)

    def cell_problems(self) -> dict[str, Problem]:
        problems = self.instance.work_out(posted_cells(self.cell_fields(), self.data))  # type: ignore[arg-type]
        if not problems and (of_curve := self.instance.cell_problems().get("loss")):
            return {"": of_curve}
        return problems

    def cell_groups(self, main: bool = True) -> list[Group]:
        return grouped(self.cell_fields(), self.instance.substitution, self.problems) if main else []


class ChainWidget(forms.SelectMultiple):
    """One select for each place in the chain."""

    template_name = "equipment/_chain_widget.html"

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        options = [(str(key), label) for key, label in self.choices]
        return {"name": name, "id": attrs.get("id"), "options": options, "chain": [*self.format_value(value), ""]}

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[str]:
        return [key for key in data.getlist(name) if key]


class ChainField(forms.ModelMultipleChoiceField):
    widget = ChainWidget

    def clean(self, value: Any) -> Any:
        """Django's own field gives a set; a chain has an order."""
        found = {str(instrument.pk): instrument for instrument in super().clean(value)}
        return [found[key] for key in value]


class SetupForm(EntryForm):
    instruments = ChainField(
        Instrument.objects.all(),
        label=_("Chain of instruments"),
        help_text=_("In the order that the signal passes them, from the transmitter to the receiver."),
    )

    class Meta:
        model = Setup
        fields = ("name", "notes")

    wide = ("name",)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["instruments"] = self.instance.chain

    def is_main(self, field: Field) -> bool:
        """Every standard's protocol prints the budget."""
        return field.key.startswith("uncertainty.") or super().is_main(field)

    def commit(self) -> Setup:
        return services.save_setup(self.actor, self.instance, self.cleaned_data["instruments"])
