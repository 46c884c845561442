from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters

from lab.audit.access import kinds_for
from lab.audit.models import Event
from lab.audit.wording import kind_of
from lab.core.forms import DayInput
from lab.core.search import IdFilter


class EventFilters(filters.FilterSet):
    actor = filters.CharFilter(label=_("Login"), max_length=150)
    subject_type = filters.CharFilter(label=_("Kind of object"), max_length=100, widget=forms.Select)
    subject_id = IdFilter()
    since = filters.DateFilter("at", "date__gte", label=_("From the day"), widget=DayInput)
    until = filters.DateFilter("at", "date__lte", label=_("To the day"), widget=DayInput)

    class Meta:
        model = Event
        fields = ("actor", "subject_type", "subject_id", "since", "until")

    def offer_kinds(self, person: Any) -> None:
        with_pages = [model for model in kinds_for(person) if hasattr(model, "get_absolute_url")]
        kinds = [(model._meta.label_lower, kind_of(model)) for model in with_pages]
        self.form.fields["subject_type"].widget.choices = [("", "—"), *sorted(kinds, key=lambda kind: kind[1])]
