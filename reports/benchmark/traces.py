"""Reading an analyser's large trace."""

from collections.abc import Iterator

from emc.files import benchmark
from reports.benchmark.figures import Figure, Size, at_most

MOST_MEGABYTES = 400


def measure(size: Size) -> Iterator[Figure]:
    found = benchmark.measure(points=size.trace_points, repeats=size.repeats)
    work = f"reading a trace of {found.points:,} points ({found.file_mb:.0f} MB)"
    yield at_most(work, found.read_s, "numpy.loadtxt on the bare numbers", found.loadtxt_s, 3)
    peak, target = found.peak_mb, f"< {MOST_MEGABYTES} MB"
    yield Figure("the same, peak memory", f"{peak:.0f} MB", target=target, met=peak < MOST_MEGABYTES)
