"""A table's rows as lines of JSON, the same from SQLite and PostgreSQL, and exact to the microsecond and the byte."""

import base64
import json
from collections.abc import Iterable, Iterator
from datetime import timedelta
from typing import Any

from django.db import connection, models
from django.db.models.functions import Cast
from django.utils.duration import duration_iso_string

BATCH_BYTES = 2**20
Table = type[models.Model]


def _fields(model: Table) -> list[Any]:
    return [field for field in model._meta.local_fields if field.concrete and not getattr(field, "generated", False)]


def columns_of(model: Table) -> list[str]:
    return [field.column for field in _fields(model)]


def _as_text(value: Any) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return duration_iso_string(value) if isinstance(value, timedelta) else str(value)


def dump(model: Table) -> Iterator[bytes]:
    # JSON is read as text, which keeps its null apart from SQL's.
    values = [
        Cast(field.name, models.TextField()) if isinstance(field, models.JSONField) else field.attname
        for field in _fields(model)
    ]
    for row in model._base_manager.order_by("pk").values_list(*values).iterator(chunk_size=200):
        yield json.dumps(row, default=_as_text).encode() + b"\n"


def _for_database(field: Any, value: Any) -> Any:
    if value is None:
        return None
    if isinstance(field, models.JSONField):
        return json.dumps(json.loads(value))
    return field.get_db_prep_save(field.to_python(value), connection)


def load(model: Table, columns: list[str], lines: Iterable[bytes]) -> None:
    """By plain INSERT: saving a model would set its times and derived fields anew."""
    by_column = {field.column: field for field in _fields(model)}
    quote = connection.ops.quote_name
    names, places = ", ".join(map(quote, columns)), ", ".join(["%s"] * len(columns))
    statement = f"INSERT INTO {quote(model._meta.db_table)} ({names}) VALUES ({places})"
    batch, size = [], 0
    with connection.cursor() as cursor:
        for line in lines:
            row = zip(columns, json.loads(line), strict=True)
            batch.append([_for_database(by_column[column], value) for column, value in row])
            size += len(line)
            if size > BATCH_BYTES:
                cursor.executemany(statement, batch)
                batch, size = [], 0
        cursor.executemany(statement, batch)


def last_id(model: Table) -> int:
    """The highest id ever given. A deleted entry's id must not return, or a new entry would inherit its history."""
    if not (field := model._meta.auto_field):
        return 0
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            query = "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s)::regclass)"
            cursor.execute(query, [connection.ops.quote_name(model._meta.db_table), field.column])
        else:
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
        given = cursor.fetchone()[0]
    return max(given or 0, model._base_manager.aggregate(last=models.Max("pk"))["last"] or 0)


def continue_after(model: Table, last: int) -> None:
    table = model._meta.db_table
    if not (last and (field := model._meta.auto_field)):
        return
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            query = "SELECT setval(pg_get_serial_sequence(%s, %s), %s)"
            cursor.execute(query, [connection.ops.quote_name(table), field.column, last])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last])
