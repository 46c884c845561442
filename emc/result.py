"""Verdicts, and the one rule that draws a record's verdict from its rows and findings."""

from dataclasses import dataclass, field

from emc.findings import ACCEPTABLE
from emc.quantities import SLACK_DB
from emc.record import Record
from emc.shapes import Json
from emc.words import _

VERDICTS = {"pass": _("Passes"), "fail": _("Fails"), "incomplete": _("Incomplete"), "excluded": _("Not judged")}


@dataclass
class Outcome:
    """What a method's calculation gives."""

    rows: list[Json] = field(default_factory=list)
    """One for each emission or parameter, in the record's order."""
    findings: list[Json] = field(default_factory=list)
    runs: list[Json] = field(default_factory=list)
    """One for each run: its carrier, its limit and its ranges."""
    extras: Json = field(default_factory=dict)
    """Further keys of the result."""


def verdict_for(margin: float) -> str:
    return "pass" if margin >= -SLACK_DB else "fail"


def conclude(record: Record, outcome: Outcome) -> Json:
    accepted = {item.code: item.reason for item in record.accepted_deviations if item.code in ACCEPTABLE}
    findings = [
        {**finding, "severity": "warns", "accepted": accepted[finding["code"]]}
        if finding["code"] in accepted
        else finding
        for finding in outcome.findings
    ]
    verdicts = {row["verdict"] for row in outcome.rows}
    if "fail" in verdicts:
        verdict = "fail"
    elif verdicts - {"pass", "excluded"} or any(finding["severity"] == "blocks" for finding in findings):
        verdict = "incomplete"
    else:
        verdict = "pass"
    return {"verdict": verdict, "rows": outcome.rows, "findings": findings, "runs": outcome.runs, **outcome.extras}


def places_for(row: Json) -> int:
    """How many decimals a row is shown with: two, or as many as it takes for its failure to be seen."""
    places = 2
    if row["verdict"] == "fail" and row.get("margin_db"):
        while abs(row["margin_db"]) < 1.5 * 10**-places and places < 10:
            places += 1
    return places
