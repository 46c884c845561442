import base64
import json

import pytest

from lab.core import rates
from tests.builders import api

CUSTOMERS = "/api/v1/customers/"


@pytest.fixture
def client(technician):
    return api(technician)


def refusal(reply):
    return reply.status_code, reply.json()["errors"][0]["path"]


@pytest.mark.parametrize(
    ("route", "body", "path"),
    [
        ("customers", r'{"name": "a\u0000b"}', "name"),
        ("customers", r'{"name": "\ud800"}', "name"),
        ("customers", r'{"\ud800": 1}', r"\ud800"),
        ("customers", r'{"name": NaN}', "name"),
        ("customers", '{"name": "a", "name": "b"}', ""),
        ("customers", "[]", ""),
        ("customers", '{"name":' + "[" * 32 + "]" * 32 + "}", "name" + ".0" * 31),
        ("customers", "[" * 100_000, ""),
        ("customers", json.dumps({"name": [0] * 25_001}), "name"),
        ("transmitters", '{"model": "Р", "customer": 9223372036854775808}', "customer"),
        ("transmitters", '{"model": "Р", "customer": 1e400}', "customer"),
        ("transmitters", '{"model": "Р", "customer": ' + "9" * 5000 + "}", ""),
        ("setups", json.dumps({"name": "С", "instruments": [1] * 101}), "instruments"),
        ("evaluate", r'{"standard": "\ud800"}', "standard"),
        ("me/tokens", '{"name": "a", "expires_at": "9999-12-31T23:59:59-12:00"}', "expires_at"),
    ],
    ids=lambda value: value[:30],
)
def test_what_cannot_be_stored_is_refused_at_its_place(client, route, body, path):
    assert refusal(client.post(f"/api/v1/{route}/", body, content_type="application/json")) == (400, path)


def test_a_fraction_is_not_an_id(client):
    number = client.post(CUSTOMERS, {"name": "А"}).json()["id"]
    assert refusal(client.post("/api/v1/transmitters/", {"model": "Р", "customer": number + 0.5})) == (400, "customer")


def test_size_is_refused_by_the_declared_length(client):
    assert client.post(CUSTOMERS, {"name": "А"}, CONTENT_LENGTH=str(10 * 2**20 + 1)).status_code == 413
    assert client.post("/api/v1/verify/", {}, "multipart", CONTENT_LENGTH=str(257 * 2**20)).status_code == 413
    chunked = client.patch("/api/v1/me/", {}, CONTENT_LENGTH="", headers={"Transfer-Encoding": "chunked"})
    assert chunked.status_code == 411


def test_the_errors_themselves_are_bounded(client):
    assert len(client.post(CUSTOMERS, {f"key{n}": 0 for n in range(500)}).json()["errors"]) == 100


def test_a_token_that_calls_too_often_is_told_when_to_return(technician, client, settings, monkeypatch):
    settings.API_CALLS_A_MINUTE, clock = 3, [0.0]
    monkeypatch.setattr(rates, "spent", {})
    monkeypatch.setattr(rates, "monotonic", lambda: clock[0])
    replies = [client.get(CUSTOMERS) for _ in range(4)]
    assert [reply.status_code for reply in replies] == [200, 200, 200, 429]
    assert (replies[-1]["Retry-After"], refusal(replies[-1])) == ("20", (429, ""))
    assert api(technician).get(CUSTOMERS).status_code == 200
    clock[0] = 20.0
    assert [client.get(CUSTOMERS).status_code for _ in range(2)] == [200, 429]
    settings.API_CALLS_A_MINUTE = 0
    assert client.get(CUSTOMERS).status_code == 200


@pytest.mark.parametrize(
    ("query", "path"),
    [
        ("customers/?nmae=А", "nmae"),
        ("customers/?external_id=", "external_id"),
        ("customers/?q=a&q=b", "q"),
        ("customers/?q=%00", "q"),
        ("customers/?has_transmitters=maybe", "has_transmitters"),
        ("customers/?updated_since=yesterday", "updated_since"),
        ("customers/?updated_since=0001-01-01T00:00:00%2B14:00", "updated_since"),
        ("customers/?limit=0", "limit"),
        ("customers/?limit=1001", "limit"),
        ("customers/?cursor=*", "cursor"),
        (f"customers/?cursor={base64.b64encode(b'p=abc').decode()}", "cursor"),
        ("customers/export/csv/?limit=5", "limit"),
        ("sessions/?state=open", "state"),
        ("sessions/?transmitter=" + "9" * 30, "transmitter"),
        ("transmitters/?customer=" + "9" * 30, "customer"),
        ("protocols/?year=2026.5", "year"),
        ("jobs/?updated_since=2026-01-01T00:00Z", "updated_since"),
        ("search/?words=a", "words"),
    ],
)
def test_a_filter_is_refused_and_not_ignored(client, query, path):
    assert refusal(client.get(f"/api/v1/{query}")) == (400, path)


def test_a_change_takes_no_query(client):
    assert refusal(client.post(f"{CUSTOMERS}?address=Город", {"name": "А"})) == (400, "address")
