"""Saving a cell and getting its verdict, over HTTP."""

import itertools
import json
from collections.abc import Iterator

from django.urls import reverse

from measurements.models import Session
from reports.benchmark.figures import Figure, Size, at_most, medians, ms, timed
from reports.benchmark.laboratory import session_with
from reports.benchmark.servers import Browser, web_server


def measure(size: Size) -> Iterator[Figure]:
    with web_server() as port:
        for points in (0, size.curve_points):
            work = f"{size.long_protocol}-emission session" + (f" with {points}-point curves" if points else "")
            yield from _in_session(port, session_with(size.long_protocol, points), work, size.repeats)


def _in_session(port: int, session: Session, work: str, repeats: int) -> Iterator[Figure]:
    browser, steps = Browser(port, session.technician), itertools.count()
    readings = itertools.cycle(session.readings.all())
    minimal = reverse("minimal-write", args=[session.customer_id])

    def save() -> float:
        """Another row and a level never typed before, each time."""
        row, answers = next(readings), []
        path = reverse("row-save", args=[session.pk, row.key])
        change = {"version": row.version, "cells": {**row.cells, "level": f"-80,{next(steps):04}"}}
        seconds = timed(lambda: answers.append(browser.send(path, change)))
        answer = json.loads(answers[0])
        if answer["row"]["verdict"] != "pass":
            raise ValueError(f"The saved row has no verdict: {answer}")
        row.version = answer["version"]
        return seconds

    def write() -> float:
        return timed(lambda: browser.send(minimal, {"text": str(next(steps))}))

    # Every thread of the server opens its own connection to the database.
    medians(save, write, repeats=3 * repeats**2)
    seconds, base = medians(save, write, repeats=15 * repeats**2)
    baseline = "a minimal authenticated one-row write"
    yield at_most(f"saving a cell and getting its verdict, {work}", seconds, baseline, base, 3)
    state, page = reverse("session-state", args=[session.pk]), session.get_absolute_url()
    times = medians(
        lambda: timed(lambda: browser.send(state)), lambda: timed(lambda: browser.send(page)), repeats=repeats**2
    )
    yield Figure(
        "then the summary and every row, in a second request", f"{ms(times[0])}; the whole page {ms(times[1])}"
    )
