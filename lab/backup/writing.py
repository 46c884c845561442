"""Making a backup while the laboratory works."""

import hashlib
import os
import tempfile
from collections.abc import Iterable
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from django.conf import settings
from django.core.files.storage import default_storage
from django.core.management import CommandError
from django.utils import timezone

from lab.audit.integrity import file_fault
from lab.backup import rows, schema
from lab.backup.archive import MANIFEST, Manifest, Table, table_member, this_version
from lab.core.models import StoredFile
from lab.core.operations import one_moment
from lab.core.storage import sync_folder
from lab.datafolder import SECRET_KEY


def back_up(target: Path) -> Manifest:
    """The file appears whole or not at all, and only its owner can read it."""
    if target.exists():
        raise CommandError(f"{target} exists already. Give the backup a new name.")
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, suffix=".part") as folder:
            draft = Path(folder) / target.name
            draft.touch(0o600)
            with draft.open("wb") as file:
                with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                    manifest = _fill(archive)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        sync_folder(target.parent)
    except OSError as error:
        raise CommandError(f"Cannot write {target}: {error.strerror or error}. No backup was made.") from None
    return manifest


def _fill(archive: ZipFile) -> Manifest:
    def add(name: str, chunks: Iterable[bytes]) -> None:
        digest = hashlib.sha256()
        with archive.open(name, "w", force_zip64=True) as member:
            for chunk in chunks:
                digest.update(chunk)
                member.write(chunk)
        manifest.members[name] = digest.hexdigest()

    with one_moment():
        manifest = Manifest(version=this_version(), made_at=timezone.now(), migrations=sorted(schema.applied()))
        tables = schema.tables_at(manifest.migrations)
        for name, model in tables.items():
            add(table_member(name), rows.dump(model))
            manifest.tables[name] = Table(columns=rows.columns_of(model), last_id=rows.last_id(model))
        stored = tables.get(StoredFile._meta.db_table)
        names = dict(stored._base_manager.values_list("sha256", "name")) if stored else {}
    # A file is written before its row and never changed, so those of that moment can be read after it.
    for sha256, name in names.items():
        file = StoredFile(sha256=sha256, name=name)
        if fault := file_fault(file.path, sha256):
            manifest.lost.append(f"The stored file {file} {fault}.")
            continue
        with default_storage.open(file.path) as content:
            add(f"files/{file.path}", content.chunks())
    if (key := settings.DATA / SECRET_KEY).exists():
        add(SECRET_KEY, [key.read_bytes()])
    archive.writestr(MANIFEST, manifest.model_dump_json(indent=1))
    return manifest
