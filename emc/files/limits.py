"""How much one file may hold."""

from emc.words import InputError, _

MEGABYTE = 1024 * 1024
MAX_BYTES = 100 * MEGABYTE
MAX_POINTS = 2_000_000
MAX_TEXT_LINES = 20_000
"""Lines of a trace file that are not data: settings, titles, comments."""
MAX_COLUMNS = 256
MAX_TRACE_CELLS = 6 * MAX_POINTS
"""A point takes up to five cells where each row repeats its units."""

MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_SHEET_CELLS = 5_000_000
MAX_SHEET_ROWS = 1_048_576


def check_size(size: int) -> None:
    """Refuse a file by its size in bytes, which is known before the file is read."""
    if size > MAX_BYTES:
        raise InputError(_("The file is larger than {most} MB."), most=MAX_BYTES // MEGABYTE)


def too_many_points() -> InputError:
    return InputError(_("The file holds more than {most} points."), most=MAX_POINTS)


def too_many_cells() -> InputError:
    return InputError(
        _("The sheet spans more than {most} cells. Copy the table alone to a new workbook."), most=MAX_SHEET_CELLS
    )


def check_width(width: int, line: int) -> None:
    if width > MAX_COLUMNS:
        raise InputError(_("Line {line} has more than {most} columns."), line=line, most=MAX_COLUMNS)
