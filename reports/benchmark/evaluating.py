"""Whether the engine's time grows in step with a record."""

from collections.abc import Iterator

import emc
from reports.benchmark.figures import Figure, Size, at_most, medians, timed
from reports.benchmark.laboratory import record_with


def measure(size: Size) -> Iterator[Figure]:
    few, many = size.emissions
    short, long = record_with(few), record_with(many)
    emc.evaluate(short)
    seconds, base = medians(
        lambda: timed(lambda: emc.evaluate(long)),
        lambda: timed(lambda: emc.evaluate(short)),
        repeats=2 * size.repeats + 1,
    )
    yield at_most(f"evaluating {many:,} emissions", seconds, f"{few:,} emissions", base, 12)
