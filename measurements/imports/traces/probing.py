"""The engine's correction and limit along a whole trace of a spurious-emission method.

The engine judges readings one by one, which is too slow for a million. So it is asked at the points where a curve or
a limit may turn, and then between them until a straight line gives its answer. Near the limit every point is asked.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

import emc
from emc.files import Peak, Series, thin
from emc.files.blocks import Floats, Indexes
from emc.quantities import FREQUENCY, parse
from emc.schema import Refused
from emc.shapes import Json
from emc.words import InputError

COLUMNS = 32
TOLERANCE_DB = 0.002
NEAR_DB = 0.02
BATCH = 2000
VALUE_UNITS = {"absolute_dbm": "dBm", "field_dbua_m": "dBµA/m", "relative_db": "dB"}


class Probe:
    """`record` has one run. A row of `table` is: correction, limit, highest reading that passes, 1 if not judged."""

    def __init__(self, record: Json, series: Series, level_key: str) -> None:
        self.record, self.series, self.level_key = record, series, level_key
        self.run: Json = emc.evaluate(record)["runs"][0]
        self.value_key = ""
        self.table: dict[int, tuple[float, ...]] = {}

    def survey(self) -> tuple[Indexes, Floats]:
        """The points asked, and the engine's answers at them."""
        frequencies = self.series.frequencies
        first, last = int(np.searchsorted(frequencies, 0.001)), len(frequencies) - 1
        turns = [*_frequencies_in(self.record), *self.run["control_range_hz"], *self.run["excluded_range_hz"]]
        after = np.searchsorted(frequencies, turns)
        spread = thin(frequencies, self.series.values, COLUMNS, log=True)
        knots = np.unique(np.clip([first, last, *spread, *after, *(after - 1)], first, last))
        self._ask(knots)
        starts, ends = knots[:-1], knots[1:]
        while (wide := ends - starts > 1).any():
            starts, ends = starts[wide], ends[wide]
            middles = (starts + ends) // 2
            low, middle, high = self._ask(starts), self._ask(middles), self._ask(ends)
            width = np.maximum(frequencies[ends] - frequencies[starts], 1e-9)
            straight = low + (high - low) * ((frequencies[middles] - frequencies[starts]) / width)[:, None]
            bent = ~np.isclose(middle, straight, rtol=0, atol=TOLERANCE_DB, equal_nan=True).all(axis=1)
            bent |= (np.isnan(low) != np.isnan(high)).any(axis=1)
            starts, ends = np.append(starts[bent], middles[bent]), np.append(middles[bent], ends[bent])
        allowed = spread_over(self.series, *self._known())[2]
        self._ask(np.flatnonzero(np.abs(self.series.values - allowed) < NEAR_DB))
        return self._known()

    def _known(self) -> tuple[Indexes, Floats]:
        knots = np.array(sorted(self.table))
        return knots, self._ask(knots)

    def _ask(self, indexes: Indexes) -> Floats:
        new = [index for index in indexes.tolist() if index not in self.table]
        for start in range(0, len(new), BATCH):
            batch = new[start : start + BATCH]
            rows = self._judged([reading_at(self.series, index, self.level_key) for index in batch])
            self.table |= {index: self._answer(index, row) for index, row in zip(batch, rows, strict=True)}
        return np.array([self.table[index] for index in indexes.tolist()])

    def _judged(self, readings: list[Json]) -> list[Json]:
        try:
            return list(
                emc.evaluate(self.record | {"runs": [self.record["runs"][0] | {"emissions": readings}]})["rows"]
            )
        except Refused as refusal:
            if not all(problem.missing for problem in refusal.problems):
                raise
        # The method wants more at each reading than a trace holds, such as the antenna's gain.
        return [{"verdict": "incomplete"}] * len(readings)

    def _answer(self, index: int, row: Json) -> tuple[float, ...]:
        known = {key: value for key, value in row.items() if value is not None}
        if not self.value_key and "margin_db" in known:
            self.value_key = next((key for key in VALUE_UNITS if key in known), "")
        key = self.value_key or next((key for key in VALUE_UNITS if key in self.run), "")
        level, value, margin = self.series.values[index], known.get(key, np.nan), known.get("margin_db", np.nan)
        allowed = level + known.get("guarded_margin_db", margin)
        return value - level, value + margin, allowed, float(row["verdict"] == "excluded")


def spread_over(series: Series, knots: Indexes, answers: Floats) -> list[Floats]:
    """Each column of the answers, at every point of the trace."""
    columns = []
    for known in answers.T:
        column = np.interp(series.frequencies, series.frequencies[knots], known, left=np.nan)
        column[knots] = known
        columns.append(column)
    return columns


def reading_at(series: Series, index: int, level_key: str) -> Json:
    reading = Peak(0, index, float(series.frequencies[index]), float(series.values[index]), series.unit or "").reading()
    return {"frequency": reading["frequency"], level_key: reading["level"]}


def _frequencies_in(node: Any) -> Iterator[float]:
    """Every frequency that a record names: the points of its curves, and the edges of its ranges and limits."""
    if isinstance(node, dict | list):
        for inner in node.values() if isinstance(node, dict) else node:
            yield from _frequencies_in(inner)
    elif isinstance(node, str) and re.search("(?i)hz|гц", node):
        with suppress(InputError):
            yield parse(node, FREQUENCY).value
