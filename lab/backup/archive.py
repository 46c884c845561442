"""The backup's format: a ZIP of tables, stored files and the secret key, with a manifest of their hashes."""

import hashlib
import json
import re
import tomllib
import zlib
from datetime import datetime
from importlib import metadata
from typing import Any
from zipfile import BadZipFile, ZipFile

from django.conf import settings
from django.core.management import CommandError
from pydantic import BaseModel

from lab.datafolder import SECRET_KEY

FORMAT = "spurlab-backup"
FORMAT_VERSION = 1
MANIFEST = "manifest.json"
MEMBER = re.compile(rf"tables/\w+\.jsonl|files/[0-9a-f]{{2}}/[0-9a-f]{{64}}|{SECRET_KEY}")
UNREADABLE = (BadZipFile, zlib.error, EOFError, OSError, KeyError, ValueError, RuntimeError)
NEWER = "The backup was made by a newer version of Spurlab ({}). Upgrade this installation first."


class Table(BaseModel):
    columns: list[str]
    last_id: int


class Manifest(BaseModel):
    format: str = FORMAT
    format_version: int = FORMAT_VERSION
    version: str
    """Of Spurlab."""
    made_at: datetime
    migrations: list[tuple[str, str]]
    tables: dict[str, Table] = {}
    members: dict[str, str] = {}
    """The SHA-256 of each member but this one."""
    lost: list[str] = []
    """Stored files that were already missing or damaged, in words."""

    @property
    def files(self) -> list[str]:
        return [name for name in self.members if name.startswith("files/")]


def this_version() -> str:
    checkout = settings.PACKAGE.parent / "pyproject.toml"
    return (
        tomllib.loads(checkout.read_text())["project"]["version"] if checkout.exists() else metadata.version("spurlab")
    )


def table_member(table: str) -> str:
    return f"tables/{table}.jsonl"


def verified(archive: ZipFile) -> Manifest:
    """The manifest, once every byte of the archive has been read and found as it says."""
    try:
        declared: Any = json.loads(archive.read(MANIFEST)) if MANIFEST in archive.namelist() else None
        if not isinstance(declared, dict) or declared.get("format") != FORMAT:
            raise CommandError(f"{archive.filename} is not a Spurlab backup.")
        if declared.get("format_version") != FORMAT_VERSION:
            raise CommandError(NEWER.format(f"format {declared.get('format_version')}"))
        manifest = Manifest.model_validate(declared)
        for name in {*manifest.members, *map(table_member, manifest.tables)}:
            if not MEMBER.fullmatch(name):
                raise ValueError(f"{name!r} does not belong in it")
            with archive.open(name) as member:
                if hashlib.file_digest(member, "sha256").hexdigest() != manifest.members[name]:  # type: ignore[call-overload]
                    raise ValueError(f"{name} does not match its hash")
    except UNREADABLE as error:
        raise CommandError(f"The backup {archive.filename} is damaged: {error}.") from None
    return manifest
