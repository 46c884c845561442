import io
import zipfile
from datetime import timedelta

import openpyxl
from django.utils import timezone

from reports.amendments.services import withdraw
from reports.services import freeze, read_pdf
from tests import builders
from tests.records import record_of


def test_the_journal_filters_exports_and_downloads_what_was_issued(
    browse, technician, manager, viewer, session, laboratory
):
    passed = builders.issued(session, manager)
    failed = builders.issued(builders.session_from(technician, record_of("matched/fails-absolute-only")), manager)
    freeze(technician, builders.session_from(technician))
    client = browse(viewer)

    book = client.get("/protocols/", {"verdict": "fail", "export": "xlsx"}).content
    heads, line = openpyxl.load_workbook(io.BytesIO(book)).active.values
    exported, issued_on = dict(zip(heads, line, strict=True)), timezone.localdate(failed.issued_at, laboratory.zone)
    assert (exported["Number"], exported["SHA-256"]) == (failed.number, failed.pdf.sha256)
    assert exported["Date of issue"].date() == issued_on
    assert (
        failed in client.get("/protocols/", {"issued_from": issued_on, "issued_to": issued_on}).context["object_list"]
    )
    assert not client.get("/protocols/", {"issued_from": issued_on + timedelta(1)}).context["object_list"]

    def archived(**filters):
        packed = zipfile.ZipFile(io.BytesIO(client.get("/protocols/archive/", filters).getvalue()))
        return {name: packed.read(name) for name in packed.namelist()}

    assert archived() == {protocol.file_name: read_pdf(protocol) for protocol in (passed, failed)}
    assert list(archived(verdict="fail")) == [failed.file_name]
    assert client.get("/protocols/archive/", {"q": "nothing"}).status_code == 409
    assert client.get("/protocols/archive/", {"year": "26"}).status_code == 409

    review = client.get(passed.get_absolute_url()).context
    assert [row["frequency_hz"] for row in review["least_margins"]] == [320e6, 480e6, 80e6]

    withdraw(manager, passed, "Ошибка в калибровке")
    for address in ("/sessions/", session.get_absolute_url(), session.transmitter.get_absolute_url()):
        page = client.get(address, {"transmitter": session.transmitter_id, "state": "issued"}).text
        assert 'class="badge withdrawn"' in page
        assert 'class="verdict pass"' not in page


def test_the_guide_is_a_page(browse, viewer):
    assert "<h1>Руководство испытателя и руководителя</h1>" in browse(viewer).get("/guide/").text
