"""Protocols as a ZIP: each PDF with its detached signatures, named as signing tools expect them."""

import tempfile
import zipfile
from collections.abc import Iterable

from django.db.models import QuerySet
from django.http import FileResponse
from django.utils.translation import gettext

from lab.core.operations import Conflict
from reports.models import Protocol
from reports.services import read_pdf

MAX_PROTOCOLS = 1000


def _zip(protocols: Iterable[Protocol], name: str) -> FileResponse:
    output = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    with zipfile.ZipFile(output, "w") as packed:
        for protocol in protocols:
            packed.writestr(protocol.file_name, read_pdf(protocol))
            for place, signature in enumerate(protocol.detached_signatures.all(), 1):
                ending = "sig" if place == 1 else f"{place}.sig"
                packed.writestr(f"{protocol.file_name}.{ending}", signature.file.read())
    output.seek(0)
    return FileResponse(output, as_attachment=True, filename=f"{name}.zip", content_type="application/zip")


def archive_of(protocol: Protocol) -> FileResponse:
    return _zip([protocol], protocol.file_name.removesuffix(".pdf"))


def archive_of_journal(protocols: QuerySet[Protocol]) -> FileResponse:
    """Those that were issued. One that is no longer in force says so in its file's name."""
    issued = protocols.exclude(issued_at=None)
    if not 0 < issued.count() <= MAX_PROTOCOLS:
        message = gettext("An archive holds from 1 to %(most)s issued protocols. Change the filters.")
        raise Conflict(message % {"most": MAX_PROTOCOLS})
    return _zip(issued.select_related("pdf").prefetch_related("detached_signatures__file"), "protocols")
