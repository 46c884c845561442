"""The panel beside the grid: the verdict, what blocks the protocol, and what only warns."""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext

from emc.shapes import Json
from lab.core.roles import MANAGERS, has_role
from lab.core.templatetags.words import verdict_label
from measurements.assessment import Assessment
from measurements.figures import worst_of
from measurements.obstacles import Obstacle, from_finding, obstacles

MOST_SHOWN = 30


def summary(assessment: Assessment, viewer: Any) -> dict[str, Any]:
    session = assessment.session
    found = _shown_obstacles(assessment)
    noted = [item for item in assessment.findings if item["severity"] == "warns" and "accepted" not in item]
    if session.is_draft:
        # What the plan foresees about the set-up is worth knowing before there is a reading to show it.
        known = {(item["code"], item["reason"]) for item in assessment.findings}
        noted += [item for item in assessment.plan.findings if (item["code"], item["reason"]) not in known]
    warnings = list(dict.fromkeys(map(from_finding, noted)))
    worst = worst_of(assessment.result["rows"]) if assessment.result else None
    progress = assessment.result.get("progress") if assessment.result else None
    return {
        "session": session,
        "verdict": assessment.verdict,
        "verdict_label": verdict_label(assessment.verdict),
        "pending": not session.is_draft and assessment.result is None,
        "worst": worst,
        "worst_parameter": assessment.method.parameters.get(worst.get("parameter", "")) if worst else None,
        "obstacles": found[:MOST_SHOWN],
        "more_obstacles": max(0, len(found) - MOST_SHOWN),
        "warnings": [item for item in warnings if item.code != "not-checked"],
        "unchecked": [item for item in warnings if item.code == "not-checked"],
        "progress": {key: sum(item[key] for item in progress) for key in ("done", "required")} if progress else None,
        "check_list": _check_list(assessment, progress) if progress and session.is_draft else [],
        "deviations": [
            (deviation, [item for item in assessment.findings if item["code"] == deviation.code])
            for deviation in assessment.deviations
        ],
        "can_accept": session.is_draft and has_role(viewer, MANAGERS),
    }


def _shown_obstacles(assessment: Assessment) -> list[Obstacle]:
    """Readings that are typed but left out are not asked for again, and the check-list names the parameters left."""
    found = [item for item in obstacles(assessment) if item.code != "no-readings" or not assessment.problems]
    for finding in assessment.findings:
        if finding["reason"] == "broadcast-points" and (long := from_finding(finding)) in found:
            text = gettext("Points not measured: %(count)s. See the list of parameters below.") % finding
            found[found.index(long)] = replace(long, text=text)
    return found


def _check_list(assessment: Assessment, progress: list[Json]) -> list[Json]:
    """Each parameter's points done and required, and a verdict once it has one."""
    lines = []
    for item in progress:
        name = item["parameter"]
        rows = [row for row in assessment.readings if row.parameter == name and row.cells]
        verdicts = {assessment.outcomes.get(row, {}).get("verdict", "incomplete") for row in rows}
        finished = item["done"] >= item["required"] and "incomplete" not in verdicts
        verdict = "fail" if "fail" in verdicts else "" if not rows else "pass" if finished else "incomplete"
        lines.append({**item, "title": assessment.method.parameters[name].title, "verdict": verdict})
    return lines
