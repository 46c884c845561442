"""Worked cases, and records to build on."""

import json
from pathlib import Path

CASES = Path(__file__).parent / "cases"


def case_files(pattern="*/*.json"):
    return sorted(CASES.glob(pattern))


def case(name):
    return json.loads((CASES / f"{name}.json").read_text(encoding="utf-8"))


def record_of(name="matched/pass"):
    return case(name)["record"]


def codes(result, severity="blocks"):
    return {finding["code"] for finding in result["findings"] if finding["severity"] == severity}
