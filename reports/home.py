"""The first page: each role's work."""

from typing import Any

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext
from django.views.generic import TemplateView

from lab.core.pages import Page
from lab.core.roles import MANAGERS, has_role
from lab.equipment.filters import SOON, with_validity
from lab.equipment.models import Calibration, Instrument, Setup, Transmitter
from lab.equipment.tables import validity
from lab.jobs.models import Job
from lab.people.models import Laboratory, User
from measurements.models import Session
from reports.models import Protocol
from reports.views import JOURNAL

MOST = 10


def waiting_for(person: User) -> Q:
    mine = Q(session__technician=person)
    to_sign = Q(state=Protocol.State.READY) & mine
    if has_role(person, MANAGERS):
        to_sign |= Q(state=Protocol.State.PERFORMED) & (Q() if Laboratory.current().one_signer_allowed else ~mine)
    return to_sign


class Home(Page, TemplateView):
    template_name = "reports/home.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        expiring = with_validity(Instrument.objects.all()).filter(valid_until__lte=timezone.localdate() + SOON)
        failed = Q(job__state=Job.State.FAILED) | Q(job__after__state=Job.State.FAILED)
        registers = {
            "instruments": Instrument,
            "calibrations": Calibration,
            "setups": Setup,
            "transmitters": Transmitter,
        }
        return (
            super().get_context_data(**kwargs)
            | {
                "title": gettext("Home"),
                "has": {name: model.objects.exists() for name, model in {**registers, "sessions": Session}.items()},  # type: ignore[attr-defined]
                "drafts": self.actor.sessions.filter(state=Session.State.DRAFT).select_related("transmitter")[:MOST],
                "done": self.actor.sessions.exclude(state=Session.State.DRAFT).select_related("transmitter")[:3],
                "to_sign": JOURNAL.filter(waiting_for(self.actor))[:MOST],
                "failed": JOURNAL.filter(failed, state=Protocol.State.RENDERING)[:MOST],
                "issued": JOURNAL.filter(state=Protocol.State.ISSUED)[:MOST],
                "expiring": [(item, validity(item.valid_until)) for item in expiring.order_by("-valid_until")[:MOST]],
            }
        )
