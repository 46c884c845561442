from typing import Any

from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.generic import TemplateView

from emc import engine
from emc.cells import cells_at, read_cells
from emc.schema import Refused, fields_of, validate
from lab.core.cells import grouped, posted_cells
from lab.core.pages import Page
from lab.core.register_pages import EntryPage, FormPage, ListPage
from lab.equipment.models import Transmitter
from measurements.limits import filters, forms, tables
from measurements.limits.models import DisturbanceLimit, EmissionLimit
from measurements.limits.services import look_up


class Limits(Page, TemplateView):
    template_name = "limits/index.html"
    extra_context = {"title": _("Limits"), "standards": engine.standards().values()}


class StandardTables(Page, TemplateView):
    template_name = "limits/standard.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        standard = engine.standards().get(kwargs["standard"])
        if standard is None:
            raise Http404
        return {"title": standard.designation, "standard": standard, "tables": standard.tables()}


class LookUp(Page, TemplateView):
    """Asked by GET, so that an answer has an address."""

    template_name = "limits/look_up.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        fields = fields_of(forms.Question)
        cells, answers, problems = posted_cells(fields, self.request.GET), [], {}
        if cells:
            parsed = read_cells(forms.Question, cells, {"transmitter": {}})
            problems = parsed.problems
            try:
                question = None if problems else validate(forms.Question, parsed.data)
                if question:
                    answers = look_up(parsed.data["transmitter"], question.frequency.value, parsed.data["measured_on"])
            except Refused as refusal:
                problems = {key: problem for problem in refusal.problems for key in cells_at(problem, fields)}
        else:
            cells = {"measured_on": timezone.localdate().isoformat(), **self.registered_cells()}
        return {
            "title": gettext("Which limit applies, and why"),
            "answers": answers,
            "groups": grouped((field for field in fields if field.entry.main), cells, problems),
            "folded": grouped((field for field in fields if not field.entry.main), cells, problems),
        }

    def registered_cells(self) -> dict[str, str]:
        number = self.request.GET.get("transmitter", "")
        known = Transmitter.objects.filter(pk=number).first() if number.isdecimal() else None
        return {f"transmitter.{key}": text for key, text in known.cells.items()} if known else {}


class EmissionLimits(ListPage):
    model: Any = EmissionLimit
    filters = filters.LimitFilters
    columns = tables.LIMITS
    add_label = _("Add a limit")
    empty_text = _("None yet. A manager keeps here the limits of a specification, or of a newer edition of a standard.")


class EmissionLimitPage(EntryPage):
    model: Any = EmissionLimit
    facts = tables.LIMIT


class EmissionLimitFormPage(FormPage):
    model: Any = EmissionLimit
    form_class = forms.EmissionLimitForm
    add_title = _("New limit")


class DisturbanceLimits(EmissionLimits):
    model = DisturbanceLimit


class DisturbanceLimitPage(EmissionLimitPage):
    model = DisturbanceLimit


class DisturbanceLimitFormPage(EmissionLimitFormPage):
    model = DisturbanceLimit
    form_class = forms.DisturbanceLimitForm
