"""The `spurlab` command: Django's management commands, with `serve` as the default."""

import os
import sys
from contextlib import suppress

import django
from django.core.management import execute_from_command_line, get_commands, load_command_class

from lab.catalogs import compile_stale

HELP = ("help", "-h", "--help")


def overview() -> str:
    """Our own commands. Django's list buries them among many that a laboratory has no use for."""
    django.setup()
    ours = {name: app for name, app in get_commands().items() if app.partition(".")[0] in ("lab", "reports")}
    lines = [f"  {name:17}{load_command_class(ours[name], name).help}" for name in sorted(ours.keys() - {"flush"})]
    return "\n".join(["Commands (the default is serve):", *lines, "For a command's options: help COMMAND", ""])


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lab.settings")
    # An installed wheel has its catalogs compiled, and may lie where this account cannot write.
    with suppress(OSError):
        compile_stale()
    arguments = sys.argv[1:]
    if len(arguments) == 1 and arguments[0] in HELP:
        sys.stdout.write(overview())
    elif not arguments or (arguments[0].startswith("-") and arguments[0] != "--version"):
        execute_from_command_line(["spurlab", "serve", *arguments])
    else:
        execute_from_command_line(["spurlab", *arguments])
