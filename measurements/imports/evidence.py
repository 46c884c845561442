"""A session's traces and tables in its protocol, and what they put before it."""

from collections.abc import Iterator, Mapping

from django.utils.translation import gettext

from emc.shapes import Json
from lab.audit.services import log
from lab.core.models import StoredFile
from lab.core.words import voice
from lab.people.models import User
from measurements.assessment import Assessment, assess
from measurements.imports.models import Import, Source
from measurements.imports.traces.plots import standing_plot
from measurements.imports.traces.standing import Standing, standings
from measurements.models import Row, Session
from measurements.obstacles import Obstacle

NAMED_POINTS = 5


def _named(file: StoredFile | None) -> Json | None:
    return {"name": file.name, "sha256": file.sha256} if file else None


def _tables(session: Session) -> list[Source]:
    applied = Source.objects.filter(batch__session=session, batch__kind=Import.Kind.READINGS)
    return list(applied.exclude(batch__applied_at=None).select_related("file", "batch"))


def particulars(session: Session) -> Json:
    found: Json = {"imported_tables": [_named(source.file) for source in _tables(session)], "traces": []}
    if session.traces.exists():
        assessment = assess(session)
        found["traces"] = [_printed(assessment, standing) for standing in standings(assessment)]
    return found


def _printed(assessment: Assessment, standing: Standing) -> Json:
    trace, plot = standing.trace, standing_plot(assessment, standing)
    return {
        **trace.header,
        "file": _named(trace.file),
        "ambient_file": _named(trace.ambient_file),
        "run": standing.number,
        "in_ambient": trace.in_ambient,
        "withdrawn_for": trace.withdrawn_for,
        "explained": standing.explained,
        "open_hz": [point.frequency_hz for point in standing.open_points],
        "drawing": plot.drawing() if plot else None,
    }


def obstacles(assessment: Assessment) -> Iterator[Obstacle]:
    for standing in standings(assessment):
        trace, url = standing.trace, standing.trace.get_absolute_url()
        if standing.problem:
            text = gettext("Trace “%(name)s”: %(cause)s") % {"name": trace, "cause": standing.problem}
            yield Obstacle("trace-unusable", text, url=url)
        if points := standing.open_points:
            named = "; ".join(voice().frequency(round(point.frequency_hz, 3)) for point in points[:NAMED_POINTS])
            values = {"name": trace, "frequencies": named + ("; …" if len(points) > NAMED_POINTS else "")}
            text = gettext("The readings do not account for the trace “%(name)s” at: %(frequencies)s.") % values
            advice = gettext("Put each point among the readings, or write why it does not count.")
            yield Obstacle("trace-point-open", text, advice, url=url)


def copy(actor: User, source: Session, target: Session, rows: Mapping[Row, Row]) -> None:
    for trace in source.traces.all():
        run = rows[trace.run].pk if trace.run else None
        trace.pk, trace.session, trace.run = None, target, None
        trace.run_id = run
        trace.save()
        log(actor, target, "created", None, {"file": str(trace.file)}, part=f"trace {trace.pk}")
    for table in _tables(source):
        batch = table.batch
        batch.pk, batch.session, batch.run, batch.job = None, target, None, None
        batch.save()
        table.pk, table.batch = None, batch
        table.save()
