from datetime import timedelta

import pytest
from django.utils import timezone

from lab.equipment.models import Calibration, Instrument
from reports.services import freeze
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
