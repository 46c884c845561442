"""A script: a workbook on standard input, its visible sheets as JSON on standard output.

It imports nothing from the project, so that it starts quickly.
"""

import io
import json
import re
import sys
import zipfile
from datetime import datetime, time
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

MAX_CHARACTERS = 100_000_000
# The parser gives an error, and a formula that was never calculated, as an empty cell: a reading would vanish.
_BROKEN = re.compile(
    rb"""<c\ r="([A-Z]{1,3})([0-9]+)"(?:
        [^>]*?\ t="e"[^>]*>
       |(?![^>]*\ t="str")[^>/]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v\ ?/>|<v></v>)?</c>)""",
    re.VERBOSE,
)


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"  # What a spreadsheet keeps and shows.
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
    return str(value).strip()


def broken_cells(archive: zipfile.ZipFile, sheet: str) -> list[tuple[int, int]]:
    """The row and column, from 0, of each cell of an XLSX sheet whose formula has no value."""
    if "xl/workbook.xml" not in archive.namelist():
        return []
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    entries = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    entry = next(entry for entry in entries if entry.get("name") == sheet)
    target = targets[next(value for key, value in entry.items() if key.endswith("}id"))]
    content = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    return [
        (int(row) - 1, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1)
        for letters, row in _BROKEN.findall(content)
    ]


def unpack(data: bytes, most_cells: int) -> dict[str, Any]:
    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    if archive and "content.xml" in archive.namelist() and b'value-type="error"' in archive.read("content.xml"):
        return {"refused": "errors"}
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = {}
    characters = 0
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet or about.visible != SheetVisibleEnum.Visible:
            continue
        sheet = book.get_sheet_by_name(about.name)
        if sheet.end is None:
            continue
        most_cells -= (sheet.end[0] + 1) * (sheet.end[1] + 1)
        if most_cells < 0:
            return {"refused": "cells"}
        grid = {line: list(map(cell_text, row)) for line, row in enumerate(sheet.to_python(skip_empty_area=False))}
        for line, column in broken_cells(archive, about.name) if archive else ():
            cells = grid.setdefault(line, [])
            cells += [""] * (column + 1 - len(cells))
            cells[column] = "#ERROR"
        for cells in grid.values():
            characters += sum(map(len, cells))
            while cells and not cells[-1]:
                cells.pop()
        if characters > MAX_CHARACTERS:
            return {"refused": "cells"}
        if rows := [(line + 1, cells) for line, cells in sorted(grid.items()) if cells]:
            sheets[about.name] = rows
    return {"sheets": sheets}


if __name__ == "__main__":
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (int(sys.argv[2]), int(sys.argv[2])))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    sys.stdout.write(json.dumps(unpack(sys.stdin.buffer.read(), int(sys.argv[1]))))
