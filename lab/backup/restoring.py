"""Restoring a backup: the tables are built as they were then, filled, and migrated from there."""

import re
from pathlib import Path
from zipfile import ZipFile

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.files import File
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

from lab.audit.models import Event
from lab.backup import rows, schema
from lab.backup.archive import NEWER, UNREADABLE, Manifest, table_member, this_version, verified
from lab.core.installation import alone
from lab.core.storage import DurableStorage
from lab.datafolder import SECRET_KEY
from lab.people.models import User


def restore(source: Path) -> Manifest:
    try:
        archive = ZipFile(source)
    except UNREADABLE as error:
        cause = getattr(error, "strerror", None) or "it is not a Spurlab backup, or it is cut short"
        raise CommandError(f"Cannot read {source}: {cause}.") from None
    with archive:
        manifest = verified(archive)
        tables = _tables_of(manifest)
        with alone():
            _require_empty()
            _write(archive, manifest, tables)
            call_command("migrate", interactive=False, verbosity=0)
    return manifest


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]


def _tables_of(manifest: Manifest) -> dict[str, rows.Table]:
    if _release(manifest.version) > _release(this_version()):
        raise CommandError(NEWER.format(manifest.version))
    if unknown := schema.unknown(set(manifest.migrations)):
        raise CommandError(NEWER.format(f"it has the migration {unknown[0]}"))
    tables = schema.tables_at(manifest.migrations)
    expected = {name: sorted(rows.columns_of(model)) for name, model in tables.items()}
    found = {name: sorted(table.columns) for name, table in manifest.tables.items()}
    if differing := [name for name in expected | found if expected.get(name) != found.get(name)]:
        raise CommandError(f"The backup is from another build of Spurlab: the table {differing[0]} differs.")
    return tables


def _require_empty() -> None:
    """An installation that was started, but has no account and no history yet, is empty too."""
    present = connection.introspection.table_names()
    for model in (User, Event):
        if model._meta.db_table in present and model._default_manager.exists():
            raise CommandError("This installation is not empty. Restore into a new data folder or a new database.")
    if foreign := sorted(set(present) - _own_tables()):
        raise CommandError(f"The database is not empty: it has the table {foreign[0]}, which is not Spurlab's.")


def _own_tables() -> set[str]:
    return {*schema.tables_at(schema.applied()), MigrationRecorder.Migration._meta.db_table}


def _write(archive: ZipFile, manifest: Manifest, tables: dict[str, rows.Table]) -> None:
    """The database changes in one transaction, after the files: an interrupted restore can simply be run again."""
    written = []
    try:
        for name in manifest.files:
            path = name.removeprefix("files/")
            if default_storage.exists(path):
                default_storage.delete(path)
            else:
                written.append(path)
            with archive.open(name) as member:
                content = File(member)
                content.size = archive.getinfo(name).file_size
                default_storage.save(path, content)
        if SECRET_KEY in manifest.members:
            DurableStorage(settings.DATA).save(SECRET_KEY, ContentFile(archive.read(SECRET_KEY)))
        # SQLite changes its schema inside a transaction only if the checks were turned off before it.
        with connection.constraint_checks_disabled(), transaction.atomic():
            _build(manifest, tables)
            for name, table in manifest.tables.items():
                with archive.open(table_member(name)) as lines:
                    rows.load(tables[name], table.columns, lines)
                rows.continue_after(tables[name], table.last_id)
            connection.check_constraints()
    except (OSError, DatabaseError, ValueError, ValidationError) as error:
        for path in written:
            default_storage.delete(path)
        raise CommandError(f"The restore failed, and the installation is still empty: {error}") from None


def _build(manifest: Manifest, tables: dict[str, rows.Table]) -> None:
    quote = connection.ops.quote_name
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for name in _own_tables():
            cursor.execute(f"DROP TABLE IF EXISTS {quote(name)}{cascade}")
        executor = MigrationExecutor(connection)
        everything = executor.migration_plan(executor.loader.graph.leaf_nodes())
        plan = [step for step in everything if (step[0].app_label, step[0].name) in manifest.migrations]
        executor.migrate(None, plan)
        if connection.vendor == "postgresql":
            # A migration that adds a foreign key has it checked at once; tables here refer to each other.
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        # Whatever rows the migrations made, the backup has them too.
        for name in tables:
            cursor.execute(f"DELETE FROM {quote(name)}")
