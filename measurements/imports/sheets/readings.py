"""The lines of a table as readings: of one parameter, of one run, or of the runs that its own columns describe."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext

from emc.shapes import Json
from lab.people.models import User
from measurements.cells import meaning_of
from measurements.imports.reader import MAX_ERRORS, at_cell
from measurements.imports.sheets import columns
from measurements.imports.sheets.preview import SheetPreview
from measurements.models import Reading, Run
from measurements.rows import save_row

CARRIER = "carrier.frequency"


@dataclass(eq=False)
class Place:
    """A run, stored or still to be made, with the cells that it has once the table is applied."""

    number: int
    run: Run
    cells: dict[str, str]
    meaning: dict[str, str]

    def fits(self, wanted: dict[str, str]) -> bool:
        """A table fills a run's empty cells, but changes none. An empty carrier or mode is another run's."""
        return all(
            self.meaning.get(key, None if key in (CARRIER, "mode") else value) == value for key, value in wanted.items()
        )


class ReadingsPreview(SheetPreview):
    def survey(self) -> None:
        batch: Any = self.batch
        self.session, self.part = batch.session, columns.part_of(batch)
        self.names_runs = any(key.startswith(columns.RUN) for key in self.letters)
        self.places: dict[int, Place] = {}
        if not batch.parameter:
            self._place_lines()
        if not self.errors:
            super().survey()

    def _place_lines(self) -> None:
        """A line stays in the run of the line above, as under a merged cell, unless its own cells say otherwise."""
        part = self.session.declared_method.run
        known = [
            Place(number, run, dict(run.cells), meaning_of(part, run.cells))
            for number, run in enumerate(self.session.runs.all(), 1)
        ]
        place = next((place for place in known if place.run == self.batch.run), None)
        for line in self.lines:
            given = columns.split({key: self.localized(key, text) for key, text in line["cells"].items()})[1]
            wanted = meaning_of(part, given)
            if not (place and place.fits(wanted)):
                named = CARRIER in wanted or "carrier" not in part.model_fields
                fitting = [other for other in known if wanted and named and other.fits(wanted)]
                if len(fitting) > 1:
                    self._refuse(line, fitting)
                place = fitting[0] if fitting else Place(len(known) + 1, Run(session=self.session), {}, {})
                known += [] if fitting else [place]
            place.cells, place.meaning = given | place.cells, wanted | place.meaning
            self.places[line["row"]] = place

    def _refuse(self, line: Json, fitting: list[Place]) -> None:
        cause = gettext("It fits runs %(numbers)s. Add a column with the mode, or import the table into one run.")
        if len(self.errors) < MAX_ERRORS:
            numbers = ", ".join(str(place.number) for place in fitting)
            self.errors.append(at_cell(line["row"], None, cause % {"numbers": numbers}))

    def _identity(self, run: Hashable, cells: dict[str, str]) -> Hashable:
        # A table that is to start a run, and says nothing of it, may have been imported into another one before.
        told_apart = self.names_runs or self.batch.run
        return run if told_apart else None, frozenset(meaning_of(self.part, cells).items())

    def identity(self, line: Json) -> Hashable:
        place = self.places.get(line["row"])
        return self._identity(place and place.run.key, columns.split(line["cells"])[0])

    def stored(self) -> Iterator[Hashable]:
        readings = self.session.readings.filter(parameter=self.batch.parameter)
        return (self._identity(*reading) for reading in readings.values_list("run__key", "cells"))

    def destination(self, line: Json) -> str:
        place = self.places.get(line["row"])
        if place is None:
            return ""
        return (gettext("Run %(run)s") if place.run.pk else gettext("New run %(run)s")) % {"run": place.number}

    def add(self, actor: User, line: Json) -> None:
        place = self.places.get(line["row"])
        if place and (not place.run.pk or place.run.cells != place.cells):
            place.run = save_row(actor, place.run, place.cells)
        own = columns.split({key: self.localized(key, text) for key, text in line["cells"].items()})[0]
        run = place.run if place else None
        save_row(actor, Reading(session=self.session, run=run, parameter=self.batch.parameter), own)
        self.batch.run = self.batch.run or run
