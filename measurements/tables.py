from typing import Any

from django.utils.translation import gettext_lazy as _

from lab.core.tables import Column, badge, field, link
from lab.core.templatetags.words import verdict_label
from measurements.models import Session


def verdict_badge(verdict: str | None) -> str:
    return badge(verdict, verdict_label(verdict)) if verdict else ""


def _lapsed_protocol(session: Session) -> Any:
    """The session's protocol, if it was withdrawn or superseded."""
    protocol = getattr(session.snapshot, "protocol", None)
    return protocol if protocol and protocol.lapsed else None


def state_of(session: Session) -> str:
    shown = _lapsed_protocol(session) or session
    return badge(shown.state, shown.get_state_display())


def verdict_of(session: Session) -> str:
    """Only a stored verdict that is in force: a draft's would go stale with the next calibration entered."""
    return verdict_badge(session.snapshot.verdict) if session.snapshot and not _lapsed_protocol(session) else ""


SESSIONS = [
    Column(_("No."), lambda session: link(session, f"№\N{NO-BREAK SPACE}{session.pk}")),
    Column(_("Transmitter"), lambda session: link(session, session.transmitter)),
    Column(_("Customer"), lambda session: session.customer or ""),
    Column(_("Standard"), lambda session: session.declared_standard.designation),
    field(Session, "measured_on"),
    Column(_("Performed by"), lambda session: session.technician),
    Column(_("State"), state_of),
    Column(_("Verdict"), verdict_of),
]
