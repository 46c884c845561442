"""A run's ranges searched, as its traces change them."""

from collections.abc import Iterable, Sequence

from emc.bands import Span, gaps, merged
from emc.cells import Cells, assemble
from emc.method import Method
from emc.schema import fields_of
from emc.words import plain
from lab.core.words import voice

Spans = Iterable[Sequence[float]]


def scanned_in(method: Method, cells: Cells) -> tuple[Span, ...]:
    field = next(field for field in fields_of(method.run) if field.key == "scanned")
    return tuple(field.shape.read(assemble([field], cells).data.get("scanned", [])))


def without(spans: Spans, taken: Spans) -> list[list[float]]:
    holes = [(low, high) for low, high in taken]
    return [gap for low, high in merged(spans) for gap in gaps((low, high), holes)]


def common(first: Spans, *others: Spans) -> list[list[float]]:
    shared = merged(first)
    for spans in others:
        shared = without(shared, without(shared, spans))
    return shared


def as_cell(spans: Spans) -> str:
    """In megahertz, the unit of the cell."""
    return "; ".join("–".join(voice().digits(plain(end / 1e6, 14)) for end in span) for span in spans)
