"""Numbers as files spell them: either decimal sign, groups of thousands, typographic minuses."""

import re

from emc.files.questions import Answers, Question
from emc.words import Message, _

_TYPOGRAPHY = str.maketrans({**dict.fromkeys("−–—‑‒", "-"), **dict.fromkeys("\u200b\u200e\u200f")})
_NUMBER = re.compile(
    r"""(?P<sign>[+-]?)\s?
        (?:(?P<grouped>[1-9][0-9]{0,2}(?P<mark>[\s'’])[0-9]{3}(?:(?P=mark)[0-9]{3})*(?![0-9]))
          |(?P<marked>[1-9][0-9]{0,2}(?P<by>[.,])[0-9]{3}(?:(?:(?P=by)[0-9]{3})+(?![0-9])|(?=(?!(?P=by))[.,][0-9])))
          |(?P<whole>[0-9]+|(?=[.,][0-9])))
        (?:(?!(?P=by))(?:(?P<point>[.,])(?P<fraction>[0-9]+)|\.(?![0-9])))?
        (?P<exponent>[eEеЕ][+-]?[0-9]{1,3})?
        \s*(?P<rest>[^\s0-9.,+-].*)?""",
    re.VERBOSE,
)
_DOUBTFUL = re.compile(r"\+?[1-9][0-9]{0,2}[.,][0-9]{3}(?![0-9eEеЕ])")
_SURELY_DECIMAL = re.compile(r"\.(?![0-9]{3}(?![0-9eE]))|[0-9]{4}\.|-[0-9]+\.|(?<![0-9])0\.")
MAX_LENGTH = 80


def _match(text: str) -> re.Match[str] | None:
    text = text.strip()
    return (
        _NUMBER.fullmatch(text if text.isascii() else text.translate(_TYPOGRAPHY)) if len(text) <= MAX_LENGTH else None
    )


def after_number(text: str) -> str | None:
    """What follows the number that the text starts with; None if it starts with none."""
    match = _match(text)
    return (match["rest"] or "") if match else None


class Numbers:
    """Reads the numbers of one table, and notices when "1,234" may be a thousand and not one and a fraction.

    A lone comma or point is a decimal sign. It is in doubt only if the table uses the other sign for fractions,
    or this one for thousands.
    """

    def __init__(self, answers: Answers) -> None:
        self.answers = answers
        self.decimal: set[str] = set()
        self.grouping: set[str] = set()
        self.doubtful: dict[str, tuple[int, str]] = {}
        self.thousands = {"comma": ",", "point": "."}.get(answers.get("thousands", ""))

    def read(self, text: str, line: int) -> tuple[str, str] | None:
        """The number as Python writes it, and what follows it."""
        match = _match(text)
        if not match:
            return None
        whole = match["whole"]
        if whole is None:
            whole = re.sub("[^0-9]", "", match["grouped"] or match["marked"])
            self.grouping.add(match["by"] or " ")
        point, fraction = match["point"], match["fraction"]
        if point and _DOUBTFUL.match(match.string) and not match["marked"]:
            self.doubtful.setdefault(point, (line, match.string))
            if point == self.thousands:
                whole, fraction = whole + fraction, None
        elif point:
            self.decimal.add(point)
        exponent = f"e{match['exponent'][1:]}" if match["exponent"] else ""
        return f"{match['sign']}{whole or 0}{'.' + fraction if fraction else ''}{exponent}", match["rest"] or ""

    def vouch(self, text: str, sign: str) -> bool:
        """Whether a run of rows, its `sign` already turned into points, may be read without looking at each cell."""
        if self.thousands:
            return False
        if sign in self.decimal or "." not in text:
            return True
        if _SURELY_DECIMAL.search(text):
            self.decimal.add(sign)
        return sign in self.decimal or sign in self.doubtful

    def question(self) -> Question | None:
        """The open question about the numbers read so far."""
        for sign, (line, text) in self.doubtful.items():
            other = "." if sign == "," else ","
            rival = other in self.decimal or other in self.doubtful
            if sign in self.grouping or (rival and sign not in self.decimal):
                question = Question(
                    "thousands",
                    Message(
                        _("Line {line}: “{text}” can be read in two ways. What separates thousands?"),
                        line=line,
                        text=text,
                    ),
                    {
                        "none": Message(_("Nothing: the comma and the point are both decimal signs")),
                        "comma": Message(_("The comma")),
                        "point": Message(_("The point")),
                    },
                )
                return None if question.answer(self.answers) else question
        return None
