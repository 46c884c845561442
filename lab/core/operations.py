"""Every write is an operation: it checks state, changes data and logs it in one transaction.

Operations run one at a time. SQLite works so anyway; on PostgreSQL one lock gives the same guarantee, which is what
keeps an edit from racing a freeze, a number from repeating and the log's chain from forking. Slow work (rendering,
signing, reading a file) is therefore done before the operation that stores it.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import ParamSpec, TypeVar

from django.db import connection, transaction

P = ParamSpec("P")
T = TypeVar("T")

WRITE_LOCK = 0x53505552


class Conflict(Exception):
    """The object is not in the state that the operation needs. Each argument is a reason, for the user."""


class Stale(Conflict):
    """The object was changed after the user last saw it."""


def operation(function: Callable[P, T]) -> Callable[P, T]:
    @wraps(function)
    def serialized(*args: P.args, **kwargs: P.kwargs) -> T:
        with transaction.atomic():
            if connection.vendor == "postgresql":
                with connection.cursor() as cursor:
                    cursor.execute("SELECT pg_advisory_xact_lock(%s)", [WRITE_LOCK])
            return function(*args, **kwargs)

    return serialized


@contextmanager
def one_moment() -> Iterator[None]:
    """Read the database as it stands now, for however long, and hold up no writer."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
    else:
        # `atomic` would take SQLite's write lock.
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                connection.rollback()
