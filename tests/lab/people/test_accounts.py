import pytest
from django.test import Client

from lab.core.roles import Role
from lab.jobs.models import Job
from lab.people import services
from lab.people.models import Laboratory, Token, User
from tests import builders
from tests.builders import PASSWORD

FIRST_START = {
    **{"name": "Лаборатория", "address": "Город", "time_zone": "Asia/Omsk", "full_name": "Администратор"},
    **{"username": "admin", "password": PASSWORD, "repeated": PASSWORD},
}


def test_first_start_link_works_once(db):
    client = Client(headers={"host": "localhost:8123"})
    voided, link = (f"/start/{services.invite_administrator()}/" for _ in range(2))
    assert client.get(voided).status_code == 404
    for wrong in ({"repeated": "differs"}, {"password": "12345678", "repeated": "12345678"}, {"username": "a b"}):
        assert client.post(link, FIRST_START | wrong).context["form"].errors
    assert not User.objects.exists()
    assert "The laboratory is ready" in client.post(link, FIRST_START).text
    laboratory = Laboratory.current()
    assert (laboratory.time_zone, laboratory.public_address) == ("Asia/Omsk", "http://localhost:8123")
    assert User.objects.get().role == Role.ADMINISTRATOR and client.get("/staff/").status_code == 200
    assert Client().post(link, FIRST_START | {"username": "second"}).status_code == 404
    assert services.invite_administrator() is None and not Job.objects.exists()


def test_first_start_with_the_example(db):
    page = Client().post(f"/start/{services.invite_administrator()}/", FIRST_START | {"example": "on"})
    accounts = page.context["accounts"]
    assert [person.role for person, _password in accounts] == [Role.TECHNICIAN, Role.MANAGER]
    for person, password in accounts:
        assert password in page.text
        assert Client().post("/login/", {"username": person.username, "password": password}).status_code == 302
    assert Job.objects.count() == 1 and Laboratory.current().name == "Лаборатория"


def test_only_an_administrator_keeps_accounts(administrator, manager, browse):
    account = {"username": "new", "full_name": "Новый", "role": "viewer", "password": PASSWORD}
    assert builders.api(manager).post("/api/v1/users/", account).status_code == 403
    assert browse(manager).post("/staff/add/", account).status_code == 403
    api = builders.api(administrator)
    assert api.post("/api/v1/users/", account | {"password": "password"}).json()["errors"][0]["path"] == "password"
    created = api.post("/api/v1/users/", account).json()
    assert "password" not in created and api.post("/api/v1/users/", account).status_code == 400
    form = account | {"password": "", "position": "Инженер", "is_active": "on", "seen_version": created["version"]}
    assert browse(administrator).post(f"/staff/{created['id']}/edit/", form).status_code == 302
    person = User.objects.get(username="new")
    assert person.position == "Инженер" and person.check_password(PASSWORD)


@pytest.mark.parametrize("change", [{"role": "manager"}, {"is_active": False}])
def test_the_last_administrator_stays(change, administrator):
    api, address = builders.api(administrator), f"/api/v1/users/{administrator.pk}/"
    assert "only administrator" in api.patch(address, change | {"version": 1}).text
    builders.person(Role.ADMINISTRATOR, "second")
    assert api.patch(address, change | {"version": 1}).status_code == 200


def test_change_of_password(viewer, browse):
    client, new = browse(viewer), "quite another password"
    client.post("/account/password/", {"old_password": PASSWORD, "password": new, "repeated": new})
    viewer.refresh_from_db()
    assert viewer.check_password(new) and client.get("/account/").status_code == 200


def test_tokens(viewer, manager, browse):
    def me(secret):
        return Client().get("/api/v1/me/", headers={"authorization": f"Bearer {secret}"})

    secret = browse(viewer).post("/account/tokens/add/", {"name": "скрипт"}).context["secret"]
    token = Token.objects.get()
    assert me(secret).json()["role"] == "viewer" and me(secret + "x").status_code == 401
    assert secret not in str(vars(token)) and secret not in browse(viewer).get("/account/").text
    api = builders.api(manager)
    assert api.delete(f"/api/v1/me/tokens/{token.pk}/").status_code == 404
    assert browse(manager).post(f"/account/tokens/{token.pk}/revoke/").status_code == 404
    browse(viewer).post(f"/account/tokens/{token.pk}/revoke/")
    assert me(secret).status_code == 401

    first, second = (api.post("/api/v1/me/tokens/", {"name": name}).json() for name in ("first", "second"))
    assert api.delete(f"/api/v1/me/tokens/{first['id']}/").status_code == 204
    assert (me(first["secret"]).status_code, me(second["secret"]).status_code) == (401, 200)
    User.objects.filter(pk=manager.pk).update(is_active=False)
    assert me(second["secret"]).status_code == 401


def test_public_address_is_a_web_address(administrator):
    api = builders.api(administrator)
    for address in ("lab.example.org", "javascript://x", "http://", "http://a b", "http://lab:port", "http://lab/?a"):
        answer = api.patch("/api/v1/laboratory/", {"public_address": address, "version": 1})
        assert answer.json()["errors"][0]["path"] == "public_address"
    assert api.patch("/api/v1/laboratory/", {"public_address": "http://lab:8000", "version": 1}).status_code == 200


def test_the_login_page_and_an_old_link_lead_to_the_first_start(db):
    old, link = (f"/start/{services.invite_administrator()}/" for _ in range(2))
    assert "a later start has printed a new one" in Client().get(old).text
    assert "no administrator yet" in Client().get("/login/").text
    Client().post(link, FIRST_START)
    assert "no administrator yet" not in Client().get("/login/").text


def test_logins_differ_in_more_than_letter_case(administrator):
    api, account = builders.api(administrator), {"full_name": "Новый", "role": "viewer", "password": PASSWORD}
    assert api.post("/api/v1/users/", account | {"username": "иванов"}).status_code == 201
    [error] = api.post("/api/v1/users/", account | {"username": "Иванов"}).json()["errors"]
    assert error["path"] == "username" and "letter case" in error["message"]


def test_a_password_from_an_administrator_lifts_the_lock_out(administrator, viewer, client):
    for _ in range(10):
        refusal = client.post("/login/", {"username": "viewer", "password": "forgotten"})
    assert refusal.status_code == 429
    new = "quite another password"
    builders.api(administrator).patch(f"/api/v1/users/{viewer.pk}/", {"password": new, "version": 1})
    assert client.post("/login/", {"username": "viewer", "password": new}).url == "/"


@pytest.mark.parametrize(
    ("address", "warned"), [("http://127.0.0.1:8000", True), ("http://localhost", True), ("http://lab:8000", False)]
)
def test_a_public_address_that_opens_only_on_the_server_is_pointed_out(administrator, browse, address, warned):
    Laboratory.objects.update(public_address=address)
    assert ("opens on this computer only" in browse(administrator).get("/").text) == warned
