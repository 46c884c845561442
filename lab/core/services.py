"""Adding, changing and deleting a register's entries: the same for pages, the API and imports."""

from typing import Any, TypeVar

from django.db.models import ProtectedError
from django.utils.translation import gettext

from emc.schema import Refused
from lab.audit.services import log, state_of
from lab.core.models import Registered
from lab.core.operations import Conflict, Stale, operation
from lab.core.roles import require

E = TypeVar("E", bound=Registered)


def stored_copy(entry: E) -> E:
    """The entry as the database has it now. It must be the version that the user saw, and open to change."""
    stored = type(entry)._default_manager.filter(pk=entry.pk).first()
    if stored is None:
        raise Conflict(gettext("This entry has been deleted."))
    stored.check_editable()
    if stored.version != entry.version:
        raise Stale(gettext("Somebody changed this entry after you opened it. Nothing was saved."))
    return stored


@operation
def save_entry(actor: Any, entry: E) -> E:
    require(actor, entry.editors)
    before = state_of(stored_copy(entry)) if entry.pk else None
    entry.full_clean()
    if problems := entry.cell_problems():
        raise Refused(*problems.values())
    if before is not None:
        entry.version += 1
    entry.save()
    log(actor, entry, "created" if before is None else "changed", before, state_of(entry))
    return entry


@operation
def delete_entry(actor: Any, entry: Registered) -> None:
    require(actor, entry.editors)
    stored = stored_copy(entry)
    log(actor, stored, "deleted", state_of(stored), None)
    try:
        stored.delete()
    except ProtectedError as error:
        kinds = ", ".join(sorted({str(user._meta.verbose_name_plural) for user in error.protected_objects}))
        raise Conflict(gettext("It cannot be deleted while it is in use: %(kinds)s.") % {"kinds": kinds}) from None
