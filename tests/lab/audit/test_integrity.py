import io
from pathlib import Path

import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection, transaction

from lab.audit import guard
from lab.audit.models import Event, Head
from lab.core.files import Upload, store
from lab.core.services import save_entry
from lab.people.models import Customer


@pytest.fixture
def events(technician):
    for name in "абвг":
        save_entry(technician, Customer(name=name))
    return list(Event.objects.all())


def check(*arguments):
    call_command("check-integrity", *arguments, stdout=(output := io.StringIO()))
    return output.getvalue()


def past_the_guard(change):
    guard.lift()
    change()
    guard.install()


def test_an_intact_log_prints_its_head(events):
    store(Upload(b"intact", "a.txt", "text/plain"))
    assert check() == f"Intact: 4 events, 1 stored files.\nHead of the history: {events[-1].hash}\n"
    assert "Intact" in check("--head", events[1].hash.upper())


def test_the_database_refuses_to_change_the_log(events):
    replace = "INSERT OR REPLACE INTO audit_event SELECT * FROM audit_event"
    wholesale = "TRUNCATE audit_event" if connection.vendor == "postgresql" else replace
    for statement in ("UPDATE audit_event SET actor = ''", "DELETE FROM audit_event", wholesale):
        with pytest.raises(DatabaseError, match="append-only"), transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(statement)
    assert "4 events" in check()


@pytest.mark.parametrize(
    "forged",
    [
        {"actor": "manager"},
        {"actor_name": "Другой"},
        {"at": "2020-01-01T00:00Z"},
        {"subject_id": 999},
        {"subject_type": "people.user"},
        {"action": "changed"},
        {"part": "run 1"},
        {"changes": {"name": [None, "д"]}},
    ],
)
def test_an_altered_event_is_named(events, forged):
    past_the_guard(lambda: Event.objects.filter(pk=events[1].pk).update(**forged))
    with pytest.raises(CommandError, match=f"breaks at event {events[1].pk} "):
        check()


@pytest.mark.parametrize("place", [0, 2])
def test_a_removed_event_breaks_the_next(events, place):
    past_the_guard(events[place].delete)
    with pytest.raises(CommandError, match=f"breaks at event {events[place + 1].pk} "):
        check()


def test_a_cut_off_tail_shows_even_after_more_work(events, technician):
    past_the_guard(events[-1].delete)
    with pytest.raises(CommandError, match="cut short"):
        check()
    save_entry(technician, Customer(name="д"))
    with pytest.raises(CommandError, match="breaks at event"):
        check()


def test_only_a_noted_head_shows_a_tail_cut_off_with_care(events):
    past_the_guard(events[-1].delete)
    Head.objects.update(hash=events[-2].hash)
    assert "3 events" in check()
    with pytest.raises(CommandError, match="No event has the noted hash"):
        check("--head", events[-1].hash)


def test_missing_triggers_are_a_fault(events):
    guard.lift()
    with pytest.raises(CommandError, match="triggers"):
        check()


def test_damaged_and_missing_files_are_named(db):
    damaged, missing = (store(Upload(name.encode(), name, "text/plain")) for name in ("one.txt", "two.txt"))
    Path(default_storage.path(damaged.path)).write_bytes(b"One.txt")
    default_storage.delete(missing.path)
    with pytest.raises(CommandError, match=r"one\.txt .* is damaged.\n.*two\.txt .* is missing"):
        check()


def test_only_a_tests_database_can_be_flushed(transactional_db, events, settings):
    settings.DISPOSABLE_DATABASE = False
    with pytest.raises(CommandError, match="append-only"):
        call_command("flush", interactive=False)
    settings.DISPOSABLE_DATABASE = True
    call_command("flush", interactive=False)
    assert "0 events" in check()
