from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, call_command

from lab.backup.restoring import restore


class Command(BaseCommand):
    help = "Restore a backup into an empty installation, on SQLite or PostgreSQL, and check its integrity."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        manifest = restore(file)
        self.stdout.write(f"Restored the laboratory as it was on {manifest.made_at:%Y-%m-%d at %H:%M:%S} UTC.")
        call_command("check-integrity", stdout=self.stdout)
