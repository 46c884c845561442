"""Operations on the rows of a session's grid."""

from collections.abc import Iterable
from typing import TypeVar

from django.core.exceptions import ValidationError
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext

from emc.cells import Cells
from emc.record import MAX_RUNS
from emc.schema import fields_of
from lab.audit.services import log
from lab.core.cells import declared_cells
from lab.core.operations import Stale, operation
from lab.people.models import User
from measurements.models import Reading, Run, Session
from measurements.services import open_draft

R = TypeVar("R", Run, Reading)

MAX_READINGS = 5000
MAX_CELL_LENGTH = 5000


class RowChanged(Stale):
    """`stored` is the row as it is now; None if it, or its run, was deleted."""

    def __init__(self, stored: Run | Reading | None) -> None:
        changed = gettext("This row was changed elsewhere after you opened the page.")
        super().__init__(changed if stored else gettext("This row was deleted elsewhere."))
        self.stored = stored


def _touch(session: Session) -> None:
    Session.objects.filter(pk=session.pk).update(updated_at=timezone.now())


def _check_new(session: Session, row: Run | Reading) -> None:
    parameters = session.declared_method.parameters
    if isinstance(row, Run):
        fits, siblings, most = not parameters, session.runs.count(), MAX_RUNS
    else:
        fits = row.parameter in parameters and not row.run_id if parameters else bool(row.run_id and not row.parameter)
        siblings, most = session.readings.count(), MAX_READINGS
        if row.run_id and not session.runs.filter(pk=row.run_id).exists():
            raise RowChanged(None)
    if not fits:
        raise ValidationError(gettext("The session's method has no such kind of row."))
    if siblings >= most:
        raise ValidationError(gettext("A session holds at most %(most)s such rows.") % {"most": most})


def _checked_cells(session: Session, row: Run | Reading, cells: Cells) -> dict[str, str]:
    typed = {key: text for key, text in cells.items() if text.strip()}
    if unknown := typed.keys() - declared_cells(fields_of(row.part(session.declared_method)), typed).keys():
        raise ValidationError(
            gettext("The session's method has no cell “%(key)s”.") % {"key": ascii(min(unknown))[1:-1]}
        )
    if any(len(text) > MAX_CELL_LENGTH for text in typed.values()):
        raise ValidationError(gettext("A cell holds at most %(most)s characters.") % {"most": MAX_CELL_LENGTH})
    # No database stores a NUL or half a surrogate pair; a question mark keeps the cell visibly wrong.
    return {key: text.encode(errors="replace").decode().replace("\0", "?") for key, text in typed.items()}


@operation
def save_row(actor: User, row: R, cells: Cells) -> R:
    """Store what was typed, readable or not. `row.version` is the one that the user saw: 0 for a new row."""
    session = open_draft(actor, row.session_id)
    stored = type(row).objects.filter(key=row.key).first()
    if (stored is None and row.version) or (stored and stored.session_id != session.pk):
        raise RowChanged(None)
    if stored is None:
        _check_new(session, row)
        last = type(row).objects.filter(session=session).aggregate(last=Max("position"))["last"]
        row.position = row.position or (last or 0) + 1
    (stored or row).session = session
    cells = _checked_cells(session, stored or row, cells)
    if stored and stored.cells == cells:
        return stored
    if stored and stored.version != row.version:
        raise RowChanged(stored)
    before, row = stored.cells if stored else None, stored or row
    row.cells, row.version = cells, row.version + 1
    row.save(update_fields=["cells", "version", "updated_at"] if stored else None)
    log(actor, session, "changed" if stored else "created", before, cells, part=str(row))
    _touch(session)
    return row


@operation
def add_run(actor: User, session: Session, cells: Cells, readings: Iterable[Cells] = ()) -> Run:
    run = save_row(actor, Run(session=session), cells)
    for reading in readings:
        save_row(actor, Reading(session=session, run=run), reading)
    return run


@operation
def delete_row(actor: User, row: R, readings_seen: int | None = None) -> None:
    """A run goes with its readings, so it is refused if it holds more than the user saw."""
    session = open_draft(actor, row.session_id)
    stored = type(row).objects.filter(key=row.key, session=session).first()
    if stored is None:
        return
    readings: list[Reading] = list(Reading.objects.filter(run=stored.pk)) if isinstance(stored, Run) else []
    if stored.version != row.version or (readings_seen is not None and len(readings) > readings_seen):
        raise RowChanged(stored)
    for gone in (*readings, stored):
        log(actor, session, "deleted", gone.cells, None, part=str(gone))
    stored.delete()
    _touch(session)
