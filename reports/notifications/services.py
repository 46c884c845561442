"""What an administrator does with webhooks."""

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext, gettext_noop

from lab.audit.services import log
from lab.core.operations import Conflict, operation
from lab.core.roles import ADMINISTRATORS, require
from lab.core.services import save_entry, stored_copy
from lab.people.models import User
from reports.notifications import events, outbox
from reports.notifications.models import SUBSCRIBABLE, Delivery, Event, Secret, Webhook, new_secret

gettext_noop("Secret replaced")  # How the history spells the action below.


@operation
def save_webhook(actor: User, webhook: Webhook) -> Webhook:
    webhook.events = [event.value for event in SUBSCRIBABLE if event in webhook.events]
    if not webhook.events:
        raise ValidationError({"events": gettext("Choose one event or more.")})
    Secret.objects.get_or_create(webhook=save_entry(actor, webhook))
    return webhook


@operation
def replace_secret(actor: User, webhook: Webhook) -> Webhook:
    require(actor, ADMINISTRATORS)
    webhook = stored_copy(webhook)
    Secret.objects.filter(webhook=webhook).update(value=new_secret())
    log(actor, webhook, "secret-replaced", None, None)
    return webhook


def _check_active(actor: User, webhook_id: int) -> None:
    require(actor, ADMINISTRATORS)
    if not Webhook.objects.filter(pk=webhook_id, is_active=True).exists():
        raise Conflict(gettext("Switch the webhook on first."))


@operation
def ping(actor: User, webhook: Webhook) -> Delivery:
    _check_active(actor, webhook.pk)
    return events.queue(webhook, Event.PING, {})


@operation
def send_again(actor: User, delivery: Delivery) -> Delivery:
    """The same message under the same id, with all its tries ahead of it."""
    _check_active(actor, delivery.webhook_id)
    delivery.refresh_from_db()
    delivery.state, delivery.attempts, delivery.due_at = Delivery.State.WAITING, 0, timezone.now()
    delivery.save()
    outbox.wake()
    return delivery
