import re
from datetime import timedelta

import pytest
from django.utils import timezone

from lab.core.models import StoredFile
from lab.equipment.models import Calibration, Instrument
from lab.jobs.models import Job
from lab.jobs.services import enqueue
from measurements.imports.models import Import
from reports.demo.laboratory import create_accounts, order_example
from reports.previews import order_preview
from reports.services import freeze, return_to_draft
from tests import builders


def test_each_role_sees_its_own_work(browse, technician, manager, session):
    def work(person):
        context = browse(person).get("/").context
        return len(context["drafts"]), len(context["to_sign"])

    assert (work(technician), work(manager)) == ((1, 0), (0, 0))
    protocol = builders.rendered(session)
    assert (work(technician), work(manager)) == ((0, 1), (0, 0))
    builders.sign(technician, protocol)
    assert (work(technician), work(manager)) == ((0, 0), (0, 1))


def test_verifications_show_from_sixty_days_before_their_end(browse, viewer, laboratory):
    today = timezone.localdate(timezone=laboratory.zone)
    for days in (60, 61):
        instrument = Instrument.objects.create(name=str(days), role="cable")
        Calibration.objects.create(instrument=instrument, calibrated_on=today, valid_until=today + timedelta(days))
    assert [item.name for item, _badge in browse(viewer).get("/").context["expiring"]] == ["60"]


def test_verifications_long_ended_do_not_crowd_out_the_urgent_ones(browse, viewer, laboratory):
    today = timezone.localdate(timezone=laboratory.zone)
    for days in (*range(-8, 0), *range(1, 13)):
        instrument = Instrument.objects.create(name=str(days), role="cable")
        until = today + timedelta(days)
        Calibration.objects.create(instrument=instrument, calibrated_on=until - timedelta(365), valid_until=until)
    shown = [int(item.name) for item, _badge in browse(viewer).get("/").context["expiring"]]
    assert shown == [*range(-5, 0), *range(1, 11)]


def test_each_role_sees_the_failed_jobs_that_it_can_try_again(browse, technician, viewer, administrator, session):
    def queued():
        return enqueue(print, 1, Job.Queue.DOCUMENTS)

    def shown(person):
        return [failure.title for failure in browse(person).get("/").context["failures"]]

    protocol = freeze(technician, builders.session_from(technician))
    order_preview(technician, session)
    traces = Import.objects.create(kind="traces", session=session, created_by=technician)
    traces.sources.create(file=StoredFile.objects.create(name="sweep.csv", sha256="0", size=1), job=queued())
    Import.objects.create(kind="instruments", created_by=technician, job=queued())
    order_example()
    queued()  # Nothing waits for this one.
    Job.objects.exclude(pk=protocol.job_id).update(state=Job.State.FAILED, error="No memory")

    of_tests = ["Traces from the analyser: sweep.csv", f"Draft protocol: {session}"]
    assert shown(technician) == ["Instruments from a table", *of_tests, str(protocol)]
    assert shown(administrator) == ["The example laboratory", "Instruments from a table", str(protocol)]
    assert shown(viewer) == []
    assert f"/jobs/{protocol.snapshot.job_id}/retry/" in browse(technician).get("/").text
    browse(technician).post(f"/jobs/{protocol.snapshot.job_id}/retry/")
    assert str(protocol) not in shown(technician)


def test_a_returned_draft_comes_first_and_is_marked(browse, technician, manager, session):
    return_to_draft(manager, freeze(technician, session), "не тот кабель")
    later = builders.session_from(technician)
    drafts = browse(technician).get("/").context["drafts"]
    assert [(draft, draft.returned) for draft in drafts] == [(session, True), (later, False)]


@pytest.mark.parametrize(
    ("words", "titles"),
    [
        ("-0001", ["Protocols"]),
        ("ЗАКАЗЧИК", ["Protocols", "Customers"]),
        ("аб-17", ["Protocols", "Transmitters"]),
        ("attenuATOR", ["Instruments"]),
        ("нет такого", []),
    ],
)
def test_one_box_finds_everything(browse, viewer, session, words, titles):
    session.transmitter.serial_number = "АБ-17"
    session.transmitter.save()
    freeze(session.technician, session)
    assert [section["title"] for section in browse(viewer).get("/search/", {"q": words}).context["sections"]] == titles


def test_the_first_steps_do_not_count_the_examples_manager(browse, administrator):
    create_accounts()
    assert browse(administrator).get("/").context["steps"]["staff"] is False
    builders.person("manager")
    assert browse(administrator).get("/").context["steps"]["staff"] is True


@pytest.mark.parametrize(
    "register", ["sessions", "protocols", "transmitters", "instruments", "calibrations", "setups", "customers"]
)
def test_an_empty_list_says_what_to_do_next(browse, technician, register):
    page = browse(technician).get(f"/{register}/", headers={"Accept-Language": "ru"}).text
    advice = page.partition('<p class="card empty">')[2].partition("</p>")[0]
    assert re.search("Добавьте|Откройте|Соберите|Внесите", advice), advice
