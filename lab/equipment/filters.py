from datetime import timedelta

from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters

from emc.transmitters import SERVICES
from lab.core.search import SearchFilter
from lab.equipment.models import Calibration, Instrument, Setup, Transmitter, role_choices

SOON = timedelta(days=60)


def with_validity(instruments: QuerySet) -> QuerySet:
    """Adds `valid_until`, by the calibration in force today."""
    in_force = Calibration.objects.filter(
        instrument=OuterRef("pk"),
        superseded_by=None,
        calibrated_on__lte=timezone.localdate(),
        valid_until__isnull=False,
    )
    return instruments.annotate(valid_until=Subquery(in_force.values("valid_until")[:1]))


class TransmitterFilters(filters.FilterSet):
    q = SearchFilter("search_text", "customer__search_text", newest_first=True)
    service = filters.ChoiceFilter(
        "cells__service", label=_("Radio service"), choices=[(code, _(label)) for code, label in SERVICES.items()]
    )

    class Meta:
        model = Transmitter
        fields = ("q", "customer", "service")


class InstrumentFilters(filters.FilterSet):
    q = SearchFilter()
    role = filters.ChoiceFilter(choices=role_choices)
    verification = filters.ChoiceFilter(
        label=_("Verification"),
        method="by_verification",
        choices=[("valid", _("In force")), ("expiring", _("Ends within 60 days")), ("lapsed", _("Ended, or none"))],
    )

    class Meta:
        model = Instrument
        fields = ("q", "role")

    def by_verification(self, instruments: QuerySet, name: str, value: str) -> QuerySet:
        today = timezone.localdate()
        conditions = {
            "valid": Q(valid_until__gte=today),
            "expiring": Q(valid_until__range=(today, today + SOON)),
            "lapsed": Q(valid_until__lt=today) | Q(valid_until=None),
        }
        return with_validity(instruments).filter(conditions[value])


class CalibrationFilters(filters.FilterSet):
    q = SearchFilter("search_text", "instrument__search_text")

    class Meta:
        model = Calibration
        fields = ("q", "instrument")


class SetupFilters(filters.FilterSet):
    q = SearchFilter()
    instrument = filters.ModelChoiceFilter(
        "links__instrument", queryset=Instrument.objects.all(), label=_("Instrument")
    )

    class Meta:
        model = Setup
        fields = ("q",)
