"""What the protocols on spurious emissions share: limits, ranges, the results table and the conclusion."""

from typing import Any

from django.utils.html import format_html

from emc.quantities import to_dbm
from emc.shapes import Json
from emc.spurious.limit import describe, origin
from lab.core.words import voice
from measurements.figures import worst_of
from measurements.plots import plots_of
from reports.printing.document import Document
from reports.printing.tables import DASH, Head, Line, megahertz, results_table, symbol, table

NOTHING_FOUND = "В обследованных диапазонах побочные радиоколебания не обнаружены"


def wave(row: Json, name: str) -> str:
    """A reading in watts or volts, as the form asks; a power also in dBm, as the receiver showed it."""
    if (volts := row.get(f"{name}_v")) is not None:
        return voice().amount(voice().scientific(volts, 4), "V")
    if (watts := row.get(f"{name}_w")) is None:
        return DASH
    in_dbm = voice().amount(voice().fixed(to_dbm(watts)), "dBm")
    return format_html("{} ({})", voice().amount(voice().scientific(watts, 4), "W"), in_dbm)


def _limits(runs: list[Json]) -> list[dict[str, Any]]:
    limits: list[dict[str, Any]] = []
    for run in filter(lambda run: run["limit"], runs):
        known = next((item for item in limits if item["limit"] == run["limit"]), None)
        if known is None:
            known = {
                "limit": run["limit"],
                "text": describe(run["limit"]),
                "origin": origin(run["limit"]),
                "carriers": [],
            }
            limits.append(known)
        known["carriers"].append(run["frequency_hz"])
    return limits


def _spans(spans: list[list[float]]) -> str:
    return "; ".join(f"{megahertz(low)} – {megahertz(high)}" for low, high in spans if high > low) or DASH


def _conditions_table(document: Document) -> str:
    heads = [
        Head("№ п/п", 0.4),
        Head(symbol("Рабочая частота", "f", "0", "МГц")),
        Head("Режим работы", 1.4),
        Head("Диапазон частот контроля, МГц", 1.4),
        Head("Неконтролируемый участок, МГц", 1.7),
        Head("Обследовано, МГц", 1.5),
        Head("Полоса пропускания приёмника", 1.1),
    ]
    lines = [
        Line(
            [
                number,
                megahertz(run["frequency_hz"]),
                typed.mode or DASH,
                *(_spans([run[key]]) for key in ("control_range_hz", "excluded_range_hz")),
                _spans(run["scanned_ranges_hz"]),
                voice().value("bandwidth_hz", run["bandwidth_hz"]),
            ]
        )
        for number, (run, typed) in enumerate(zip(document.result["runs"], document.record.runs, strict=True), 1)
    ]
    return table(heads, lines)


def spurious_context(document: Document) -> dict[str, Any]:
    runs, rows = document.result["runs"], document.result["rows"]
    frequencies = [Head(symbol("", "f", index, "МГц"), 1.1) for index in ("0", "i")]
    leading = [[megahertz(runs[row["run"]]["frequency_hz"]), megahertz(row["frequency_hz"])] for row in rows]
    return {
        "carriers": "; ".join(dict.fromkeys(megahertz(run["frequency_hz"]) for run in runs)),
        "conditions_table": _conditions_table(document),
        "limits": _limits(runs),
        "results_table": results_table(document.method.outputs, rows, frequencies, leading, NOTHING_FOUND),
        "plots": plots_of(document.result),
        "worst": worst_of(rows),
        "failed": list(dict.fromkeys(row["frequency_hz"] for row in rows if row["verdict"] == "fail")),
    }
