"""What the registers and a session's details hold: the entered fields of all the methods' records."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Annotated, Any

from pydantic import create_model

from emc.engine import all_methods
from emc.instruments import Curves
from emc.record import Record
from emc.schema import Entry, Part, entry_of, is_list, parts_in
from emc.words import _


def gather(title: str, parts: Iterable[type[Part]], keep: Callable[[str, Entry], bool], **more: Any) -> type[Part]:
    """One part with the entered fields of several, all optional: a method asks for its own when it is used."""
    owners: dict[str, list[type[Part]]] = {}
    for part in parts:
        for name in part.model_fields:
            if (entry := entry_of(part, name)) and keep(name, entry):
                owners.setdefault(name, []).append(part)
    fields = {name: (_optional(title, name, declaring), None) for name, declaring in owners.items()}
    return create_model(title, __base__=Part, **fields, **more)  # type: ignore[call-overload,no-any-return]


def _optional(title: str, name: str, owners: list[type[Part]]) -> Any:
    annotation: Any = owners[0].model_fields[name].rebuild_annotation()
    nested = list(dict.fromkeys(part for owner in owners for part in parts_in(owner, name)))
    if len(nested) > 1 and not is_list(owners[0], name):
        annotation = Annotated[gather(title + name.title(), nested, _every), entry_of(owners[0], name)]
    return annotation | None


def _every(name: str, entry: Entry) -> bool:
    return True


def _declared(*path: str) -> list[type[Part]]:
    parts: list[type[Part]] = [Record, *(method.record for _standard, method in all_methods())]
    for name in path:
        parts = list(dict.fromkeys(inner for part in parts for inner in parts_in(part, name)))
    return parts


@cache
def transmitter_part() -> type[Part]:
    return gather("TransmitterValues", _declared("transmitter"), _every)


@cache
def instrument_part() -> type[Part]:
    return gather("Ratings", _declared("setup", "instruments"), lambda name, entry: name not in Curves.model_fields)


@cache
def setup_part() -> type[Part]:
    return gather("SetupValues", _declared("setup"), lambda name, entry: not entry.per_session)


@cache
def options_part(record: type[Record]) -> type[Part]:
    """What a method asks once in each session: the record's own fields, and those of the set-up that vary."""
    title = f"{record.__name__}Options"
    setup = gather(f"{title}Setup", parts_in(record, "setup"), lambda name, entry: entry.per_session)
    more = {"setup": (Annotated[setup | None, Entry(_("Set-up"))], None)} if setup.model_fields else {}
    return gather(title, [record], lambda name, entry: name not in ("setup", "transmitter", "runs"), **more)
