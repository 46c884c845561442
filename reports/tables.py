from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from lab.core.tables import Column, badge, link
from lab.core.templatetags.words import day, verdict_label
from measurements.tables import verdict_badge
from reports.models import Protocol


def state_of(protocol: Protocol) -> str:
    reason = protocol.void_reason or protocol.withdrawal_reason
    return format_html("{} {}", badge(protocol.state, protocol.get_state_display()), reason)


def verdict_of(protocol: Protocol) -> str:
    """One that is no longer in force keeps its words, and loses its colour and its tick."""
    if protocol.lapsed:
        return format_html('<span class="muted">{}</span>', verdict_label(protocol.snapshot.verdict))
    return "" if protocol.void_reason else verdict_badge(protocol.snapshot.verdict)


PROTOCOLS = [
    Column(_("Number"), lambda protocol: link(protocol, protocol.number)),
    Column(_("Transmitter"), lambda protocol: link(protocol, protocol.session.transmitter)),
    Column(_("Customer"), lambda protocol: protocol.session.customer or ""),
    Column(_("Standard"), lambda protocol: protocol.session.declared_standard.designation),
    Column(_("Verdict"), verdict_of),
    Column(_("State"), state_of),
    Column(_("Date of issue"), lambda protocol: day(protocol.issued_at)),
]
