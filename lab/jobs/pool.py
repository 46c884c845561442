"""The pool of the worker that `serve` starts."""

import os
from typing import Any

from celery.concurrency import prefork


def _give_up_if_killed(process: Any) -> None:
    if (process.exitcode or 0) < 0:
        os._exit(1)


class Pool(prefork.TaskPool):
    """On a polling broker the pool's processes share one lock, and one that is killed while idle takes it along.

    The worker would live on and do nothing. It exits instead, and `serve` starts another.
    """

    def on_start(self) -> None:
        if self.options.get("threads", True):
            self.options["on_process_down"] = _give_up_if_killed
        super().on_start()
