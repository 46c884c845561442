"""Which migrations a database has, and its tables as those migrations left them."""

from collections.abc import Iterable
from pathlib import Path

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

Migrations = set[tuple[str, str]]


def applied() -> Migrations:
    """Empty where nothing is installed, and asking creates no SQLite file there."""
    if connection.vendor == "sqlite" and not Path(connection.settings_dict["NAME"]).exists():
        return set()
    return set(MigrationRecorder(connection).applied_migrations())


def pending(migrations: Migrations) -> Migrations:
    return set(MigrationLoader(None).graph.nodes) - migrations


def unknown(migrations: Migrations) -> list[str]:
    """Those that only a newer version has."""
    on_disk = MigrationLoader(None).disk_migrations
    known = {*on_disk, *(tuple(old) for migration in on_disk.values() for old in migration.replaces)}
    return sorted(".".join(migration) for migration in migrations - known)


def tables_at(migrations: Iterable[tuple[str, str]]) -> dict[str, type[Model]]:
    """The models of that time, which today's code need not match, by their tables' names."""
    loader = MigrationLoader(None)
    state = loader.project_state(sorted(set(migrations) & set(loader.graph.nodes)))
    models = state.apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if model._meta.managed and not model._meta.proxy}
