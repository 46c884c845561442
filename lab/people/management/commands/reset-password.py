from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from lab.core.installation import require_current
from lab.core.roles import Role
from lab.people.models import User
from lab.people.services import reset_password


class Command(BaseCommand):
    help = "Give an account a new random password, print it, and lift the account's lock-out."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("login")

    def handle(self, *args: Any, login: str, **options: Any) -> None:
        require_current()
        active = User.objects.filter(is_active=True)
        person = active.filter(username=login).first()
        if person is None:
            logins = ", ".join(active.filter(role=Role.ADMINISTRATOR).values_list("username", flat=True)) or "none"
            raise CommandError(f"There is no active account with the login {login!r}. Administrators: {logins}.")
        self.stdout.write(reset_password(person))
