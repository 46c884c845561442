from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from emc import engine
from lab.core.forms import EntryForm, PlainForm
from lab.core.templatetags.words import clause, say
from measurements.models import Session
from measurements.services import save_session


def method_choices() -> list[tuple[str, list[tuple[str, str]]]]:
    return [
        (
            f"{standard.designation}. {say(standard.title)}",
            [
                (
                    f"{standard.name}/{method.name}",
                    f"{standard.designation}, {clause(method.clause)}: {say(method.title)}",
                )
                for method in standard.methods
            ],
        )
        for standard in engine.standards().values()
    ]


class SessionForm(EntryForm):
    procedure = forms.ChoiceField(label=_("Standard and method"), choices=method_choices)

    field_order = ["procedure"]
    wide = ("procedure",)

    class Meta:
        model = Session
        fields = (
            *("transmitter", "setup", "customer", "technician", "received_on", "measured_on"),
            *("place", "item_condition", "temperature", "humidity", "pressure", "remarks"),
        )
        help_texts = {
            "customer": _("If empty, the transmitter's."),
            "measured_on": _("The calibrations in force on this day are used."),
            "item_condition": _("For example: complete, no visible damage, seals intact."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["procedure"] = f"{self.instance.standard}/{self.instance.method}"

    def clean(self) -> dict[str, Any] | None:
        if "procedure" in self.cleaned_data:
            self.instance.standard, self.instance.method = self.cleaned_data["procedure"].split("/")
        return super().clean()

    def commit(self) -> Session:
        return save_session(self.actor, self.instance)


class ReasonForm(PlainForm):
    reason = forms.CharField(label=_("Reason"), max_length=2000, widget=forms.Textarea({"rows": 3}))
