"""What the examples are written with."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta

from emc.shapes import Json
from lab.people.models import User
from measurements.models import Session


@dataclass(frozen=True)
class Example:
    name: str
    """Of its exported file."""
    setup_name: str
    record: Json
    deviations: Mapping[str, str] = field(default_factory=dict)
    """Reasons, by the code that the manager accepts."""
    before_freezing: Callable[[User, Session], None] | None = None
    signed: bool = True
    """Otherwise it is left as a draft, to try the grid on."""


@dataclass(frozen=True)
class Bench:
    today: date

    def record(self, standard: str, method: str, **parts: object) -> Json:
        return {"format": 1, "standard": standard, "method": method, "measured_on": self.today.isoformat(), **parts}

    def instrument(self, name: str, role: str, serial: int, days_left: int = 270, /, **values: object) -> Json:
        """An instrument verified for a year. `serial` tells the examples' instruments apart."""
        until = self.today + timedelta(days=days_left)
        return {
            "name": name,
            "role": role,
            "serial_number": f"П-{serial:04}",
            "certificate": f"ПРИМЕР/{serial:04}",
            "verified_on": (until - timedelta(days=364)).isoformat(),
            "verified_until": until.isoformat(),
            **values,
        }


def curve(unit: str, *points: tuple[float, float]) -> list[list[str]]:
    """Points as (MHz, value), written as a Russian technician would."""
    return [[typed(megahertz, "МГц"), typed(value, unit)] for megahertz, value in points]


def typed(value: float, unit: str) -> str:
    return f"{value:g} {unit}".replace(".", ",")
