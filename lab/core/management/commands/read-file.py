import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from emc.files.command import read_files


class Command(BaseCommand):
    help = "Read analysers' traces and calibration files: one JSON line a file. Needs no database."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
        parser.add_argument("--frequency-unit", help="for a file that does not name it: Hz, kHz, MHz or GHz")

    def handle(self, *args: Any, files: list[Path], frequency_unit: str | None, **options: Any) -> None:
        if status := read_files(files, frequency_unit, self.stdout.write):
            sys.exit(status)
