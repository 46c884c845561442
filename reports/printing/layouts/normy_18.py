"""Нормы 18, Приложение 3: readings in dBm or volts, transfer factors in decibels."""

from typing import Any

from emc.shapes import Json
from emc.spurious.record import KINDS
from lab.core.words import voice
from measurements.figures import figures
from reports.printing.document import Document
from reports.printing.shared import outputs_of
from reports.printing.spurious import Form, in_dbm, spurious_context
from reports.printing.tables import DASH, VERDICT, Head, judged_line, megahertz, output_heads, symbol, table
from reports.printing.values import stated_values

TEMPLATE = "reports/print/normy_18.html"

FORM = Form("k", "дБм (В)", "дБ", in_dbm, lambda loss: DASH if loss is None else voice().fixed(-loss))


def _title(number: int, run: Json) -> str:
    if run["standby"]:
        mode = "в режиме ожидания"
    elif run["modulation"] == "carrier":
        mode = "а) при излучении несущей"
    else:
        mode = ": ".join(filter(None, ("б) в режиме модуляции", run["modulation_parameters"])))
    second = run["second_frequency_hz"]
    return f"{mode} (серия {number}{f', второй сигнал на частоте {voice().frequency(second)}' if second else ''})"


def _kind(row: Json) -> str:
    return voice().translate(KINDS[row["kind"]]) + (f" ({row['harmonic']}-я)" if row["harmonic"] else "")


def _worst_table(document: Document) -> str:
    """Item 9 asks for the least attenuated emission of each kind."""
    outputs = [
        item for item in outputs_of(document) if item.key.startswith(("absolute", "relative", "field", "margin"))
    ]
    lines = []
    for item in document.result["worst_by_kind"]:
        row = document.result["rows"][item["row"]]
        cells = [_kind(row), item["row"] + 1, megahertz(row["frequency_hz"]), *figures(row, outputs)]
        lines.append(judged_line(row, cells))
    heads = [Head("Вид побочного излучения", 2.2), Head("Строка", 0.7), Head(symbol("", "f", "i", "МГц"))]
    return table([*heads, *output_heads(outputs), VERDICT], lines) if lines else ""


def context(document: Document) -> dict[str, Any]:
    item, rows = document.record.transmitter, document.result["rows"]
    found = {row["kind"] for row in rows if row["verdict"] != "excluded"} | {"intermodulation"}
    return spurious_context(document, FORM, _title) | {
        "authority": "Норм 18 (проект 2003 г.)",
        "item_values": stated_values(item, but=("power", "peak_power", "emission_class")),
        "powers_dbw": [voice().fixed(power.dbm() - 30) for power in (item.power, item.peak_power) if power],
        "worst_table": _worst_table(document),
        "kinds_absent": [voice().translate(words).lower() for kind, words in KINDS.items() if kind not in found],
    }
