from django import template
from django.db.models import Model
from django.urls import reverse

register = template.Library()


@register.filter
def history_url(subject: Model) -> str:
    return reverse("history", args=[subject._meta.label_lower, subject.pk])
