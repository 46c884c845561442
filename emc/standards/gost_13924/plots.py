"""Data for plotting the frequency response and the distortion inside their tolerances."""

from collections.abc import Sequence
from itertools import pairwise

from emc.findings import Unjudged
from emc.shapes import Json
from emc.standards.gost_13924.limits import norms_for, table_limit
from emc.standards.gost_13924.subject import Subject

PLOTTED = ("response", "response-imbalance", "harmonic-distortion")
_POINT_KEYS = ("frequency_hz", "value", "verdict", "limit_min", "limit_max")


def plots(subject: Subject, rows: Sequence[Json]) -> list[Json]:
    """One plot for each parameter and, since AM limits differ by it, each depth of modulation."""
    groups: dict[tuple[int, float], list[Json]] = {}
    for row in rows:
        if row["parameter"] in PLOTTED and row["value"] is not None:
            depth = -1 if subject.transmitter.fm else row.get("modulation_percent", -1)
            groups.setdefault((PLOTTED.index(row["parameter"]), depth), []).append(row)
    return [_plot(subject, group, None if depth < 0 else depth) for (_order, depth), group in sorted(groups.items())]


def _plot(subject: Subject, rows: list[Json], depth: float | None) -> Json:
    series: dict[str, list[Json]] = {}
    for row in sorted(rows, key=lambda row: (row.get("channel", ""), row["frequency_hz"])):
        series.setdefault(row.get("channel", ""), []).append({key: row[key] for key in _POINT_KEYS})
    parameter = rows[0]["parameter"]
    return {
        "parameter": parameter,
        "modulation_percent": depth,
        "unit": rows[0]["unit"],
        "series": [{"channel": channel or None, "points": points} for channel, points in series.items()],
        "tolerance": _tolerance(subject, parameter, depth),
    }


def _tolerance(subject: Subject, parameter: str, depth: float | None) -> list[Json]:
    """The standard's limits as steps across the audio range. Each point also carries the limit it was judged by."""
    low, high = subject.transmitter.audio_range
    corners = {edge for norm in norms_for(subject, parameter) for edge in (norm.frequency.low, norm.frequency.high)}
    steps = []
    for start, end in pairwise(sorted({low, high, *(edge for edge in corners if low < edge < high)})):
        try:
            norm = table_limit(subject, parameter, {"frequency_hz": (start + end) / 2, "modulation_percent": depth})
        except Unjudged:
            continue
        steps.append({"from_hz": start, "to_hz": end, "limit_min": norm.least, "limit_max": norm.most})
    return steps
