"""Whose history a person may read: that of the objects whose pages they may open."""

from contextlib import suppress
from typing import Any

from django.apps import apps
from django.db.models import Model, Q, QuerySet
from django.urls import NoReverseMatch, resolve

from lab.audit.models import Event
from lab.core.roles import ADMINISTRATORS, MANAGERS, Roles, has_role, require

OVERSEERS: Roles = (*MANAGERS, *ADMINISTRATORS)


def model_of(subject_type: str) -> type[Model] | None:
    try:
        return apps.get_model(subject_type)
    except (LookupError, ValueError):
        return None


def readers_of(model: type[Model] | None) -> Roles:
    """What has no page of its own is for administrators."""
    with suppress(AttributeError, NoReverseMatch, TypeError):
        return resolve(model(pk=1).get_absolute_url()).func.view_class.roles  # type: ignore[attr-defined,misc,union-attr]
    return ADMINISTRATORS


def kinds_for(person: Any) -> list[type[Model]]:
    return [model for model in apps.get_models() if has_role(person, readers_of(model))]


def whole_log(person: Any) -> QuerySet[Event]:
    require(person, OVERSEERS)
    if has_role(person, ADMINISTRATORS):
        return Event.objects.all()
    return Event.objects.filter(subject_type__in=[model._meta.label_lower for model in kinds_for(person)])


def history_of(person: Any, model: type[Model], pk: int) -> QuerySet[Event]:
    """An object's events, even if it was deleted. What was made from a session has the session's too."""
    require(person, readers_of(model))
    subjects = Q(subject_type=model._meta.label_lower, subject_id=pk)
    session = getattr(model._default_manager.filter(pk=pk).first(), "session", None)
    if session and has_role(person, readers_of(type(session))):
        subjects |= Q(subject_type=session._meta.label_lower, subject_id=session.pk)
    return Event.objects.filter(subjects)
