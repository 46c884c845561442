from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from lab.core.tables import Column, badge, link
from lab.core.templatetags.words import day
from measurements.tables import verdict_badge
from reports.models import Protocol


def state_of(protocol: Protocol) -> str:
    reason = protocol.void_reason or protocol.withdrawal_reason
    return format_html("{} {}", badge(protocol.state, protocol.get_state_display()), reason)


PROTOCOLS = [
    Column(_("Number"), lambda protocol: link(protocol, protocol.number)),
    Column(_("Transmitter"), lambda protocol: link(protocol, protocol.session.transmitter)),
    Column(_("Customer"), lambda protocol: protocol.session.customer or ""),
    Column(_("Standard"), lambda protocol: protocol.session.declared_standard.designation),
    Column(_("Verdict"), lambda protocol: "" if protocol.void_reason else verdict_badge(protocol.snapshot.verdict)),
    Column(_("State"), state_of),
    Column(_("Date of issue"), lambda protocol: day(protocol.issued_at)),
]
