"""What the grid shows beside the typed cells: figures, verdicts, errors and notes."""

from functools import cached_property

from django.template.loader import render_to_string
from django.utils.translation import gettext

from emc.findings import text_of
from emc.shapes import Json
from emc.words import plain
from lab.core.templatetags.words import verdict_label
from lab.core.words import voice
from measurements.assessment import Assessment
from measurements.cells import as_typed, quantity_in
from measurements.figures import figures
from measurements.models import Reading, Row, Run


class GridState:
    def __init__(self, assessment: Assessment) -> None:
        self.assessment, self.method = assessment, assessment.method

    def of_all(self) -> Json:
        rows: list[Run | Reading] = [*self.assessment.runs, *self.assessment.readings]
        return {str(row.key): self.of_row(row) for row in rows}

    @cached_property
    def _notes(self) -> dict[Row, list[str]]:
        notes: dict[Row, list[str]] = {}
        for finding in self.assessment.findings:
            if isinstance(row := self.assessment.subject_of(finding), Reading):
                notes.setdefault(row, []).append(voice().say(text_of(finding)))
        return notes

    def of_row(self, row: Run | Reading) -> Json:
        problems, outcome = self.assessment.problems.get(row, {}), self.assessment.outcomes.get(row)
        state: Json = {
            "version": row.version,
            "position": row.position,
            "notes": self._notes.get(row, []),
            "errors": {key: voice().say(problem.message) for key, problem in problems.items() if not problem.missing},
            "missing": [key for key, problem in problems.items() if problem.missing],
        }
        if isinstance(row, Run):
            context = {"facts": self.assessment.facts_for(row.cells), "outcome": outcome}
            return state | {
                "number": self.assessment.runs.index(row) + 1,
                "facts": render_to_string("measurements/_facts.html", context),
                **self._harmonics(row, outcome),
            }
        if outcome:
            verdict = outcome["verdict"]
            return state | {
                "figures": figures(outcome, self.method.outputs),
                "verdict": verdict,
                "label": verdict_label(verdict),
            }
        waiting = gettext("Waits for the run") if row.run_id and self.assessment.result else ""
        label = gettext("To correct") if state["errors"] else gettext("Not finished") if problems else waiting
        return state | {"verdict": "incomplete" if row.cells and label else "", "label": label if row.cells else ""}

    def _harmonics(self, row: Run, run: Json | None) -> Json:
        """Those in the control range that no stored row has, finished or not."""
        if not run or not run.get("frequency_hz") or not run.get("control_range_hz"):
            return {}
        read = {round(hertz) for hertz in map(self._frequency_of, self.assessment.readings_of(row))}
        multiples = (hertz for number in range(2, 21) if round(hertz := number * run["frequency_hz"]) not in read)
        inside = (f"{plain(hertz / 1e6, 14)} MHz" for hertz in multiples if hertz <= run["control_range_hz"][1] + 1e-3)
        return {"harmonics": [as_typed(self.method.reading, {"frequency": text}) for text in inside]}

    def _frequency_of(self, row: Reading) -> float:
        if outcome := self.assessment.outcomes.get(row):
            return float(outcome["frequency_hz"])
        typed = quantity_in(self.method.reading, row.cells, "frequency")
        return typed.value if typed else 0
