from argparse import ArgumentParser
from datetime import timedelta
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.utils import timezone

from lab.core.installation import prepare
from lab.people.models import User
from lab.people.services import create_token


class Command(BaseCommand):
    help = "Print a new API token for an account. It acts with that account's role."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("login")
        parser.add_argument("--name", default="command line", help="what the token is for")
        parser.add_argument("--days", type=int, help="how long it is valid (default: until it is revoked)")
        parser.add_argument("--read-only", action="store_true", help="it can change nothing")

    def handle(self, *args: Any, login: str, name: str, days: int | None, read_only: bool, **options: Any) -> None:
        if days is not None and not 1 <= days <= 36500:
            raise CommandError("--days takes a number from 1 to 36500.")
        prepare()
        owner = User.objects.filter(username=login, is_active=True).first()
        if owner is None:
            raise CommandError(f"There is no active account with the login {login!r}.")
        expires_at = timezone.now() + timedelta(days=days) if days else None
        self.stdout.write(create_token(owner, name[:100], expires_at, read_only)[1])
