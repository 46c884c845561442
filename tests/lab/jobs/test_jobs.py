import errno
from datetime import timedelta

import pytest
from django.utils import timezone

from lab.health.models import Pulse
from lab.health.probes import is_consumed
from lab.jobs import services
from lab.jobs.models import Job
from tests import builders

LONG_AGO = timezone.now() - timedelta(hours=1)


class Handler:
    """Stands for whatever function a job names."""

    error = None

    def __init__(self):
        self.calls = []

    def __call__(self, target_id):
        self.calls.append(target_id)
        if self.error:
            raise self.error


@pytest.fixture
def handler(db, monkeypatch):
    handler = Handler()
    monkeypatch.setattr(services, "import_string", lambda name: handler)
    return handler


def queued(target_id=1, after=None):
    return services.enqueue(print, target_id, Job.Queue.DOCUMENTS, after)


def test_a_job_waits_for_the_one_before_it(handler):
    first = queued(1)
    second = queued(2, after=first)
    for job in (second, first, first, second):
        services.run(job.pk)
    assert handler.calls == [1, 2]


@pytest.mark.parametrize(
    ("error", "shown"),
    [
        (ValueError("no such font"), "no such font"),
        (MemoryError(), "MemoryError"),
        (ValueError("a\0b\ud800"), "a?b?"),
        (OSError(errno.ENOSPC, "No space left on device"), "disk is full"),
    ],
)
def test_a_failed_job_shows_its_cause_and_can_be_retried(handler, technician, viewer, error, shown, caplog):
    # pytest-xdist cannot carry a captured log with a lone surrogate in it.
    caplog.set_level("CRITICAL", services.logger.name)
    first = queued(1)
    address, client = f"/api/v1/jobs/{queued(2, after=first).pk}/", builders.api(technician)
    handler.error = error
    builders.work()
    assert client.get(address).data["state"] == "failed"
    assert shown in client.get(address).data["error"]
    handler.error = None
    assert builders.api(viewer).post(f"{address}retry/").status_code == 403
    assert client.post(f"{address}retry/").data["state"] == "queued"
    builders.work()
    assert handler.calls == [1, 1, 2]
    assert client.post(f"{address}retry/").status_code == 409


def test_a_job_that_keeps_killing_its_worker_fails_in_the_end(handler):
    alive, once, always = queued(), queued(), queued()
    for job, attempts, touched_at in ((alive, 3, timezone.now()), (once, 1, LONG_AGO), (always, 3, LONG_AGO)):
        Job.objects.filter(pk=job.pk).update(state="running", attempts=attempts, touched_at=touched_at)
    services.sweep()
    assert [job.state for job in Job.objects.order_by("id")] == ["running", "queued", "failed"]
    assert "stopped each time" in Job.objects.get(pk=always.pk).error


def test_a_queue_behind_long_jobs_counts_as_consumed(db):
    Pulse.objects.create(queue="documents", at=LONG_AGO)
    queued()
    assert not is_consumed("documents")
    Job.objects.update(state="running")
    assert is_consumed("documents")
    assert not is_consumed("verdicts")
    Job.objects.update(touched_at=LONG_AGO)
    assert not is_consumed("documents")
