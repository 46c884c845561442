"""Any table of frequencies and values, with or without headings."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from emc.files.blocks import SPACES, Block
from emc.files.formats.draft import Draft, not_over_frequency, phase_noise, stray_line
from emc.files.headings import Heading, detector_name, dimension, heading, stated_unit, unit_symbol
from emc.files.layout import FORMULA_ERROR, Layout, Row, Settings, dialect, is_comment, is_number, no_table, scan
from emc.files.questions import Answers, Question
from emc.units import Dimension
from emc.words import InputError, Message, _

_FREQUENCY = re.compile(r"(?i)fr[eé]q|частот|^f\d?$|stimulus")
_NOT_AN_AXIS = re.compile(r"(?i)rbw|vbw|bandwidth|\bbw\b|span|step|полоса|шаг")
_OFFSET = re.compile(r"(?i)offset|отстройк|смещени")
_TIME = re.compile(r"(?i)^(time|время|t|distance|расстояние|angle|угол)\b")
_COUNTER = re.compile(r"(?i)(#|№.*|no?\.?|nr\.?|n п/п|index|idx|point|номер.*)$")
_RELATIVE = re.compile(r"(?i)margin|delta|limit|normali[sz]ed|запас|норма|предел|относит")


def read(text: str, answers: Answers) -> Iterator[Draft]:
    separator, first = dialect(text)
    layout = scan(text, answers, separator, first)
    for rows, block in _tables(layout):
        if any(re.search(r"(?i)phase noise(?! opt)|фазов\w+ шум", " ".join(row.cells)) for row in rows):
            raise phase_noise()
        yield from _table(rows, block, separator, answers)


def _tables(layout: Layout) -> list[tuple[list[Row], Block]]:
    """Each table with the rows above it. A row that may be a damaged reading is refused, never skipped."""
    tables: list[tuple[list[Row], list[Block]]] = []
    above: list[Row] = []
    for section in layout.sections:
        above = above + section.rows
        is_lone_number = len(section.block.filled) < 2 and len(section.block.lines) == 1
        if is_lone_number and not tables and section is not layout.sections[-1]:
            continue  # A year or a serial number above the table.
        if tables and _continues(above, tables[-1][0]):
            tables[-1][1].append(section.block)
        elif tables and not _has_axis(above, layout.separator):
            raise stray_line(above[0].line)
        else:
            for row in above[-1:]:
                if _looks_like_data(row):
                    raise stray_line(row.line)
            tables.append((above, [section.block]))
        above = []
    if not tables:
        raise no_table()
    for row in layout.tail:
        if not is_comment(row.cell(0)) and (_looks_like_data(row) or _has_reading(row, tables[-1][1][0])):
            raise stray_line(row.line)
    return [(rows, _joined(blocks)) for rows, blocks in tables]


def _looks_like_data(row: Row) -> bool:
    """A mistyped or missing frequency before a value: "l50; -20"."""
    first = row.cell(0)
    mostly_digits = 2 * sum(map(str.isdigit, first)) >= len(first) or bool(FORMULA_ERROR.fullmatch(first))
    return mostly_digits and not is_comment(first) and any(map(is_number, row.cells[1:]))


def _has_reading(row: Row, block: Block) -> bool:
    return any(is_number(row.cell(column)) for column in block.filled)


def _continues(rows: list[Row], header: list[Row]) -> bool:
    """Comments, and the headings repeated on a new page, do not end a table."""
    known = [row.cells for row in header[-3:]]
    return all(is_comment(row.cell(0)) or row.cells in known for row in rows)


def _joined(blocks: list[Block]) -> Block:
    if len(blocks) == 1:
        return blocks[0]
    joined = Block(lines=np.concatenate([block.lines for block in blocks]))
    joined.fill([block.values for block in blocks])
    for block in reversed(blocks):
        joined.texts |= block.texts
        for column, units in block.units.items():
            joined.units.setdefault(column, {}).update(units)
    return joined


def _cells(row: Row, separator: str) -> list[str]:
    """A heading row's cells, without the sign that makes it a comment for plotting programs."""
    cells = [row.cell(0).lstrip("#!% ") or row.cell(0), *row.cells[1:]]
    if separator != SPACES:
        return cells
    joined: list[str] = []
    for cell in cells[cells[0] in ("#", "!", "//", "%") :]:
        is_unit = cell.startswith(("(", "[")) or heading(f"x {cell}").name == "x"
        if joined and is_unit and heading(joined[-1]).unit is None:
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _is_axis(title: Heading) -> bool:
    named = _FREQUENCY.search(title.name) and (title.unit is None or dimension(title.unit) is Dimension.FREQUENCY)
    return bool(named or dimension(title.unit) is Dimension.FREQUENCY) and not _NOT_AN_AXIS.search(title.name)


def _header_start(rows: list[Row], separator: str) -> int | None:
    """The headings take up to three rows: names, units and a subdivision such as "3m, 10m"."""
    found = None
    for index in range(len(rows) - 1, max(len(rows) - 4, -1), -1):
        cells = [cell for cell in _cells(rows[index], separator) if cell]
        axes = [heading(cell) for cell in cells if _is_axis(heading(cell))]
        # "Start frequency; 30; MHz" is a setting and "Loss over frequency" a title, not headings.
        if not axes or len(cells) < 2 or any(is_number(cell) for cell in cells[:2]):
            if found is not None:
                break
            continue
        found = index
        if any(axis.name for axis in axes):
            break
    return found


def _has_axis(rows: list[Row], separator: str) -> bool:
    return _header_start(rows, separator) is not None and not any(map(_looks_like_data, rows))


def _headings(rows: list[Row], block: Block, separator: str) -> list[Heading]:
    start = _header_start(rows, separator)
    width = max(block.filled[-1], *block.texts, 0) + 1
    if start is None:
        last = _cells(rows[-1], separator) if rows else []
        if len(last) < width or not all(last[i] and not is_number(last[i]) for i in block.filled):
            return []
        start = len(rows) - 1
    for row in rows[start + 1 :]:
        if _has_reading(row, block) and not is_comment(row.cell(0)):
            raise stray_line(row.line)
    lines = [_cells(row, separator) for row in rows[start:] if any(re.search(r"\w", cell) for cell in row.cells)]
    if not lines:
        return []
    if separator == SPACES:
        # Spaces inside the names hide where a column begins: only rows that match the numbers are used.
        lines = [cells for cells in lines if len(cells) == len(block.filled)]
        lines = [[dict(zip(block.filled, cells, strict=True)).get(i, "") for i in range(width)] for cells in lines]
    if not lines:
        return []
    block.check_width(max(index + 1 for cells in lines for index, cell in enumerate(cells) if cell))
    titles = []
    top = ""
    for column in range(width):
        parts = [cells[column] if column < len(cells) else "" for cells in lines]
        # A merged cell names every column under it.
        top = parts[0] or (top if any(parts[1:]) and not _is_axis(heading(top)) else "")
        split = [heading(part) for part in (top, *parts[1:]) if part]
        units = [part.unit for part in split if part.unit]
        titles.append(Heading(" ".join(part.name for part in split if part.name), units[-1] if units else None))
    return titles


def _axes(titles: list[Heading], block: Block, answers: Answers) -> list[int]:
    filled = block.filled
    axes = [i for i in filled if _is_axis(titles[i])] or [i for i in filled if block.unit(i) == "Hz"]
    # Two frequency columns with no values between them are not two tables side by side.
    adjacent = any(later == filled[filled.index(axis) + 1] for axis, later in pairwise(axes))
    if axes and not adjacent:
        return axes
    leading = block.values[:, filled[0]]
    counts = len(filled) > 2 and bool((np.diff(leading) == 1).all()) and leading[0] in (0, 1)
    if not axes and not counts:
        if _TIME.search(titles[filled[0]].name):
            raise not_over_frequency(titles[filled[0]].name)
        return filled[:1]
    choices = {str(i + 1): f"{i + 1}: {titles[i].name or block.values[0, i]}" for i in axes or filled}
    return [
        int(Question("frequency_column", Message(_("Which column holds the frequency?")), choices).ask(answers)) - 1
    ]


def _table(rows: list[Row], block: Block, separator: str, answers: Answers) -> Iterator[Draft]:
    if len(block.filled) < 2:
        raise no_table()
    titles = _headings(rows, block, separator)
    if not titles:
        _check_unnamed(block, separator)
        titles = [Heading("", None)] * block.values.shape[1]
    for column in block.texts.keys() - block.units.keys():
        if column < len(titles) and titles[column].unit:
            block.column(column)  # It has a unit and no number at all: this raises.
    axes = _axes(titles, block, answers)
    settings = Settings(Row(row.line, _setting(row)) for row in rows)
    x_unit = unit_symbol(settings.text("frequency unit", "x unit", "x-unit", "x axis unit", "x axis units"))
    y_unit = stated_unit(settings.text("level unit", "y unit", "y-unit", "y axis unit", "y axis units"))
    for column in block.filled:
        title = titles[column]
        is_frequency = dimension(block.unit(column) or title.unit) is Dimension.FREQUENCY
        if column in axes or is_frequency or _COUNTER.match(title.name) or _is_remark(block, column, title):
            continue
        axis = max((index for index in axes if index < column), default=axes[0])
        if column == block.filled[0] and not title.name and len(block.filled) > 2:
            continue  # The rows' numbers, before the frequency.
        draft = Draft.of(
            title.name or str(column + 1), block, axis, column, titles[axis].unit or x_unit, title.unit or y_unit
        )
        draft.from_analyser = False
        draft.relative = bool(_OFFSET.search(titles[axis].name) or _RELATIVE.search(title.name))
        draft.rbw_hz = settings.hertz("rbw", "resolution bandwidth", "полоса пропускания", "полоса", unit=None)
        draft.detector = detector_name(title.name) or detector_name(settings.text("detector", "детектор"))
        yield draft


def _is_remark(block: Block, column: int, title: Heading) -> bool:
    """A column of words in which a number has strayed."""
    return column in block.texts and bool(re.match("(?i)примеч|коммент|note|comment|remark", title.name))


def _setting(row: Row) -> list[str]:
    cells = [cell for cell in (row.cell(0).lstrip("#! "), *row.cells[1:]) if cell] or [""]
    return [part.strip() for part in re.split("[:=]", cells[0], maxsplit=1)] + cells[1:]


def _check_unnamed(block: Block, separator: str) -> None:
    """Without headings, "100,5,-20,3" may be four whole numbers or two with decimal commas."""
    values = block.values[~np.isnan(block.values)]
    if separator in (",", SPACES) and len(block.filled) > 2 and (values == np.floor(values)).all():
        raise InputError(
            _("Line {line}: it is unclear where one number ends and the next begins. Add headings to the columns."),
            line=block.line,
        )
