"""What a request may carry at all. It is checked once, so that no route meets a value that a database cannot take."""

import math
import re
from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from rest_framework import exceptions, status
from rest_framework.request import Request

MAX_DEPTH = 32
MAX_ITEMS = 25_000
"""Of one list or object; a calibration curve, the longest, has 20,001."""
MAX_INTEGER = 2**63 - 1
UPLOAD_MEGABYTES = 256
"""Of a request with files. Each route has its own, lower limit for a file."""

UNSTORABLE = re.compile("[\0\ud800-\udfff]")
Path = tuple[str | int, ...]


class TooLarge(exceptions.APIException):
    status_code = status.HTTP_413_REQUEST_ENTITY_TOO_LARGE


class LengthRequired(exceptions.APIException):
    status_code = status.HTTP_411_LENGTH_REQUIRED


def shown(key: str) -> str:
    """A client's key, fit to stand in an error's path."""
    return (key if key.isprintable() else ascii(key)[1:-1])[:100]


def check_length(request: Request) -> None:
    """By the length that the request declares, before any of it is read."""
    length = request.META.get("CONTENT_LENGTH") or ""
    if not length and "Transfer-Encoding" in request.headers:
        # Django would take such a body for an empty one, and a PATCH would succeed without changing anything.
        raise LengthRequired(gettext("Send the body with a Content-Length, not in chunks."))
    has_files = request.content_type.lower().startswith("multipart/")
    megabytes = UPLOAD_MEGABYTES if has_files else settings.DATA_UPLOAD_MAX_MEMORY_SIZE // 2**20
    if length.isdecimal() and int(length[:20]) > megabytes * 2**20:
        raise TooLarge(gettext("The request is larger than %(limit)s MB.") % {"limit": megabytes})


def check_values(data: Any) -> None:
    for path, message in _faults(data, ()):
        raise ValidationError({".".join(shown(str(step)) for step in path): message})


def _faults(node: Any, path: Path) -> Iterator[tuple[Path, str]]:
    if isinstance(node, str):
        if UNSTORABLE.search(node):
            yield path, gettext("The text holds a character that cannot be stored.")
    elif isinstance(node, int | float):
        if abs(node) > MAX_INTEGER if isinstance(node, int) else not math.isfinite(node):
            yield path, gettext("This is not a number that can be stored.")
    elif isinstance(node, dict | list):
        if len(path) >= MAX_DEPTH:
            yield path, gettext("Values are nested more than %(most)s levels deep.") % {"most": MAX_DEPTH}
        elif len(node) > MAX_ITEMS:
            yield path, gettext("A list or an object holds at most %(most)s items.") % {"most": MAX_ITEMS}
        else:
            for key, inner in node.items() if isinstance(node, dict) else enumerate(node):
                if isinstance(key, str):
                    yield from _faults(key, (*path, key))
                yield from _faults(inner, (*path, key))
