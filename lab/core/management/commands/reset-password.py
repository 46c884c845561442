import secrets
from argparse import ArgumentParser
from typing import Any

from axes.utils import reset
from django.core.management import BaseCommand, CommandError

from lab.audit.services import log
from lab.core.installation import require_current
from lab.core.operations import operation
from lab.core.roles import Role
from lab.people.models import User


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
        password = secrets.token_urlsafe(12)
        person.set_password(password)
        keep_password(person)
        self.stdout.write(password)


@operation
def keep_password(person: User) -> None:
    person.save(update_fields=["password"])
    reset(username=person.username)
    log(None, person, "password-changed", None, None)
