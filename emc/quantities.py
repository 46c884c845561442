"""Quantities as people type them: a number with comma or point, and a unit in English or Russian."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from emc.units import BY_SYMBOL, Dimension, Unit, units_spelled
from emc.words import InputError, Message, _

SLACK_DB = 1e-9
"""A value exactly on its limit passes; this much absorbs floating-point error."""
SLACK_HZ = 1e-4

MAX_LENGTH = 64
MAX_DECIBELS = 400
# With these bounds no product or square of readings can overflow or vanish.
SMALLEST, LARGEST = Decimal("1e-45"), Decimal("1e40")

_TYPOGRAPHY = str.maketrans({**dict.fromkeys("−–—‑‒", "-"), **dict.fromkeys("\u200b\u200e\u200f\ufeff")})
_QUANTITY = re.compile(
    r"""(?P<sign>[+-]?)\s*
        (?P<whole>[0-9]{1,3}(?:\s[0-9]{3})+(?![0-9])|[0-9]+|(?=[.,][0-9]))
        (?:[.,](?P<fraction>[0-9]{3}(?:\s[0-9]{3})*(?:\s[0-9]{1,2})?(?![0-9])|[0-9]*))?
        (?:[eEеЕ](?P<exponent>[+-]?[0-9]{1,3}))?
        \s*(?P<unit>[^\s0-9.,+-].*)?""",
    re.VERBOSE,
)


def _echo(text: str) -> Message:
    return Message("{text_typed}", text_typed=text)


@dataclass(frozen=True, slots=True)
class Quantity:
    text: str
    """As typed."""
    number: float
    """In the unit typed."""
    unit: Unit
    value: float
    """In the dimension's own unit: Hz, W, V, m, dB, dBi and so on."""

    @property
    def dimension(self) -> Dimension:
        return self.unit.dimension

    @property
    def echo(self) -> Message:
        """For an error message. A form adds its unit in English to a bare number, and the reader may be Russian."""
        return _echo(self.text)

    def expressed_in(self, symbol: str) -> float:
        """The number in another unit of the same dimension."""
        unit = BY_SYMBOL[symbol]
        if unit.dimension is not self.dimension:
            raise ValueError(f"{self.text} cannot be expressed in {symbol}")
        if unit is self.unit:
            return self.number
        scaled = (self.value - unit.offset) / float(unit.factor)
        return unit.per_decade * math.log10(scaled) if unit.per_decade else scaled

    def dbm(self, impedance: float = 50.0) -> float:
        """The level of a power, or of a voltage across `impedance` (U²/R)."""
        if self.dimension is Dimension.VOLTAGE:
            return to_dbm(self.value**2 / impedance)
        return self.expressed_in("dBm")


@dataclass(frozen=True)
class Kind:
    """What a field takes."""

    name: str
    dimensions: tuple[Dimension, ...]
    example: str
    positive: bool = True
    least: float | None = None

    @property
    def wanted(self) -> Message:
        return Message(
            _("Enter {kind_words}, such as {example_typed}."), kind_words=self.name, example_typed=self.example
        )


FREQUENCY = Kind(_("a frequency"), (Dimension.FREQUENCY,), "150 MHz")
POWER = Kind(_("a power"), (Dimension.POWER,), "10 W")
LEVEL = Kind(_("a power or a voltage"), (Dimension.POWER, Dimension.VOLTAGE), "-47.5 dBm")
VOLTAGE = Kind(_("a voltage"), (Dimension.VOLTAGE,), "775 mV")
RESISTANCE = Kind(_("a resistance"), (Dimension.RESISTANCE,), "50 Ω")
LENGTH = Kind(_("a length"), (Dimension.LENGTH,), "10 m")
AREA = Kind(_("an area"), (Dimension.AREA,), "350 cm²")
TIME = Kind(_("a time"), (Dimension.TIME,), "1 µs")
DECIBELS = Kind(_("a value in decibels"), (Dimension.DECIBELS,), "20 dB", positive=False)
ATTENUATION = Kind(_("an attenuation in decibels"), (Dimension.DECIBELS,), "60 dB", positive=False, least=0)
GAIN = Kind(_("a gain"), (Dimension.DECIBELS, Dimension.ANTENNA_GAIN), "12 dBi", positive=False)
ANTENNA_FACTOR = Kind(_("an antenna factor"), (Dimension.ANTENNA_FACTOR,), "13.4 dB/m", positive=False)
PERCENT = Kind(_("a percentage"), (Dimension.PERCENT,), "50 %", positive=False, least=0)
TEMPERATURE = Kind(_("a temperature"), (Dimension.TEMPERATURE,), "22 °C", positive=False, least=-273.15)
PRESSURE = Kind(_("a pressure"), (Dimension.PRESSURE,), "100 kPa")
FACTOR = Kind(_("a number"), (Dimension.NUMBER,), "1.5")
VSWR = Kind(_("a standing wave ratio"), (Dimension.NUMBER,), "1.2", least=1)


def split(text: str) -> tuple[Decimal, str]:
    """The number in a text, and what follows it."""
    match = _QUANTITY.fullmatch(text.translate(_TYPOGRAPHY).strip()) if len(text) <= MAX_LENGTH else None
    if not match:
        raise InputError(_("“{text}” is not a number with a unit."), text=text[:MAX_LENGTH])
    digits = f"{match['sign']}{match['whole'] or 0}.{match['fraction'] or 0}e{match['exponent'] or 0}"
    return Decimal("".join(digits.split())), match["unit"] or ""


@lru_cache(maxsize=4096)
def parse(text: str, kind: Kind) -> Quantity:
    """Read a quantity of this kind, or raise `InputError`."""
    number, spelling = split(text)
    unit = _unit(spelling, text, kind)
    in_decibels = unit.per_decade or unit.symbol.startswith("dB")
    if abs(number) > (MAX_DECIBELS if in_decibels else LARGEST) or 0 < abs(number) < SMALLEST:
        raise InputError(_("“{text}” is beyond anything that can be measured."), text=_echo(text))
    if unit.per_decade:
        value = float(unit.factor) * 10 ** (float(number) / unit.per_decade)
    else:
        value = float(number * unit.factor) + unit.offset
    if kind.positive and value <= 0:
        raise InputError(_("“{text}” must be above zero."), text=_echo(text))
    if kind.least is not None and value < kind.least:
        raise InputError(_("“{text}” must be {least} or more."), text=_echo(text), least=kind.least)
    return Quantity(text, float(number), unit, value)


def _unit(spelling: str, text: str, kind: Kind) -> Unit:
    known = units_spelled(spelling)
    fitting = [unit for unit in known if unit.dimension in kind.dimensions]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        raise InputError(
            _("“{unit}” may be milli or mega: write the unit in its exact letter case (mW or MW)."), unit=spelling
        )
    if not spelling:
        raise InputError(_("“{text}” has no unit. {wanted}"), text=text, wanted=kind.wanted)
    if known:
        raise InputError(_("“{unit}” is the wrong unit here. {wanted}"), unit=spelling, wanted=kind.wanted)
    raise InputError(_("“{unit}” is not a known unit. {wanted}"), unit=spelling, wanted=kind.wanted)


def with_unit(text: str, symbol: str) -> str:
    """A bare number typed into a form takes the column's unit; anything else is left as it is."""
    try:
        return text if split(text)[1] or not symbol else f"{text.strip()} {symbol}"
    except InputError:
        return text


def ratio(decibels: float) -> float:
    return float(10 ** (decibels / 10))


def to_decibels(power_ratio: float) -> float:
    return 10 * math.log10(power_ratio)


def to_dbm(watts: float) -> float:
    return to_decibels(watts) + 30


def dbm_to_dbuv(impedance: float) -> float:
    """What is added to a power in dBm to give the voltage across `impedance` in dBµV."""
    return 90 + to_decibels(impedance)


def to_watts(dbm: float) -> float:
    return ratio(dbm - 30)
