"""From a request to the files of an import."""

from collections.abc import Iterable

from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest
from django.utils.translation import gettext

from emc.files.limits import MAX_BYTES, MEGABYTE
from lab.core.files import Upload, read_upload
from measurements.imports.services import BYTES

MEGABYTES = MAX_BYTES // MEGABYTE
FORM_BYTES = 64 * 1024
"""What a form may add to its files."""


def too_large(request: HttpRequest) -> str:
    """Why a request is refused by the length that it declares, before any of its body is read; else empty."""
    length = request.META.get("CONTENT_LENGTH") or ""
    if length.isdecimal() and int(length) > MAX_BYTES + FORM_BYTES:
        return gettext("The file is larger than %(limit)s MB.") % {"limit": MEGABYTES}
    return ""


def taken(file: UploadedFile) -> Upload:
    return Upload(read_upload(file, MEGABYTES), file.name or "", BYTES)


def uploads_from(files: Iterable[UploadedFile], text: str) -> list[Upload]:
    # The mark tells the reader the encoding, which it might otherwise have to ask.
    pasted = [Upload(text.encode("utf-8-sig", "replace"), "clipboard.txt", BYTES)] if text.strip() else []
    return [*map(taken, files), *pasted]
