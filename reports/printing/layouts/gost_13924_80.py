"""ГОСТ 13924-80: parameter, clause, limit, result and verdict, then the readings behind each result."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from django.utils.html import format_html

from emc.shapes import Json
from emc.standards.gost_13924.display import conditions_of, limit_of, title_of, value_of
from emc.standards.gost_13924.readings import CHOICES, MEASURES
from emc.standards.gost_13924.record import PARTS
from lab.core.templatetags.words import step_formula, step_value, uncapfirst
from lab.core.words import voice
from measurements.figures import figures
from reports.printing.document import Document
from reports.printing.shared import GUARDED, shared_context
from reports.printing.tables import DASH, NUMBER, VERDICT, Head, Line, judged_line, table
from reports.printing.values import listed_values, sentence, stated_values
from reports.printing.workings import step_text

TEMPLATE = "reports/print/gost_13924_80.html"

HEADS = [
    NUMBER,
    Head("Условия измерения", 1.7),
    Head("Отсчёты и расчёт", 3.7),
    Head("Норма", 1.5),
    Head("Результат", 1.3),
]
IN_OTHER_COLUMNS = ("limit", *CHOICES, *MEASURES)


def _readings(entry: Any, row: Json) -> str:
    point = [name for name in IN_OTHER_COLUMNS if name == "limit" or MEASURES.get(name, name) in row]
    typed = sentence([*stated_values(entry, but=point), *listed_values(entry)])
    steps = []
    for step in row["working"]:
        if not step["step"].startswith(("broadcast-value", "broadcast-stated", "broadcast-no-value")):
            steps.append(step_text(step))
        elif step["formula"]:
            steps.append(f"{step_formula(step)} = {step_value(step)}")
    return format_html("{}<br><i>{}</i>", typed, sentence(steps)) if steps else typed or DASH


def _result(row: Json) -> str:
    value = voice().say(value_of(row))
    if GUARDED.key not in row:
        return value
    return f"{value} ({uncapfirst(GUARDED.label)} {voice().amount(figures(row, [GUARDED])[0], 'dB')})"


def _groups(document: Document) -> Iterator[list[tuple[Any, Json]]]:
    """The entries of each parameter, in the order of table 1."""
    order = list(PARTS)
    entries = zip(document.record.parameters, document.result["rows"], strict=True)
    ordered = sorted(entries, key=lambda pair: order.index(pair[1]["parameter"]))
    return (list(group) for _name, group in groupby(ordered, key=lambda pair: pair[1]["parameter"]))


def _title(row: Json) -> str:
    places = [row["table_row"] and f"табл. 1, п. {row['table_row']}", row["clause"] != "1.1" and f"п. {row['clause']}"]
    return f"{voice().say(title_of(row))} ({'; '.join(filter(None, places)) or 'п. 1.1'})"


def _results_table(document: Document) -> str:
    lines, number = [], 0
    for group in _groups(document):
        lines.append(Line([format_html("<b>{}</b>", _title(group[0][1]))], "part"))
        for entry, row in group:
            number += 1
            limit = voice().say(limit_of(row)) + "*" * row["limit_reconstructed"]
            cells = [number, voice().say(conditions_of(row)), _readings(entry, row), limit, _result(row)]
            lines.append(judged_line(row, cells))
    return table([*HEADS, VERDICT], lines)


def _titles(rows: list[Json]) -> list[str]:
    return list(dict.fromkeys(uncapfirst(voice().say(title_of(row))) for row in rows))


def context(document: Document) -> dict[str, Any]:
    record, result = document.record, document.result
    own = [row for row in result["rows"] if row["limit_own"]]
    return shared_context(document, ["partial-test"]) | {
        "item_values": stated_values(record.transmitter),
        "conditions": stated_values(record.conditions),
        "scope": _titles([{"parameter": name} for name in result["scope"]]),
        "results_table": _results_table(document),
        "failed_parameters": _titles([row for row in result["rows"] if row["verdict"] == "fail"]),
        "own_parameters": _titles(own),
        "own_sources": list(dict.fromkeys(row["limit_source"] for row in own if row["limit_source"])),
    }
