import re
from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from lab.audit.integrity import check
from lab.core.installation import require_current


class Command(BaseCommand):
    help = "Verify the history's hash chain and every stored file's hash. Changes nothing."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--head", default="", metavar="HASH", help="a head noted earlier: it must be in the chain")

    def handle(self, *args: Any, head: str, **options: Any) -> None:
        if not re.fullmatch("([0-9a-fA-F]{64})?", head):
            raise CommandError("--head takes the 64 hexadecimal digits that an earlier check printed.")
        require_current()
        report = check(head.lower())
        if report.faults:
            raise CommandError("\n".join(["The records are not intact.", *report.faults]))
        self.stdout.write(f"Intact: {report.events} events, {report.files} stored files.")
        self.stdout.write(f"Head of the history: {report.head or '(empty)'}")
