from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from lab.core.forms import PlainForm
from lab.people.forms import check_repeated, secret_field
from lab.people.models import User
from lab.people.signing.keys import SHORTEST_PASSPHRASE


def new_passphrase_field(label: Any) -> forms.CharField:
    hint = _("8 characters or more. It is asked at each signing, and nobody can recover it.")
    return secret_field(label, new=True, min_length=SHORTEST_PASSPHRASE, help_text=hint)


class NewKeyForm(PlainForm):
    password = secret_field(_("Your account's password"))
    passphrase = new_passphrase_field(_("Passphrase of the new key"))
    repeated = secret_field(_("Once more"), new=True)

    alone = ("password",)

    def __init__(self, *args: Any, actor: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if actor.signing_key is None:
            del self.fields["password"]

    def clean(self) -> None:
        check_repeated(self, "passphrase")
        self.cleaned_data.pop("repeated", None)


class OwnKeyForm(NewKeyForm):
    file = forms.FileField(label=_("PKCS#12 file"), help_text=_("A .p12 or .pfx file with an RSA or EC key."))
    file_password = secret_field(_("The file's password"), required=False)

    field_order = ["file", "file_password"]


class PassphraseForm(PlainForm):
    passphrase = secret_field(_("Present passphrase"))
    new_passphrase = new_passphrase_field(_("New passphrase"))
    repeated = secret_field(_("Once more"), new=True)

    alone = ("passphrase",)

    def clean(self) -> None:
        check_repeated(self, "new_passphrase")
        self.cleaned_data.pop("repeated", None)


class CertificateForm(PlainForm):
    file = forms.FileField(label=_("Certificate of an authority"), help_text=_("A .cer, .crt or .pem file."))
