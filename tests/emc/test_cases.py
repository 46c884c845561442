"""Every worked case under tests/cases."""

import gc
import json

import pytest

import emc
from emc.findings import advice_for, text_of
from emc.working import label_of
from tests.records import CASES, case, case_files, codes, record_of

NAMES = [f"{path.parent.name}/{path.stem}" for path in case_files()]
REFUSED = [name for name in NAMES if "refused" in case(name)["expect"]]
EVALUATED = [name for name in NAMES if name not in REFUSED]


@pytest.mark.parametrize("name", EVALUATED)
def test_result_agrees(name):
    result, expect = emc.evaluate(case(name)["record"]), case(name)["expect"]
    assert result["verdict"] == expect["verdict"]
    assert codes(result) == set(expect["blocks"])
    assert codes(result, "warns") >= set(expect["warns"])
    if any("limit_dbm" in row for row in expect["rows"]):
        assert ("reconstructed-limit" in codes(result, "warns")) == ("reconstructed-limit" in expect["warns"])
    for row, wanted in zip(result["rows"], expect["rows"], strict=True):
        assert {key: row.get(key) for key in wanted} == pytest.approx(wanted, abs=0.005)


@pytest.mark.parametrize("name", EVALUATED)
def test_result_is_plain_json_and_has_words(name):
    result = emc.evaluate(case(name)["record"])
    assert json.loads(json.dumps(result, allow_nan=False)) == result
    for finding in result["findings"]:
        assert finding["clause"]
        assert "{" not in str(text_of(finding)) + str(advice_for(finding))
    for row in result["rows"]:
        assert row["working"]
        assert all("{" not in str(label_of(step)) for step in row["working"])


@pytest.mark.parametrize("name", REFUSED)
def test_refusal_names_the_place(name):
    with pytest.raises(emc.Refused) as refusal:
        emc.evaluate(case(name)["record"])
    assert any(problem.path.startswith(case(name)["expect"]["refused"]) for problem in refusal.value.problems)


def test_the_example_in_the_manual():
    manual = (CASES.parent.parent / "docs/record-format.md").read_text(encoding="utf-8")
    result = emc.evaluate(json.loads(manual.split("```json")[1].split("```")[0]))
    assert (result["verdict"], result["rows"][0]["margin_db"]) == ("pass", pytest.approx(5.98, abs=0.005))


def test_the_collector_is_left_as_it_was_found():
    with pytest.raises(emc.Refused):
        emc.evaluate(record_of("matched/refused-nan"))
    assert gc.isenabled()
    gc.disable()
    try:
        emc.evaluate(record_of())
        assert not gc.isenabled()
    finally:
        gc.enable()
