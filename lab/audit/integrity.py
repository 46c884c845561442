"""Checking the log's chain, and every stored file against its hash."""

import hashlib
from dataclasses import dataclass, field

from django.core.files.storage import default_storage

from lab.audit import guard
from lab.audit.models import Event, Head
from lab.core.models import StoredFile
from lab.core.operations import one_moment


@dataclass
class Report:
    events: int = 0
    files: int = 0
    head: str = ""
    faults: list[str] = field(default_factory=list)


def check(noted_head: str = "") -> Report:
    """`noted_head` is the head of an earlier check. Only it can show that the whole chain was not written anew."""
    report = Report()
    with one_moment():
        _check_chain(report, noted_head)
        _check_files(report)
    if guard.missing():
        report.faults.append("The database's triggers that keep the history append-only are gone or disabled.")
    return report


def _check_chain(report: Report, noted_head: str) -> None:
    noted_found = not noted_head
    for event in Event.objects.iterator():
        if event.digest(report.head) != event.hash:
            report.faults.append(
                f"The chain breaks at event {event.pk} ({event}, {event.at:%Y-%m-%d %H:%M} UTC): "
                "it was altered, or what stood before it was removed."
            )
        noted_found = noted_found or event.hash == noted_head
        report.events, report.head = report.events + 1, event.hash
    if (head := Head.current()) != report.head:
        report.faults.append(f"The history was cut short or added to: it should end in the hash {head or '(none)'}.")
    if not noted_found:
        report.faults.append(f"No event has the noted hash {noted_head}: the history was cut short or rewritten.")


def _check_files(report: Report) -> None:
    for file in StoredFile.objects.order_by("id").iterator():
        report.files += 1
        if fault := file_fault(file.path, file.sha256):
            report.faults.append(f"The stored file {file} {fault}.")


def file_fault(path: str, sha256: str) -> str:
    digest = hashlib.sha256()
    try:
        if not default_storage.exists(path):
            return "is missing"
        with default_storage.open(path) as content:
            for chunk in content.chunks():
                digest.update(chunk)
    except OSError as error:
        return f"cannot be read ({error.strerror})"
    return "" if digest.hexdigest() == sha256 else "is damaged"
