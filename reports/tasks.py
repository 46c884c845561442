"""Celery imports this in a worker. The jobs themselves run through `lab.jobs.tasks`."""

import gc
import importlib
from typing import Any

from celery.signals import worker_init

from emc import engine


@worker_init.connect
def load_before_forking(**kwargs: Any) -> None:
    """Then neither the first protocol nor the first after a process is replaced waits for imports."""
    importlib.import_module("reports.printing.pdf")
    engine.standards()
    # What is loaded by now stays, so the collector need not walk it, and the processes go on sharing its memory.
    gc.freeze()
