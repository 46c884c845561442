"""The broker that needs no server: kombu's folder of messages, made safe for a reader that polls it."""

import time
import uuid
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem
from kombu.utils.json import dumps, loads


class Channel(filesystem.Channel):
    """kombu's own channel lets a worker take a message that is still being written, and crash on it."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.folder = Path(self.data_folder_in)
        self.folder.mkdir(parents=True, exist_ok=True)

    def _put(self, queue: str, payload: Any, **kwargs: Any) -> None:  # type: ignore[override]
        draft = self.folder / f"{time.time_ns()}_{uuid.uuid4()}.part"
        draft.write_text(dumps(payload), encoding="utf-8")
        draft.replace(draft.with_suffix(f".{queue}.msg"))

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        for message in sorted(self.folder.glob(f"*.{queue}.msg")):
            try:
                content = message.read_bytes()
                message.unlink()
                return loads(content)
            except (FileNotFoundError, ValueError):
                # Taken by another worker, or cut short by a power failure; the sweeper sends the job again.
                continue
        raise Empty


class Transport(filesystem.Transport):
    Channel = Channel
