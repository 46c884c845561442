import codecs
import json
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand

import emc
from emc.engine import load_json, record_in
from emc.schema import Problem
from emc.words import Message, _


class Command(BaseCommand):
    help = "Evaluate records: one JSON result a line, in order. Exit status 2 if one was refused. Needs no database."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")

    def handle(self, *args: Any, files: list[Path], **options: Any) -> None:
        refused = False
        # A console or a pipe in another encoding gets the same JSON with escapes.
        escaped = codecs.lookup(getattr(self.stdout, "encoding", None) or "utf-8").name != "utf-8"
        for path in files:
            try:
                line = emc.evaluate(record_in(load_json(read(path))))
            except emc.Refused as refusal:
                line, refused = refusal.as_json(), True
            self.stdout.write(json.dumps(line, ensure_ascii=escaped, allow_nan=False).encode(errors="replace").decode())
        if refused:
            sys.exit(2)


def read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(settings.DATA_UPLOAD_MAX_MEMORY_SIZE + 1)
    except OSError as error:
        message = Message(_("{file} cannot be read: {cause}."), file=str(path), cause=error.strerror)
        raise emc.Refused(Problem("", message)) from None
    if len(content) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
        raise emc.Refused(Problem("", Message(_("{file} is larger than 10 MB."), file=str(path))))
    return content
