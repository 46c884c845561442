"""A result's numbers as they are shown, the same on a page and in a protocol."""

from collections.abc import Sequence

from emc.method import Output
from emc.result import places_for
from emc.shapes import Json
from emc.words import plain
from lab.core.words import voice


def heading(output: Output) -> str:
    label = voice().translate(output.label)
    return f"{label}, {voice().unit(output.unit)}" if output.unit else label


def figures(row: Json, outputs: Sequence[Output]) -> list[str]:
    places = places_for(row) if "verdict" in row else 2
    return [_figure(output, row, places) for output in outputs]


def _figure(output: Output, row: Json, places: int) -> str:
    if output.words:
        return voice().say(output.words(row))
    value = row.get(output.key)
    if not isinstance(value, int | float):
        return voice().value(output.key, value) if value else "—"
    if "probability" in output.key:
        # It has no margin to say how many digits show a failure, so it keeps all that were typed.
        return voice().digits(plain(value, 15))
    return voice().fixed(value, places) if output.unit.startswith("dB") else voice().number(value, places + 2)


def worst_of(rows: Sequence[Json]) -> Json | None:
    """The judged row with the least margin, which it gives as `margin`, in words."""
    judged = [row for row in rows if row.get("margin_db") is not None and row["verdict"] in ("pass", "fail")]
    worst = min(judged, key=lambda row: row["margin_db"], default=None)
    return worst and {**worst, "margin": voice().amount(voice().fixed(worst["margin_db"], places_for(worst)), "dB")}
