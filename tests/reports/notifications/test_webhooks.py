import hashlib
import hmac
import json
import socket
import ssl
from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from lab.audit.models import Event
from lab.jobs import services as jobs
from lab.jobs.models import Job
from reports import services
from reports.amendments import services as amendments
from reports.notifications import outbox, sending, tasks
from reports.notifications.models import AllowedHost, Delivery, Webhook
from tests.authorities import EC, Outside
from tests.builders import api, issued, session_from, work
from tests.reports.notifications.receiver import Receiver

EVENTS = ["verdict.stored", "protocol.issued", "protocol.withdrawn"]


@pytest.fixture
def receiver():
    with Receiver() as server:
        yield server


@pytest.fixture
def client(administrator):
    return api(administrator)


def subscribe(client, receiver, events=EVENTS):
    client.post("/api/v1/webhook-hosts/", {"host": receiver.host})
    reply = client.post("/api/v1/webhooks/", {"name": "ЛИМС", "url": receiver.url, "events": events})
    assert reply.status_code == 201, reply.json()
    return reply.json()


@pytest.fixture
def webhook(client, receiver):
    return subscribe(client, receiver)


def ping(client, webhook):
    return Delivery.objects.get(pk=client.post(f"/api/v1/webhooks/{webhook['id']}/ping/").json()["id"])


def tried(delivery):
    work()
    delivery.refresh_from_db()
    return delivery


def let_time_pass():
    Delivery.objects.exclude(due_at=None).update(due_at=timezone.now())
    tasks.retry()


def signed_with(secret, headers, body):
    parts = dict(part.split("=") for part in headers["Spurlab-Signature"].split(","))
    assert abs(int(parts["t"]) - timezone.now().timestamp()) < 600
    return parts["v1"] == hmac.digest(secret.encode(), parts["t"].encode() + b"." + body, hashlib.sha256).hex()


def test_each_step_is_told_signed_to_those_who_asked(client, receiver, webhook, technician, manager):
    subscribe(client, receiver, ["protocol.withdrawn"])
    protocol = issued(session_from(technician, external_id="order-7"), manager)
    amendments.withdraw(manager, protocol, "Ошибка в исходных данных")
    work()
    bodies = [json.loads(body) for _path, _headers, body in receiver.received]
    assert [body["event"] for body in bodies] == [*EVENTS, "protocol.withdrawn"]
    assert [signed_with(webhook["secret"], *sent[1:]) for sent in receiver.received] == [True, True, True, False]
    assert {(body["session"]["external_id"], body["protocol"]["verdict"]) for body in bodies} == {("order-7", "pass")}
    assert bodies[1]["protocol"]["sha256"] == hashlib.sha256(protocol.pdf.read()).hexdigest()
    assert bodies[2]["protocol"]["withdrawal_reason"] == "Ошибка в исходных данных"
    assert {path for path, _headers, _body in receiver.received} == {"/hooks/?from=lab"}
    log = client.get("/api/v1/webhook-deliveries/", {"webhook": webhook["id"]}).json()["results"]
    assert [(item["state"], item["log"][0]["status"]) for item in log] == [("delivered", 204)] * 3


def test_a_change_that_is_undone_is_not_told(webhook, session, manager):
    protocol = issued(session, manager)
    with transaction.atomic():
        amendments.withdraw(manager, protocol, "Ошибка")
        assert Delivery.objects.filter(event="protocol.withdrawn").exists()
        transaction.set_rollback(True)
    assert not Delivery.objects.filter(event="protocol.withdrawn").exists()


def test_the_verdict_of_a_void_protocol_is_not_told(webhook, session, manager):
    services.return_to_draft(manager, services.freeze(session.technician, session), "Рано")
    work()
    assert not Delivery.objects.exists()


def test_pauses_grow_until_the_tries_run_out_and_it_can_be_sent_again(client, receiver, webhook):
    receiver.answer = lambda request: request.say(503, b"busy\0\xff")
    delivery, pauses = tried(ping(client, webhook)), []
    while delivery.due_at:
        pauses.append(round((delivery.due_at - timezone.now()) / timedelta(minutes=1)))
        tasks.retry()
        assert not jobs.ready().exists()
        let_time_pass()
        tried(delivery)
    assert (pauses, delivery.state) == ([1, 5, 30, 120, 360, 720, 1440], "failed")
    assert [(entry["status"], entry["detail"]) for entry in delivery.log] == [(503, "busy?�")] * 8
    receiver.answer = lambda request: request.say(200)
    assert client.post(f"/api/v1/webhook-deliveries/{delivery.pk}/resend/").status_code == 202
    assert tried(delivery).state == "delivered"
    assert {(headers["Spurlab-Delivery"], body) for _path, headers, body in receiver.received} == {
        (str(delivery.key), delivery.body.encode())
    }


def test_many_messages_take_one_worker_and_not_the_verdicts_queue(client, receiver, webhook):
    for _ in range(3):
        ping(client, webhook)
    assert [job.queue for job in jobs.ready()] == [Job.Queue.DOCUMENTS]
    work()
    outbox.carry(0)
    assert len(receiver.received) == 3


def test_a_redirect_is_not_followed_and_a_proxy_is_not_used(client, receiver, webhook, monkeypatch):
    with Receiver() as elsewhere:
        for name in ("http_proxy", "HTTP_PROXY", "all_proxy"):
            monkeypatch.setenv(name, f"http://{elsewhere.host}")
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        receiver.answer = lambda request: request.say(302, Location=elsewhere.url)
        delivery = tried(ping(client, webhook))
    assert (delivery.state, delivery.log[0]["status"], elsewhere.received) == ("waiting", 302, [])


def test_an_endless_answer_is_cut_short(client, receiver, webhook):
    def flood(request):
        request.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
        while not receiver.closing.is_set():
            request.wfile.write(b"x" * 4096)

    receiver.answer = flood
    delivery = tried(ping(client, webhook))
    assert (delivery.state, delivery.log[0]["detail"]) == ("delivered", "x" * 500)


def test_a_dripping_answer_is_given_up_and_the_rest_wait_with_it(client, receiver, webhook, monkeypatch):
    def drip(request):
        request.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
        while not receiver.closing.wait(0.02):
            request.wfile.write(b"x")

    receiver.answer = drip
    monkeypatch.setattr(sending, "SECONDS", 0.3)
    first, second = ping(client, webhook), ping(client, webhook)
    assert (tried(first).state, first.log[0]["status"]) == ("waiting", None)
    assert (tried(second).attempts, second.due_at > timezone.now()) == (0, True)


@pytest.fixture
def no_connections(monkeypatch):
    """The database's driver does not go through this function."""
    asked = []

    def refuse(address, *args, **kwargs):
        asked.append(address)
        raise OSError

    monkeypatch.setattr(socket, "create_connection", refuse)
    yield
    assert asked == []


@pytest.mark.parametrize(
    "url",
    [
        "https://unlisted.example/",
        "https://listed.example.unlisted.example/",
        "https://listed.example@unlisted.example/",
        "https://unlisted.example\\@listed.example/",
        "https://unlisted.example#listed.example",
        "https://listed.example:8443/",
        "https://listed.example/a\r\nHost: unlisted.example",
        "ftp://listed.example/",
    ],
)
def test_an_address_outside_the_list_is_refused(client, no_connections, url):
    client.post("/api/v1/webhook-hosts/", {"host": "Listed.example"})
    body = {"name": "ЛИМС", "events": EVENTS}
    assert client.post("/api/v1/webhooks/", body | {"url": url}).json()["errors"][0]["path"] == "url"
    assert client.post("/api/v1/webhooks/", body | {"url": "https://LISTED.example:443/a"}).status_code == 201


def test_a_host_that_is_struck_off_gets_nothing_more(client, webhook, no_connections):
    delivery = ping(client, webhook)
    assert client.delete(f"/api/v1/webhook-hosts/{AllowedHost.objects.get().pk}/").status_code == 204
    assert "not among the allowed hosts" in tried(delivery).log[0]["detail"]
    assert client.patch(f"/api/v1/webhooks/{webhook['id']}/", {"is_active": False}).status_code == 200
    let_time_pass()
    assert tried(delivery).attempts == 1


def test_the_secret_is_shown_once_and_can_be_replaced(client, receiver, webhook, administrator, browse):
    address = f"/api/v1/webhooks/{webhook['id']}/"
    shown = [client.get(address).text, browse(administrator).get(f"/webhooks/{webhook['id']}/").text]
    assert not any(webhook["secret"] in text for text in (*shown, str(list(Event.objects.values()))))
    secret = client.post(f"{address}secret/").json()["secret"]
    tried(ping(client, webhook))
    assert [signed_with(text, *receiver.received[0][1:]) for text in (webhook["secret"], secret)] == [False, True]


def test_the_pages_set_a_webhook_up_and_show_its_log(administrator, manager, browse, receiver):
    browser, form = browse(administrator), {"name": "ЛИМС", "url": receiver.url, "events": EVENTS, "is_active": "on"}
    assert "not among the allowed hosts" in browser.post("/webhooks/add/", form).text
    assert receiver.host in browser.post("/webhooks/hosts/add/", {"host": receiver.host}, follow=True).text
    page = browser.post("/webhooks/add/", form)
    webhook = Webhook.objects.get()
    assert webhook.signing.value in page.text
    receiver.answer = lambda request: request.say(500, b"<script>alert(1)</script>")
    browser.post(f"/webhooks/{webhook.pk}/ping/")
    delivery = tried(Delivery.objects.get())
    assert "&lt;script&gt;" in browser.get(f"/webhooks/deliveries/{delivery.pk}/").text
    for path in ("", f"{webhook.pk}/", f"{webhook.pk}/edit/", "deliveries/", f"deliveries/{delivery.pk}/"):
        assert [person.get(f"/webhooks/{path}").status_code for person in (browser, browse(manager))] == [200, 403]
    for route in ("webhooks", "webhook-hosts", "webhook-deliveries"):
        assert api(manager).get(f"/api/v1/{route}/").status_code == 403


def test_old_messages_are_forgotten_unless_they_still_wait(client, webhook):
    tried(ping(client, webhook))
    waiting = ping(client, webhook)
    Delivery.objects.update(created_at=timezone.now() - timedelta(days=91))
    tasks.look_ahead()
    assert list(Delivery.objects.all()) == [waiting]


@pytest.mark.parametrize(
    ("named", "trusted", "delivered"),
    [("127.0.0.1", True, True), ("127.0.0.1", False, False), ("127.0.0.2", True, False)],
)
def test_https_needs_a_trusted_certificate_for_that_host(client, tmp_path, monkeypatch, named, trusted, delivered):
    Outside(tmp_path, EC, f"subjectAltName=IP:{named}")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "own.crt", tmp_path / "own.key")
    if trusted:
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "root.crt"))
    with Receiver(context) as receiver:
        delivery = tried(ping(client, subscribe(client, receiver)))
    assert (delivery.state == "delivered", len(receiver.received)) == (delivered, delivered)
    assert delivered or "CERTIFICATE_VERIFY_FAILED" in str(delivery.log)
