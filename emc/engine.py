"""The engine's door: a record in, a result out. It reads no clock, database or setting."""

import gc
import importlib
import json
import pkgutil
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

import emc.standards
from emc.method import Method, Standard
from emc.result import conclude
from emc.schema import REQUIRED, Problem, Refused, validate
from emc.shapes import Choice, Json
from emc.words import InputError, Message, _

T = TypeVar("T")


@cache
def standards() -> Mapping[str, Standard]:
    """Every package under `emc.standards` gives one, as `STANDARD`."""
    packages = pkgutil.iter_modules(emc.standards.__path__, "emc.standards.")
    found: list[Standard] = [importlib.import_module(package.name).STANDARD for package in packages]
    return {standard.name: standard for standard in sorted(found, key=lambda standard: standard.order)}


def all_methods() -> list[tuple[Standard, Method]]:
    return [(standard, method) for standard in standards().values() for method in standard.methods]


def find_method(standard: Any, method: Any) -> Method:
    methods = _choose("standard", standard, standards()).methods
    return _choose("method", method, {method.name: method for method in methods})


def _choose(key: str, value: Any, known: Mapping[str, T]) -> T:
    if value is None:
        raise Refused(Problem(key, Message(REQUIRED), missing=True))
    try:
        return known[Choice(dict.fromkeys(known, "")).read(value)]
    except InputError as error:
        raise Refused(Problem(key, error.message)) from None


def evaluate(record: Any) -> Json:
    """The result of a record given as JSON data. Raises `Refused`, with each problem's path, if it cannot be read."""
    if not isinstance(record, dict):
        raise Refused(Problem("", Message(_("A record is a JSON object."))))
    method = find_method(record.get("standard"), record.get("method"))
    with _collector_paused():
        valid = validate(method.record, record)
        return conclude(valid, method.calculate(valid))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A growing result holds no garbage, and the collector would go through it again and again.

    Only the thread that paused it starts it again, so it is never left off.
    """
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def record_in(data: Any) -> Any:
    """A worked case gives its `record`."""
    is_case = isinstance(data, dict) and "record" in data and data.keys() <= {"about", "record", "expect"}
    return data["record"] if is_case else data


def load_json(content: bytes) -> Any:
    """JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    try:
        return json.loads(content, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        message = _syntax_error(error)
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        message = Message(_("Line {line} is not in UTF-8. Save the file again in that encoding."), line=line)
    except InputError as error:
        message = error.message
    except (RecursionError, ValueError):
        message = Message(_("The JSON is nested too deeply, or holds a number that is too long."))
    raise Refused(Problem("", message))


def _syntax_error(error: json.JSONDecodeError) -> Message:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    if not after:
        cause = Message(_("The text ends before the record does.") if before else _("The text is empty."))
    elif re.match(r",\s*[]}]", after) or (before.endswith(",") and after[0] in "]}"):
        # From 3.13 on Python points at the comma, and before that at the bracket.
        cause = Message(_("Remove the comma before the closing bracket."))
    else:
        cause = Message(_("“{text}” is not expected here."), text=after.partition("\n")[0].strip()[:20])
    where = {"line": error.lineno, "column": error.colno}
    return Message(_("Not JSON: line {line}, column {column}. {cause}"), cause=cause, **where)


def _without_repeats(pairs: list[tuple[str, Any]]) -> Json:
    """JSON parsers keep the last of two equal keys, which would drop a reading without a word."""
    data: Json = {}
    for key, value in pairs:
        if key in data:
            raise InputError(_("The key “{key}” is given twice in one object."), key=key[:64])
        data[key] = value
    return data
