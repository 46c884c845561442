"""Sessions on the pages of the registers, which lie below this app and cannot import it."""

from typing import Any

from django import template

from lab.core.charts import Chart
from lab.core.words import voice
from lab.equipment.models import Instrument, Transmitter
from lab.people.models import digest_of
from measurements.models import Session
from measurements.tables import state_of, verdict_of
from measurements.views import LISTED

register = template.Library()

MOST_LISTED = 12
WIDTH, TOP, BOTTOM = 720, 22, 150


register.filter("state_badge", state_of)
register.filter("verdict_badge", verdict_of)


@register.filter
def digest(chart: Chart) -> str:
    """It changes with anything that the chart shows."""
    return digest_of(repr(chart))[:12]


@register.inclusion_tag("measurements/_used_in.html")
def used_in(instrument: Instrument) -> dict[str, Any]:
    sessions = LISTED.filter(links__instrument=instrument)
    return {"sessions": sessions[:MOST_LISTED], "query": f"instrument={instrument.pk}"}


@register.inclusion_tag("measurements/_used_in.html")
def tests_of(transmitter: Transmitter) -> dict[str, Any]:
    sessions = list(LISTED.filter(transmitter=transmitter)[:MOST_LISTED])
    return {"sessions": sessions, "query": f"transmitter={transmitter.pk}", **_margin_bars(sessions)}


def _margin_bars(sessions: list[Session]) -> dict[str, Any]:
    """The least margin of each test with a stored verdict, oldest first, as bars above and below the limit."""
    judged = [
        (session, session.snapshot.verdict, margin)
        for session in sorted(sessions, key=lambda session: (session.measured_on, session.pk))
        if session.snapshot and verdict_of(session) and (margin := session.snapshot.least_margin_db) is not None
    ]
    if not judged:
        return {}
    high, low = max(0, *(margin for *_, margin in judged)), min(0, *(margin for *_, margin in judged))
    scale = (BOTTOM - TOP) / (high - low or 1)
    zero, pitch = TOP + high * scale, min(110, (WIDTH - 60) / len(judged))
    bars = [
        {
            "session": session,
            "verdict": verdict,
            "x": round(60 + pitch * (place + 0.5), 1),
            "end": round(zero - margin * scale, 1),
            "label_y": round(zero - margin * scale + (14 if margin < 0 else -6), 1),
            "label": voice().amount(voice().number(margin, 3), "dB"),
        }
        for place, (session, verdict, margin) in enumerate(judged)
    ]
    return {"bars": bars, "zero": round(zero, 1)}
