"""XLSX, XLS and ODS workbooks."""

import io
import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

from emc.files import limits
from emc.files.layout import Row
from emc.files.questions import Answers, Question, as_choices
from emc.files.sheets.table import Table
from emc.words import InputError, Message, _

ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
MAX_SECONDS = 60
MAX_MEMORY = 1024 * limits.MEGABYTE
_DIMENSION = re.compile(rb"""<(?:\w+:)?dimension\s+ref=["'][A-Z0-9]+:([A-Z]{1,3})([0-9]{1,9})""")


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, COMPOUND))


def read_workbook(data: bytes, answers: Answers) -> Table:
    """The only visible sheet that has cells, or the one that the answer to `sheet` names."""
    if data.startswith(ZIP):
        _check_archive(data)
    sheets = _unpack(data)
    if not sheets:
        raise InputError(_("The table is empty."))
    names = list(sheets)
    question = Question("sheet", Message(_("Which sheet is to be read?")), as_choices(names))
    name = names[0] if len(names) == 1 else question.ask(answers)
    for line, cells in sheets[name]:
        limits.check_width(len(cells), line)
    return Table(tuple(Row(line, cells) for line, cells in sheets[name]), name)


def _damaged() -> InputError:
    return InputError(_("The workbook cannot be read: it is damaged, protected by a password, or too large."))


def _check_archive(data: bytes) -> None:
    """Refuse by what the archive declares, before anything is unpacked."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            sheets = [name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name)]
            heads = [archive.open(name).read(4096) for name in sheets[:1000] if size <= limits.MAX_UNPACKED_BYTES]
    except Exception:  # zipfile lets the errors of each of its decompressors through.
        raise _damaged() from None
    if size > limits.MAX_UNPACKED_BYTES:
        most = limits.MAX_UNPACKED_BYTES // limits.MEGABYTE
        raise InputError(_("The workbook unpacks to more than {most} MB."), most=most)
    for declared in filter(None, map(_DIMENSION.search, heads)):
        width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(declared[1])))
        if width * int(declared[2]) > limits.MAX_SHEET_CELLS:
            raise limits.too_many_cells()


def _unpack(data: bytes) -> dict[str, list[tuple[int, list[str]]]]:
    """Run the parser in a process of its own.

    It allocates the whole rectangle between a sheet's farthest cells, and aborts its process when it cannot.
    """
    script = Path(__file__).with_name("unpacker.py")
    command = [sys.executable, "-P", str(script), str(limits.MAX_SHEET_CELLS), str(MAX_MEMORY)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=MAX_SECONDS, check=True)
    except subprocess.SubprocessError:
        raise _damaged() from None
    result = json.loads(done.stdout)
    if result.get("refused") == "cells":
        raise limits.too_many_cells()
    if result.get("refused") == "errors":
        raise InputError(_("A formula in the workbook gives an error. Correct it, or save the sheet as CSV."))
    sheets: dict[str, list[tuple[int, list[str]]]] = result["sheets"]
    return sheets
