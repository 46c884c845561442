"""What the tables of all kinds share: a sample, the rows that repeat, and errors that name their cell."""

from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.utils.translation import gettext

from emc.schema import Refused
from emc.shapes import Json
from lab.core.refusals import reasons
from lab.core.words import voice
from lab.people.models import User
from measurements.imports.models import Import, Source
from measurements.imports.preview import Preview
from measurements.imports.reader import MAX_ERRORS, at_cell
from measurements.imports.sheets import columns

LONG = 200
SHOWN = 50
REPEATS = ("skip", "add")


class SheetPreview(Preview):
    choice_keys = ("repeats",)

    def __init__(self, batch: Import, sources: list[Source]) -> None:
        super().__init__(batch, sources)
        self.lines: list[Json] = sources[0].content["lines"]
        self.letters: dict[str, str] = sources[0].content["letters"]
        self.columns = columns.headings(batch)
        self.is_long = len(self.lines) > LONG
        self.repeated: list[int] = []
        if self.letters.keys() - self.columns.keys():
            self.errors.append(gettext("The session's method has changed. Upload the file again."))
        else:
            self.survey()

    def identity(self, line: Json) -> Hashable:
        raise NotImplementedError

    def stored(self) -> Iterable[Hashable]:
        """The identities of what is entered already."""
        raise NotImplementedError

    def add(self, actor: User, line: Json) -> None:
        raise NotImplementedError

    def destination(self, line: Json) -> str:
        """Where the line goes, if lines may go to different places."""
        return ""

    def survey(self) -> None:
        """Find the rows that are there already, or stand higher in the same table."""
        seen, self.repeated = set(self.stored()), []
        for line in self.lines:
            if (identity := self.identity(line)) in seen:
                self.repeated.append(line["row"])
            seen.add(identity)

    def describe(self) -> Json:
        return {"count": len(self.lines), "lines": self.lines[:SHOWN], "repeated_rows": self.repeated}

    def sample(self) -> Json:
        keys = [key for key in self.letters if key in self.columns]
        rows = [
            (line["row"], [self._shown(key, line["cells"]) for key in keys], self.destination(line))
            for line in self.lines[:SHOWN]
        ]
        return {"headings": [self.columns[key].title() for key in keys], "rows": rows}

    def localized(self, key: str, text: str) -> str:
        field = self.columns[key].field
        return field.shape.localized(text, field.entry.unit, voice()) if text and field.entry.unit else text

    def _shown(self, key: str, cells: dict[str, str]) -> str:
        labels, text = getattr(self.columns[key].field.shape, "labels", {}), cells.get(key, "")
        return voice().translate(labels[text]) if text in labels else self.localized(key, text)

    def check(self) -> None:
        super().check()
        if self.repeated and self.batch.choices.get("repeats") not in REPEATS:
            message = gettext("These rows are entered already: %(rows)s. Choose whether to skip them or to add them.")
            raise ValidationError(message % {"rows": ", ".join(map(str, self.repeated[:SHOWN]))})

    def apply(self, actor: User) -> None:
        self.survey()
        self.check()
        skipped = set(self.repeated) if self.batch.choices.get("repeats") == "skip" else set()
        for line in self.lines:
            if line["row"] not in skipped and len(self.errors) < MAX_ERRORS:
                with self._at(line["row"]):
                    self.add(actor, line)
        self.check()

    @contextmanager
    def _at(self, row: int) -> Iterator[None]:
        try:
            yield
        except Refused as refusal:
            causes = list(zip((problem.path for problem in refusal.problems), reasons(refusal), strict=True))
        except ValidationError as error:
            named = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
            causes = [(key, " ".join(texts)) for key, texts in named.items()]
        else:
            return
        self.errors += [at_cell(row, self.letters.get(key), cause, self.columns.get(key)) for key, cause in causes]
