from django import forms
from django.utils.translation import gettext_lazy as _

from lab.core.forms import EntryForm
from reports.notifications.models import SUBSCRIBABLE, AllowedHost, Webhook
from reports.notifications.services import save_webhook


class HostForm(EntryForm):
    class Meta:
        model = AllowedHost
        fields = ("host",)


class WebhookForm(EntryForm):
    events = forms.MultipleChoiceField(
        label=_("Events"),
        choices=[(event.value, event.label) for event in SUBSCRIBABLE],
        error_messages={"required": _("Choose at least one event.")},
        widget=forms.CheckboxSelectMultiple({"class": "checks"}),
    )

    class Meta:
        model = Webhook
        fields = ("name", "url", "events", "is_active")

    def commit(self) -> Webhook:
        return save_webhook(self.actor, self.instance)
