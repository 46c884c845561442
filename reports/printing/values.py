"""The entered values of a record's part, in words. A field that a method adds is thus printed with no more code."""

from collections.abc import Collection
from datetime import date
from typing import Any

from emc.quantities import Quantity
from emc.schema import Part, fields_of
from emc.shapes import FrequencySpan, Several, Shape
from lab.core.templatetags.words import uncapfirst
from lab.core.words import voice


def typeset(quantity: Quantity) -> str:
    """In the unit that it was typed in, spelled in Russian."""
    return voice().amount(voice().number(quantity.number, 14), quantity.unit.symbol)


def in_words(shape: Shape, value: Any) -> str:
    if isinstance(shape, Several):
        return ", ".join(in_words(shape.item, item) for item in value)
    if isinstance(shape, FrequencySpan):
        return voice().value("range_hz", value)
    if isinstance(value, Quantity):
        return typeset(value)
    if isinstance(value, date):
        return voice().day(value)
    if labels := getattr(shape, "labels", None):
        return uncapfirst(voice().translate(labels[shape.to_text(value)]))
    return str(value)


def stated_values(part: Part, but: Collection[str] = ()) -> list[str]:
    """ "Label — value" for each field that the record states. Lists of parts are left to tables."""
    stated = []
    for field in fields_of(type(part)):
        value: Any = part
        for name in field.key.split("."):
            value = getattr(value, name) if name in getattr(value, "model_fields_set", ()) else None
        if value not in (None, ()) and field.key not in but:
            label = voice().translate(field.entry.label)
            label = f"{voice().translate(field.group)}, {uncapfirst(label)}" if field.group else label
            stated.append(f"{uncapfirst(label)} — {in_words(field.shape, value)}")
    return stated
