from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters

from lab.core.search import SearchFilter
from lab.people.models import Customer, User


class CustomerFilters(filters.FilterSet):
    q = SearchFilter()
    has_transmitters = filters.BooleanFilter("transmitters", "isnull", exclude=True, label=_("Has transmitters"))

    class Meta:
        model = Customer
        fields = ("q",)


class UserFilters(filters.FilterSet):
    q = SearchFilter()

    class Meta:
        model = User
        fields = ("q", "role", "is_active")


class ColleagueFilters(filters.FilterSet):
    class Meta:
        model = User
        fields = ("role", "is_active")
