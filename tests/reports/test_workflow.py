from datetime import UTC, datetime

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone

from lab.core.operations import Conflict
from lab.core.roles import Role
from lab.equipment.models import Calibration
from lab.people.signing.keys import create_key
from measurements.rows import save_row
from reports import forms, services
from reports.models import Protocol
from reports.verifying.checks import verify_protocol
from tests import authorities, builders
from tests.builders import PASSPHRASE
from tests.records import record_of


def test_numbers_run_without_gaps_within_the_laboratorys_year(technician, manager, monkeypatch):
    def freeze_at(*moment, record=None, **details):
        monkeypatch.setattr(timezone, "now", lambda: datetime(*moment, tzinfo=UTC))
        return services.freeze(technician, builders.session_from(technician, record, **details))

    first = freeze_at(2030, 6, 1)
    with pytest.raises(Conflict):
        freeze_at(2030, 6, 2, record=record_of("matched/range-gap"))
    services.return_to_draft(manager, first, "причина")
    again = services.freeze(technician, first.session)
    # Midnight in Moscow is 21:00 UTC.
    rest = [freeze_at(2030, 7, 1, example=True), freeze_at(2030, 12, 31, 20, 59), freeze_at(2030, 12, 31, 21, 0)]
    numbers = [protocol.number for protocol in (first, again, *rest)]
    assert numbers == ["2030-0001", "2030-0002", "ПРИМЕР-2030-0001", "2030-0003", "2031-0001"]


@pytest.mark.parametrize(
    ("case", "details"), [("verification-expired", {}), ("no-readings", {}), ("pass", {"place": ""})]
)
def test_a_blocked_session_is_not_frozen(case, details, technician, browse):
    session = builders.session_from(technician, record_of(f"matched/{case}"), **details)
    assert builders.api(technician).post(f"/api/v1/sessions/{session.pk}/freeze/").status_code == 409
    assert browse(technician).post(f"/sessions/{session.pk}/freeze/").url == session.get_absolute_url()
    session.refresh_from_db()
    assert session.is_draft and not Protocol.objects.exists()


def test_who_signs_and_in_what_order(session, technician, manager, viewer, administrator):
    colleague = builders.person(Role.TECHNICIAN, "colleague")
    protocol = builders.rendered(session)
    with pytest.raises(Conflict):
        services.freeze(technician, session)
    for signer, others in ((technician, [manager]), (manager, [technician])):
        for person in (*others, colleague, viewer, administrator):
            with pytest.raises(PermissionDenied):
                services.sign_protocol(person, protocol, PASSPHRASE, protocol.pdf.sha256)
        protocol = builders.sign(signer, protocol)
    assert [(item.meaning, item.signer) for item in protocol.signatures.all()] == [
        ("performed", technician),
        ("approved", manager),
    ]
    with pytest.raises(Conflict):
        builders.sign(manager, protocol)
    with pytest.raises(Conflict):
        services.return_to_draft(manager, protocol, "поздно")
    with pytest.raises(Conflict):
        save_row(technician, session.readings.first(), {"frequency": "320 MHz", "level": "-99 dBm"})


def test_one_signer_only_where_allowed(laboratory, manager):
    protocol = builders.sign(manager, builders.rendered(builders.session_from(manager)))
    with pytest.raises(PermissionDenied, match="another manager"):
        builders.sign(manager, protocol)
    laboratory.one_signer_allowed = True
    laboratory.save()
    assert verify_protocol(builders.sign(manager, protocol)).valid


def test_a_fail_is_issued_through_the_api(technician, manager, viewer):
    session = builders.session_from(technician, record_of("matched/fails-absolute-only"))
    freeze = f"/api/v1/sessions/{session.pk}/freeze/"
    assert builders.api(viewer).post(freeze).status_code == 403
    address = f"/api/v1/protocols/{builders.api(technician).post(freeze).json()['id']}/"
    assert builders.api(viewer).get(f"{address}pdf/").status_code == 409
    builders.work()
    stale = "0" * 64
    for person, state in ((technician, "performed"), (manager, "issued")):
        api = builders.api(person)
        seen = api.get(address).json()["pdf"]["sha256"]
        good = {"passphrase": PASSPHRASE, "sha256": seen}
        assert "no signing key" in api.post(f"{address}sign/", good).text
        create_key(person, PASSPHRASE)
        assert api.post(f"{address}sign/", good | {"sha256": stale}).status_code == 409
        assert api.post(f"{address}sign/", good | {"passphrase": "wrong"}).json()["errors"][0]["path"] == "passphrase"
        answer = api.post(f"{address}sign/", good).json()
        assert (answer["state"], answer["verdict"]) == (state, "fail")
        stale = seen
    file = authorities.upload(api.get(f"{address}pdf/").content)
    assert builders.api(viewer).post("/api/v1/verify/", {"file": file}, format="multipart").json()["valid"]
    junk = api.post("/api/v1/verify/", {"file": authorities.upload(b"junk")}, format="multipart").json()
    assert (junk["valid"], junk["protocol"]) == (False, None)


def test_first_signature_on_the_page_then_return_to_draft(session, technician, manager, browse):
    protocol, client = builders.rendered(session), browse(technician)
    form = {"sha256": protocol.pdf.sha256, "passphrase": PASSPHRASE, "repeated": "differs"}
    assert "do not match" in client.post(protocol.get_absolute_url(), form).text
    assert technician.signing_key is None
    assert client.post(protocol.get_absolute_url(), form | {"repeated": PASSPHRASE}).status_code == 302

    address = f"/api/v1/protocols/{protocol.pk}/return/"
    assert builders.api(technician).post(address, {"reason": "причина"}).status_code == 403
    with pytest.raises(ValidationError):
        services.return_to_draft(manager, protocol, " ")
    assert builders.api(manager).post(address, {"reason": "не тот кабель"}).json()["state"] == "void"
    session.refresh_from_db()
    assert session.is_draft and "не тот кабель" in client.get(session.get_absolute_url()).text
    assert client.get(f"/protocols/{protocol.pk}/pdf/").status_code == 409
    with pytest.raises(Conflict):
        builders.sign(manager, protocol)
    protocol.refresh_from_db()
    assert "has not been issued" in verify_protocol(protocol).checks[-1].detail


def test_a_preview_is_marked_and_takes_no_number(session, technician, viewer, browse):
    api, address = builders.api(technician), f"/api/v1/sessions/{session.pk}/preview/"
    assert builders.api(viewer).post(address).status_code == 403
    assert (api.post(address).status_code, api.get(address).status_code) == (202, 409)
    builders.work()
    content = api.get(address).content
    text = builders.pdf_text(content)
    assert "ПРОЕКТ ПРОТОКОЛА" in text and "/v/" not in text and not Protocol.objects.exists()
    assert browse(technician).get(f"/sessions/{session.pk}/preview/").content == content
    save_row(technician, session.readings.first(), {"frequency": "320 MHz", "level": "unreadable"})
    assert api.post(address).status_code == 409


@pytest.mark.parametrize("meanwhile", [False, True], ids=["before the request", "during it"])
def test_a_stale_sign_form_leads_to_the_new_pdf_and_a_form_that_works(
    laboratory, manager, browse, monkeypatch, meanwhile
):
    laboratory.one_signer_allowed = True
    laboratory.save()
    create_key(manager, PASSPHRASE)
    protocol, client = builders.rendered(builders.session_from(manager)), browse(manager)
    stale = {"sha256": protocol.pdf.sha256, "passphrase": PASSPHRASE}

    def after_another_tab(*arguments):
        monkeypatch.setattr(forms, "sign_protocol", services.sign_protocol)
        builders.sign(manager, protocol)
        return services.sign_protocol(*arguments)

    if meanwhile:
        monkeypatch.setattr(forms, "sign_protocol", after_another_tab)
    else:
        builders.sign(manager, protocol)
    page = client.post(protocol.get_absolute_url(), stale, follow=True)
    protocol.refresh_from_db()
    assert protocol.state == "performed" and "Nothing was signed. The PDF is no longer" in page.text
    assert f"?inline={protocol.pdf.sha256}" in page.text and stale["sha256"] not in page.text
    fresh = stale | {"sha256": page.context["form"]["sha256"].value()}
    assert "The protocol is issued" in client.post(protocol.get_absolute_url(), fresh, follow=True).text
    assert "not waiting for a signature" in client.post(protocol.get_absolute_url(), fresh, follow=True).text


def test_the_reviewer_is_told_of_a_calibration_corrected_since_freezing(session, technician, manager, browse):
    protocol = builders.sign(technician, builders.rendered(session))
    assert browse(manager).get(protocol.get_absolute_url()).context["corrected"] == []
    wrong = protocol.snapshot.calibrations.first()
    Calibration.objects.create(instrument=wrong.instrument, calibrated_on=wrong.calibrated_on, supersedes=wrong)
    assert f"/calibrations/{wrong.pk}/recall/" in browse(manager).get(protocol.get_absolute_url()).text
