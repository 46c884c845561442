"""The magnetic field at 10 m, in which row 19 of table 5.2 of Нормы 18 limits short-range devices up to 30 MHz."""

from collections.abc import Iterator, Sequence
from typing import Annotated

from emc.findings import FindingKind
from emc.method import Output, Table
from emc.quantities import Kind, Quantity
from emc.result import verdict_for
from emc.schema import Entry
from emc.shapes import Json, Typed
from emc.spurious.measured import MeasuredRun
from emc.spurious.path import TypedPath, path_loss
from emc.spurious.record import Emission, Reading, SpuriousRecord
from emc.spurious.rules import Procedure, Rules, always
from emc.units import Dimension
from emc.words import Message, _
from emc.working import StepKind, Working, term, total

STRENGTH = Kind(_("a magnetic field strength"), (Dimension.MAGNETIC_FIELD,), "-5 dBµA/m")

CORRECTED = StepKind("magnetic-field", _("Magnetic field strength: reading + path loss"), "dBµA/m")
MARGIN = StepKind("magnetic-margin", _("Margin under the limit on the field strength"), "dB")
POWER_LIMIT = FindingKind(
    "no-limit",
    "not-a-field",
    _("The limit for the carrier at {carrier_hz} is a power, which this method does not measure."),
    _("This method serves short-range devices up to 30 MHz. Choose another."),
)


class MagneticEmission(Emission):
    field_strength: Annotated[Quantity, Typed(STRENGTH), Entry(_("Field strength at 10 m"), "dBµA/m", main=True)]
    path_loss: TypedPath = None


def judge(rules: Rules, record: SpuriousRecord, run: MeasuredRun, emission: MagneticEmission, work: Working) -> str:
    read = emission.field_strength.expressed_in("dBµA/m")
    path = path_loss(record, run.run, emission.frequency.value, emission.path_loss, work)
    field = work.values["field_dbua_m"] = work.step(CORRECTED, read + path, total(read, path))
    if run.limit is None or run.limit.field_dbua_m is None:
        return "incomplete"
    limit = work.values["limit_dbua_m"] = run.limit.field_dbua_m
    work.values["margin_db"] = work.step(MARGIN, limit - field, f"{term(limit)} - {term(field)}")
    return verdict_for(limit - field)


def checks(rules: Rules, record: SpuriousRecord, runs: Sequence[MeasuredRun]) -> Iterator[Json]:
    for run in runs:
        if run.limit and run.limit.field_dbua_m is None:
            yield POWER_LIMIT(rules.clauses["limit"], run=run.index, carrier_hz=run.frequency)


def targets(rules: Rules, record: SpuriousRecord, runs: Sequence[MeasuredRun]) -> Table:
    rows = [
        [
            Message("{at_hz}", at_hz=run.frequency),
            Message("{at_hz}", at_hz=number * run.frequency),
            Message("{limit_dbua_m}", limit_dbua_m=run.limit.field_dbua_m if run.limit else None),
        ]
        for run in runs
        for number in range(2, 9)
    ]
    headings = (_("Carrier"), _("Harmonic"), _("Limit"))
    return Table(Message(_("Frequencies to look at")), headings, rows, rules.clauses["magnetic-field"])


MAGNETIC_FIELD = Procedure(
    "magnetic-field",
    _("Magnetic field of a short-range device at 10 m"),
    Reading,
    MagneticEmission,
    (Output("field_dbua_m", _("Field strength"), "dBµA/m"), Output("limit_dbua_m", _("Limit"), "dBµA/m")),
    judge=judge,
    checks=checks,
    radiated=always,
    through_air=always,
    targets=targets,
)
