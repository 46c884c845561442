import io
import zipfile

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from reports import services
from reports.amendments import services as amendments
from tests.builders import PASSWORD, api, issued, rendered, session_from, work

CUSTOMERS = "/api/v1/customers/"


def ids(client, route, **query):
    reply = client.get(f"/api/v1/{route}/", query)
    assert reply.status_code == 200, reply.json()
    return [entry["id"] for entry in reply.json()["results"]]


def test_pages_miss_nothing_while_entries_come_and_go(technician):
    client = api(technician)
    made = [client.post(CUSTOMERS, {"name": name}).json()["id"] for name in "ДГВБА"]
    page = client.get(CUSTOMERS, {"limit": 2}).json()
    client.delete(f"{CUSTOMERS}{made[0]}/")
    made.append(client.post(CUSTOMERS, {"name": "Е"}).json()["id"])
    seen = page["results"]
    while page["next"]:
        page = client.get(page["next"]).json()
        seen += page["results"]
    assert [entry["id"] for entry in seen] == made


def test_an_external_id_is_unique_in_its_register_where_it_is_given(technician):
    client = api(technician)
    made = [client.post(CUSTOMERS, {"name": "А", "external_id": given}) for given in ("", "", None, "x", "x")]
    assert [reply.status_code for reply in made] == [201, 201, 201, 201, 400]
    assert (made[0].json()["external_id"], made[4].json()["errors"][0]["path"]) == (None, "external_id")
    assert client.post("/api/v1/transmitters/", {"model": "Р", "external_id": "x"}).status_code == 201
    assert ids(client, "customers", external_id="x") == [made[3].json()["id"]]


def test_updated_since_follows_a_session_through_its_life(technician, manager):
    session_from(technician)
    session, client = session_from(technician, external_id="order-1"), api(technician)
    address = f"/api/v1/sessions/{session.pk}/"
    steps = [
        lambda: client.patch(f"/api/v1/readings/{session.readings.last().pk}/", {"values": {"level": "-75 dBm"}}),
        lambda: services.freeze(technician, session),
        work,
        lambda: services.return_to_draft(manager, session.protocols.first(), "Проверить"),
        lambda: issued(session, manager),
        lambda: amendments.withdraw(manager, session.protocols.first(), "Ошибка"),
    ]
    verdicts = []
    for step in steps:
        before = client.get(address).json()["updated_at"]
        step()
        [shown] = client.get("/api/v1/sessions/", {"updated_since": before}).json()["results"]
        assert shown["updated_at"] > before
        verdicts.append(shown["verdict"])
    assert verdicts == [None, None, "pass", None, "pass", None]
    assert ids(client, "protocols", external_id="order-1", state="withdrawn") == [shown["protocol"]]
    assert amendments.amend(technician, session.protocols.first(), "Исправление").external_id is None


def test_updated_since_gives_a_calibration_when_it_is_first_used(technician, session):
    client, other = api(technician), session_from(technician)
    for draft, changed in ((session, ids(client, "calibrations")), (other, [])):
        before = timezone.now().isoformat()
        services.freeze(technician, draft)
        assert ids(client, "calibrations", updated_since=before) == changed
    assert ids(client, "calibrations")


def test_the_journal_the_search_and_a_signer_s_work(technician, manager, session):
    done, waiting = issued(session, manager), rendered(session_from(technician))
    client = api(technician)
    assert ids(client, "protocols", waiting_for_me="true") == [waiting.pk]
    assert ids(api(manager), "protocols", waiting_for_me="true") == []
    assert ids(client, "jobs", state="done")[-1] == waiting.job_id
    journal = client.get("/api/v1/protocols/export/csv/?state=issued").content.decode()
    assert (done.number in journal, waiting.number in journal) == (True, False)
    archive = zipfile.ZipFile(io.BytesIO(b"".join(client.get("/api/v1/protocols/archive/"))))
    assert [archive.read(name) for name in archive.namelist()] == [done.pdf.read()]
    found = {section["kind"]: section["found"] for section in client.get("/api/v1/search/?q=ЗАКАЗЧИК").json()}
    assert found["customer"] == [{"id": session.customer_id, "name": "Заказчик"}]
    assert (len(found["protocol"]), found["instrument"]) == (2, [])
    assert "Заказчик" in client.get(f"{CUSTOMERS}export/csv/").content.decode()
    assert "<svg" in client.get(f"/api/v1/sessions/{session.pk}/plots/").json()[0]["svg"]


@pytest.mark.parametrize("route", ["sessions", "protocols", "runs", "readings", "setups", "calibrations", "jobs"])
def test_a_longer_list_takes_no_more_queries(technician, route):
    client, counts = api(technician), []
    for _ in range(2):
        services.freeze(technician, session_from(technician))
        with CaptureQueriesContext(connection) as queries:
            assert ids(client, route)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_colleagues_are_known_by_name_and_not_by_login(technician, manager, administrator):
    listed = api(technician).get("/api/v1/colleagues/").json()["results"]
    assert [person["id"] for person in listed] == [technician.pk, manager.pk]
    assert not {"username", "email"} & listed[0].keys()
    assert api(technician).get("/api/v1/users/").status_code == 403


def test_one_s_own_account(viewer, browse):
    client = api(viewer)
    shown = client.patch("/api/v1/me/", {"wants_mail": False, "role": "administrator"}).json()
    assert (shown["wants_mail"], shown["role"]) == (False, "viewer")
    for old, new, path in (("wrong", "another long one", "password"), (PASSWORD, "short", "new_password")):
        reply = client.post("/api/v1/me/password/", {"password": old, "new_password": new})
        assert reply.json()["errors"][0]["path"] == path
    browser, body = browse(viewer), {"password": PASSWORD, "new_password": "another long one"}
    assert browser.post("/api/v1/me/password/", body, content_type="application/json").status_code == 204
    viewer.refresh_from_db()
    assert viewer.check_password("another long one")
    assert browser.get("/account/").status_code == 200
