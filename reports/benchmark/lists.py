"""Lists, search and the dashboard in a large archive against a small one."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections
from django.test import Client
from django.test.utils import CaptureQueriesContext

from lab.jobs.services import finish
from reports.benchmark import archive
from reports.benchmark.figures import Figure, Size, medians, ms, timed
from reports.benchmark.laboratory import freeze_all, session_with
from reports.benchmark.scratch import COPY_SUFFIX, on_server
from reports.benchmark.servers import logged_in
from reports.models import Protocol

MOST = 2
WORDS = {
    "a common word": "радиостанция",
    "a word in one session of 200": "Р-117",
    "a technician": "испытатель 7",
    "a customer": "предприятие 00001-П",
    "a serial number": archive.serial_number(27),
    "a protocol's number": f"{archive.NEWEST_YEAR - archive.YEARS + 1}-0005",
    "no match": "магнетрон",
}
SEARCHED = ("/search/", "/sessions/", "/protocols/", "/transmitters/", "/api/v1/sessions/", "/api/v1/protocols/")
PAGES = {
    "dashboard": ["/"],
    "lists": [
        *(path for path in SEARCHED if path != "/search/"),
        "/api/v1/transmitters/",
        "/sessions/?page=2",
        "/sessions/?state=draft",
        "/sessions/?verdict=fail",
        "/sessions/?standard=gost-13924-80",
        f"/sessions/?measured_to={archive.NEWEST_YEAR - 1}-12-31",
        "/protocols/?state=performed",
        f"/protocols/?year={archive.NEWEST_YEAR - 5}",
        "/sessions/add/",
    ],
    **{f"search for {name}": [f"{path}?q={words}" for path in SEARCHED] for name, words in WORDS.items()},
}


@dataclass(frozen=True)
class Side:
    """One of the two databases. Requests are made in this process, with no network to dilute the difference."""

    connection: Any
    client: Client

    def get(self, path: str) -> None:
        connections[DEFAULT_DB_ALIAS] = self.connection
        if (status := self.client.get(path).status_code) != 200:
            raise ValueError(f"{path} answered with status {status}")

    def queries(self, path: str) -> int:
        with CaptureQueriesContext(self.connection) as captured:
            self.get(path)
        return len(captured)


@dataclass(frozen=True)
class Comparison:
    path: str
    small: float
    large: float
    same_queries: bool

    @property
    def ratio(self) -> float:
        return self.large / self.small


def compare(small: Side, large: Side, path: str, repeats: int) -> Comparison:
    same = small.queries(path) == large.queries(path)
    times = medians(lambda: timed(lambda: small.get(path)), lambda: timed(lambda: large.get(path)), repeats=repeats)
    return Comparison(path, times[0], times[1], same)


def _side(connection: Any, protocol: Protocol, sessions: int) -> Side:
    connections[DEFAULT_DB_ALIAS] = connection
    return Side(connection, logged_in(archive.fill(protocol, sessions)))


def measure(size: Size) -> Iterator[Figure]:
    protocol, own = freeze_all([session_with(3)])[0], connections[DEFAULT_DB_ALIAS]
    if protocol.job:
        finish(protocol.job)
    name, copy = own.settings_dict["NAME"], own.copy()
    own.close()
    on_server("CREATE DATABASE {} TEMPLATE {}", name + COPY_SUFFIX, name)
    copy.settings_dict["NAME"] = name + COPY_SUFFIX
    few, many = size.sessions
    with closing(copy):
        small, large = _side(copy, protocol, few), _side(own, protocol, many)
        for work, paths in PAGES.items():
            found = [compare(small, large, path, size.repeats**2) for path in paths]
            worst = max(found, key=lambda item: item.ratio)
            differing = [item.path for item in found if not item.same_queries]
            yield Figure(
                f"{work}, {many:,} sessions",
                ms(worst.large)
                + (f" for {worst.path}, the worst ratio of {len(paths)} addresses" if paths[1:] else ""),
                f"{few:,} sessions, {ms(worst.small)}",
                f"{worst.ratio:.2f}x, "
                + (f"other queries for {', '.join(differing)}" if differing else "as many queries"),
                f"<= {MOST}x, as many queries",
                worst.ratio <= MOST and not differing,
            )
