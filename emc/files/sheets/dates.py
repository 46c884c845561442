"""Dates as Russian and English spreadsheets spell them."""

import re
from datetime import date

from emc.words import InputError, _

_MONTHS = (
    ("янв", "jan"),
    ("фев", "feb"),
    ("мар", "mar"),
    ("апр", "apr"),
    ("май", "мая", "may"),
    ("июн", "jun"),
    ("июл", "jul"),
    ("авг", "aug"),
    ("сен", "sep"),
    ("окт", "oct"),
    ("ноя", "nov"),
    ("дек", "dec"),
)
_TIME = re.compile(r"(?:,? |t)[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]+)?)? ?(?:[ap]m|z|[+-][0-9:]{2,5})?$")
_YEAR = r"(?P<year>[0-9]{4}|[0-9]{2})"
_YEAR_FIRST = re.compile(r"([0-9]{4})([-./]?)([0-9]{2})\2([0-9]{2})|([0-9]{4})[-./]([0-9]{1,2})[-./]([0-9]{1,2})")
_NUMERIC = re.compile(rf"(?P<first>[0-9]{{1,2}})(?P<mark>[-./])(?P<second>[0-9]{{1,2}})(?P=mark){_YEAR}")
_DAY, _MONTH = r'[«"]?(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?[»"]?', r"(?P<month>[a-zа-я]{3,9})\.?"
_WORDED = (re.compile(rf"{_DAY}[-./ ]*{_MONTH}[-./, ]*{_YEAR}"), re.compile(rf"{_MONTH} {_DAY},? {_YEAR}"))
CENTURY_TURN = 70
"""Two-digit years below this are of this century."""


def _bare(text: str) -> str:
    text = _TIME.sub("", " ".join(text[:64].lower().split()))
    return re.sub(r" ?г(?:\.|ода?)?$", "", text)


def possible_orders(text: str) -> set[str]:
    """Which of `day-first` and `month-first` a date allows. Both, also where the order makes no difference."""
    match = _NUMERIC.fullmatch(_bare(text))
    if not match or match["mark"] == ".":
        return {"day-first", "month-first"}
    return {order for order, month in (("day-first", "second"), ("month-first", "first")) if int(match[month]) <= 12}


def depends_on_order(text: str) -> bool:
    """01/02/2024 does; with points the day is always first."""
    match = _NUMERIC.fullmatch(_bare(text))
    if not match or match["mark"] == ".":
        return False
    first, second = int(match["first"]), int(match["second"])
    return first != second and max(first, second) <= 12


def parse_date(text: str, order: str = "day-first") -> date:
    """`order` decides only where the date itself does not."""
    parts = _parts(_bare(text), order)
    if parts:
        year, month, day = parts
        year += 0 if year > 99 else 2000 if year < CENTURY_TURN else 1900
        try:
            if 1900 <= year < 2200:
                return date(year, month, day)
        except ValueError:
            pass
    raise InputError(_("“{text}” is not a date. Write it like 31.12.2025."), text=text[:64])


def _parts(text: str, order: str) -> tuple[int, int, int] | None:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part and part.isdigit())
        return year, month, day
    if match := _NUMERIC.fullmatch(text):
        day, month = int(match["first"]), int(match["second"])
        if match["mark"] != "." and (month > 12 or (order == "month-first" and day <= 12)):
            day, month = month, day
        return int(match["year"]), month, day
    for match in filter(None, (pattern.fullmatch(text) for pattern in _WORDED)):
        for month, names in enumerate(_MONTHS, 1):
            if match["month"].startswith(names):
                return int(match["year"]), month, int(match["day"])
    return None
