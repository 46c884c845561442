import copy

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from lab.core.operations import Conflict
from measurements.models import Session
from measurements.rows import save_row
from reports import services
from reports.amendments import services as amendments
from reports.amendments.changes import describe_changes
from reports.verifying.checks import verify_protocol
from tests import builders
from tests.records import one_case_per_method, record_of


@pytest.fixture
def old(session, manager):
    return builders.issued(session, manager)


def test_amendment_supersedes_only_when_issued(old, technician, manager, browse):
    client, content = browse(technician), old.pdf.read()
    answer = client.post(f"/protocols/{old.pk}/amend/", {"reason": "Опечатка <b>в уровне</b>"}, follow=True)
    assert "Опечатка &lt;b&gt;" in answer.text
    draft = old.open_amendment.session
    with pytest.raises(Conflict, match="already has"):
        amendments.amend(technician, old, "ещё раз")
    reading = draft.readings.first()
    save_row(technician, reading, reading.cells | {"level": "-52,5 dBm"})
    Session.objects.filter(pk=draft.pk).update(place="Полигон")

    new = builders.sign(technician, builders.rendered(draft))
    assert verify_protocol(old).valid
    new = builders.sign(manager, new)
    old.refresh_from_db()
    assert (old.state, old.replaced_by, new.sequence) == ("superseded", new, old.sequence + 1)
    text = builders.pdf_text(new.pdf.read())
    assert f"Взамен протокола № {old.number}" in text and "Опечатка <b>в уровне</b>" in text
    assert "было «Экранированная камера», стало «Полигон»" in text
    assert "серия 1, строка 1" in text and "стало «−52,5 дБм»" in text and "Заключение изменилось" in text
    assert len(new.amendment["changes"]) == 2

    download = client.get(f"/protocols/{old.pk}/pdf/")
    assert download.content == content and "SUPERSEDED" in download["Content-Disposition"]
    for page in (old, old.session):
        assert "No longer in force" in client.get(page.get_absolute_url()).text
    assert 'class="verdict pass"' not in client.get(old.get_absolute_url()).text
    assert "badge pass" not in client.get("/protocols/").text
    assert new.number in verify_protocol(old).checks[-1].detail and not verify_protocol(old).valid
    assert verify_protocol(new).valid
    with pytest.raises(Conflict):
        amendments.amend(technician, old, "поздно")
    with pytest.raises(Conflict):
        amendments.withdraw(manager, old, "поздно")


def test_abandoning(old, technician, manager, browse):
    api, address = builders.api(technician), f"/api/v1/protocols/{old.pk}/amendment/"
    first = api.post(address, {"reason": "причина"}).json()
    assert api.get(address).json() == first
    assert api.delete(address).status_code == 204
    assert not Session.objects.filter(pk=first["session"]).exists()
    assert (api.get(address).status_code, api.delete(address).status_code) == (404, 409)

    draft = amendments.amend(technician, old, "вторая причина")
    numbered = services.freeze(technician, draft)
    assert api.delete(address).status_code == 409
    services.return_to_draft(manager, numbered, "не нужно")
    assert browse(technician).post(f"/protocols/{old.pk}/abandon-amendment/").status_code == 302
    with pytest.raises(Conflict, match="abandoned"):
        services.freeze(technician, draft)
    old.refresh_from_db()
    assert old.state == "issued" and old.amendable


def test_withdrawal(old, technician, manager, viewer, browse):
    with pytest.raises(PermissionDenied):
        amendments.withdraw(technician, old, "причина")
    with pytest.raises(PermissionDenied):
        amendments.amend(viewer, old, "причина")
    for step in (amendments.withdraw, amendments.amend):
        with pytest.raises(ValidationError):
            step(manager, old, "  ")
    draft = amendments.amend(technician, old, "исправление")
    answer = builders.api(manager).post(f"/api/v1/protocols/{old.pk}/withdraw/", {"reason": "неверный кабель"}).json()
    assert (answer["state"], answer["withdrawal_reason"]) == ("withdrawn", "неверный кабель")
    assert "неверный кабель" in browse(viewer).get("/protocols/").text
    assert "Only a protocol in force" in browse(manager).post(f"/protocols/{old.pk}/withdraw/", {"reason": "x"}).text
    new = builders.issued(draft, manager)
    old.refresh_from_db()
    assert (old.state, old.replaced_by, new.amendment["changes"]) == ("withdrawn", new, [])


def test_a_removed_row_and_a_new_curve_are_one_change_each():
    old, new = record_of(), record_of()
    del new["runs"][0]["emissions"][0]
    new["setup"]["instruments"][1]["loss"][1][1] = "1.7 dB"
    curve, row = (line.replace("\xa0", " ") for line in describe_changes(old, new, {}, {}))
    assert "прибор «Cable»" in curve and "1,2 дБ на 320 МГц" in curve and "1,7 дБ на 320 МГц" in curve
    assert row.startswith("серия 1, строка 1: исключено") and "320 МГц" in row


def test_evidence_counts_by_its_content_and_not_its_ids():
    def changes(**item):
        before = {"attachments": [{"sha256": "aa", "reduced": 1, "drawing": "<svg/>"}]}
        return describe_changes(record_of(), record_of(), before, {"attachments": [item]})

    assert changes(sha256="aa", reduced=2, drawing="<svg></svg>") == []
    assert changes(sha256="bb", reduced=1) == ["изменены приложения или исходные файлы"]


def test_every_method_has_words_for_its_readings():
    for record in one_case_per_method().values():
        bare = copy.deepcopy(record)
        for run in bare.get("runs", []):
            run["emissions"] = []
        bare |= {"parameters": []} if "parameters" in bare else {}
        rows = len(record.get("parameters", [])) + sum(len(run["emissions"]) for run in record.get("runs", []))
        changes = describe_changes(bare, record, {}, {})
        assert len(changes) == rows and all("добавлено" in line for line in changes)
        everything = " ".join(describe_changes({}, record, {}, {}) + changes)
        assert "{" not in everything and "_" not in everything.replace("gost_", ""), everything
