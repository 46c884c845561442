from django.utils.translation import gettext_lazy as _

from lab.core.tables import Column, badge, field, link
from lab.core.templatetags.words import verdict_label
from measurements.models import Session


def verdict_badge(verdict: str | None) -> str:
    return badge(verdict, verdict_label(verdict)) if verdict else ""


SESSIONS = [
    Column(_("No."), lambda session: link(session, f"№ {session.pk}")),
    Column(_("Transmitter"), lambda session: link(session, session.transmitter)),
    Column(_("Customer"), lambda session: session.customer or ""),
    Column(_("Standard"), lambda session: session.declared_standard.designation),
    field(Session, "measured_on"),
    Column(_("Performed by"), lambda session: session.technician),
    Column(_("State"), lambda session: badge(session.state, session.get_state_display())),
    # Only a stored verdict: a draft's would go stale with the next calibration entered.
    Column(_("Verdict"), lambda session: verdict_badge(session.snapshot and session.snapshot.verdict)),
]
