import signal
from argparse import ArgumentParser
from contextlib import closing
from typing import Any

import psycopg
import redis
from django.core.management import BaseCommand, CommandError

from reports.benchmark import runner
from reports.benchmark.scratch import has_servers

SETUPS = {False: "SQLite, no broker server", True: "PostgreSQL and Redis"}


class Command(BaseCommand):
    help = "Measure speed in a scratch laboratory, each figure beside its baseline."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("names", nargs="*", metavar="FIGURE", help=f"only these, of: {', '.join(runner.NAMES)}")
        parser.add_argument("--quick", action="store_true", help="tiny sizes: shows that it works, not how fast")

    def handle(self, *args: Any, names: list[str], quick: bool, **options: Any) -> None:
        if unknown := set(names) - set(runner.NAMES):
            raise CommandError(f"There is no figure “{min(unknown)}”. Choose from: {', '.join(runner.NAMES)}.")
        chosen = names or runner.NAMES
        # Like Ctrl-C, so that the scratch laboratory is removed.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            marks = [mark for setup in runner.plan(chosen).items() for mark in self.show(*setup, quick)]
        except (runner.Failed, psycopg.Error, redis.RedisError) as error:
            raise CommandError(f"The benchmark could not finish. {error}") from None
        except KeyboardInterrupt:
            raise CommandError("The benchmark was interrupted.") from None
        if not has_servers() and (left := [name for name in runner.NEEDS_SERVERS if name in chosen]):
            self.stdout.write(
                f"Not measured on PostgreSQL and Redis (set DATABASE_URL and REDIS_URL): {', '.join(left)}."
            )
        self.stdout.write(f"{marks.count(True)} met, {marks.count(False)} missed.")
        if quick:
            self.stdout.write("The targets are set for the full sizes, so these marks say nothing about speed.")

    def show(self, on_servers: bool, names: list[str], quick: bool) -> list[bool | None]:
        marks = []
        if names:
            self.stdout.write(f"== {SETUPS[on_servers]} ==")
            with closing(runner.measure(names, on_servers, quick)) as figures:
                for figure in figures:
                    self.stdout.write(str(figure))
                    self.stdout.flush()
                    marks.append(figure.met)
        return marks
