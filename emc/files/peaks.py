"""The peaks of one trace."""

import numpy as np

from emc.files.blocks import Floats, Indexes
from emc.files.series import Series


def prominences(values: Floats) -> tuple[Indexes, Floats]:
    """Each local maximum, and how far the trace falls from it before it rises higher.

    A side with nothing higher sets no bound, so an emission cut by the end of the sweep still counts.
    """
    starts = np.flatnonzero(np.diff(values, prepend=np.inf))  # A flat top counts once.
    levels = np.concatenate(([-np.inf], values[starts], [-np.inf]))
    tops = starts[(levels[1:-1] > levels[:-2]) & (levels[1:-1] > levels[2:])]
    heights = values[tops]
    valleys = np.minimum.reduceat(values, tops)[:-1].tolist()
    left = _saddles(heights.tolist(), valleys, ties_stop=True)
    right = _saddles(heights.tolist()[::-1], valleys[::-1], ties_stop=False)[::-1]
    return tops, heights - np.maximum(np.maximum(left, right), values.min())


def _saddles(heights: list[float], valleys: list[float], ties_stop: bool) -> list[float]:
    """For each peak, the lowest level between it and the nearest higher one before it."""
    saddles = []
    stack: list[tuple[float, float]] = []
    for height, low in zip(heights, [np.inf, *valleys], strict=True):
        while stack and (stack[-1][0] < height or (stack[-1][0] == height and not ties_stop)):
            low = min(low, stack.pop()[1])
        saddles.append(low if stack else -np.inf)
        stack.append((height, low))
    return saddles


def step_at(series: Series, frequency: float) -> float:
    """The width of a bin there; the narrowest of a few, so that a hole is not taken for one."""
    index = int(np.searchsorted(series.frequencies, frequency))
    steps = np.diff(series.frequencies[max(index - 3, 0) : index + 3])
    return float(steps[steps > 0].min()) if series.swept and (steps > 0).any() else 0.0


def zero_response(series: Series) -> int:
    """How many points at the start show the analyser's own oscillator, which it displays at 0 Hz."""
    frequencies, values = series.frequencies, series.values
    step, bandwidth = step_at(series, float(frequencies[0])), series.rbw_hz or 0.0
    if not series.swept or frequencies[0] > max(3 * bandwidth, step):
        return int(np.searchsorted(frequencies, 0, "right"))
    end = max(1, int(np.searchsorted(frequencies, max(2 * bandwidth, step / 2), "right")))
    # Its skirt falls steadily; neighbouring bins may share its top.
    while end < len(values) and (values[end] < values[end - 1] or (end <= 2 and values[end] == values[end - 1])):
        end += 1
    return end


def highest_near(series: Series, frequency: float, reach: float, first: int = 0) -> int | None:
    """The index of the highest point within `reach` Hz, among those from `first` on."""
    start = max(first, int(np.searchsorted(series.frequencies, frequency - reach)))
    end = int(np.searchsorted(series.frequencies, frequency + reach, "right"))
    if start >= end:
        return None
    window = series.values[start:end]
    highest = start + np.flatnonzero(window == window.max())
    return int(highest[np.abs(series.frequencies[highest] - frequency).argmin()])
