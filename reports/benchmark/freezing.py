"""From freezing to a PDF that is ready to sign."""

import random
import time
from collections.abc import Iterator

from lab.core import processes
from reports.benchmark.bare import bare_weasyprint
from reports.benchmark.figures import Figure, Size, at_most, medians, ms
from reports.benchmark.laboratory import freeze_all, put_through, session_with, thaw, wait_for_pdfs
from reports.benchmark.servers import running
from reports.models import Protocol
from reports.services import document_of


def measure(size: Size) -> Iterator[Figure]:
    sessions, chance = [session_with(size.short_protocol) for _process in range(2)], random.Random(0)

    def ours() -> float:
        # A worker that polls is met at any moment of its cycle.
        time.sleep(chance.uniform(0, 0.1))
        start = time.perf_counter()
        protocols = freeze_all(sessions[:1])
        wait_for_pdfs(protocols, pause=0.01)
        seconds = time.perf_counter() - start
        thaw(protocols)
        return seconds

    with bare_weasyprint() as bare, running(processes.start_worker()):
        first = ours()
        html = document_of(Protocol.objects.get(pk=put_through(sessions)[0].pk)).html()
        bare(html)
        seconds, base = medians(ours, lambda: bare(html), repeats=size.repeats**2)
    work = f"a {size.short_protocol}-emission protocol, from freezing to a PDF ready to sign, warm worker"
    yield at_most(work, seconds, "bare WeasyPrint on the same HTML", base, 1.3)
    yield Figure("the same, frozen as the worker is being started", ms(first))
