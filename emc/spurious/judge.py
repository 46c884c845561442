"""The calculation that all spurious-emission methods share: feeder power, then level, limit and margin."""

from functools import partial

from emc.findings import NO_READINGS, text_of
from emc.losses import Uncalibrated, check_curves
from emc.method import Fact, Method, Output
from emc.quantities import SLACK_HZ
from emc.result import Outcome, verdict_for
from emc.shapes import Json
from emc.spurious.checks import check_run, check_tuning_range
from emc.spurious.limit import NoLimit, describe, origin
from emc.spurious.measured import MeasuredRun
from emc.spurious.record import Emission, Run, SpuriousRecord
from emc.spurious.requirements import check_setup
from emc.spurious.rules import Procedure, Rules
from emc.verification import check_verification
from emc.words import Message, _
from emc.working import StepKind, Working, term

RELATIVE = StepKind("relative", _("Level relative to the carrier in the feeder"), "dB")
OFFSET = StepKind("offset", _("Offset from the carrier; nothing is judged within {excluded_hz}"), "kHz")

OUTPUTS = (
    Output("absolute_dbm", _("Level"), "dBm"),
    Output("limit_dbm", _("Limit"), "dBm"),
    Output("relative_db", _("Relative level"), "dB"),
    Output("limit_relative_db", _("Limit"), "dB"),
    Output("margin_db", _("Margin"), "dB"),
)


def declare(rules: Rules, procedure: Procedure) -> Method:
    """A procedure under one standard's rules."""
    return Method(
        procedure.name,
        procedure.title,
        rules.clauses[procedure.name],
        procedure.record,
        partial(calculate, rules, procedure),
        procedure.outputs + OUTPUTS,
        partial(facts, rules),
    )


def calculate(rules: Rules, procedure: Procedure, record: SpuriousRecord) -> Outcome:
    outcome = Outcome()
    measured = [_measure(rules, procedure, record, run, outcome) for run in record.runs]
    if not record.runs:
        outcome.findings.append(NO_READINGS(rules.clauses[procedure.name]))
    for run in measured:
        outcome.findings += check_run(rules, record, run)
    outcome.findings += check_tuning_range(rules, record)
    outcome.findings += check_verification(record)
    outcome.findings += check_setup(rules, record, measured)
    outcome.findings += check_curves(record.setup, rules.clauses["calibration"])
    return outcome


def _measure(rules: Rules, procedure: Procedure, record: SpuriousRecord, run: Run, outcome: Outcome) -> MeasuredRun:
    frequency = run.carrier.frequency.value
    measured = MeasuredRun(
        len(outcome.runs), run, rules.control_range(frequency), rules.excluded_offset(record, frequency)
    )
    work = Working(rules.clauses[procedure.name])
    try:
        measured.carrier_dbm = procedure.feeder_power(record, run.carrier, work)
    except Uncalibrated as gap:
        outcome.findings.append(gap.finding(rules.clauses["calibration"], run=measured.index))
    try:
        measured.limit = rules.limit(record, frequency)
    except NoLimit as reason:
        outcome.findings.append(reason.kind(rules.clauses["limit"], run=measured.index, **reason.numbers))
    if measured.limit and measured.limit.reconstructed:
        finding = measured.limit.reconstructed(measured.limit.clause)
        outcome.findings += [] if finding in outcome.findings else [finding]
    outcome.runs.append({**measured.as_json(), **work.values, "working": work.steps})
    for emission in run.emissions:
        work = Working(rules.clauses[procedure.name])
        try:
            verdict = _judge(rules, procedure, record, measured, emission, work)
        except Uncalibrated as gap:
            verdict = "incomplete"
            place = {"run": measured.index, "row": len(outcome.rows)}
            outcome.findings.append(gap.finding(rules.clauses["calibration"], **place))
        row: Json = {"verdict": verdict, "run": measured.index, "frequency_hz": emission.frequency.value}
        outcome.rows.append({**row, **work.values, "working": work.steps})
    return measured


def _judge(
    rules: Rules, procedure: Procedure, record: SpuriousRecord, run: MeasuredRun, emission: Emission, work: Working
) -> str:
    offset = abs(emission.frequency.value - run.frequency)
    excluded = offset < (run.excluded_offset or 0) - SLACK_HZ
    if excluded:
        work.step(OFFSET, offset / 1e3, clause=rules.clauses["range"], excluded_hz=run.excluded_offset)
    else:
        run.judged.append(emission)
    try:
        absolute = work.values["absolute_dbm"] = procedure.feeder_power(record, emission, work)
    except Uncalibrated:
        if excluded:
            return "excluded"
        raise
    if run.carrier_dbm is not None:
        formula = f"{term(absolute)} - {term(run.carrier_dbm)}"
        work.values["relative_db"] = work.step(RELATIVE, absolute - run.carrier_dbm, formula)
    if excluded:
        return "excluded"
    if run.carrier_dbm is None or run.limit is None:
        return "incomplete"
    limit = rules.limit(record, run.frequency, emission)
    margin = limit.margin(absolute - run.carrier_dbm, absolute, work)
    work.values |= {
        "limit_attenuation_db": limit.attenuation_db,
        "limit_relative_db": None if limit.attenuation_db is None else -limit.attenuation_db,
        "limit_dbm": limit.absolute_dbm,
        "margin_db": margin,
    }
    return verdict_for(margin)


def facts(rules: Rules, record: SpuriousRecord, carrier_hz: float) -> list[Fact]:
    clauses = rules.clauses
    try:
        limit = rules.limit(record, carrier_hz).as_json()
        text = Message(_("{limit} ({origin})"), limit=describe(limit), origin=origin(limit))
        lines = [Fact(_("Limit"), text, limit["clause"])]
        if limit["prospective"]:
            lines.append(Fact(_("Prospective limit, for information"), Message(limit["prospective"]), limit["clause"]))
    except NoLimit as reason:
        lines = [Fact(_("Limit"), text_of(reason.kind(clauses["limit"], **reason.numbers)), clauses["limit"])]
    search = Message("{range_hz}", range_hz=rules.control_range(carrier_hz))
    if offset := rules.excluded_offset(record, carrier_hz):
        search = Message(_("{search}, except ±{offset_hz} around the carrier"), search=search, offset_hz=offset)
    least = Message(_("{least_hz} or more"), least_hz=rules.least_bandwidth(carrier_hz))
    return [
        *lines,
        Fact(_("Range to search"), search, clauses["range"]),
        Fact(_("Receiver bandwidth"), least, clauses["bandwidth"]),
    ]
