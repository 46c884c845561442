"""Many people typing at once while protocols render: nothing may fail, and nothing typed may be lost."""

import json
import random
import statistics
import threading
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from django.urls import reverse

from lab.core import processes
from lab.jobs.models import Job
from lab.people.models import User
from measurements.models import Session
from reports.benchmark.figures import Figure, Size, ms
from reports.benchmark.laboratory import put_through, session_with
from reports.benchmark.servers import Browser, running, web_server

PAUSE_SECONDS = (0.5, 1.5)


class Typist:
    """Types a frequency, then a level, then asks for the summary, as the grid does; and so row after row."""

    def __init__(self, port: int, session: Session) -> None:
        self.session, self.browser = session, Browser(port, session.technician)
        self.run, self.chance = str(session.runs.all()[0].key), random.Random(session.pk)
        self.typed: dict[uuid.UUID, dict[str, str]] = {}
        self.seconds: list[float] = []
        self.errors: list[str] = []

    def type_until(self, deadline: float, stopped: threading.Event) -> None:
        while time.monotonic() < deadline and not stopped.is_set():
            self.type_row(self.chance.uniform(*PAUSE_SECONDS))

    def type_row(self, pause: float) -> None:
        key, version = uuid.uuid4(), 0
        path = reverse("row-save", args=[self.session.pk, key])
        frequency = {"frequency": f"{self.chance.uniform(200, 1100):.3f}"}
        try:
            for cells in (frequency, {**frequency, "level": f"{self.chance.uniform(-95, -75):.2f}"}):
                time.sleep(pause)
                self.typed[key], start = cells, time.perf_counter()
                answer = self.browser.send(path, {"run": self.run, "version": version, "cells": cells})
                self.seconds.append(time.perf_counter() - start)
                version = json.loads(answer)["version"]
            self.browser.send(reverse("session-state", args=[self.session.pk]))
        except OSError as error:
            self.errors.append(str(error))

    def lost(self) -> int:
        stored = dict(self.session.readings.values_list("key", "cells"))
        return sum(stored.get(key) != cells for key, cells in self.typed.items())


def measure(size: Size) -> Iterator[Figure]:
    staff = [User.objects.create(username=f"typist-{n}", full_name=f"Испытатель {n}") for n in range(size.clients)]
    queue, rendered = [session_with(size.short_protocol) for _place in range(min(4, size.queue))], 0
    with (
        web_server() as port,
        running(processes.start_worker()),
        running(processes.start_scheduler()),
        ThreadPoolExecutor(size.clients) as threads,
    ):
        typists = [Typist(port, session_with(3, technician=person)) for person in staff]
        for _row in range(7 * size.repeats):
            typists[0].type_row(pause=0)
        alone, typists[0].seconds = statistics.median(typists[0].seconds), []
        deadline, stopped = time.monotonic() + size.load_seconds, threading.Event()
        typing = [threads.submit(typist.type_until, deadline, stopped) for typist in typists]
        try:
            while time.monotonic() < deadline:
                rendered += len(put_through(queue))
        finally:
            stopped.set()
        for work in typing:
            work.result()
    errors = [error for typist in typists for error in typist.errors]
    errors += Job.objects.filter(state=Job.State.FAILED).values_list("error", flat=True)
    seconds, lost = sorted(item for typist in typists for item in typist.seconds), sum(map(Typist.lost, typists))
    spread = (
        f", median {ms(statistics.median(seconds))}, 95% within {ms(seconds[int(0.95 * len(seconds))])}"
        if seconds
        else ""
    )
    yield Figure(
        f"{size.clients} clients entering readings for {size.load_seconds} s while {rendered} protocols render",
        f"{len(seconds)} saves{spread}",
        f"one client alone, median {ms(alone)}",
        f"{len(errors)} errors, {lost} readings lost" + (f" (the first error: {errors[0]})" if errors else ""),
        "no error, no reading lost",
        not errors and not lost,
    )
