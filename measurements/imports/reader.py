"""Reading one file of an import: what it holds, or what has to be asked, or why it is refused."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from django.conf import settings
from django.utils import translation

from emc import files
from emc.cells import assemble, read_cells
from emc.curves import MAX_POINTS
from emc.files import Question, Series, Unanswered
from emc.files.curves import KINDS
from emc.files.sheets.columns import TITLE_ROWS
from emc.instruments import Curves
from emc.method import Method
from emc.schema import fields_of
from emc.shapes import Json
from emc.standards.gost_30805.lines import DETECTORS
from emc.words import InputError, Message, _
from lab.core.words import voice
from measurements.imports.models import Import, Source
from measurements.imports.sheets import columns
from measurements.imports.traces.methods import is_radiated, orientations
from measurements.rows import MAX_READINGS

MAX_ERRORS = 100
ALL = "all"


@dataclass
class Reader:
    source: Source
    data: bytes
    advance: Callable[[int], None]
    content: Json | None = None
    series: Series | None = None
    reports: Json = field(default_factory=dict)

    def read(self) -> None:
        for language, _name in settings.LANGUAGES:
            with translation.override(language):
                self.reports[language] = self._report()

    def _report(self) -> Json:
        report: Json = {"format": "", "questions": [], "errors": [], "notes": [], "columns": []}
        steps = {Import.Kind.TRACES.value: self._trace, Import.Kind.CALIBRATION.value: self._curve}
        try:
            steps.get(self.source.batch.kind, self._table)(report)
        except Unanswered as stop:
            report["questions"].append(stop.question.describe(voice()))
        except InputError as error:
            report["errors"].append(voice().say(error.message))
        asked = {question["key"] for question in report["questions"]}
        earlier = [*self.source.report.get("answered", []), *self.source.report.get("questions", [])]
        report["answered"] = [
            {**question, "answer": self.source.answers[question["key"]]}
            for question in earlier
            if question["key"] in self.source.answers.keys() - asked
        ]
        return report

    @cached_property
    def _parsed(self) -> files.Contents | files.Table | InputError:
        """The slow step, done once for both languages."""
        try:
            if self.source.batch.kind in (Import.Kind.TRACES, Import.Kind.CALIBRATION):
                with files.watching(lambda share: self.advance(10 + 5 * int(16 * share))):
                    return files.read_series(self.data, self.source.answers, name=self.source.file.name)
            return files.read_table(self.data, self.source.answers)
        except InputError as error:
            return error

    def _chosen(self, report: Json) -> Series:
        contents = self._parsed
        if isinstance(contents, InputError):
            raise contents
        assert isinstance(contents, files.Contents)
        report["format"] = contents.format
        return contents.choose(self.source.answers)

    def _trace(self, report: Json) -> None:
        session, answers = self.source.batch.session, self.source.answers
        assert session
        series = files.to_levels(self._chosen(report), answers)
        report["notes"] = [voice().say(note) for note in series.notes]
        if series.frequencies[-1] < 1:
            raise InputError(_("The trace has no point above 0 Hz."))
        turned: list[str] = []
        if is_radiated(session.declared_method) and not self.source.ambient:
            series, turned = self._prescan(series, session.declared_method)
        self.series, self.content = series, series.describe() | {"orientations": turned}

    def _prescan(self, series: Series, method: Method) -> tuple[Series, list[str]]:
        answers, labels = self.source.answers, orientations(method)[1]
        choices = {code: Message(label) for code, label in labels.items()} | {ALL: Message(_("All, with maximum hold"))}
        turned = Question("orientation", Message(_("How was the antenna turned?")), choices).ask(answers)
        if series.detector is None:
            detectors = {code: Message(label) for code, label in DETECTORS.items()}
            question = Question("detector", Message(_("The file names no detector. Which was used?")), detectors)
            series = replace(series, detector=question.ask(answers))
        return series, [*labels] if turned == ALL else [turned]

    def _curve(self, report: Json) -> None:
        series, instrument = self._chosen(report), self.source.batch.instrument
        assert instrument
        fitting = {
            item.key: Message(KINDS[item.key])
            for item in fields_of(Curves)
            if item.key in KINDS and instrument.role in item.entry.roles
        }
        if not fitting:
            raise InputError(_("An instrument in this role has no calibration curve."))
        Question("kind", Message(_("What does the curve describe?")), fitting).ask(self.source.answers)
        curve = files.to_curve(series, self.source.answers)
        if len(curve.values) > MAX_POINTS:
            raise InputError(_("A curve is a list of 1 to {most} points."), most=MAX_POINTS)
        report["notes"] = [voice().say(note) for note in curve.notes]
        points = list(zip(curve.frequencies.tolist(), curve.values.tolist(), strict=True))
        text = "\n".join("; ".join(pair) for pair in curve.pairs())
        self.content = {"name": series.name, "kind": curve.kind, "unit": curve.unit, "points": points, "text": text}

    def _table(self, report: Json) -> None:
        table, batch = self._parsed, self.source.batch
        if isinstance(table, InputError):
            raise table
        assert isinstance(table, files.Table)
        if len(table.rows) > MAX_READINGS + TITLE_ROWS:
            raise InputError(_("A table may have at most {most} rows. Split it."), most=MAX_READINGS)
        declared = columns.headings(batch)
        match = files.match_columns(table, columns.targets(declared), self.source.answers)
        report["format"] = "table"
        report["questions"] = [question.describe(voice()) for question in match.questions]
        report["columns"] = [
            {**vars(column), "label": declared[column.key].label() if column.key else ""} for column in match.columns
        ]
        lines = [{"row": line.row, "cells": columns.cells_of(line, match, declared)} for line in match.entries]
        letters = {column.key: column.letters for column in match.columns if column.key}
        errors = [voice().say(error.message) for error in match.errors]
        errors += [error for line in lines for error in self._misread(line, declared, letters)]
        report["errors"] = errors[:MAX_ERRORS]
        if not errors and not match.questions:
            self.content = {"lines": lines, "letters": letters}

    def _misread(self, line: Json, declared: dict[str, columns.Heading], letters: dict[str, str]) -> Iterator[str]:
        problems = read_cells(columns.part_of(self.source.batch), columns.split(line["cells"])[0]).problems
        of_run = [column.field for key, column in declared.items() if key.startswith(columns.RUN)]
        problems |= assemble(of_run, line["cells"]).problems
        causes = {key: problem.message for key, problem in problems.items()}
        bare = (key for key, text in line["cells"].items() if columns.lacks_unit(key, text, declared))
        for key, cause in (causes | dict.fromkeys(bare, Message(columns.NO_UNIT))).items():
            yield at_cell(line["row"], letters.get(key), voice().say(cause), declared.get(key))


def at_cell(row: int, letters: str | None, cause: str, column: columns.Heading | None = None) -> str:
    if letters:
        return voice().say(Message(_("Row {row}, cell {cell}: {cause}"), row=row, cell=f"{letters}{row}", cause=cause))
    cause = f"{column.label()} — {cause}" if column else cause
    return voice().say(Message(_("Row {row}: {cause}"), row=row, cause=cause))
