from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters

from lab.core.search import IdFilter, SearchFilter
from measurements.filters import standard_filter, verdict_filter
from reports.models import Protocol


class ProtocolFilters(filters.FilterSet):
    q = SearchFilter("search_text", "session__transmitter__search_text", "session__customer__search_text")
    standard = standard_filter("session__standard")
    verdict = verdict_filter("snapshot__verdict")
    year = filters.NumberFilter(label=_("Year"), min_value=2000, max_value=9999)
    session = IdFilter()

    class Meta:
        model = Protocol
        fields = ("q", "state", "standard", "verdict", "year")
