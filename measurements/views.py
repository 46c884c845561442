"""A session's pages."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.functional import cached_property
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.generic import DetailView

from emc import engine
from lab.core.cells import posted_cells
from lab.core.exports import MEDIA_TYPES
from lab.core.pages import Action, Page, StepPage
from lab.core.register_pages import FormPage, ListPage
from lab.core.roles import MANAGERS, TESTERS, has_role
from lab.people.models import Laboratory
from measurements import filters, forms, services, tables
from measurements.assessment import assess, essence
from measurements.copying import next_serial_number, repeat_session
from measurements.exports import export_results
from measurements.grid.layout import Grid
from measurements.grid.state import GridState
from measurements.models import Session
from measurements.plots import plots_of
from measurements.summary import summary

BULKY = ("snapshot__record_json", "snapshot__result_json", "snapshot__particulars")

LISTED = Session.objects.select_related("transmitter", "customer", "technician", "snapshot__protocol").defer(*BULKY)


class Sessions(ListPage):
    queryset = LISTED
    filters = filters.SessionFilters
    columns = tables.SESSIONS
    add_label = _("New session")
    empty_text = _("No sessions yet. Register a transmitter and a set-up, then open a session and type the readings.")


class SessionFormPage(FormPage):
    model = Session
    form_class = forms.SessionForm
    add_title = _("New session")
    template_name = "measurements/session_form.html"
    explanation = _(
        "The protocol also needs the customer, the item's condition, temperature and humidity. They can wait."
    )

    def new_entry(self) -> Session:
        today = timezone.localdate()
        session = Session(
            technician=self.actor, measured_on=today, received_on=today, place=Laboratory.current().address
        )
        if last := self.actor.sessions.first():
            session.standard, session.method, session.setup = last.standard, last.method, last.setup
        else:
            session.standard, session.method = (item.name for item in engine.all_methods()[0])
        return session

    def get_initial(self) -> dict[str, Any]:
        chosen = self.request.GET.get("transmitter")
        return {"transmitter": chosen} if chosen else {}


class MethodOptions(Page):
    """The part of a session's form that depends on the method."""

    roles = TESTERS

    def get(self, request: HttpRequest) -> HttpResponse:
        standard, _slash, method = request.GET.get("procedure", "").partition("/")
        form = forms.SessionForm(instance=Session(standard=standard, method=method), actor=self.actor)
        form.instance.cells = posted_cells(form.cell_fields(), request.GET)
        return render(request, "core/_cells.html", {"form": form})


class SessionPage(Page, DetailView):
    queryset = Session.objects.select_related("transmitter", "customer", "technician", "setup", "snapshot")
    template_name = "measurements/session.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        session, assessment = self.object, assess(self.object)
        return super().get_context_data(**kwargs) | {
            **summary(assessment, self.actor),
            "title": f"{session} · {session.transmitter}",
            "method": assessment.method,
            "plots": plots_of(assessment.result),
            "plan": assessment.plan if session.is_draft else None,
            "plan_is_open": not assessment.readings,
            "grid": Grid(assessment),
            "state": GridState(assessment).of_all(),
            "editable": session.is_draft and has_role(self.actor, TESTERS),
            "setup_has_changed": session.is_draft and services.setup_has_changed(session),
        }


class OfSession:
    """For a page or a button under a session's address."""

    kwargs: dict[str, Any]

    @cached_property
    def session(self) -> Session:
        return get_object_or_404(Session, pk=self.kwargs["pk"])

    def back(self) -> str:
        return self.session.get_absolute_url()


class TakeSetup(OfSession, Action):
    roles = TESTERS

    def act(self) -> str:
        services.take_setup(self.actor, self.session)
        return gettext("The session now uses the set-up as the register has it.")


class ExportResults(OfSession, Page):
    def get(self, request: HttpRequest, pk: int, kind: str) -> HttpResponse:
        if kind not in MEDIA_TYPES:
            raise Http404
        return export_results(kind, assess(self.session))


class Repeat(OfSession, StepPage):
    roles = TESTERS
    form_class = forms.RepeatForm
    title = _("The same test for the next serial number")
    button = _("Open the session")
    explanation = _("The method, set-up, customer, limit and carrier frequencies are taken over. No reading is.")

    def get_initial(self) -> dict[str, Any]:
        return {"serial_number": next_serial_number(self.session.transmitter.serial_number)}

    def act(self, form: Any) -> HttpResponse:
        return redirect(repeat_session(self.actor, self.session, **form.cleaned_data))


class AcceptDeviation(OfSession, StepPage):
    roles = MANAGERS
    form_class = forms.ReasonForm
    template_name = "measurements/accept.html"
    title = _("Accept a deviation from the method")
    button = _("Accept")

    @cached_property
    def findings(self) -> list[dict[str, Any]]:
        return essence(assess(self.session).findings, self.kwargs["code"])

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        shown = {"findings": self.findings, "seen": services.fingerprint(self.findings)}
        return super().get_context_data(**kwargs) | shown

    def act(self, form: Any) -> HttpResponse:
        reason, seen = form.cleaned_data["reason"], self.request.POST.get("seen", "")
        services.accept_deviation(self.actor, self.session, self.kwargs["code"], reason, seen)
        return redirect(self.session)


class WithdrawDeviation(OfSession, Action):
    roles = MANAGERS

    def act(self) -> None:
        services.withdraw_deviation(self.actor, self.session, self.kwargs["code"])
