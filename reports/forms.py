from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.core.forms import PlainForm
from lab.people.forms import check_repeated, secret_field
from lab.people.models import User
from lab.people.signing.keys import create_key
from reports.models import Protocol
from reports.services import next_signature, sign_protocol


class SignForm(PlainForm):
    """At a person's first signature it also creates their key."""

    sha256 = forms.CharField(widget=forms.HiddenInput)
    passphrase = secret_field(_("Passphrase of your key"))
    repeated = secret_field(_("Once more"), new=True)

    def __init__(self, *args: Any, actor: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.actor = actor
        if actor.signing_key:
            del self.fields["repeated"]
        else:
            self.fields["passphrase"].help_text = gettext(
                "You have no signing key yet. Choose a passphrase of 8 characters or more, and one is created."
            )

    def clean(self) -> None:
        if "repeated" in self.fields:
            check_repeated(self, "passphrase")

    def commit(self, protocol: Protocol) -> Protocol:
        next_signature(self.actor, protocol)
        if "repeated" in self.fields:
            create_key(self.actor, self.cleaned_data["passphrase"])
            del self.fields["repeated"]
        return sign_protocol(self.actor, protocol, self.cleaned_data["passphrase"], self.cleaned_data["sha256"])
