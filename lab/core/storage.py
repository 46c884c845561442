import errno
import os
import tempfile
from pathlib import Path

from django.core.files import File
from django.core.files.storage import FileSystemStorage
from django.utils.translation import gettext_noop

DISK_FULL = gettext_noop(
    "The server's disk is full or takes no writes, so the last action was not saved. "
    "Ask the administrator to free some space, then try again."
)
POSTGRESQL_DISK_FULL = "53100"


def is_disk_full(error: BaseException | None) -> bool:
    """Whether a file, SQLite or PostgreSQL found no room, however the error was wrapped since."""
    return error is not None and (
        getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        or getattr(error, "sqlite_errorname", "") in ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE")
        or getattr(error, "sqlstate", "") == POSTGRESQL_DISK_FULL
        or is_disk_full(error.__cause__ or error.__context__)
    )


def sync_folder(path: Path) -> None:
    """A new name in a folder survives a power cut only after this."""
    folder = os.open(path, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


class DurableStorage(FileSystemStorage):
    """A file is either there whole or not at all, through a crash or a full disk. Only its owner can read it."""

    def get_available_name(self, name: str, max_length: int | None = None) -> str:
        return name

    def _save(self, name: str, content: File) -> str:
        target = Path(self.path(name))
        target.parent.mkdir(parents=True, exist_ok=True)
        descriptor, draft = tempfile.mkstemp(dir=target.parent, suffix=".part")
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.writelines(content.chunks())
                file.flush()
                os.fsync(file.fileno())
            Path(draft).replace(target)
        finally:
            Path(draft).unlink(missing_ok=True)
        sync_folder(target.parent)
        return name
