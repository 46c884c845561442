"""The panel beside the grid: the verdict, what blocks the protocol, and what only warns."""

from typing import Any

from lab.core.roles import MANAGERS, has_role
from lab.core.templatetags.words import verdict_label
from measurements.assessment import Assessment
from measurements.figures import worst_of
from measurements.obstacles import from_finding, obstacles
from measurements.plots import plots_of

MOST_SHOWN = 30


def summary(assessment: Assessment, viewer: Any) -> dict[str, Any]:
    session, found = assessment.session, obstacles(assessment)
    noted = [item for item in assessment.findings if item["severity"] == "warns" and "accepted" not in item]
    if session.is_draft:
        # What the plan foresees about the set-up is worth knowing before there is a reading to show it.
        known = {(item["code"], item["reason"]) for item in assessment.findings}
        noted += [item for item in assessment.plan.findings if (item["code"], item["reason"]) not in known]
    warnings = list(dict.fromkeys(map(from_finding, noted)))
    progress = assessment.result.get("progress") if assessment.result else None
    return {
        "session": session,
        "verdict": assessment.verdict,
        "verdict_label": verdict_label(assessment.verdict),
        "pending": not session.is_draft and assessment.result is None,
        "worst": worst_of(assessment.result["rows"]) if assessment.result else None,
        "obstacles": found[:MOST_SHOWN],
        "more_obstacles": max(0, len(found) - MOST_SHOWN),
        "warnings": [item for item in warnings if item.code != "not-checked"],
        "unchecked": [item for item in warnings if item.code == "not-checked"],
        "progress": {key: sum(item[key] for item in progress) for key in ("done", "required")} if progress else None,
        "deviations": [
            (deviation, [item for item in assessment.findings if item["code"] == deviation.code])
            for deviation in assessment.deviations
        ],
        "can_accept": session.is_draft and has_role(viewer, MANAGERS),
        "plan": assessment.plan if session.is_draft else None,
        "plan_is_open": not assessment.readings,
        "plots": plots_of(assessment.result) if assessment.result else [],
    }
