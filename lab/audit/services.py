from collections.abc import Mapping
from typing import Any

from django.db import models
from django.utils import timezone

from lab.audit.models import Event, Head

State = Mapping[str, str]

UNLOGGED = {"id", "version", "created_at", "updated_at", "search_text", "cells", "password", "last_login", "digest"}


def state_of(entry: models.Model) -> dict[str, str]:
    """An entry's values as text, secrets left out."""
    values = {field.name: getattr(entry, field.name) for field in entry._meta.fields if field.name not in UNLOGGED}
    state = {name: str(value) for name, value in values.items() if value not in (None, "", {}, [])}
    return state | getattr(entry, "cells", {})


def log(
    actor: Any, subject: models.Model, action: str, before: State | None, after: State | None, part: str = ""
) -> None:
    """Append to the log. Call it inside an operation, whose lock keeps the chain in one line."""
    before, after = before or {}, after or {}
    changes = {
        key: [before.get(key), after.get(key)] for key in {**before, **after} if before.get(key) != after.get(key)
    }
    if action == "changed" and not changes:
        return
    event = Event(
        at=timezone.now(),
        actor=actor.username if actor else "",
        actor_name=str(actor or ""),
        subject_type=subject._meta.label_lower,
        subject_id=subject.pk,
        action=action,
        part=part[:200],
        changes=changes,
    )
    event.hash = event.digest(Head.current())
    event.save()
    Head(pk=1, hash=event.hash).save()
