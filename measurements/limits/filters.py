from django_filters import rest_framework as filters

from lab.core.search import SearchFilter


class LimitFilters(filters.FilterSet):
    q = SearchFilter()
