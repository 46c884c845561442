"""Rigol DSA: traces side by side or one under another, with the units on every row."""

from collections.abc import Iterator

from emc.files.formats.draft import Draft, sections_to_the_end, stray_line
from emc.files.layout import scan
from emc.files.questions import Answers


def read(text: str, answers: Answers) -> Iterator[Draft]:
    for section in sections_to_the_end(scan(text, answers)):
        block = section.block
        titles = section.rows[-1].cells if section.rows else []
        if not any(title.lower().startswith("amp") for title in titles):
            raise stray_line(block.line - 1)
        names = iter([cell for row in section.rows[:-1] for cell in row.cells if cell.lower().startswith("trace")])
        block.check_width(max(column for column, title in enumerate(titles) if title) + 1)
        axis = 0
        for column, title in enumerate(titles):
            if title.lower().startswith(("freq", "time")):
                axis = column
            elif title.lower().startswith("amp"):
                yield Draft.of(next(names, title), block, axis, column, None, None)
