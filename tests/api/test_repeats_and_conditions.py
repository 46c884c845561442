from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.utils import timezone

from lab.core.models import StoredAnswer
from lab.equipment.models import Calibration
from lab.people.models import Customer, Token
from lab.people.signing.keys import create_key
from measurements.models import Session
from tests.builders import PASSPHRASE, api, rendered
from tests.records import record_of

CUSTOMERS = "/api/v1/customers/"
KEY = {"Idempotency-Key": "k-1"}


def together(count, call):
    barrier = Barrier(count)

    def run(number):
        barrier.wait()
        try:
            return call(number)
        finally:
            connection.close()

    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(run, range(count)))


def test_a_repeat_gets_the_first_answer(technician, manager):
    client = api(technician)
    first = client.post(CUSTOMERS, {"name": "А", "external_id": "1"}, headers=KEY)
    again = client.post(CUSTOMERS, {"external_id": "1", "name": "А"}, headers=KEY)
    assert (again.status_code, again.json(), again["ETag"]) == (201, first.json(), first["ETag"])
    assert (again["Idempotent-Replayed"], Customer.objects.count()) == ("true", 1)
    for path, body in ((CUSTOMERS, {"name": "Б"}), ("/api/v1/setups/", {"name": "А", "external_id": "1"})):
        other = client.post(path, body, headers=KEY)
        assert (other.status_code, other.json()["errors"][0]["path"]) == (422, "Idempotency-Key")
    assert api(manager).post(CUSTOMERS, {"name": "Б"}, headers=KEY).json()["name"] == "Б"


def test_a_refusal_does_not_use_the_key_up_and_a_day_frees_it(technician):
    client = api(technician)
    assert client.post(CUSTOMERS, {}, headers=KEY).status_code == 400
    assert client.post(CUSTOMERS, {"name": "А"}, headers=KEY).status_code == 201
    StoredAnswer.objects.update(created_at=timezone.now() - timedelta(hours=24, seconds=1))
    assert client.post(CUSTOMERS, {"name": "Б"}, headers=KEY).status_code == 201
    assert StoredAnswer.objects.count() == 1
    assert client.post(CUSTOMERS, {"name": "В"}, headers={"Idempotency-Key": "k" * 201}).status_code == 400


def test_a_repeated_upload_is_known_by_its_content(technician, session):
    def attach(content):
        file = SimpleUploadedFile("notes.txt", content)
        return client.post("/api/v1/attachments/", {"session": session.pk, "file": file}, "multipart", headers=KEY)

    client = api(technician)
    assert [attach(content).status_code for content in (b"one", b"one", b"two")] == [201, 201, 422]
    assert [item.file.read() for item in session.attachments.all()] == [b"one"]


def test_no_secret_is_stored(technician):
    client = api(technician)
    first, again = (client.post("/api/v1/me/tokens/", {"name": "ЛИМС"}, headers=KEY).json() for _ in range(2))
    assert again == first | {"secret": None}
    assert first["secret"] not in str(list(StoredAnswer.objects.values()))
    assert Token.objects.filter(name="ЛИМС").count() == 1
    # Were a passphrase part of the fingerprint, the second call would be another request.
    headers = {"Idempotency-Key": "k-2"}
    replies = [client.post("/api/v1/me/key/", {"passphrase": text * 8}, headers=headers) for text in "аб"]
    assert ([reply.status_code for reply in replies], technician.keys.count()) == ([201, 201], 1)


def test_a_key_does_not_lift_the_lock_out(technician, session):
    create_key(technician, PASSPHRASE)
    protocol, client = rendered(session), api(technician)
    body = {"passphrase": "a wrong one", "sha256": protocol.pdf.sha256}
    replies = [client.post(f"/api/v1/protocols/{protocol.pk}/sign/", body, headers=KEY) for _ in range(6)]
    assert [reply.status_code for reply in replies] == [400] * 5 + [409]


@pytest.mark.django_db(transaction=True)
def test_calls_at_one_moment_make_one_object_and_one_change(technician):
    clients = [api(technician) for _ in range(4)]
    replies = together(4, lambda n: clients[n].post("/api/v1/sessions/import/", record_of(), headers=KEY))
    assert {(reply.status_code, reply.json()["id"]) for reply in replies} == {(201, Session.objects.get().pk)}
    address, condition = f"/api/v1/sessions/{replies[0].json()['id']}/", {"If-Match": replies[0]["ETag"]}
    replies = together(4, lambda n: clients[n].patch(address, {"place": f"Камера {n}"}, headers=condition))
    assert sorted(reply.status_code for reply in replies) == [200, 412, 412, 412]


@pytest.mark.parametrize(
    ("register", "change"),
    [
        ("customers", {"address": "Город"}),
        ("transmitters", {"power": "12 W"}),
        ("instruments", {"notes": "стойка 2"}),
        ("calibrations", {"issued_by": "ЦСМ"}),
        ("setups", {"name": "Стенд"}),
        ("sessions", {"place": "Камера"}),
        ("runs", {"values": {"bandwidth": "3 kHz"}}),
        ("readings", {"values": {"level": "-71 dBm"}}),
    ],
)
def test_a_change_holds_only_for_the_etag_that_was_read(technician, session, register, change):
    client = api(technician)
    address = f"/api/v1/{register}/{client.get(f'/api/v1/{register}/').json()['results'][0]['id']}/"
    seen = {"If-Match": client.get(address)["ETag"]}
    done = client.patch(address, change, headers=seen)
    assert done.status_code == 200, done.json()
    assert client.get(address)["ETag"] == done["ETag"] != seen["If-Match"]
    assert client.patch(address, change, headers=seen).status_code == 412
    assert client.delete(address, headers=seen).status_code == 412
    for wanted in (f'"other", W/{done["ETag"]}', "*"):
        assert client.patch(address, {}, headers={"If-Match": wanted}).status_code == 200


def test_a_condition_is_not_ignored_where_it_cannot_hold(technician):
    assert api(technician).post(CUSTOMERS, {"name": "А"}, headers={"If-Match": '"x"'}).status_code == 412


@pytest.mark.parametrize("what", ["reading", "deleted reading", "attachment", "calibration", "transmitter"])
def test_freezing_with_a_condition_means_these_readings(technician, session, what):
    client, address = api(technician), f"/api/v1/sessions/{session.pk}/"
    seen = client.get(f"{address}assessment/")["ETag"]
    assert seen == client.get(address)["ETag"] == client.get(f"{address}record/")["ETag"]
    reading = f"/api/v1/readings/{session.readings.last().pk}/"
    calibration = Calibration.objects.exclude(valid_until=None).first()
    notes = SimpleUploadedFile("notes.txt", b"notes")
    changes = {
        "reading": lambda: client.patch(reading, {"values": {"level": "-75 dBm"}}),
        "deleted reading": lambda: client.delete(reading),
        "attachment": lambda: client.post("/api/v1/attachments/", {"session": session.pk, "file": notes}, "multipart"),
        "calibration": lambda: client.patch(f"/api/v1/calibrations/{calibration.pk}/", {"valid_until": "2090-01-01"}),
        "transmitter": lambda: client.patch(f"/api/v1/transmitters/{session.transmitter_id}/", {"model": "Р-2"}),
    }
    assert changes[what]().status_code in (200, 201, 204)
    assert client.post(f"{address}freeze/", headers={"If-Match": seen}).status_code == 412
    assert not session.protocols.exists()


def test_a_repeated_freeze_takes_one_number(technician, session):
    client, address = api(technician), f"/api/v1/sessions/{session.pk}/"
    headers = KEY | {"If-Match": client.get(address)["ETag"]}
    assert [client.post(f"{address}freeze/", headers=headers).status_code for _ in range(2)] == [202, 202]
    assert session.protocols.count() == 1
