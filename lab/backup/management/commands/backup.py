from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from lab.backup.writing import back_up
from lab.core.installation import require_installed


class Command(BaseCommand):
    help = "Write the database, the stored files and the keys to one file. Work can go on meanwhile."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="a file that does not exist yet")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        require_installed()
        manifest = back_up(file)
        self.stdout.write(f"Wrote {file}: {len(manifest.tables)} tables, {len(manifest.files)} stored files.")
        if manifest.lost:
            raise CommandError("\n".join(["The backup has all but these. Keep the earlier backups.", *manifest.lost]))
