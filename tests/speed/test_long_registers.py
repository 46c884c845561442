"""Paging, search and choosing in registers too long to count or to list."""

import importlib
from types import SimpleNamespace

import pytest
from django.db import connection

from lab.core import choices, search
from lab.equipment.models import Transmitter
from lab.people.models import Customer
from measurements.models import Session
from reports.filters import ProtocolFilters
from reports.models import Protocol
from reports.services import freeze
from tests import builders
from tests.records import record_of


@pytest.fixture
def customers(db):
    return [Customer.objects.create(name=f"Завод {number:03}") for number in range(120)]


def test_a_list_is_counted_on_its_last_page_or_when_asked(customers, viewer, browse):
    client = browse(viewer)
    first = client.get("/customers/").text
    assert "1–50 ·" in first and "?count=1" in first and "Завод 049" in first and "Завод 050" not in first
    assert 'rel="next"' in first and 'rel="prev"' not in first
    assert "51–100 of 120" in client.get("/customers/?page=2&count=1").text
    last = client.get("/customers/?page=3").text
    assert "101–120 of 120" in last and 'rel="next"' not in last and 'rel="prev"' in last
    Customer.objects.filter(pk__gt=customers[99].pk).delete()
    assert "51–100 of 100" in client.get("/customers/?page=2").text
    for page in ("3", "0", "-1", "x", "9" * 30):
        assert client.get("/customers/", {"page": page}).status_code == 404


@pytest.mark.parametrize("few", [1000, 4, 2, 1, 0])
def test_a_word_finds_the_same_whether_it_counts_as_rare_or_common(technician, monkeypatch, few):
    monkeypatch.setattr(search, "FEW", few)
    for number in range(3):
        Transmitter.objects.create(model="Маяк", serial_number=f"never tested {number}")
    for model, serial, customer in (("Маяк", "A1", "Ёлка"), ("Маяк", "B2", "Сосна"), ("Сосна", "C3", "Ёлка")):
        record = record_of()
        record["transmitter"] |= {"model": model, "serial_number": serial}
        owner = Customer.objects.get_or_create(name=customer)[0]
        freeze(technician, builders.session_from(technician, record, customer=owner))
    expected = {"МАЯК": [2, 1], "сосна": [3, 2], "елка маяк": [1], "-0002": [2], "c3": [3], "never": [], "%": []}
    found = {words: ProtocolFilters({"q": words}, Protocol.objects.all()).qs for words in expected}
    assert {words: [item.sequence for item in protocols] for words, protocols in found.items()} == expected


def test_a_long_register_offers_its_newest_and_the_chosen_one(session, customers, technician, viewer, browse):
    client, address = browse(technician), f"/sessions/{session.pk}/edit/"
    page = client.get(address).text
    assert f'<option value="{session.customer_id}" selected>Заказчик</option>' in page
    assert "Завод 119" in page and "Завод 020" in page and "Завод 019" not in page
    assert 'data-choices="customer"' in page and 'data-choices="transmitter"' not in page
    for where in (address, "/transmitters/"):
        found = client.get(where, {"choices": "customer", "q": "завод 007"}).json()
        assert found == {"choices": [[customers[7].pk, "Завод 007"]], "more": False}
    every = client.get(address, {"choices": "customer"}).json()
    assert every["more"] and len(every["choices"]) == choices.MOST_LISTED
    assert client.get(address, {"choices": "place"}).status_code == 404
    assert browse(viewer).get(address, {"choices": "customer"}).status_code == 403


def test_an_entry_that_was_not_offered_is_taken(session, customers, technician, browse):
    client, address = browse(technician), f"/sessions/{session.pk}/edit/"
    form = client.get(address).context["form"]
    data = {field.name: field.value() for field in form if field.value() is not None}
    assert client.post(address, data | {"customer": "x"}).context["form"].errors.keys() == {"customer"}
    assert client.post(address, data | {"customer": customers[0].pk}).status_code == 302
    assert Session.objects.get().customer == customers[0]


@pytest.mark.skipif(connection.vendor != "postgresql", reason="needs PostgreSQL")
def test_the_migration_succeeds_for_an_account_that_may_not_create_the_extension(db, caplog):
    migration = importlib.import_module("reports.migrations.0004_search_indexes")
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1 FROM pg_indexes WHERE indexname = 'measurements_session_words'")
        assert cursor.fetchall()
        # All of it is rolled back with the test. The built-in role may read, and create nothing.
        cursor.execute("DROP EXTENSION pg_trgm CASCADE; SET LOCAL ROLE pg_read_all_data")
        migration.create(None, SimpleNamespace(connection=connection, execute=cursor.execute))
    assert "permission denied" in caplog.text
    assert not ProtocolFilters({"q": "маяк"}, Protocol.objects.all()).qs
