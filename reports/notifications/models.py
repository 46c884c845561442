import secrets
import uuid
from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.core.models import Registered
from lab.core.roles import ADMINISTRATORS
from lab.equipment.models import Instrument
from lab.people.models import User
from reports.models import Protocol
from reports.notifications.addresses import Address, validate_host

PAUSES = tuple(timedelta(minutes=minutes) for minutes in (1, 5, 30, 120, 360, 720, 1440))
"""After each failed try but the last."""


class Event(models.TextChoices):
    VERDICT_STORED = "verdict.stored", _("Verdict stored")
    PROTOCOL_ISSUED = "protocol.issued", _("Protocol issued")
    PROTOCOL_WITHDRAWN = "protocol.withdrawn", _("Protocol withdrawn")
    PING = "ping", _("Trial message")


SUBSCRIBABLE = [event for event in Event if event != Event.PING]


class AllowedHost(Registered):
    """Webhooks go nowhere else. Removing one stops what is already queued for it too."""

    host = models.CharField(
        _("Host"),
        max_length=260,
        unique=True,
        validators=[validate_host],
        help_text=_("A name or an IP address. Without a port, only the usual one of HTTP or HTTPS is allowed."),
    )

    editors = ADMINISTRATORS

    class Meta:
        ordering = ("host",)
        verbose_name = _("allowed host")
        verbose_name_plural = _("allowed hosts")

    def __str__(self) -> str:
        return self.host

    def get_absolute_url(self) -> str:
        return reverse("webhook-list")

    def clean(self) -> None:
        self.host = self.host.lower()


def allowed_address(url: str) -> Address:
    address = Address.read(url)
    if not AllowedHost.objects.filter(host__in=address.listings).exists():
        raise ValidationError(gettext("%(host)s is not among the allowed hosts.") % {"host": address.listings[0]})
    return address


class Webhook(Registered):
    name = models.CharField(_("Name"), max_length=100)
    url = models.CharField(_("Address"), max_length=500)
    events = models.JSONField(_("Events"), default=list)
    is_active = models.BooleanField(_("Switched on"), default=True)

    editors = ADMINISTRATORS

    class Meta:
        ordering = ("name", "id")
        verbose_name = _("webhook")
        verbose_name_plural = _("webhooks")

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        # One whose host was struck off can still be switched off.
        check = allowed_address if self.is_active else Address.read
        try:
            check(self.url)
        except ValidationError as error:
            raise ValidationError({"url": error.messages}) from None


def new_secret() -> str:
    return secrets.token_urlsafe(32)


class Secret(models.Model):
    """What a webhook's messages are signed with. It stands apart, since the history records a webhook's own fields."""

    webhook = models.OneToOneField(Webhook, models.CASCADE, related_name="signing")
    value = models.CharField(max_length=64, default=new_secret)

    def __str__(self) -> str:
        return f"secret of {self.webhook_id}"


class Outgoing(models.Model):
    """A message, stored with the change that it tells of, and tried until it is taken."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Waits to be sent")
        DELIVERED = "delivered", _("Delivered")
        FAILED = "failed", _("Not delivered")

    state = models.CharField(_("State"), max_length=10, choices=State, default=State.WAITING)
    due_at = models.DateTimeField(default=timezone.now, null=True, db_index=True)
    """Of the next try; empty when there is to be none."""
    attempts = models.PositiveSmallIntegerField(default=0)
    log = models.JSONField(default=list)
    """Each try's `at`, `status` and `detail`."""
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        abstract = True
        ordering = ("-id",)

    def __str__(self) -> str:
        return f"{self._meta.model_name} {self.pk}"

    def same_way(self) -> Any:
        """The messages that fail too if this one's receiver does not answer."""
        return type(self)._default_manager.all()


class Delivery(Outgoing):
    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries")
    key = models.UUIDField(default=uuid.uuid4)
    event = models.CharField(max_length=30, choices=Event)
    body = models.TextField()

    class Meta(Outgoing.Meta):
        verbose_name = _("delivery")
        verbose_name_plural = _("log of deliveries")

    def same_way(self) -> Any:
        return Delivery.objects.filter(webhook=self.webhook_id)


class Letter(Outgoing):
    person = models.ForeignKey(User, models.CASCADE, related_name="+")
    subject = models.TextField()
    body = models.TextField()
    protocol = models.ForeignKey(Protocol, models.CASCADE, null=True, related_name="+")
    protocol_state = models.CharField(max_length=12, blank=True)
    """The letter is dropped once the protocol has left this state."""


class Reminder(models.Model):
    """People have been told that this term of this instrument is ending."""

    instrument = models.ForeignKey(Instrument, models.CASCADE, related_name="+")
    valid_until = models.DateField()

    class Meta:
        constraints = (models.UniqueConstraint(fields=["instrument", "valid_until"], name="one_reminder_per_term"),)

    def __str__(self) -> str:
        return f"{self.instrument_id}: {self.valid_until}"
