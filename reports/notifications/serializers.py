from rest_framework import serializers

from lab.core.serializers import ENTRY_FIELDS, EntrySerializer
from reports.notifications.models import SUBSCRIBABLE, AllowedHost, Delivery, Webhook


class HostSerializer(EntrySerializer):
    class Meta:
        model = AllowedHost
        fields = (*ENTRY_FIELDS, "host")


class WebhookSerializer(EntrySerializer):
    events = serializers.ListField(
        child=serializers.ChoiceField([event.value for event in SUBSCRIBABLE]), min_length=1, max_length=10
    )

    class Meta:
        model = Webhook
        fields: tuple[str, ...] = (*ENTRY_FIELDS, "name", "url", "events", "is_active")


class WebhookWithSecretSerializer(WebhookSerializer):
    secret = serializers.CharField(
        read_only=True, allow_null=True, help_text="Not shown again, even to a repeated call."
    )

    class Meta(WebhookSerializer.Meta):
        fields = (*WebhookSerializer.Meta.fields, "secret")


class TrySerializer(serializers.Serializer):
    at = serializers.CharField()
    status = serializers.IntegerField(allow_null=True, help_text="Null if no answer came.")
    detail = serializers.CharField(help_text="The answer's beginning, or why there was none.")


class DeliverySerializer(serializers.ModelSerializer):
    log = TrySerializer(many=True)

    class Meta:
        model = Delivery
        fields = ("id", "key", "webhook", "event", "state", "body", "log", "due_at", "created_at", "updated_at")
