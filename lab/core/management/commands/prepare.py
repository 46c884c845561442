from typing import Any

from django.conf import settings
from django.core.management import BaseCommand

from lab.core.installation import first_start_notice, prepare
from lab.people.services import invite_administrator


class Command(BaseCommand):
    help = "Create or upgrade the database. While there is no administrator, print a new link that creates one."

    def handle(self, *args: Any, **options: Any) -> None:
        prepare()
        self.stdout.write("The database is up to date.")
        if secret := invite_administrator():
            host = next((name.lstrip(".") for name in settings.HOSTS if name != "*"), "127.0.0.1")
            address = f"https://{host}" if settings.SECURE_SSL_REDIRECT else f"http://{host}:8000"
            self.stdout.write(first_start_notice(address, secret))
