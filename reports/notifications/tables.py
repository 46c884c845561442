from datetime import datetime

from django.template.defaultfilters import yesno
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from emc.shapes import Json
from lab.core.tables import Column, badge, field, link
from lab.core.templatetags.words import moment
from reports.notifications.models import Delivery, Event, Webhook

BADGES: dict[str, str] = {Delivery.State.DELIVERED: "issued", Delivery.State.FAILED: "fail"}


def events_of(webhook: Webhook) -> str:
    return ", ".join(str(Event(event).label) for event in webhook.events)


def state_of(delivery: Delivery) -> str:
    return badge(BADGES.get(delivery.state, "ready"), delivery.get_state_display())


def tries_of(delivery: Delivery) -> list[Json]:
    return [entry | {"at": datetime.fromisoformat(entry["at"])} for entry in delivery.log]


def _opening(delivery: Delivery) -> str:
    return format_html('<a href="{}">{}</a>', reverse("delivery", args=[delivery.pk]), moment(delivery.created_at))


def _last_answer(delivery: Delivery) -> str:
    return str(delivery.log[-1]["status"] or delivery.log[-1]["detail"]) if delivery.log else ""


WEBHOOK = [
    field(Webhook, "url"),
    Column(_("Events"), events_of),
    Column(_("Switched on"), lambda webhook: yesno(webhook.is_active)),
]
WEBHOOKS = [Column(_("Name"), link), *WEBHOOK]

DELIVERIES = [
    Column(_("Created on"), _opening),
    Column(_("Webhook"), lambda delivery: link(delivery.webhook)),
    Column(_("Event"), lambda delivery: delivery.get_event_display()),
    Column(_("State"), state_of),
    Column(_("Last answer"), _last_answer),
    Column(_("Next try"), lambda delivery: moment(delivery.due_at)),
]
