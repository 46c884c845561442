from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from lab.health.probes import READINESS, outcomes


class Command(BaseCommand):
    help = "Check what /ready/ checks: the database, the files, and that a worker consumes each queue."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--only", choices=list(READINESS))

    def handle(self, *args: Any, only: str | None, **options: Any) -> None:
        found = outcomes({only: READINESS[only]} if only else READINESS)
        if failing := [name for name, works in found.items() if not works]:
            raise CommandError(f"Not ready: {', '.join(failing)}.")
        self.stdout.write(f"Ready: {', '.join(found)}.")
