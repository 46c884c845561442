from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters

from reports.notifications.models import Delivery, Event, Webhook


class DeliveryFilters(filters.FilterSet):
    webhook = filters.ModelChoiceFilter(queryset=Webhook.objects.all(), label=_("Webhook"))
    event = filters.ChoiceFilter(choices=Event.choices, label=_("Event"))

    class Meta:
        model = Delivery
        fields = ("webhook", "event", "state")
