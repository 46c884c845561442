"""The budget of Прил. С and the guard band."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import emc
from emc.cells import read_cells, to_cells
from emc.record import Record, Setup
from emc.result import Outcome, conclude, places_for
from emc.schema import fields_of, validate
from emc.uncertainty import describe_rule
from tests.records import codes, record_of

TABLE_C1 = [
    ("Antenna factor", "normal", 2.0, 2.0),
    ("Cable loss", "normal", 0.5, 0.5),
    ("Receiver", "rectangular", 1.5, 1.5),
    ("Directivity", "rectangular", 1.0, 1.0),
    ("Factor with height", "rectangular", 0, 0),
    ("Phase centre", "rectangular", 0, 0.5),
    ("Interpolation", "rectangular", 0.3, 0.3),
    ("Distance", "rectangular", 0.1, 0.1),
    ("Site", "rectangular", 3.0, 2.5),
    ("Mismatch", "u-shaped", 1.1, 0.5),
]


def budget(column):
    return [
        {"name": name, "value": f"{values[column]} dB", "distribution": kind, **({"k": 2} if kind == "normal" else {})}
        for name, kind, *values in TABLE_C1
    ]


def with_margin(margin, **changes):
    """One emission with this margin under an own limit of 60 dB."""
    record = record_of() | {"limit": {"attenuation": "60 dB"}, **changes}
    losses = {"coupler_loss": "30 dB", "path_loss": "0 dB"}
    for run in record["runs"]:
        run["carrier"] |= {"level": "10 dBm", **losses}
        run["emissions"] = [{**run["emissions"][0], "level": f"{-50 - margin} dBm", **losses}]
    return record


GUARD = {"kind": "guard-band", "uncertainty": "3 dB"}


@pytest.mark.parametrize(("column", "combined", "expanded"), [(0, 2.405, 4.810), (1, 2.114, 4.229)])
def test_table_c1(column, combined, expanded):
    record = record_of()
    record["setup"]["uncertainty"] = budget(column)
    result = emc.evaluate(record)
    assert result["uncertainty"]["combined_db"] == pytest.approx(combined, abs=5e-4)
    assert result["uncertainty"]["expanded_db"] == pytest.approx(expanded, abs=5e-4)
    assert result["rows"] == emc.evaluate(record_of())["rows"]


def test_without_a_rule_the_result_states_simple_acceptance():
    result = emc.evaluate(with_margin(0))
    assert (result["rows"][0]["verdict"], result["uncertainty"]) == ("pass", None)
    assert str(describe_rule(result["decision_rule"])).startswith("Simple acceptance")


@pytest.mark.parametrize(("margin", "verdict"), [(3.5, "pass"), (3, "pass"), (2.99, "fail"), (0, "fail"), (-1, "fail")])
def test_guard_band(margin, verdict):
    result = emc.evaluate(with_margin(margin, decision_rule=GUARD))
    row = result["rows"][0]
    assert (row["verdict"], row["margin_db"]) == (verdict, pytest.approx(margin))
    assert (row["working"][-1]["step"], row["working"][-1]["value"]) == ("guarded-margin", pytest.approx(margin - 3))
    assert ("inside-guard-band" in codes(result, "warns")) == (0 <= margin < 3)
    assert "3\N{NO-BREAK SPACE}dB" in str(describe_rule(result["decision_rule"]))


@pytest.mark.parametrize(("margin", "verdict"), [(4.23, "pass"), (4.22, "fail")])
def test_guard_band_from_the_budget(margin, verdict):
    record = with_margin(margin, decision_rule={"kind": "guard-band"})
    record["setup"]["uncertainty"] = budget(1)
    result = emc.evaluate(record)
    assert (result["rows"][0]["verdict"], result["decision_rule"]["source"]) == (verdict, "budget")


def test_rows_that_cannot_fail_or_have_no_margin():
    base = {key: value for key, value in record_of().items() if key in Record.model_fields}
    rows = [
        {"verdict": "pass", "margin_db": 1, "upper_bound": True},
        {"verdict": "pass"},
        {"verdict": "excluded", "margin_db": 1},
    ]
    result = conclude(validate(Record, base | {"decision_rule": GUARD}), Outcome(rows))
    assert [row["verdict"] for row in result["rows"]] == ["incomplete", "pass", "excluded"]
    assert "guard-band-not-applied" in codes(result, "warns")


@pytest.mark.parametrize(
    ("rule", "path"),
    [
        ({"kind": "guard-band"}, "decision_rule.uncertainty"),
        ({"kind": "guard-band", "uncertainty": "0 dB"}, "decision_rule.uncertainty"),
        ({"kind": "guard-band", "uncertainty": "-1 dB"}, "decision_rule.uncertainty"),
        ({"uncertainty": "3 dB"}, "decision_rule.kind"),
    ],
)
def test_a_rule_that_would_guard_nothing_is_refused(rule, path):
    with pytest.raises(emc.Refused) as refusal:
        emc.evaluate(with_margin(1, decision_rule=rule))
    assert [problem.path for problem in refusal.value.problems] == [path]


@pytest.mark.parametrize("component", [{"distribution": "normal"}, {"distribution": "u-shaped", "k": 2}])
def test_coverage_factor_goes_with_the_normal_distribution(component):
    with pytest.raises(emc.Refused, match=r"uncertainty\.0\.k"):
        validate(Setup, {"uncertainty": [{"name": "Cable", "value": "1 dB", **component}]})


def test_a_narrow_failure_stays_visible():
    row = emc.evaluate(with_margin(2.9996, decision_rule=GUARD))["rows"][0]
    assert round(row["margin_db"], places_for(row)) < 3


def test_budget_round_trips_through_cells():
    cells = to_cells(fields_of(Setup), {"uncertainty": budget(0)})
    parsed = read_cells(Setup, cells | {"uncertainty.0.value": "± 2,0"})
    assert not parsed.problems
    assert [item.value.value for item in validate(Setup, parsed.data).uncertainty] == [row[2] for row in TABLE_C1]


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.integers(-100, 100), st.integers(1, 100))
def test_a_guard_band_passes_only_what_clears_it(margin, band):
    rule = {"kind": "guard-band", "uncertainty": f"{band / 10} dB"}
    row = emc.evaluate(with_margin(margin / 10, decision_rule=rule))["rows"][0]
    assert (row["verdict"] == "pass") == (margin >= band)
