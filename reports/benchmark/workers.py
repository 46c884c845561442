"""Whether a second worker process halves the wait for a queue of protocols."""

from collections.abc import Iterator
from functools import partial

from lab.core import processes
from reports.benchmark.figures import Figure, Size, faster, medians, timed
from reports.benchmark.laboratory import freeze_all, put_through, session_with, thaw, wait_for_pdfs
from reports.benchmark.servers import running

WORKER = "celery --quiet --app=lab.celery worker --pool=custom --without-gossip --without-mingle --without-heartbeat"
"""As `processes.start_worker` has it, less the number of processes."""


def measure(size: Size) -> Iterator[Figure]:
    sessions = [session_with(size.short_protocol) for _place in range(size.queue)]

    def drain(workers: int) -> float:
        with running(processes.start_module(*WORKER.split(), "--loglevel=WARNING", f"--concurrency={workers}")):
            put_through(sessions[:workers])
            protocols = freeze_all(sessions)
            seconds = timed(lambda: wait_for_pdfs(protocols))
        thaw(protocols)
        return seconds

    two, one = medians(partial(drain, 2), partial(drain, 1), repeats=2 * size.repeats - 1)
    work = f"a queue of {size.queue} protocols of {size.short_protocol} emissions, two worker processes"
    yield faster(work, two, "one worker process", one, 1.7)
