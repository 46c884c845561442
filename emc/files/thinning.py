"""Fewer points for a plot."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from emc.files.blocks import Floats, Indexes


def thin(
    frequencies: Floats, values: Floats, columns: int = 1000, *, log: bool = False, keep: Iterable[int] = ()
) -> Indexes:
    """Indexes of the points to draw: the highest and the lowest in each column of the plot, the ends, and `keep`.

    No peak is lost, since whatever is dropped lies under a kept point of the same column.
    """
    count = len(values)
    if count <= 2 * columns:
        return np.arange(count)
    positive = frequencies[frequencies > 0]
    if log and len(positive):
        edges = np.geomspace(positive[0], frequencies[-1], columns + 1)
    else:
        edges = np.linspace(frequencies[0], frequencies[-1], columns + 1)
    bounds = np.unique([0, *np.searchsorted(frequencies, edges[1:-1]), count]).tolist()
    chosen = {0, count - 1, *keep}
    for start, end in pairwise(bounds):
        chosen |= {start + int(values[start:end].argmax()), start + int(values[start:end].argmin())}
    return np.array(sorted(chosen), np.int64)
