from datetime import datetime, time
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.contrib.auth.forms import AuthenticationForm
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.core.files import Upload, accept_picture
from lab.core.forms import DayInput, EntryForm, PlainForm
from lab.core.operations import Conflict
from lab.people import lockout, services
from lab.people.models import Customer, Laboratory, User

LOGO_MEGABYTES = 2
PASSWORD_RULES = _("8 characters or more, not digits alone, and not a common word.")
LAST_YEAR = 9000
"""In the calendar's last year, a change of time zone could overflow."""


def secret_field(label: Any, *, new: bool = False, **options: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password" if new else "off"})
    return forms.CharField(label=label, strip=False, max_length=500, widget=widget, **options)


def time_zones() -> list[tuple[str, str]]:
    return [(name, name) for name in sorted(available_timezones()) if "/" in name or name == "UTC"]


def check_repeated(form: forms.BaseForm, name: str) -> None:
    if name in form.cleaned_data and form.cleaned_data[name] != form.cleaned_data.get("repeated"):
        form.add_error("repeated", gettext("The two do not match."))


class CustomerForm(EntryForm):
    class Meta:
        model = Customer
        fields = ("name", "address", "tax_number", "contacts")


class LaboratoryForm(EntryForm):
    time_zone = forms.ChoiceField(label=_("Time zone"), choices=time_zones)
    new_logo = forms.FileField(label=_("Logo"), required=False, help_text=_("PNG or JPEG, up to 2 MB."))
    no_logo = forms.BooleanField(label=_("Remove the logo"), required=False)

    class Meta:
        model = Laboratory
        fields = (
            "name",
            "address",
            "contacts",
            "accreditation_number",
            "time_zone",
            "public_address",
            "one_signer_allowed",
        )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.logo_id:
            del self.fields["no_logo"]

    def clean_new_logo(self) -> Upload | None:
        file = self.cleaned_data["new_logo"]
        return accept_picture(file, LOGO_MEGABYTES) if file else None

    def commit(self) -> Laboratory:
        if self.cleaned_data.get("no_logo"):
            self.instance.logo = None
        return services.save_laboratory(self.actor, self.instance, self.cleaned_data["new_logo"])


class UserForm(EntryForm):
    password = secret_field(_("Password"), new=True, help_text=_("The person can change it on their account's page."))

    class Meta:
        model = User
        fields = ("full_name", "position", "role", "email", "username", "is_active")
        help_texts = {
            "role": _("A technician measures and signs, a manager also approves, a viewer only reads."),
            "position": _("Printed beside the signature."),
            "is_active": _("An account is never deleted: switch this off when the person leaves."),
        }

    field_order = ["full_name", "position", "role", "email", "username", "password"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.fields["password"].required = False
            self.fields["password"].help_text = gettext(
                "Leave empty to keep the present one. A new one also lifts a lock-out."
            )

    def commit(self) -> User:
        if password := self.cleaned_data["password"]:
            services.set_password(self.instance, password)
        return services.save_account(self.actor, self.instance, new_password=bool(password))


class FirstStartForm(PlainForm):
    name = forms.CharField(label=_("Name of the laboratory"), max_length=300)
    address = forms.CharField(label=_("Address"), max_length=300)
    time_zone = forms.ChoiceField(label=_("Time zone"), choices=time_zones)
    full_name = forms.CharField(label=_("Administrator's name"), max_length=100)
    username = forms.CharField(label=_("Login"), max_length=150)
    password = secret_field(_("Password"), new=True, help_text=PASSWORD_RULES)
    repeated = secret_field(_("Once more"), new=True)
    example = forms.BooleanField(
        label=_("Add an example laboratory"),
        required=False,
        help_text=_("Instruments, transmitters and signed protocols to look at. They have numbers of their own."),
    )

    wide = ("name",)

    def clean(self) -> None:
        check_repeated(self, "password")

    def commit(self, secret: str, site_address: str) -> User:
        data, laboratory = self.cleaned_data, Laboratory.current()
        administrator = User(username=data["username"], full_name=data["full_name"])
        services.set_password(administrator, data["password"])
        laboratory.name, laboratory.address, laboratory.time_zone = data["name"], data["address"], data["time_zone"]
        laboratory.public_address = site_address
        services.found_laboratory(secret, administrator, laboratory)
        return administrator


class LoginForm(AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": _("The login or the password is wrong. Check the keyboard's layout and letter case."),
    }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"label_suffix": "", **kwargs})


class PasswordForm(PlainForm):
    """Without the lock-out, this form would be the place to guess the password that guards a key."""

    old_password = secret_field(_("Present password"))
    password = secret_field(_("New password"), new=True, help_text=PASSWORD_RULES)
    repeated = secret_field(_("Once more"), new=True)

    alone = ("old_password",)

    def __init__(self, *args: Any, actor: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.actor = actor

    def clean(self) -> None:
        check_repeated(self, "password")

    def clean_old_password(self) -> str:
        try:
            lockout.confirm_password(self.actor, self.cleaned_data["old_password"])
        except Conflict as locked:
            raise ValidationError(str(locked)) from None
        except ValidationError as error:
            raise ValidationError(error.messages) from None
        return self.cleaned_data["old_password"]


class TokenForm(PlainForm):
    name = forms.CharField(label=_("What it is for"), max_length=100)
    expires_at = forms.DateField(
        label=_("Valid until, inclusive"),
        required=False,
        widget=DayInput,
        help_text=_("If empty, until it is revoked."),
    )
    read_only = forms.BooleanField(
        label=_("Read-only"), required=False, help_text=_("It can read, and evaluate a record, but changes nothing.")
    )

    def clean_expires_at(self) -> datetime | None:
        if not (day := self.cleaned_data["expires_at"]):
            return None
        if day.year > LAST_YEAR:
            raise ValidationError(self.fields["expires_at"].error_messages["invalid"])
        return datetime.combine(day, time.max, timezone.get_current_timezone())
