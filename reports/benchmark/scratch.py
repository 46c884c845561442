"""A laboratory that exists for one measurement: its own folder and, on servers, its own database and queues."""

import os
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from urllib.parse import urlsplit

import psycopg
import redis
from psycopg import sql

SERVERS = ("DATABASE_URL", "REDIS_URL")
COPY_SUFFIX = "_copy"
"""Of a second database that a measurement may make beside its own; it is dropped too."""


def has_servers() -> bool:
    return all(os.environ.get(name) for name in SERVERS)


def on_server(statement: str, *names: str) -> None:
    with psycopg.connect(os.environ["DATABASE_URL"], autocommit=True) as connection:
        connection.execute(sql.SQL(statement).format(*map(sql.Identifier, names)))


def _drop_queues(prefix: str) -> None:
    with redis.Redis.from_url(os.environ["REDIS_URL"]) as client:
        for key in client.scan_iter(f"{prefix}*"):
            client.delete(key)


@contextmanager
def scratch_environment(on_servers: bool) -> Iterator[dict[str, str]]:
    """The variables for a process that is to work in it. None of the user's own settings is passed on."""
    environment = {key: text for key, text in os.environ.items() if not key.startswith(("SPURLAB_", *SERVERS))}
    with ExitStack() as cleanup:
        environment["SPURLAB_DATA"] = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="spurlab-benchmark-"))
        environment["DJANGO_SETTINGS_MODULE"] = "reports.benchmark.settings"
        if on_servers:
            name = f"spurlab_benchmark_{uuid.uuid4().hex[:12]}"
            address = urlsplit(os.environ["DATABASE_URL"])
            _drop_queues(f"{name}:")  # There are none yet: this finds out early whether Redis answers.
            cleanup.callback(_drop_queues, f"{name}:")
            on_server("CREATE DATABASE {}", name)
            for database in (name, name + COPY_SUFFIX):
                cleanup.callback(on_server, "DROP DATABASE IF EXISTS {} WITH (FORCE)", database)
            # A `dbname` among the options would win over the path, and lead back to the user's database.
            options = "&".join(item for item in address.query.split("&") if not item.startswith("dbname="))
            environment["DATABASE_URL"] = f"{address.scheme}://{address.netloc}/{name}?{options}".rstrip("?")
            environment |= {"REDIS_URL": os.environ["REDIS_URL"], "SPURLAB_QUEUE_PREFIX": f"{name}:"}
        yield environment
