"""A curve from a file as an instrument's calibration."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext

from emc.files.curves import KINDS
from emc.shapes import Json
from lab.audit.services import log
from lab.core.charts import Chart
from lab.core.words import voice
from lab.equipment.models import Calibration
from lab.equipment.services import save_calibration
from lab.people.models import User
from measurements.imports.forms import CertificateForm
from measurements.imports.models import Import, Source
from measurements.imports.preview import Preview
from measurements.imports.sheets.columns import CERTIFICATE


class CurvePreview(Preview):
    choice_keys = (*CERTIFICATE, "interpolation")

    def __init__(self, batch: Import, sources: list[Source]) -> None:
        super().__init__(batch, sources)
        self.curve: Json = sources[0].content
        self.form = self._form(batch.choices if any(batch.choices.values()) else None)

    def _form(self, data: Json | None) -> CertificateForm:
        form = CertificateForm(data, instance=Calibration(instrument=self.batch.instrument), label_suffix="")
        form.fields["certificate_number"].required = True
        return form

    def describe(self) -> Json:
        return {"curve": {key: self.curve[key] for key in ("name", "kind", "unit", "points")}}

    def chart(self) -> Chart:
        title = voice().translate(KINDS[self.curve["kind"]])
        chart = Chart(title, voice().unit(self.curve["unit"]), stems=False)
        chart.line("curve", self.curve["name"] or title, self.curve["points"])
        return chart

    def apply(self, actor: User) -> None:
        form = self._form(self.batch.choices)
        if not form.is_valid():
            labels = {name: f"{field.label}: " for name, field in form.fields.items()}
            raise ValidationError([labels.get(name, "") + str(found[0]) for name, found in form.errors.items()])
        calibration, kind = form.instance, self.curve["kind"]
        calibration.cells = {kind: self.curve["text"], "interpolation": form.cleaned_data["interpolation"] or "linear"}
        same_day = Calibration.objects.filter(
            instrument=calibration.instrument, calibrated_on=calibration.calibrated_on, superseded_by=None
        )
        if any(kind in other.cells for other in same_day):
            raise ValidationError(gettext("The instrument already has such a curve of that date. Correct that one."))
        # Only the latest calibration gives curves, so a certificate's second file must not hide its first.
        if first := same_day.filter(certificate_number=calibration.certificate_number).first():
            calibration.cells, calibration.supersedes = calibration.cells | first.cells, first
        self.batch.calibration = save_calibration(actor, calibration)
        log(actor, calibration, "changed", None, {"file": str(self.sources[0].file)})
