"""Choosing an entry of a register that may be too long to list: the newest are offered, the others are searched for."""

import re
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.forms.utils import flatatt
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.templatetags.static import static
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.core.search import SearchFilter

MOST_LISTED = 100
MORE = _("There are more: type part of a name or a number")


def _newest(entries: QuerySet) -> list[Any]:
    """One more than is listed, to show whether that is all."""
    return list(entries.order_by("-pk")[: MOST_LISTED + 1])


class ShortSelect(forms.Select):
    """An ordinary select while the register is short. Only the offer is cut: the field still takes any entry."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> Any:
        field = self.choices.field  # type: ignore[attr-defined]
        newest = _newest(field.queryset)
        if len(newest) <= MOST_LISTED:
            return self._select(field, list(field.queryset), name, value, attrs)
        chosen = list(field.queryset.filter(pk=value if re.fullmatch("[0-9]{1,18}", str(value)) else 0))
        return format_html(
            '<input type="search" data-choices="{name}" data-more="{more}" data-none="{none}" placeholder="{hint}" '
            'aria-label="{label}: {hint}" autocomplete="off">{select}<script type="module" src="{script}"></script>',
            name=name,
            more=MORE,
            none=gettext("Nothing found"),
            hint=gettext("Find in the register"),
            label=field.label,
            select=self._select(field, list(dict.fromkeys([*chosen, *newest[:MOST_LISTED]])), name, value, attrs, True),
            script=static("spurlab/choices.js"),
        )

    def _select(self, field: Any, entries: list[Any], name: str, value: Any, attrs: Any, more: bool = False) -> str:
        """Written out here, since Django renders two templates for each option."""
        options = [] if field.empty_label is None else [("", "—")]
        options += [(str(entry.pk), field.label_from_instance(entry)) for entry in entries]
        listed = format_html_join(
            "",
            '<option value="{}"{}>{}</option>',
            ((key, " selected" * (key == str(value)), text) for key, text in options),
        )
        rest = format_html("<option disabled>{}</option>", MORE) if more else ""
        return format_html(
            '<select name="{}"{}>{}{}</select>', name, flatatt(self.build_attrs(self.attrs, attrs)), listed, rest
        )


def _is_of_register(field: Any) -> bool:
    single = isinstance(field, forms.ModelChoiceField) and type(field.widget) in (forms.Select, ShortSelect)
    return single and bool(getattr(field.queryset.model, "searched", ()))


def shorten_choices(form: Any) -> Any:
    for field in filter(_is_of_register, form.fields.values()):
        widget = ShortSelect(field.widget.attrs)
        widget.is_required, widget.choices = field.required, field.widget.choices
        field.widget = widget
    return form


def found_choices(form: Any, request: HttpRequest) -> HttpResponse:
    """Answers `?choices=FIELD&q=WORDS` at the form's own address, and so to the same roles."""
    field = form.fields.get(request.GET["choices"])
    if not _is_of_register(field):
        raise Http404
    found = _newest(SearchFilter().filter(field.queryset, request.GET.get("q", "").replace("\0", "")[:200]))
    choices = [[entry.pk, field.label_from_instance(entry)] for entry in found[:MOST_LISTED]]
    return JsonResponse({"choices": choices, "more": len(found) > MOST_LISTED})
