"""Tables for Russian Excel. A text is never written so that it becomes a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal

Cell = str | int | float | Decimal | date | None

MAX_CELL = 32767
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"\s*[=+\-@]")


def to_csv(headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """UTF-8 with a byte-order mark, semicolons and decimal commas."""
    out = io.StringIO()
    # Every cell is quoted: an Excel that splits at commas would otherwise start a cell inside a text.
    writer = csv.writer(out, delimiter=";", quoting=csv.QUOTE_ALL)
    writer.writerows([_csv_text(cell) for cell in row] for row in (headings, *rows))
    return out.getvalue().encode("utf-8-sig")


def _csv_text(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        text = _CONTROL.sub(" ", cell)
        return f"'{text}" if _FORMULA.match(text) else text
    if isinstance(cell, date):
        return f"{cell:%d.%m.%Y %H:%M:%S}" if isinstance(cell, datetime) else f"{cell:%d.%m.%Y}"
    if not math.isfinite(cell):
        return _infinite(cell)
    return (f"{cell:.15g}" if isinstance(cell, float) else str(cell)).replace(".", ",")


def _infinite(number: float | Decimal) -> str:
    return "" if math.isnan(number) else "∞" if number > 0 else "\N{MINUS SIGN}∞"


def to_xlsx(headings: Sequence[str], rows: Iterable[Sequence[Cell]], title: str = "") -> bytes:
    """One sheet, with numbers as numbers and dates as dates. A time is written in the zone that it is given in."""
    # openpyxl is slow to import, and reading a trace does not need it.
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]]", " ", _CONTROL.sub(" ", title))[:31].strip("' ") or "1")
    sheet.freeze_panes = "A2"
    for column, text in enumerate(headings, 1):
        sheet.column_dimensions[get_column_letter(column)].width = min(max(len(text) + 2, 18), 50)
    for number, row in enumerate((headings, *rows)):
        cells = []
        for value in row:
            cell = WriteOnlyCell(sheet)
            cell.value = _xlsx_value(value)
            if isinstance(value, str):
                cell.data_type = "s"
                cell.quotePrefix = bool(_FORMULA.match(value))  # It stays a text when the cell is edited.
            elif isinstance(value, date):
                cell.number_format = "DD.MM.YYYY HH:MM:SS" if isinstance(value, datetime) else "DD.MM.YYYY"
            if not number:
                cell.font = Font(bold=True)
            cells.append(cell)
        sheet.append(cells)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def _xlsx_value(value: Cell) -> Cell:
    if isinstance(value, str):
        return _CONTROL.sub(" ", value)[:MAX_CELL]
    if isinstance(value, datetime):
        return value.replace(tzinfo=None)
    return _infinite(value) if isinstance(value, float | Decimal) and not math.isfinite(value) else value
