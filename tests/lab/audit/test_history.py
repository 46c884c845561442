import html
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.html import strip_tags

from lab.audit.models import Event
from lab.audit.services import log
from lab.core.services import delete_entry, save_entry
from lab.people.models import Customer
from measurements import rows
from tests import builders
from tests.records import record_of


def address_of(subject):
    return f"/history/{subject._meta.label_lower}/{subject.pk}/"


def words(client, address, language="en"):
    response = client.get(address, headers={"Accept-Language": language})
    assert response.status_code == 200
    return " ".join(html.unescape(strip_tags(response.text.partition('class="events')[2].replace("<br>", " "))).split())


def retype(technician, reading, **cells):
    return rows.save_row(technician, reading, reading.cells | cells)


def test_a_change_by_the_api_shows_who_before_and_after(technician, viewer, browse):
    client = builders.api(technician)
    pk = client.post("/api/v1/customers/", {"name": "Первое имя"}).data["id"]
    client.patch(f"/api/v1/customers/{pk}/", {"name": "<b>Второе</b>"})
    address = address_of(Customer(pk=pk))
    assert f'data-source="{address}"' in browse(viewer).get(f"/customers/{pk}/").text
    assert "Испытатель Entry changed Name: Первое имя → <b>Второе</b>" in words(browse(viewer), address)
    assert "Запись изменена Наименование: Первое имя →" in words(browse(viewer), address, "ru")
    events = builders.api(viewer).get(f"/api/v1{address}").data["results"]
    assert [(event["actor"], event["action"], event["changes"]) for event in events] == [
        ("technician", "created", {"name": [None, "Первое имя"]}),
        ("technician", "changed", {"name": ["Первое имя", "<b>Второе</b>"]}),
    ]


def test_a_session_shows_its_rows_even_deleted_ones(session, technician, browse):
    reading = retype(technician, session.readings.first(), frequency="301 MHz")
    reading = retype(technician, reading, frequency="не число")
    assert f"Row {reading.pk} (reading), не число Frequency: 301 MHz → не число" in words(
        browse(technician), address_of(session)
    )
    rows.delete_row(technician, reading)
    shown = words(browse(technician), address_of(session), "ru")
    assert f"Запись удалена Строка {reading.pk} (показание) Частота: не число" in shown


def test_a_protocol_shows_its_sessions_history_too(session, technician, browse):
    protocol = builders.rendered(session)
    shown = words(browse(technician), address_of(protocol))
    assert "The system PDF rendered State: Being rendered → Waits for the technician" in shown
    assert f"Session {session.pk} Frozen for signing State: Draft → Being signed" in shown


@pytest.mark.parametrize("case", ["matched/pass", "broadcast/am", "radiated/pass", "methods/mismatched-multimode"])
def test_no_label_is_left_in_english_on_a_russian_page(case, technician, manager, browse):
    builders.session_from(technician, record_of(case))
    page = browse(manager).get("/history/", headers={"Accept-Language": "ru"}).text
    labels = set(re.findall(r'<span class="muted">([^<]*):</span>', page))
    assert len(labels) > 3
    assert [label for label in labels if not re.search("[а-я]", label, re.IGNORECASE)] == []


def test_a_lock_out_is_told_in_russian(technician, administrator, browse):
    log(technician, technician, "locked-out", None, {"secret": "passphrase"})
    assert "Неверно введено: Парольная фраза" in words(browse(administrator), address_of(technician), "ru")


def test_an_unknown_action_and_field_are_spelt_out(session, technician, browse):
    log(technician, session, "seal-broken", {"seal_number": "7"}, {"seal_number": "8"}, part="front panel")
    assert "Seal broken front panel Seal number: 7 → 8" in words(browse(technician), address_of(session))


def test_pages_miss_and_repeat_nothing_while_typing_goes_on(technician, browse):
    customer = save_entry(technician, Customer(name="n0"))
    for number in range(1, 120):
        log(technician, customer, "changed", None, {"name": f"n{number}"})
    client, address, seen, queries = browse(technician), address_of(customer), [], set()
    while address:
        with CaptureQueriesContext(connection) as made:
            page = client.get(address).text
        queries.add(len(made))
        seen.append(re.findall(r"<ins>n(\d+)</ins>", page))
        address = (link := re.search(r'rel="next" href="([^"]+)"', page)) and link[1]
        log(technician, customer, "changed", None, {"name": "n999"})
    assert [len(page) for page in seen] == [50, 50, 20]
    assert [int(number) for page in seen for number in page] == list(range(119, -1, -1))
    assert len(queries) == 1


def test_staff_history_is_only_for_those_who_see_staff(technician, manager, viewer, administrator, browse):
    technician.position = "Тайная должность"
    save_entry(administrator, technician)
    for person, status in ((viewer, 403), (technician, 403), (manager, 403), (administrator, 200)):
        assert browse(person).get(address_of(technician)).status_code == status
        assert builders.api(person).get(f"/api/v1{address_of(technician)}").status_code == status
    for person, shown in ((manager, False), (administrator, True)):
        for query in ("", "?subject_type=people.user"):
            assert ("Тайная" in words(browse(person), f"/history/{query}")) is shown
            assert ("Тайная" in builders.api(person).get(f"/api/v1/events/{query}").content.decode()) is shown


def test_the_whole_log_is_filtered_and_keeps_deleted_entries(technician, manager, viewer, browse):
    delete_entry(technician, save_entry(manager, Customer(name="Бывший")))
    client = browse(manager)
    assert "Entry deleted Name: Бывший" in words(client, "/history/?actor=technician")
    assert "Entry added" not in words(client, "/history/?actor=technician")
    assert "Entry added" in words(client, "/history/?since=2000-01-01&subject_type=people.customer")
    assert "No changes are recorded." in words(client, "/history/?until=2000-01-01")
    for person in (technician, viewer):
        assert browse(person).get("/history/").status_code == 403
        assert builders.api(person).get("/api/v1/events/").status_code == 403


@pytest.mark.parametrize(
    ("address", "status"),
    [
        ("/history/nothing/1/", 404),
        ("/history/people.nothing/1/", 404),
        (f"/history/people.customer/{10**30}/", 404),
        ("/history/sessions.session/1/", 200),
        ("/history/?before=²&since=yesterday&subject_id=x&actor=%00", 200),
        ("/api/v1/events/?since=yesterday", 400),
    ],
)
def test_bad_addresses(address, status, administrator, browse):
    assert browse(administrator).get(address).status_code == status


def test_a_password_is_never_logged(administrator):
    body = {"username": "new", "full_name": "Новый", "role": "viewer", "password": builders.PASSWORD}
    assert builders.api(administrator).post("/api/v1/users/", body).status_code == 201
    assert "password" not in Event.objects.last().changes
