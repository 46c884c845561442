"""The lines of a table as readings."""

from collections.abc import Hashable, Iterator
from typing import Any

from lab.core.words import voice
from lab.people.models import User
from measurements.cells import meaning_of
from measurements.imports.sheets import columns
from measurements.imports.sheets.preview import SheetPreview
from measurements.models import Reading, Run
from measurements.rows import save_row


class ReadingsPreview(SheetPreview):
    def identity(self, cells: dict[str, str]) -> Hashable:
        return frozenset(meaning_of(columns.part_of(self.batch), cells).items())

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
