from typing import Any

from emc.shapes import Json


def particulars(session: Any) -> Json:
    return {}


def obstacles(assessment: Any) -> list[Any]:
    return []


def copy(actor: Any, source: Any, target: Any, rows: Any) -> None:
    return None
