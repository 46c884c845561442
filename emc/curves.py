"""Calibration curves: interpolated in decibels, never extrapolated."""

import math
import re
from bisect import bisect_left
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

from emc import quantities
from emc.quantities import FREQUENCY, SLACK_HZ, Kind
from emc.shapes import Json, Shape, Typed, read_item
from emc.units import Dimension, units_spelled
from emc.words import InputError, _, plain

MAX_POINTS = 20_001
REMEMBERED = 48
"""So many curves are kept once read: every evaluation of a session would otherwise read its calibrations again."""


@dataclass(frozen=True)
class Curve:
    frequencies: tuple[float, ...]
    """Ascending, in hertz."""
    decibels: tuple[float, ...]
    """An area is held in decibels above 1 m²."""

    @property
    def span(self) -> tuple[float, float]:
        return self.frequencies[0], self.frequencies[-1]

    def covers(self, frequency: float) -> bool:
        return self.frequencies[0] - SLACK_HZ <= frequency <= self.frequencies[-1] + SLACK_HZ

    def spread(self, low: float, high: float) -> float:
        """No two values between these frequencies differ by more."""
        start, end = bisect_left(self.frequencies, low), bisect_left(self.frequencies, high)
        values = self.decibels[max(start - 1, 0) : end + 1]
        return max(values) - min(values)

    def at(self, frequency: float, logarithmic: bool = False) -> tuple[float, str]:
        """The value at a frequency that the curve covers, and the arithmetic that gives it (frequencies in MHz)."""
        if not self.covers(frequency):
            raise ValueError(f"{frequency} Hz is outside the curve")
        index = min(bisect_left(self.frequencies, frequency - SLACK_HZ), len(self.frequencies) - 1)
        if self.frequencies[index] - frequency <= SLACK_HZ:
            return self.decibels[index], ""
        low, high = self.frequencies[index - 1 : index + 1]
        start, end = self.decibels[index - 1 : index + 1]
        f, f1, f2 = (plain(hertz / 1e6, 14) for hertz in (frequency, low, high))
        if logarithmic:
            share, shown = math.log(frequency / low) / math.log(high / low), f"lg({f}/{f1})/lg({f2}/{f1})"
        else:
            share, shown = (frequency - low) / (high - low), f"({f} - {f1})/({f2} - {f1})"
        return start + (end - start) * share, f"{plain(start)} + ({plain(end)} - {plain(start)})·{shown}"


@dataclass(frozen=True)
class CurveOf(Shape):
    """`[[frequency, value], ...]`; in a cell, one point a line, typed or pasted from a spreadsheet."""

    kind: Kind

    def read(self, value: Any) -> Curve:
        if not isinstance(value, list | tuple) or not 1 <= len(value) <= MAX_POINTS:
            raise InputError(_("A curve is a list of 1 to {most} points."), most=MAX_POINTS)
        if set(map(type, value)) <= {list, tuple}:
            with suppress(TypeError):  # A point that holds a list cannot be a key; it is refused below.
                return _curve_of_points(self, tuple(map(tuple, value)))
        return self._read(value)

    def _read(self, value: Any) -> Curve:
        points: dict[float, float] = {}
        for index, item in enumerate(value):
            frequency, decibels = read_item(index, self._point, item)
            if points.setdefault(frequency, decibels) != decibels:
                raise InputError(_("The curve has two values at {at_hz}."), at=[index], at_hz=frequency)
        frequencies = tuple(sorted(points))
        return Curve(frequencies, tuple(points[frequency] for frequency in frequencies))

    def _point(self, item: Any) -> tuple[float, float]:
        if not isinstance(item, list | tuple) or len(item) != 2:
            raise InputError(_("A point is a frequency and a value."))
        frequency = read_item(0, Typed(FREQUENCY).read, item[0])
        value = read_item(1, Typed(self.kind).read, item[1])
        is_area = value.dimension is Dimension.AREA
        return frequency.value, quantities.to_decibels(value.value) if is_area else value.value

    def schema(self) -> Json:
        point = {"type": "array", "items": {"type": "string"}, "minItems": 2, "maxItems": 2}
        examples = [[[FREQUENCY.example, self.kind.example]]]
        return {"type": "array", "items": point, "minItems": 1, "maxItems": MAX_POINTS, "examples": examples}

    def to_text(self, value: Any) -> str:
        return "\n".join(f"{frequency}; {level}" for frequency, level in sorted(value, key=self._point))

    def from_text(self, text: str, unit: str) -> list[list[str]]:
        return list(map(list, _points_of_text(self, text, unit)))

    def _from_text(self, text: str, unit: str) -> list[list[str]]:
        lines = [(number, line.strip(" \t;")) for number, line in enumerate(text.splitlines(), 1)]
        lines = [(number, line) for number, line in lines if line.strip()]
        units = ["MHz", unit]
        while len(lines) > 1 and re.match(r"\W*[^\W\d]", lines[0][1]) and not re.search(r"\b\d", lines[0][1]):
            units = self._units_in_heading(lines.pop(0)[1], units)
        points = []
        for number, line in lines[: MAX_POINTS + 1]:
            try:
                points.append(self._split(line, units))
            except InputError as error:
                raise InputError(_("Line {line}: {cause}"), line=number, cause=error.message) from None
        # A point out of order is nearly always a slip in its unit, which sorting would hide.
        steps = [after[0] - before[0] for before, after in pairwise(map(self._point, points))]
        for (number, _line), step in zip(lines[1:], steps, strict=False):
            if step * steps[0] < 0:
                raise InputError(_("Line {line}: the frequency is out of order. Check its unit."), line=number)
        return points

    def _units_in_heading(self, heading: str, units: list[str]) -> list[str]:
        named = [unit for word in re.findall(r"[\w/²]+", heading) for unit in units_spelled(word)]
        return [
            next((unit.symbol for unit in named if unit.dimension in kind.dimensions), default)
            for kind, default in zip((FREQUENCY, self.kind), units, strict=True)
        ]

    def _split(self, line: str, units: list[str]) -> list[str]:
        """Spaces also group digits and commas also mark decimals, so a line is split only where one way fits."""
        marked = re.search(r"[;\t]", line)
        breaks = re.finditer(r"\s*[;\t]\s*" if marked else r",?\s+|,(?=.*\.)", line[: 2 * quantities.MAX_LENGTH])
        readings, errors = [], []
        for gap in breaks:
            halves = line[: gap.start()], line[gap.end() :]
            point = [quantities.with_unit(half, unit) for half, unit in zip(halves, units, strict=True)]
            try:
                self._point(point)
                readings.append(point)
            except InputError as error:
                errors.append(error)
        if len(readings) == 1:
            return readings[0]
        if len(errors) == 1 and not readings:
            raise errors[0]
        raise InputError(_("Write a frequency and a value with a semicolon between them, such as 160; 30,2."))


_curve_of_points = lru_cache(REMEMBERED)(CurveOf._read)
_points_of_text = lru_cache(REMEMBERED)(CurveOf._from_text)
