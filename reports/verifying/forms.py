from django import forms
from django.utils.translation import gettext_lazy as _

from lab.core.forms import PlainForm


class FileForm(PlainForm):
    file = forms.FileField(label=_("The protocol's PDF"))
