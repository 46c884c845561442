"""A session's readings and results as one table."""

from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext

from emc.cells import pattern_of
from emc.method import Output
from emc.schema import Field, fields_of
from emc.shapes import Json
from lab.core.cells import input_for
from lab.core.exports import spreadsheet
from lab.core.templatetags.words import verdict_label
from lab.core.words import voice
from measurements.assessment import Assessment
from measurements.figures import figures, heading
from measurements.models import Reading, Row, Run


def _typed(assessment: Assessment, row: Row | None) -> dict[str, str]:
    """A row's filled cells, with their units, by heading."""
    if row is None:
        return {}
    declared: dict[str, Field] = {field.key: field for field in fields_of(row.part(assessment.method))}
    order = list(declared)
    shown = {}
    for key in sorted(
        (key for key in row.cells if pattern_of(key) in declared), key=lambda key: order.index(pattern_of(key))
    ):
        cell = input_for(key, declared[pattern_of(key)], row.cells, {})
        line = next((f" ({int(step) + 1})" for step in key.split(".") if step.isdecimal()), "")
        shown[cell.caption + line] = cell.shown
    return shown


def _computed(outcome: Json, output: Output) -> Any:
    """A number stays a number, unrounded."""
    value = outcome.get(output.key)
    return value if isinstance(value, int | float) and not output.words else figures(outcome, [output])[0]


def export_results(kind: str, assessment: Assessment) -> HttpResponse:
    method, lines = assessment.method, []
    runs: list[Run | None] = [*assessment.runs] or [None]
    for number, run in enumerate(runs, 1):
        of_run = {f"{gettext('Run')} — {label}": text for label, text in _typed(assessment, run).items()}
        readings: list[Reading | None] = [row for row in assessment.readings_of(run) if row.cells]
        for reading in readings or [None]:
            first: Json = {gettext("Run"): number} if run else {}
            if reading and reading.parameter:
                first[gettext("Parameter")] = voice().translate(method.parameters[reading.parameter].title)
            outcome = assessment.outcomes.get(reading) if reading else None
            computed = [_computed(outcome, output) if outcome else None for output in method.outputs]
            verdict = verdict_label(outcome["verdict"] if outcome else "incomplete") if reading else ""
            lines.append(({**first, **of_run, **_typed(assessment, reading)}, [*computed, verdict]))
    labels = list(dict.fromkeys(label for typed, _computed in lines for label in typed))
    headings = [*labels, *map(heading, method.outputs), gettext("Verdict")]
    rows = [[*map(typed.get, labels), *computed] for typed, computed in lines]
    return spreadsheet(kind, f"session-{assessment.session.pk}", headings, rows)
