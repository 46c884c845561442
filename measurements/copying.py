"""A new draft that starts from another session."""

from lab.audit.services import log
from lab.core.operations import operation
from lab.core.roles import TESTERS, has_role
from lab.core.services import save_entry
from lab.equipment.services import describe_chain
from lab.people.models import User
from measurements.evidence import keepers
from measurements.models import Reading, Row, Run, Session, SessionLink
from measurements.rows import save_row

NOT_COPIED = ("id", "version", "created_at", "updated_at", "state", "snapshot")


@operation
def copy_session(actor: User, source: Session) -> Session:
    """The same test with the same readings and chain. Accepted deviations are not copied: they need a manager again."""
    fields = [field.attname for field in Session._meta.fields if field.name not in NOT_COPIED]
    session = Session(**{name: getattr(source, name) for name in fields})
    if not has_role(session.technician, TESTERS):
        session.technician = actor
    save_entry(actor, session)
    links = list(source.links.select_related("instrument"))
    SessionLink.objects.bulk_create(
        SessionLink(session=session, instrument=link.instrument, position=link.position) for link in links
    )
    log(actor, session, "setup-taken", None, describe_chain(link.instrument for link in links) | session.setup_cells)
    runs = {run.pk: (run, save_row(actor, Run(session=session), run.cells)) for run in source.runs.all()}
    copies: dict[Row, Row] = dict(runs.values())
    for reading in source.readings.all():
        run = runs[reading.run_id][1] if reading.run_id else None
        copies[reading] = save_row(actor, Reading(session=session, run=run, parameter=reading.parameter), reading.cells)
    for keeper in keepers():
        keeper.copy(actor, source, session, copies)
    return session
