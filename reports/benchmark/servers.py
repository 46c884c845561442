"""The product's own web server and worker, started for a measurement, and a client of that server."""

import http.client
import json
import socket
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.test import Client
from django.utils.crypto import get_random_string

from emc.shapes import Json
from lab.core import processes
from lab.people.models import User

LOOPBACK = "127.0.0.1"


@contextmanager
def running(child: subprocess.Popen[bytes]) -> Iterator[subprocess.Popen[bytes]]:
    try:
        yield child
    finally:
        processes.stop(child)


@contextmanager
def web_server() -> Iterator[int]:
    """Gives its port."""
    with socket.create_server((LOOPBACK, 0), backlog=512) as listener, running(processes.start_web(listener)):
        yield listener.getsockname()[1]


def logged_in(person: User) -> Client:
    client = Client(SERVER_NAME=LOOPBACK)
    client.force_login(person, "django.contrib.auth.backends.ModelBackend")
    return client


class Browser:
    """Sends what a logged-in page sends, on a new connection each time."""

    def __init__(self, port: int, person: User) -> None:
        login, csrf = logged_in(person).cookies[settings.SESSION_COOKIE_NAME], get_random_string(32)
        cookies = f"{login.key}={login.value}; {settings.CSRF_COOKIE_NAME}={csrf}"
        self.port, self.headers = port, {"Cookie": cookies, "X-CSRFToken": csrf, "Content-Type": "application/json"}

    def send(self, path: str, body: Json | None = None) -> bytes:
        """Raises `OSError` for anything but status 200."""
        connection = http.client.HTTPConnection(LOOPBACK, self.port, timeout=60)
        try:
            connection.request(
                "POST" if body else "GET", path, json.dumps(body).encode() if body else None, self.headers
            )
            response = connection.getresponse()
            content = response.read()
        except http.client.HTTPException as error:
            raise OSError(f"{path}: {error!r}") from error
        finally:
            connection.close()
        if response.status != 200:
            raise OSError(f"{path} answered with status {response.status}")
        return content
