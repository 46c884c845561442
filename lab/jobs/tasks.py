from datetime import timedelta
from typing import Any

from celery.signals import worker_ready

from lab.celery import app
from lab.jobs import services


@app.task
def run(job_id: int) -> None:
    services.run(job_id)


@app.task
def sweep(at_once: bool = False) -> None:
    services.sweep(timedelta(0) if at_once else services.PATIENCE)


@worker_ready.connect
def catch_up(**kwargs: Any) -> None:
    sweep.delay(at_once=True)
