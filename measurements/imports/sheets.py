"""The lines of a table as readings, instruments or transmitters."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext

from emc.cells import assemble, pattern_of
from emc.schema import Refused, fields_of
from emc.shapes import Json
from lab.core.pages import reasons
from lab.core.services import save_entry
from lab.core.words import voice
from lab.equipment.models import Calibration, Instrument, Transmitter
from lab.equipment.services import save_calibration
from lab.people.models import Customer, User
from measurements.imports import columns
from measurements.imports.models import Import, Source
from measurements.imports.preview import Preview
from measurements.imports.reading import MAX_ERRORS, at_cell
from measurements.models import Reading, Run
from measurements.rows import save_row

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
        self.repeated = self._repeated()
        if self.letters.keys() - self.columns.keys():
            self.errors.append(gettext("The session's method has changed. Upload the file again."))

    def identity(self, cells: dict[str, str]) -> Hashable:
        raise NotImplementedError

    def stored(self) -> Iterator[dict[str, str]]:
        raise NotImplementedError

    def add(self, actor: User, cells: dict[str, str]) -> None:
        raise NotImplementedError

    def _repeated(self) -> list[int]:
        """The rows that are there already, or stand higher in the same table."""
        seen, rows = set(map(self.identity, self.stored())), []
        for line in self.lines:
            if (identity := self.identity(line["cells"])) in seen:
                rows.append(line["row"])
            seen.add(identity)
        return rows

    def describe(self) -> Json:
        return {"count": len(self.lines), "lines": self.lines[:SHOWN], "repeated_rows": self.repeated}

    def sample(self) -> Json:
        keys = [key for key in self.letters if key in self.columns]
        rows = [(line["row"], [self._shown(key, line["cells"]) for key in keys]) for line in self.lines[:SHOWN]]
        return {"headings": [self.columns[key].label() for key in keys], "rows": rows}

    def _shown(self, key: str, cells: dict[str, str]) -> str:
        labels, text = getattr(self.columns[key].field.shape, "labels", {}), cells.get(key, "")
        return voice().translate(labels[text]) if text in labels else text

    def check(self) -> None:
        super().check()
        if self.repeated and self.batch.choices.get("repeats") not in REPEATS:
            message = gettext("These rows are entered already: %(rows)s. Choose whether to skip them or to add them.")
            raise ValidationError(message % {"rows": ", ".join(map(str, self.repeated[:SHOWN]))})

    def apply(self, actor: User) -> None:
        self.repeated = self._repeated()
        self.check()
        skipped = set(self.repeated) if self.batch.choices.get("repeats") == "skip" else set()
        for line in self.lines:
            if line["row"] not in skipped and len(self.errors) < MAX_ERRORS:
                with self._at(line["row"]):
                    self.add(actor, dict(line["cells"]))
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


class ReadingsPreview(SheetPreview):
    def identity(self, cells: dict[str, str]) -> Hashable:
        """ "1 ГГц" and "1000" are one frequency."""
        declared = {field.key: field for field in fields_of(columns.part_of(self.batch))}
        unread, values = assemble(declared.values(), cells).problems, set()
        for key, text in cells.items():
            field, value = declared.get(pattern_of(key)), text
            if field and key not in unread:
                value = field.shape.read(field.shape.from_text(text.strip(), field.entry.unit))
            number = getattr(value, "value", None)
            values.add((key, str(value) if number is None else f"{number:.12g}"))
        return frozenset(values)

    def stored(self) -> Iterator[dict[str, str]]:
        readings = Reading.objects.filter(session=self.batch.session, parameter=self.batch.parameter)
        return (reading.cells for reading in (readings.filter(run=self.batch.run) if self.batch.run else readings))

    def add(self, actor: User, cells: dict[str, str]) -> None:
        batch: Any = self.batch
        if not batch.parameter and batch.run is None:
            batch.run = save_row(actor, Run(session=batch.session), {})
        for key, text in cells.items():
            field = self.columns[key].field
            if field.entry.unit:
                cells[key] = field.shape.localized(text, field.entry.unit, voice())
        save_row(actor, Reading(session=batch.session, run=batch.run, parameter=batch.parameter), cells)


def _taken(cells: dict[str, str], *names: str) -> dict[str, Any]:
    return {name: cells.pop(name) for name in names if name in cells}


def _folded(cells: dict[str, str], *names: str) -> Hashable:
    return tuple(" ".join(cells.get(name, "").casefold().split()) for name in names)


class TransmittersPreview(SheetPreview):
    def identity(self, cells: dict[str, str]) -> Hashable:
        return _folded(cells, "model", "serial_number")

    def stored(self) -> Iterator[Any]:
        return iter(Transmitter.objects.values("model", "serial_number"))

    def add(self, actor: User, cells: dict[str, str]) -> None:
        own = _taken(cells, "model", "serial_number", "manufacturer", "notes")
        if name := cells.pop("customer", ""):
            own["customer"] = Customer.objects.filter(name=name).first() or save_entry(actor, Customer(name=name))
        save_entry(actor, Transmitter(**own, cells=cells))


class InstrumentsPreview(SheetPreview):
    def identity(self, cells: dict[str, str]) -> Hashable:
        numbered = cells.get("type") and cells.get("serial_number")
        return _folded(cells, "role" if numbered else "name", "type", "serial_number")

    def stored(self) -> Iterator[Any]:
        return iter(Instrument.objects.values("name", "role", "type", "serial_number"))

    def add(self, actor: User, cells: dict[str, str]) -> None:
        own = _taken(cells, "name", "role", "type", "serial_number", "register_number", "notes")
        certificate = _taken(cells, *columns.CERTIFICATE)
        if certificate and "calibrated_on" not in certificate:
            raise ValidationError({"calibrated_on": gettext("This value is required.")})
        instrument = save_entry(actor, Instrument(**own, cells=cells))
        if certificate:
            save_calibration(actor, Calibration(instrument=instrument, **certificate))
