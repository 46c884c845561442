"""Bringing a data folder and its database up to this version."""

import fcntl
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import OperationalError, connection
from django.urls import reverse
from django.utils import timezone

from lab import datafolder
from lab.backup import schema
from lab.backup.writing import back_up
from lab.core.operations import WRITE_LOCK
from lab.people.signing.keys import ensure_authority

SCHEMA_LOCK = WRITE_LOCK + 1


@contextmanager
def _reachable() -> Iterator[None]:
    try:
        yield
    except OperationalError as error:
        raise CommandError(f"Cannot use the database: {error}") from None
    except OSError as error:
        raise CommandError(f"Cannot use the data folder {settings.DATA}: {error}") from None


@contextmanager
def alone() -> Iterator[None]:
    """One process at a time changes the schema, on this machine or any other."""
    with _reachable(), ExitStack() as held:
        datafolder.create(settings.DATA)
        fcntl.flock(held.enter_context((settings.DATA / "prepare.lock").open("w")), fcntl.LOCK_EX)
        if connection.vendor == "postgresql":
            cursor = held.enter_context(connection.cursor())
            cursor.execute("SELECT pg_advisory_lock(%s)", [SCHEMA_LOCK])
            held.callback(cursor.execute, "SELECT pg_advisory_unlock(%s)", [SCHEMA_LOCK])
        yield


def _known_migrations() -> schema.Migrations:
    with _reachable():
        applied = schema.applied()
    if unknown := schema.unknown(applied):
        raise CommandError(f"The database is from a newer version of Spurlab: it has the migration {unknown[0]}.")
    return applied


def require_installed() -> schema.Migrations:
    if not (applied := _known_migrations()):
        place = settings.DATA if connection.vendor == "sqlite" else "the database that DATABASE_URL names"
        raise CommandError(f"There is no laboratory in {place}.")
    return applied


def require_current() -> None:
    if schema.pending(require_installed()):
        raise CommandError("The database is from an older version of Spurlab. Upgrade it with the command `prepare`.")


def prepare() -> None:
    with alone():
        applied = _known_migrations()
        if applied and connection.vendor == "sqlite" and schema.pending(applied):
            _back_up_before_upgrade()
        call_command("migrate", interactive=False, verbosity=0)
        ensure_authority()


def _back_up_before_upgrade() -> None:
    """If this fails, nothing is migrated."""
    target = settings.DATA / "backups" / f"before-upgrade-{timezone.now():%Y%m%d-%H%M%S}.zip"
    datafolder.create(target.parent)
    print(f"Backing up to {target} before the upgrade.", file=sys.stderr)
    for loss in back_up(target).lost:
        print(loss, file=sys.stderr)


def first_start_notice(address: str, secret: str) -> str:
    link = address + reverse("first-start", args=[secret])
    return f"First start: open this one-time link to create the administrator:\n    {link}"
