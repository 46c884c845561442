"""Work that WeasyPrint would do for every cell of a long table, and need not.

These lean on its internals, hence its version is pinned. A test holds that they change no word or pixel.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from functools import cache
from typing import Any

import tinycss2
import weasyprint
from weasyprint.formatting_structure.boxes import TableCellBox, TextBox
from weasyprint.html import UA
from weasyprint.layout import block

DIGIT = re.compile("[0-9]")
UNUSED_RULES = ("::footnote", "::note", ":is(", "[dir", "@counter-style")


@cache
def _default_style() -> Any:
    """WeasyPrint's own, less the rules that would give every element six pseudo-elements or be tried on each.

    Those are for footnotes, nested lists, forms and other directions of writing, which no protocol has.
    """
    rules = (rule.serialize() for rule in tinycss2.parse_stylesheet(UA, skip_comments=True, skip_whitespace=True))
    kept = "\n".join(rule for rule in rules if not rule.startswith(UNUSED_RULES))
    return weasyprint.CSS(string=kept.replace("::marker", "li::marker"))


class Source(weasyprint.HTML):
    def _ua_stylesheets(self, forms: bool = False) -> list[Any]:
        return [_default_style()]


@contextmanager
def laying_out_like_cells_once() -> Iterator[None]:
    """Digits are all of one width, so cells that differ in nothing else have the same lines in the same places."""
    lay_out = block.iter_line_boxes
    known: dict[Any, tuple[Any, list[Any]]] = {}

    def lines_of(context: Any, content: Any, top: float, room: float, resumed: Any, cell: Any, *rest: Any) -> Any:
        lines = lay_out(context, content, top, room, resumed, cell, *rest)
        if resumed or not _is_plain(cell, content):
            return lines
        text = content.children[0].text
        key = (DIGIT.sub("0", text), id(content.style), cell.width)
        if key not in known:
            known[key] = (content.position_x, top), list(lines)
        (left, first_top), pattern = known[key]
        return _retyped(pattern, text, content.position_x - left, top - first_top)

    block.iter_line_boxes = lines_of
    try:
        yield
    finally:
        block.iter_line_boxes = lay_out


def _is_plain(cell: Any, content: Any) -> bool:
    """One run of text in a table's cell, with no kerning to tell one pair of digits from another."""
    return (
        type(cell) is TableCellBox
        and cell.style["font_kerning"] == "none"
        and [type(child) for child in content.children] == [TextBox]
    )


def _retyped(pattern: list[Any], text: str, right: float, down: float) -> Iterator[Any]:
    digits = iter(DIGIT.findall(text))
    for first, resume_at in pattern:
        line = first.deepcopy()
        line.translate(right, down)
        for piece in line.children:
            piece.text = DIGIT.sub(lambda _digit: next(digits), piece.text)
            piece.pango_layout = copy(piece.pango_layout)
            piece.pango_layout.text = piece.text + piece.pango_layout.text[len(piece.text) :]
        yield line, resume_at
