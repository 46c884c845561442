from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.core.management.commands import flush

from lab.audit import guard


class Command(flush.Command):
    help = "Empty a test's database. A laboratory's is never emptied."

    def handle(self, **options: Any) -> None:
        if not getattr(settings, "DISPOSABLE_DATABASE", False):
            raise CommandError("The history is append-only. To start afresh, use a new data folder or database.")
        guard.lift()
        try:
            super().handle(**options)
        finally:
            guard.install()
