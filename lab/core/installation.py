"""Bringing a data folder and its database up to this version."""

import fcntl

from django.conf import settings
from django.core.management import call_command

from lab import datafolder
from lab.people.keys import ensure_authority


def prepare() -> None:
    datafolder.create(settings.DATA)
    with (settings.DATA / "prepare.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        call_command("migrate", interactive=False, verbosity=0)
        ensure_authority()
