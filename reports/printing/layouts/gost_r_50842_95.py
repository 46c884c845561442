"""ГОСТ Р 50842-95, Приложение Г."""

from typing import Any

from django.utils.html import format_html

from emc.shapes import Json
from lab.core.words import voice
from reports.printing.document import Document
from reports.printing.spurious import NOTHING_FOUND, spurious_context, wave
from reports.printing.tables import DASH, Head, Line, megahertz, symbol, table, transfer_factor

TEMPLATE = "reports/print/gost_r_50842_95.html"

WAVES = ("падающей волны", "отражённой волны")
CARRIER = symbol("Рабочие частоты радиопередатчика", "f", "0", "МГц")


def _measured_heads(what: str, index: str) -> list[Head]:
    power = symbol(f"Мощность (напряжение) {what} на входе измерительного приёмника", "P", f"и{index}")
    return [
        Head(format_html("{} (<i>U</i><sub>и{}</sub>), Вт (В)", power, index), 1.35, WAVES),
        Head(symbol("Коэффициент передачи мощности ВЧ тракта", "K", index), 1.25),
        Head(symbol("Коэффициент передачи мощности направленного ответвителя", "K", f"н{index}"), 1.35),
        Head(symbol("Эффективная площадь измерительной антенны", "S", index, "см²"), 1.35),
    ]


def _measured(row: Json) -> list[str]:
    area = row.get("effective_area_cm2")
    return [
        wave(row, "incident"),
        wave(row, "reflected"),
        transfer_factor(row.get("path_loss_db")),
        transfer_factor(row.get("coupler_loss_db")),
        DASH if area is None else voice().number(area, 4),
    ]


def context(document: Document) -> dict[str, Any]:
    runs, rows = document.result["runs"], document.result["rows"]
    carriers = [Line([number, megahertz(run["frequency_hz"]), *_measured(run)]) for number, run in enumerate(runs, 1)]
    emissions = [
        Line([number, megahertz(runs[row["run"]]["frequency_hz"]), megahertz(row["frequency_hz"]), *_measured(row)])
        for number, row in enumerate(rows, 1)
    ]
    start = [Head("№ п/п", 0.45), Head(CARRIER, 1.2)]
    found = Head(symbol("Частота обнаруженного побочного излучения", "f", "i", "МГц"), 1.35)
    return spurious_context(document) | {
        "carrier_table": table([*start, *_measured_heads("основного излучения", "0")], carriers),
        "emission_table": table([*start, found, *_measured_heads("ПИ", "i")], emissions, NOTHING_FOUND),
    }
