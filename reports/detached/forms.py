from django import forms
from django.utils.translation import gettext_lazy as _

from lab.core.forms import PlainForm


class SignatureForm(PlainForm):
    file = forms.FileField(label=_("Detached signature"), help_text=_("A .sig file, in DER or Base64."))
