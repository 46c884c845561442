"""The columns of a table of readings, instruments or transmitters, derived from what their forms declare."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from django.conf import settings
from django.db import models
from django.utils import translation

from emc import registers
from emc.curves import CurveOf
from emc.files import Entry as Line
from emc.files import Match, Target, to_xlsx
from emc.files.headings import heading
from emc.files.sheets.cells import Value
from emc.instruments import ROLES
from emc.quantities import Quantity
from emc.schema import Entry, Field, Part, fields_of
from emc.shapes import CalendarDay, Choice, FreeText, Several, Shape, Typed, YesNo
from emc.words import _
from lab.core.words import voice
from lab.equipment.models import Calibration, Instrument, Transmitter
from measurements.imports.models import Import

LINES = 8
"""Of a list inside a reading, such as the channels of a multimode coupler."""
RUN = "run."
"""It begins the key of a column that describes a reading's run."""
CERTIFICATE = ("certificate_number", "calibrated_on", "valid_until", "issued_by")
OWN_FIELDS: Mapping[str, tuple[tuple[type[models.Model], tuple[str, ...]], ...]] = {
    Import.Kind.TRANSMITTERS: ((Transmitter, ("model", "serial_number", "manufacturer", "customer", "notes")),),
    Import.Kind.INSTRUMENTS: (
        (Instrument, ("name", "role", "type", "serial_number", "register_number", "notes")),
        (Calibration, CERTIFICATE),
    ),
}
ALIASES = {
    "frequency": ("f", "Freq"),
    "level": ("Level", "Amplitude", "Уровень", "Показание", "Амплитуда"),
    "run.carrier.frequency": ("Carrier", "Carrier frequency", "f0", "Несущая", "Частота несущей", "Рабочая частота"),
    "run.carrier.level": ("Carrier level", "Уровень несущей", "Показание на несущей"),
    "run.mode": ("Mode", "Режим"),
    "model": ("Модель", "Тип"),
    "name": ("Название", "Прибор"),
    "role": ("Назначение",),
    "power": ("Мощность",),
    "serial_number": ("Serial", "S/N", "Серийный номер", "Зав. №", "Заводской №"),
    "certificate_number": ("Certificate", "Свидетельство"),
    "calibrated_on": ("Дата поверки", "Дата калибровки"),
    "valid_until": ("Действительно до", "Поверен до"),
}


@dataclass(frozen=True)
class Heading:
    field: Field
    line: int | None = None

    def label(self) -> str:
        label, group = (voice().translate(text) for text in (self.field.entry.label, self.field.group))
        number = "" if self.line is None else f" {self.line + 1}"
        return f"{group}{number}: {label}" if group else label

    def title(self) -> str:
        unit = voice().unit(self.field.entry.unit)
        return f"{self.label()}, {unit}" if unit else self.label()


def part_of(batch: Import) -> type[Part]:
    if batch.session:
        method = batch.session.declared_method
        return method.parameters[batch.parameter].part if batch.parameter in method.parameters else method.reading
    return registers.instrument_part() if batch.kind == Import.Kind.INSTRUMENTS else registers.transmitter_part()


def _own_fields(kind: str) -> Iterator[Field]:
    for model, names in OWN_FIELDS.get(kind, ()):
        for name in names:
            column: Any = model._meta.get_field(name)
            shape: Shape = CalendarDay() if isinstance(column, models.DateField) else FreeText(column.max_length or 200)
            with translation.override(None):
                entry = Entry(str(column.verbose_name), main=True)
            required = not column.blank and model is not Calibration
            yield Field(name, entry, Choice(ROLES) if name == "role" else shape, required)


def _run_fields(batch: Import) -> Iterator[Field]:
    """Those of a run's head, and its mode, which tells two runs on one carrier apart."""
    if batch.session and not batch.session.declared_method.parameters:
        for field in fields_of(batch.session.declared_method.run):
            ticked = isinstance(field.shape, Several) and isinstance(field.shape.item, Choice)
            if (field.entry.main and not ticked) or field.key == "mode":
                yield replace(field, key=RUN + field.key, group=field.group or _("Run"), required=False)


def split(cells: Mapping[str, str]) -> tuple[dict[str, str], dict[str, str]]:
    """A line's own cells, and those of its run."""
    own = {key: text for key, text in cells.items() if not key.startswith(RUN)}
    return own, {key.removeprefix(RUN): text for key, text in cells.items() if key not in own}


def headings(batch: Import) -> dict[str, Heading]:
    found = {}
    declared = (field for field in fields_of(part_of(batch)) if not isinstance(field.shape, CurveOf))
    fields = (*_own_fields(batch.kind), *declared)
    for field in sorted(fields, key=lambda field: not field.entry.main or "*" in field.key):
        for line in range(LINES) if "*" in field.key else [None]:
            key = field.key.replace("*", str(line))
            found[key] = Heading(replace(field, key=key, required=field.required and not line), line)
    return found | {field.key: Heading(field) for field in _run_fields(batch)}


def _in_all_languages(text: Any) -> list[str]:
    """The language in use comes first."""
    found = [text()]
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            found.append(text())
    return found


def targets(columns: Mapping[str, Heading]) -> list[Target]:
    found = []
    taken = {column.field.entry.label for key, column in columns.items() if not key.startswith(RUN)}
    for key, column in columns.items():
        shape = column.field.shape
        kind: Any = shape.kind if isinstance(shape, Typed) else "date" if isinstance(shape, CalendarDay) else "text"
        if isinstance(shape, Choice | YesNo):
            kind = {
                code: _in_all_languages(lambda label=label: voice().translate(label))
                for code, label in shape.labels.items()
            }
        names = (*_in_all_languages(column.label), *_in_all_languages(column.title), *ALIASES.get(key, ()))
        if (label := column.field.entry.label) not in taken:
            names += (*_in_all_languages(lambda label=label: voice().translate(label)),)
        found.append(Target(key, names, kind, column.field.required))
    return found


def cells_of(line: Line, match: Match, columns: Mapping[str, Heading]) -> dict[str, str]:
    units = {column.key: heading(column.heading).unit or "" for column in match.columns}
    return {key: _text(value, columns[key].field, units[key]) for key, value in line.values.items()}


def _text(value: Value, field: Field, unit: str) -> str:
    if isinstance(value, Quantity):
        return value.text
    if isinstance(value, date):
        return value.isoformat()
    # A range or a list takes the unit of its heading, not the one that the form's field would give it.
    return field.shape.to_text(field.shape.from_text(value, unit)) if field.entry.unit else value


def lacks_unit(key: str, text: str, columns: Mapping[str, Heading]) -> bool:
    field = columns[key].field
    return field.shape.from_text(text, "") != field.shape.from_text(text, field.entry.unit)


NO_UNIT = _("Give the unit, in the cell or in the column's heading.")


def template(batch: Import) -> bytes:
    """A workbook with the headings alone."""
    return to_xlsx([column.title() for column in headings(batch).values() if (column.line or 0) < LINES // 2], [])
