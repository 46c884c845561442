from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from lab.core.installation import prepare
from lab.people.models import User
from lab.people.services import create_token


class Command(BaseCommand):
    help = "Print a new API token for an account. It acts with that account's role."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("login")
        parser.add_argument("--name", default="command line", help="what the token is for")

    def handle(self, *args: Any, login: str, name: str, **options: Any) -> None:
        prepare()
        owner = User.objects.filter(username=login, is_active=True).first()
        if owner is None:
            raise CommandError(f"There is no active account with the login {login!r}.")
        self.stdout.write(create_token(owner, name[:100])[1])
