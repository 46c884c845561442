"""Triggers by which the database itself refuses to change or remove an event."""

from typing import Any

from django.db import connection

TABLE = "audit_event"
REFUSAL = "the history is append-only"
TRIGGERS = {
    "sqlite": {
        f"{TABLE}_no_{name}": f"BEFORE {verb} ON {TABLE} {when} BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
        for name, verb, when in (
            ("update", "UPDATE", ""),
            ("delete", "DELETE", ""),
            # INSERT OR REPLACE removes a row without firing the trigger for DELETE.
            ("replace", "INSERT", f"WHEN EXISTS (SELECT 1 FROM {TABLE} WHERE id = NEW.id)"),
        )
    },
    "postgresql": {
        f"{TABLE}_no_change": f"BEFORE UPDATE OR DELETE OR TRUNCATE ON {TABLE} EXECUTE FUNCTION audit_refuse()"
    },
}
FUNCTION = f"""CREATE OR REPLACE FUNCTION audit_refuse() RETURNS trigger LANGUAGE plpgsql
AS $$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{REFUSAL}'; END $$"""
IN_FORCE = {
    "sqlite": "SELECT name FROM sqlite_master WHERE type = 'trigger' AND tbl_name = %s",
    "postgresql": "SELECT tgname FROM pg_trigger WHERE tgrelid = to_regclass(%s) AND tgenabled IN ('O', 'A')",
}


def missing() -> set[str]:
    with connection.cursor() as cursor:
        cursor.execute(IN_FORCE[connection.vendor], [TABLE])
        return TRIGGERS[connection.vendor].keys() - {name for (name,) in cursor.fetchall()}


def install(**signal: Any) -> None:
    """Runs after every `migrate`, since SQLite loses a table's triggers whenever a migration rebuilds the table."""
    if TABLE not in connection.introspection.table_names() or not missing():
        return
    lift()
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(FUNCTION)
        for name, definition in TRIGGERS[connection.vendor].items():
            cursor.execute(f"CREATE TRIGGER {name} {definition}")


def lift() -> None:
    table = f" ON {TABLE}" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for name in TRIGGERS[connection.vendor]:
            cursor.execute(f"DROP TRIGGER IF EXISTS {name}{table}")
