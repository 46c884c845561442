"""Units and detectors as they are written in headings and settings."""

import re
from dataclasses import dataclass
from functools import lru_cache

from emc.units import BY_SYMBOL, Dimension, units_spelled

MAX_LENGTH = 160
_WORD = re.compile(r"[^\s,;:()\[\]{}_/=]+")
_IN_DECIBELS = re.compile("d[Bb]|DB|д[Бб]|ДБ")
_UNMISTAKABLE = {
    Dimension.FREQUENCY,
    Dimension.POWER,
    Dimension.VOLTAGE,
    Dimension.ELECTRIC_FIELD,
    Dimension.MAGNETIC_FIELD,
    Dimension.AREA,
    Dimension.PERCENT,
}
_DETECTORS = (
    ("quasi|^qp|qpk|qpeak|квази", "quasi-peak"),
    ("^neg|minpeak|minuspeak|^-", "negative-peak"),
    ("rms|скз|среднеквадр", "rms"),
    ("av(g|er)|^c?av$|средн", "average"),
    ("sampl|выбор", "sample"),
    ("^norm|rosenfell", "normal"),
    ("peak|pk$|^pos|пик", "peak"),
)


@dataclass(frozen=True)
class Heading:
    name: str
    """The heading without its unit."""
    unit: str | None
    """The unit's symbol; as written if it is in decibels but unknown (dBc/Hz), or may be milli or mega."""


@lru_cache(maxsize=1024)
def unit_symbol(spelling: str) -> str | None:
    """The symbol of a unit in any instrument's spelling; None unless it has exactly one meaning."""
    spelling = re.sub("(?i)_?perm(eter)?$|(?<=[va])_m$", "/m", spelling.strip(" []"))
    spelling = {"watt": "W", "watts": "W", "volt": "V", "volts": "V", "sec": "s"}.get(spelling.lower(), spelling)
    units = units_spelled(spelling.replace("_", "").replace("\N{GREEK CAPITAL LETTER MU}", "µ")) if spelling else []
    return units[0].symbol if len(units) == 1 and units[0].symbol else None


def stated_unit(spelling: str | None) -> str | None:
    """A unit that a file states as such. An unknown one is kept as written, so that it is never taken for a level."""
    spelling = (spelling or "").strip()
    return (unit_symbol(spelling) or spelling[:40]) if spelling.strip("- ") else None


def dimension(symbol: str | None) -> Dimension | None:
    return BY_SYMBOL[symbol].dimension if symbol and symbol in BY_SYMBOL else None


@lru_cache(maxsize=1024)
def heading(text: str) -> Heading:
    """Split "Частота, МГц", "Level [dB(µV/m)]", "f/MHz" or "freq_hz" into a name and a unit."""
    text = " ".join(text[:MAX_LENGTH].split())
    words = list(_WORD.finditer(text))
    found: tuple[int, int, str] | None = None
    for first, word in enumerate(words):
        start = word.start()
        if found and start < found[1]:
            continue
        candidate = _unit_at(text, start, [later.end() for later in words[first : first + 4]])
        if candidate:
            found = (start, *candidate)
            if _IN_DECIBELS.match(text, start):
                break
    if not found:
        return Heading(text, None)
    name = re.sub(r"[(\[{]\s*[)\]}]*(?=\s|$)|(?<=\s)[)\]}]+", " ", f"{text[: found[0]]} {text[found[1] :]}")
    return Heading(" ".join(name.split()).strip(" ,;:_/="), found[2])


def _unit_at(text: str, start: int, ends: list[int]) -> tuple[int, str] | None:
    before = text[:start].rstrip()
    in_decibels = _IN_DECIBELS.match(text, start)
    set_apart = not before or before[-1] in ",([{/"
    if not in_decibels and re.search(r"(?<!\w)[0-9]+$", before):
        return None  # "Gain at 3 m" names a distance, not the column's unit.
    for end in reversed(ends):
        spelling = text[start:end]
        if re.match(r"[\s)\]]*/", text[end:]):
            continue
        symbol = unit_symbol(spelling)
        if not symbol:
            if set_apart and len(units_spelled(spelling)) > 1:
                return end, spelling
        elif len(spelling) == 1 and symbol != "%":
            # A lone letter is more often a trace's name or a polarization.
            if before and set_apart and spelling in (symbol, BY_SYMBOL[symbol].russian):
                return end, symbol
        elif in_decibels or dimension(symbol) in _UNMISTAKABLE or (set_apart and before):
            return end, symbol
    unknown = re.match(r"[^\s,;\]]+(?:\s*/\s*\w+)?", text[start:]) if in_decibels else None
    return (start + unknown.end(), unknown[0].rstrip(")").replace(" ", "")) if unknown else None


def detector_name(text: str | None) -> str | None:
    """`peak`, `quasi-peak`, `average`, `rms`, `sample`, `normal` or `negative-peak`; None for anything else."""
    key = re.sub(r"[\s_.]|(?<=\w)-", "", (text or "").lower())
    return next((name for pattern, name in _DETECTORS if re.search(pattern, key)), None)
