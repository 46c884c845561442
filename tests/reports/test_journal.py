import io
import zipfile

import openpyxl

from reports.amendments import withdraw
from reports.services import freeze, read_pdf
from tests import builders
from tests.records import record_of


def test_the_journal_filters_exports_and_downloads_what_was_issued(browse, technician, manager, viewer, session):
    passed = builders.issued(session, manager)
    failed = builders.issued(builders.session_from(technician, record_of("matched/fails-absolute-only")), manager)
    freeze(technician, builders.session_from(technician))
    client = browse(viewer)

    book = client.get("/protocols/", {"verdict": "fail", "export": "xlsx"}).content
    assert [line[0] for line in openpyxl.load_workbook(io.BytesIO(book)).active.values] == ["Number", failed.number]

    def archived(**filters):
        packed = zipfile.ZipFile(io.BytesIO(client.get("/protocols/archive/", filters).getvalue()))
        return {name: packed.read(name) for name in packed.namelist()}

    assert archived() == {protocol.file_name: read_pdf(protocol) for protocol in (passed, failed)}
    assert list(archived(verdict="fail")) == [failed.file_name]
    assert client.get("/protocols/archive/", {"q": "nothing"}).status_code == 409

    review = client.get(passed.get_absolute_url()).context
    assert [row["frequency_hz"] for row in review["least_margins"]] == [320e6, 480e6, 80e6]

    withdraw(manager, passed, "Ошибка в калибровке")
    for address in ("/sessions/", session.get_absolute_url(), session.transmitter.get_absolute_url()):
        page = client.get(address, {"transmitter": session.transmitter_id, "state": "issued"}).text
        assert 'class="badge withdrawn"' in page
        assert 'class="verdict pass"' not in page


def test_the_guide_is_a_page(browse, viewer):
    assert "<h1>Руководство испытателя и руководителя</h1>" in browse(viewer).get("/guide/").text
