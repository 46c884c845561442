"""The page of a trace that a run rests on."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.functional import cached_property
from django.utils.translation import gettext

from lab.core.files import serve
from lab.core.pages import Action, Page
from lab.core.refusals import REFUSALS, reasons
from lab.core.roles import EVERYONE, TESTERS, Roles, has_role
from measurements.assessment import assess
from measurements.imports.models import Trace
from measurements.imports.traces import services
from measurements.imports.traces.plots import standing_plot


class OfTrace:
    kwargs: dict[str, Any]

    @cached_property
    def trace(self) -> Trace:
        return get_object_or_404(Trace, pk=self.kwargs["pk"])

    def back(self) -> str:
        return self.trace.session.get_absolute_url()


class TracePage(OfTrace, Page):
    def allowed_roles(self) -> Roles:
        return TESTERS if self.request.method == "POST" else EVERYONE

    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        trace, standing = self.trace, services.standing_of(self.trace)
        context = {
            "title": str(trace),
            "trace": trace,
            "standing": standing,
            "points": [(point, request.POST.get(f"reason-{point.index}", "")) for point in standing.open_points],
            "editable": trace.session.is_draft and has_role(self.actor, TESTERS) and not trace.withdrawn_for,
        }
        return render(request, "imports/trace.html", context)

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        def numbered(prefix: str) -> dict[int, str]:
            named = ((key.removeprefix(prefix), text) for key, text in request.POST.dict().items() if text.strip())
            return {int(key): text for key, text in named if key.isdecimal() and len(key) < 10}

        try:
            services.settle_points(self.actor, self.trace, numbered("take-"), numbered("reason-"))
        except REFUSALS as error:
            for reason in reasons(error):
                messages.error(request, reason)
            return self.get(request, pk)
        return redirect(self.back())


class Withdraw(OfTrace, Action):
    roles = TESTERS

    def act(self) -> str:
        services.withdraw_trace(self.actor, self.trace, self.request.POST.get("reason", ""))
        return gettext("The trace is withdrawn.")


class TracePlot(OfTrace, Page):
    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        assessment = assess(self.trace.session)
        plot = standing_plot(assessment, services.standing_of(self.trace, assessment))
        if plot is None:
            raise Http404
        return JsonResponse(plot.view(request.GET))


class TraceFile(OfTrace, Page):
    def get(self, request: HttpRequest, pk: int) -> HttpResponse:
        file = self.trace.ambient_file if "ambient" in request.GET else self.trace.file
        if file is None:
            raise Http404
        return serve(file)
