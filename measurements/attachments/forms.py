from django import forms
from django.utils.translation import gettext_lazy as _

from lab.core.forms import PlainForm
from measurements.attachments.intake import Accepted, accept
from measurements.attachments.models import CAPTION_LENGTH


class CaptionForm(PlainForm):
    wide = ("caption",)
    caption = forms.CharField(label=_("Caption"), max_length=CAPTION_LENGTH, required=False)


class AttachForm(CaptionForm):
    field_order = ["file", "caption"]
    file = forms.FileField(label=_("File"))

    def clean_file(self) -> Accepted:
        return accept(self.cleaned_data["file"])
