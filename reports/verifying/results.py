"""Whether two results say the same. Wording, working and keys that a later version adds do not count."""

import math
from collections.abc import Iterator
from typing import Any

from emc.shapes import Json

TOLERANCE = 1e-9
COMPARED = ("verdict", "rows", "runs", "uncertainty", "decision_rule")


def differences(stored: Json, fresh: Json) -> list[str]:
    """Each as `path: stored → fresh`."""
    found = [line for key in COMPARED for line in _compare(stored.get(key), fresh.get(key), key)]
    if (before := blocking_codes(stored)) != (after := blocking_codes(fresh)):
        found.append(f"findings: {', '.join(before) or '—'} → {', '.join(after) or '—'}")
    return found


def blocking_codes(result: Json) -> list[str]:
    """Those that a manager accepted are among them: they would block otherwise."""
    return sorted({item["code"] for item in result["findings"] if item["severity"] == "blocks" or "accepted" in item})


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _compare(stored: Any, fresh: Any, path: str) -> Iterator[str]:
    if isinstance(stored, dict):
        for key in stored:
            if key != "working":
                yield from _compare(stored[key], fresh.get(key) if isinstance(fresh, dict) else None, f"{path}.{key}")
    elif isinstance(stored, list):
        items = list(fresh) if isinstance(fresh, list | tuple) else []
        if len(items) == len(stored):
            for index, (before, after) in enumerate(zip(stored, items, strict=True)):
                yield from _compare(before, after, f"{path}.{index}")
        elif not all(isinstance(item, str) for item in (*stored, *items)):
            yield f"{path}: [{len(stored)}] → [{len(items)}]"
    elif _is_number(stored):
        # Decibels may lie at zero, and need an absolute tolerance; powers in watts are far smaller than it.
        slack = 0 if path.endswith(("_w", "_v")) else TOLERANCE
        if not (_is_number(fresh) and math.isclose(stored, fresh, rel_tol=TOLERANCE, abs_tol=slack)):
            yield f"{path}: {stored} → {fresh}"
    elif path.endswith("verdict") and stored != fresh:
        yield f"{path}: {stored} → {fresh}"
