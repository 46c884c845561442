"""The `spurlab` command: Django's management commands, with `serve` as the default."""

import os
import sys
from contextlib import suppress

from django.core.management import execute_from_command_line

from lab.catalogs import compile_stale


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lab.settings")
    # An installed wheel has its catalogs compiled, and may lie where this account cannot write.
    with suppress(OSError):
        compile_stale()
    command, *arguments = sys.argv[1:] or ["serve"]
    execute_from_command_line(["spurlab", command, *arguments])
