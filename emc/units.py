"""The units that people type, in English and Russian spellings."""

import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum


class Dimension(StrEnum):
    """What a unit measures. The value is the unit that `Quantity.value` is in."""

    FREQUENCY = "Hz"
    POWER = "W"
    APPARENT_POWER = "VA"
    VOLTAGE = "V"
    CURRENT = "A"
    RESISTANCE = "Ω"
    LENGTH = "m"
    AREA = "m²"
    TIME = "s"
    ELECTRIC_FIELD = "V/m"
    MAGNETIC_FIELD = "A/m"
    FLOW = "l/s"
    VOLUME = "l"
    DIVISIONS = "div"
    TEMPERATURE = "°C"
    PRESSURE = "Pa"
    ANGLE = "°"
    PERCENT = "%"
    DECIBELS = "dB"
    ANTENNA_GAIN = "dBi"
    ANTENNA_FACTOR = "dB/m"
    NUMBER = ""


@dataclass(frozen=True)
class Unit:
    symbol: str
    russian: str
    dimension: Dimension
    factor: Decimal = Decimal(1)
    """One of this unit in the dimension's own; for a level in decibels, its reference."""
    per_decade: int = 0
    """10 or 20 for a level in decibels above a reference; 0 for a linear unit."""
    offset: float = 0.0
    aliases: tuple[str, ...] = ()


DIPOLE_DBI = 2.15
PREFIXES = {"f": "ф", "p": "п", "n": "н", "µ": "мк", "m": "м", "c": "с", "": "", "h": "г", "k": "к", "M": "М", "G": "Г"}
EXPONENTS = {"f": -15, "p": -12, "n": -9, "µ": -6, "m": -3, "c": -2, "": 0, "h": 2, "k": 3, "M": 6, "G": 9}


def _family(dimension: Dimension, russian: str, prefixes: str, *aliases: str) -> list[Unit]:
    return [
        Unit(
            prefix + dimension.value,
            PREFIXES[prefix] + russian,
            dimension,
            Decimal(10) ** EXPONENTS[prefix],
            aliases=tuple(start + alias for alias in aliases for start in (prefix, PREFIXES[prefix])),
        )
        for prefix in ("", *prefixes)
    ]


def _level(symbol: str, russian: str, dimension: Dimension, reference: str, *aliases: str) -> Unit:
    return Unit(symbol, russian, dimension, Decimal(reference), 10 if dimension is Dimension.POWER else 20, 0, aliases)


UNITS = (
    *_family(Dimension.FREQUENCY, "Гц", "kMG"),
    *_family(Dimension.POWER, "Вт", "fpnµmkM"),
    *_family(Dimension.APPARENT_POWER, "В·А", "kM"),
    *_family(Dimension.VOLTAGE, "В", "nµmk"),
    *_family(Dimension.CURRENT, "А", "µmk"),
    *_family(Dimension.RESISTANCE, "Ом", "k", "Ohm", "Ohms"),
    *_family(Dimension.LENGTH, "м", "mck"),
    *_family(Dimension.TIME, "с", "nµm"),
    *_family(Dimension.ELECTRIC_FIELD, "В/м", "µm"),
    *_family(Dimension.MAGNETIC_FIELD, "А/м", "µm"),
    *_family(Dimension.PRESSURE, "Па", "hk"),
    _level("dBm", "дБм", Dimension.POWER, "1e-3", "dBmW", "дБмВт"),
    _level("dBW", "дБВт", Dimension.POWER, "1"),
    _level("dBµW", "дБмкВт", Dimension.POWER, "1e-6"),
    _level("dBpW", "дБпВт", Dimension.POWER, "1e-12"),
    _level("dBV", "дБВ", Dimension.VOLTAGE, "1"),
    _level("dBmV", "дБмВ", Dimension.VOLTAGE, "1e-3"),
    _level("dBµV", "дБмкВ", Dimension.VOLTAGE, "1e-6"),
    _level("dBµA", "дБмкА", Dimension.CURRENT, "1e-6"),
    _level("dBµV/m", "дБмкВ/м", Dimension.ELECTRIC_FIELD, "1e-6"),
    _level("dBµA/m", "дБмкА/м", Dimension.MAGNETIC_FIELD, "1e-6"),
    Unit("dB", "дБ", Dimension.DECIBELS),
    Unit("dBc", "дБн", Dimension.DECIBELS, aliases=("дБс",)),
    Unit("dBi", "дБи", Dimension.ANTENNA_GAIN),
    Unit("dBd", "дБд", Dimension.ANTENNA_GAIN, offset=DIPOLE_DBI),
    Unit("dB/m", "дБ/м", Dimension.ANTENNA_FACTOR, aliases=("dB1/m", "дБ1/м", "dBm-1", "дБм-1")),
    Unit("m²", "м²", Dimension.AREA),
    Unit("cm²", "см²", Dimension.AREA, Decimal("1e-4")),
    Unit("min", "мин", Dimension.TIME, Decimal(60)),
    Unit("h", "ч", Dimension.TIME, Decimal(3600)),
    Unit("l/s", "л/с", Dimension.FLOW),
    Unit("l/min", "л/мин", Dimension.FLOW, Decimal(1) / 60),
    Unit("m³/h", "м³/ч", Dimension.FLOW, Decimal(1000) / 3600),
    Unit("l", "л", Dimension.VOLUME),
    Unit("m³", "м³", Dimension.VOLUME, Decimal(1000)),
    Unit("div", "дел", Dimension.DIVISIONS),
    Unit("mmHg", "мм рт. ст.", Dimension.PRESSURE, Decimal("133.322387415")),
    Unit("°C", "°С", Dimension.TEMPERATURE, aliases=("C",)),
    Unit("°", "°", Dimension.ANGLE, aliases=("deg", "град")),
    Unit("%", "%", Dimension.PERCENT),
    Unit("", "", Dimension.NUMBER),
)
BY_SYMBOL = {unit.symbol: unit for unit in UNITS}
RUSSIAN_SYMBOLS = {unit.symbol: unit.russian for unit in UNITS}

_IGNORED = str.maketrans({"μ": "u", "\N{MINUS SIGN}": "-", **dict.fromkeys(" ()·*^.")})


def _key(spelling: str) -> str:
    return unicodedata.normalize("NFKC", spelling.replace("º", "°")).translate(_IGNORED)


_EXACT = {_key(name): unit for unit in UNITS for name in (unit.symbol, unit.russian, *unit.aliases)}
_CASELESS: dict[str, set[Unit]] = {}
for _spelling, _unit in _EXACT.items():
    _CASELESS.setdefault(_spelling.casefold(), set()).add(_unit)


def units_spelled(spelling: str) -> list[Unit]:
    """The units that a spelling may mean: one, none, or two where only letter case tells milli from mega."""
    key = _key(spelling)
    if key in _EXACT:
        return [_EXACT[key]]
    return sorted(_CASELESS.get(key.casefold(), ()), key=lambda unit: unit.factor)
