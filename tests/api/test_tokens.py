import re
from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone
from rest_framework.test import APIClient

from lab.people.models import Token
from lab.people.services import create_token
from tests.builders import api
from tests.records import record_of


def bearing(secret):
    client = APIClient(headers={"Authorization": f"Bearer {secret}"})
    client.default_format = "json"
    return client


def test_a_token_from_the_page_lasts_through_its_last_day_in_the_laboratory_s_zone(technician, browse):
    browser = browse(technician)
    page = browser.post("/account/tokens/add/", {"name": "ЛИМС", "expires_at": "2090-05-01", "read_only": "on"})
    secret, token = re.search(r"spl_[\w-]+", page.text)[0], Token.objects.get()
    assert (token.read_only, token.expires_at) == (True, datetime(2090, 5, 1, 20, 59, 59, 999999, UTC))
    assert secret not in str(list(Token.objects.values()))
    assert bearing(secret).get("/api/v1/me/").status_code == 200
    Token.objects.update(expires_at=timezone.now())
    assert bearing(secret).get("/api/v1/me/").status_code == 401
    assert "No longer valid" in browser.get("/account/").text


@pytest.mark.parametrize("day", ["2001-01-01", "9999-12-31"])
def test_a_senseless_term_is_refused(technician, browse, day):
    page = browse(technician).post("/account/tokens/add/", {"name": "ЛИМС", "expires_at": day})
    assert (list(page.context["form"].errors), Token.objects.count()) == (["expires_at"], 0)


def test_a_read_only_token_asks_and_changes_nothing(technician, session):
    client, record = bearing(create_token(technician, "reader", read_only=True)[1]), record_of()
    assert client.post("/api/v1/evaluate/", record).json()["verdict"] == "pass"
    question = {"transmitter": {"power": "10 W"}, "frequency": "150 MHz", "measured_on": "2026-03-02"}
    assert client.post("/api/v1/standards/look-up/", question).status_code == 200
    address = f"/api/v1/sessions/{session.pk}/"
    assert client.get(address).status_code == 200
    writes = [
        client.patch(address, {}),
        client.delete(address),
        client.post(f"{address}freeze/"),
        client.post("/api/v1/sessions/import/", record),
        client.post("/api/v1/me/tokens/", {"name": "writer"}),
    ]
    assert {reply.status_code for reply in writes} == {403}


def test_a_token_cannot_outlive_itself_through_another(technician):
    last = timezone.now() + timedelta(days=1)
    client = bearing(create_token(technician, "short", last)[1])
    terms = (None, last + timedelta(seconds=1), last)
    replies = [client.post("/api/v1/me/tokens/", {"name": "next", "expires_at": term}) for term in terms]
    assert [reply.status_code for reply in replies] == [400, 400, 201]


def test_only_its_owner_and_an_administrator_see_and_revoke_a_token(technician, manager, administrator, browse):
    (first, secret), (second, other_secret) = (create_token(technician, name) for name in ("первый", "второй"))
    stranger = api(manager)
    assert [token["owner"] for token in stranger.get("/api/v1/me/tokens/").json()["results"]] == [manager.pk]
    assert stranger.delete(f"/api/v1/me/tokens/{first.pk}/").status_code == 404
    assert stranger.delete(f"/api/v1/tokens/{first.pk}/").status_code == 403
    assert browse(manager).post(f"/account/tokens/{first.pk}/revoke/").status_code == 404
    assert browse(manager).get("/tokens/").status_code == 403
    assert bearing(secret).get("/api/v1/me/").status_code == 200

    assert "первый" in browse(administrator).get("/tokens/").text
    assert browse(administrator).post(f"/account/tokens/{first.pk}/revoke/", {"everybody": ""}).url == "/tokens/"
    client = api(administrator)
    assert [item["id"] for item in client.get(f"/api/v1/tokens/?owner={technician.pk}").json()["results"]] == [
        second.pk
    ]
    assert client.delete(f"/api/v1/tokens/{second.pk}/").status_code == 204
    assert [bearing(text).get("/api/v1/me/").status_code for text in (secret, other_secret)] == [401, 401]
