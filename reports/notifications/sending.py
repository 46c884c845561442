"""One try at one message."""

import hashlib
import hmac
import http.client
import socket
import threading
import time
from contextlib import suppress
from dataclasses import dataclass

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.mail import send_mail
from django.utils.translation import gettext

from lab.core.bodies import UNSTORABLE
from reports.notifications.addresses import Address
from reports.notifications.models import Delivery, Letter, allowed_address

SECONDS = 10.0
ANSWER_BYTES = 500


@dataclass(frozen=True)
class Outcome:
    taken: bool
    detail: str = ""
    status: int | None = None
    unreachable: bool = False

    @classmethod
    def of(cls, error: Exception, *, unreachable: bool = True) -> "Outcome":
        return cls(False, _storable(f"{type(error).__name__}: {error}"), unreachable=unreachable)


def _storable(text: str) -> str:
    return UNSTORABLE.sub("?", text[:ANSWER_BYTES])


def signature(secret: str, body: bytes, moment: int) -> str:
    """The moment is signed too, so that a receiver can refuse an old message that is played again."""
    digest = hmac.new(secret.encode(), f"{moment}.".encode() + body, hashlib.sha256).hexdigest()
    return f"t={moment},v1={digest}"


def send_delivery(delivery: Delivery) -> Outcome:
    webhook, body = delivery.webhook, delivery.body.encode()
    try:
        address = allowed_address(webhook.url)
    except ValidationError as error:
        return Outcome(False, " ".join(error.messages))
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "Spurlab",
        "Spurlab-Event": delivery.event,
        "Spurlab-Delivery": str(delivery.key),
        "Spurlab-Signature": signature(webhook.signing.value, body, int(time.time())),
    }
    return _post(address, body, headers)


def _post(address: Address, body: bytes, headers: dict[str, str]) -> Outcome:
    """`http.client` follows no redirect and knows no proxy.

    A socket's timeout bounds only one silence, so the whole exchange, with the name's look-up, runs in a thread.
    """
    kind = http.client.HTTPSConnection if address.secure else http.client.HTTPConnection
    connection = kind(address.host.strip("[]"), address.port, timeout=SECONDS)
    outcomes: list[Outcome] = []
    sockets: list[socket.socket] = []
    too_late = threading.Event()

    def exchange() -> None:
        try:
            connection.connect()
            sockets.append(connection.sock)
            if not too_late.is_set():
                connection.request("POST", address.path, body, headers)
                with connection.getresponse() as answer:
                    text = _storable(answer.read(ANSWER_BYTES).decode(errors="replace"))
                outcomes.append(Outcome(200 <= answer.status < 300, text, answer.status))
        except (OSError, ValueError, http.client.HTTPException) as error:
            outcomes.append(Outcome.of(error))
        finally:
            connection.close()

    thread = threading.Thread(target=exchange, daemon=True)
    thread.start()
    thread.join(SECONDS)
    if outcomes:
        return outcomes[0]
    too_late.set()
    for opened in sockets:
        with suppress(OSError):
            opened.shutdown(socket.SHUT_RDWR)
    return Outcome(False, gettext("No whole answer came in time."), unreachable=True)


def send_letter(letter: Letter) -> Outcome:
    try:
        send_mail(letter.subject, letter.body, settings.DEFAULT_FROM_EMAIL, [letter.person.email])
    except (OSError, ValueError) as error:
        return Outcome.of(error, unreachable=isinstance(error, ConnectionError | TimeoutError | socket.gaierror))
    return Outcome(True)
