"""The folder that holds all that is stored outside a database server."""

import os
import secrets
import tempfile
from functools import cache
from pathlib import Path

SECRET_KEY = "secret-key"


def locate() -> Path:
    default = Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share") / "spurlab"
    return Path(os.environ.get("SPURLAB_DATA") or default).expanduser().resolve()


def create(folder: Path) -> None:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)


@cache
def secret_key(folder: Path) -> str:
    """Made when first asked for, so that commands which store nothing leave no folder behind."""
    path = folder / SECRET_KEY
    if not path.exists():
        create(folder)
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            try:
                os.link(draft.name, path)
            except FileExistsError:
                return path.read_text()
    return path.read_text()
