"""WeasyPrint with its default settings, in a process that holds nothing else."""

import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_RENDER_EACH_LINE = """
import json, sys, time, weasyprint
for line in sys.stdin:
    html, start = json.loads(line), time.perf_counter()
    weasyprint.HTML(string=html).write_pdf()
    print(time.perf_counter() - start, flush=True)
"""


@contextmanager
def bare_weasyprint() -> Iterator[Callable[[str], float]]:
    """Gives a function that renders HTML there and returns the seconds taken."""
    command = [sys.executable, "-c", _RENDER_EACH_LINE]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as child:

        def render(html: str) -> float:
            print(json.dumps(html), file=child.stdin, flush=True)
            return float(next(child.stdout or iter(())))

        yield render
