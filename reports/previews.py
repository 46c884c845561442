"""A draft's protocol, to look at before it takes a number."""

import json

from django.utils import timezone
from django.utils.translation import gettext

import emc
from lab.core.operations import Conflict, operation
from lab.jobs.models import Job
from lab.jobs.services import enqueue
from lab.people.models import User
from measurements.assessment import assess
from measurements.models import Session, as_text
from measurements.obstacles import whole_record
from measurements.records import particulars
from measurements.services import open_draft
from reports.amendments.changes import amendment_note
from reports.models import Amendment, Preview
from reports.printing.document import Document


@operation
def order_preview(actor: User, session: Session) -> Preview:
    assessment = assess(open_draft(actor, session.pk))
    record = whole_record(assessment)
    Preview.objects.filter(session=session).delete()
    printed = particulars(assessment.session, assessment.deviations)
    if amendment := Amendment.objects.filter(session=session, abandoned=False).first():
        printed["amendment"] = amendment_note(amendment, record, printed)
    preview = Preview.objects.create(session=session, record_json=as_text(record), particulars=printed)
    preview.job = enqueue(render_preview, preview.pk, Job.Queue.DOCUMENTS)
    preview.save()
    return preview


def render_preview(preview_id: int) -> None:
    from reports.printing.pdf import render_pdf

    if preview := Preview.objects.filter(pk=preview_id, pdf=None).first():
        result = as_text(emc.evaluate(json.loads(preview.record_json)))
        document = Document(preview.record_json, result, preview.particulars, timezone.now())
        Preview.objects.filter(pk=preview_id).update(pdf=render_pdf(document))


def read_preview(session: Session) -> bytes:
    preview = Preview.objects.filter(session=session).first()
    if preview is None or preview.pdf is None:
        raise Conflict(gettext("The PDF is not rendered yet."))
    return bytes(preview.pdf)
