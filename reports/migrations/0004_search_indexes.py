"""Indexes for the registers that grow with the laboratory's work."""

import logging

from django.db import DatabaseError, migrations, transaction

SEARCHED = ("measurements_session", "reports_protocol", "equipment_transmitter", "people_customer")


def create(apps, schema_editor):
    """Trigram indexes answer LIKE '%word%'. Without the extension, search reads the tables and finds the same."""
    if schema_editor.connection.vendor != "postgresql":
        return
    try:
        with transaction.atomic(schema_editor.connection.alias):
            schema_editor.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
            for table in SEARCHED:
                schema_editor.execute(
                    f"CREATE INDEX IF NOT EXISTS {table}_words ON {table} "
                    "USING gin (search_text gin_trgm_ops) WITH (gin_pending_list_limit = 64)"
                )
    except DatabaseError as error:
        logging.getLogger(__name__).warning("Search in a large archive will be slower without pg_trgm: %s", error)


def drop(apps, schema_editor):
    for table in SEARCHED:
        schema_editor.execute(f"DROP INDEX IF EXISTS {table}_words")


class Migration(migrations.Migration):
    dependencies = [
        ("equipment", "0003_external_id"),
        ("measurements", "0004_list_indexes"),
        ("people", "0003_external_id"),
        ("reports", "0003_list_indexes"),
    ]

    operations = [
        migrations.RunSQL(
            "CREATE INDEX transmitters_by_name ON equipment_transmitter (model, serial_number, id)",
            "DROP INDEX IF EXISTS transmitters_by_name",
        ),
        migrations.RunPython(create, drop),
    ]
