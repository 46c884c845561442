import email
import email.policy
from datetime import timedelta
from types import SimpleNamespace

import environ
import pytest
from aiosmtpd.controller import Controller
from django.utils import timezone

from lab.core.roles import Role
from lab.equipment.models import Calibration, Instrument
from lab.people.models import User
from reports import services
from reports.notifications import sending, tasks
from reports.notifications.models import Letter
from tests.builders import person, rendered, sign, work
from tests.installation import free_port


@pytest.fixture(autouse=True)
def staff(settings, technician, manager, viewer):
    settings.SENDS_MAIL = True
    for account in (technician, manager, viewer):
        account.email = f"{account.username}@lab.example"
        account.save()


@pytest.fixture
def sent(mailoutbox):
    """sent() lets the pauses pass, and gives the letters that then leave."""

    def new_letters():
        mailoutbox.clear()
        Letter.objects.exclude(due_at=None).update(due_at=timezone.now())
        tasks.retry()
        work()
        return [(letter.to[0].partition("@")[0], letter.subject) for letter in mailoutbox]

    return new_letters


def verified(name, days_left, instrument=None):
    today, instrument = timezone.localdate(), instrument or Instrument.objects.create(name=name, role="receiver")
    until = today + timedelta(days=days_left)
    Calibration.objects.create(instrument=instrument, calibrated_on=today - timedelta(days=30), valid_until=until)
    return instrument


def test_each_is_told_when_it_is_their_turn(session, technician, manager, sent, mailoutbox):
    person(Role.MANAGER, "no-address")
    protocol = rendered(session)
    waits = f"Protocol No. {protocol.number} waits for your signature"
    assert sent() == [("technician", waits)]
    assert f"http://127.0.0.1:8000/protocols/{protocol.pk}/" in mailoutbox[0].body
    sign(technician, protocol)
    assert sent() == [("manager", waits)]
    services.return_to_draft(manager, protocol, "Проверьте затухание")
    assert sent() == [("technician", f"Protocol No. {protocol.number} was returned to you")]
    assert "Проверьте затухание" in mailoutbox[0].body
    assert sent() == []


def test_who_signs_at_once_gets_no_letter(session, technician, sent, mailoutbox):
    protocol = rendered(session)
    work()
    assert mailoutbox == []
    sign(technician, protocol)
    assert [name for name, _subject in sent()] == ["manager"]


def test_a_person_can_opt_out_even_of_a_queued_letter(session, technician, browse, sent):
    rendered(session)
    browser = browse(technician)
    assert 'name="wants_mail" checked' in browser.get("/account/").text
    browser.post("/account/mail/")
    assert not User.objects.get(pk=technician.pk).wants_mail
    assert sent() == []


def test_without_a_mail_server_nothing_is_written(session, settings):
    settings.SENDS_MAIL = False
    rendered(session)
    verified("Приёмник", 10)
    tasks.look_ahead()
    assert not Letter.objects.exists()


def test_a_term_is_told_of_once(sent, mailoutbox, settings):
    settings.LANGUAGE_CODE = "ru"
    ending = verified("Приёмник", 10)
    verified("Генератор", 70), verified("Вольтметр", -3), verified("", 400, verified("Частотомер", 5))
    tasks.look_ahead()
    assert sorted(name for name, _subject in sent()) == ["manager", "technician"]
    assert mailoutbox[0].subject.startswith("Поверки")
    assert [item.name for item in Instrument.objects.all() if item.name in mailoutbox[0].body] == ["Приёмник"]
    tasks.look_ahead()
    assert sent() == []
    verified("", 40, ending)
    tasks.look_ahead()
    assert len(sent()) == 2


def test_a_mail_server_that_is_down_delays_the_letter(session, sent, monkeypatch, administrator, browse):
    def refuse(*arguments):
        raise ConnectionRefusedError("no mail server")

    rendered(session)
    with monkeypatch.context() as patch:
        patch.setattr(sending, "send_mail", refuse)
        assert sent() == []
    assert "no mail server" in browse(administrator).get("/webhooks/").text
    assert len(sent()) == 1


def test_a_letter_waits_for_the_mail_server_and_arrives_in_russian(session, settings, sent):
    received, port = [], free_port()

    async def take(server, connection, envelope):
        received.append((envelope.rcpt_tos, email.message_from_bytes(envelope.content, policy=email.policy.default)))
        return "250 OK"

    settings.LANGUAGE_CODE = "ru"
    for name, value in environ.Env.email_url_config(f"smtp://127.0.0.1:{port}").items():
        setattr(settings, name, value)
    protocol = rendered(session)
    sent()
    server = Controller(SimpleNamespace(handle_DATA=take), "127.0.0.1", port)
    server.start()
    try:
        sent()
        sent()
    finally:
        server.stop()
    [(recipients, letter)] = received
    assert recipients == ["technician@lab.example"]
    assert letter["Subject"].strip() == f"Протокол № {protocol.number} ждёт вашей подписи"
    assert f"/protocols/{protocol.pk}/" in letter.get_content()
