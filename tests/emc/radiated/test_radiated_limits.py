"""Limit lines, detectors and the ambient."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emc.cells import read_cells, to_cells
from emc.schema import fields_of
from emc.standards.gost_30805.lines import BUILT_IN_DATA, LimitLine, describe_line
from tests.emc.radiated.site_records import evaluated, first_row, high, reading, reasons, refused_at, site
from tests.records import codes, record_of

QUICK = settings(derandomize=True, max_examples=40, deadline=None)
AT_10_M = {"detector": "quasi-peak", "distance": "10 m"}
SLOPED = {
    "name": "Sloped",
    "segments": [
        {"range": ["30 MHz", "300 MHz"], "level": "50 dBµV/m", "end_level": "100 µV/m", **AT_10_M},
        {"range": ["300 MHz", "1 GHz"], "level": "35 dBµV/m", **AT_10_M},
    ],
}


def outcome(record):
    result = evaluated(record)
    return [row["verdict"] for row in result["rows"]], codes(result)


@pytest.mark.parametrize(
    ("frequency", "class_a", "class_b"),
    [
        ("30 MHz", {"quasi-peak": 40}, {"quasi-peak": 30}),
        ("230 MHz", {"quasi-peak": 40}, {"quasi-peak": 30}),
        ("230.001 MHz", {"quasi-peak": 47}, {"quasi-peak": 37}),
        ("1 GHz", {"quasi-peak": 47}, {"quasi-peak": 37}),
        ("1.001 GHz", {"average": 56, "peak": 76}, {"average": 50, "peak": 70}),
        ("3 GHz", {"average": 56, "peak": 76}, {"average": 50, "peak": 70}),
        ("3.001 GHz", {"average": 60, "peak": 80}, {"average": 54, "peak": 74}),
        ("6 GHz", {"average": 60, "peak": 80}, {"average": 54, "peak": 74}),
    ],
)
def test_built_in_lines(frequency, class_a, class_b):
    for line, expected in (("cispr-22-a", class_a), ("cispr-22-b", class_b)):
        row = first_row(site(reading(frequency, 0, "peak"), limit_line=line))
        assert {item["detector"]: item["limit"] for item in row["limits"]} == expected
        assert row["limit_distance_m"] == (10 if "quasi-peak" in expected else 3)


def test_a_range_that_starts_at_1_ghz_has_the_upper_limits_there():
    assert outcome(high(reading("1 GHz", 49, "peak"))) == (["pass"], set())


@pytest.mark.parametrize(("frequency", "limit"), [(30, 50), (math.sqrt(9000), 45), (299.9999, 40), (300, 35)])
def test_own_line_with_a_slope_and_a_step(frequency, limit):
    record = site(reading(f"{frequency} MHz", 20), limit_line=None, own_line=SLOPED)
    assert first_row(record)["limit_dbuv_m"] == pytest.approx(limit, abs=1e-4)


def test_the_result_carries_the_line_and_the_worst_margins():
    result = evaluated(site(reading("50 MHz", 20), reading("500 MHz", 35, polarization="horizontal")))
    points = [[30e6, 30], [230e6, 30], [230e6, 37], [1e9, 37]]
    assert result["limit_line"]["curves"] == [{"detector": "quasi-peak", "distance_m": 10, "points": points}]
    assert str(describe_line(result["limit_line"])) == "Class B of ГОСТ 30805.22"
    worst = [(item["row"], item["margin_db"], item["polarization"]) for item in result["worst_margins"]]
    assert worst == [(1, 2, "horizontal"), (0, 10, None)]
    assert [curve["detector"] for curve in evaluated(high())["limit_line"]["curves"]] == ["average", "peak"]


@pytest.mark.parametrize("line", [SLOPED, *BUILT_IN_DATA.values(), record_of("radiated/apd")["own_line"]])
def test_a_line_round_trips_through_cells(line):
    parsed = read_cells(LimitLine, to_cells(fields_of(LimitLine), line))
    assert (parsed.data, parsed.problems) == (line, {})


@pytest.mark.parametrize(
    ("change", "path"),
    [
        ({"distance": None}, "segments.1.distance"),
        ({"level": "30 dBµA"}, "segments.1.distance"),
        ({"level": "30 dBµA/m"}, "segments.1.level"),
        ({"end_level": "30 dBµA/m"}, "segments.1.end_level"),
        ({"detector": "apd"}, "probability"),
    ],
)
def test_a_line_that_is_not_whole_is_refused(change, path):
    line = SLOPED | {"segments": [SLOPED["segments"][0], SLOPED["segments"][1] | change]}
    assert refused_at(site(limit_line=None, own_line=line)) == [f"own_line.{path}"]


def test_what_the_line_does_not_cover_never_passes():
    assert outcome(site(reading("29 MHz", 0))) == (["incomplete"], {"no-limit"})
    assert reasons(site(range=["20 MHz", "1 GHz"])) == {"radiated-range"}
    assert outcome(site(reading("50 MHz", 0), limit_line=None)) == (["incomplete"], {"no-limit"})
    assert reasons(site(limit_line=None, own_line=record_of("radiated/loop")["own_line"])) == {"radiated-wrong-line"}
    assert refused_at(site(own_line=SLOPED)) == refused_at(site(limit_line="cispr-22-c")) == ["limit_line"]


@pytest.mark.parametrize(
    ("detector", "field", "verdict"),
    [
        ("peak", 30, "pass"),
        ("peak", 30.01, "incomplete"),
        ("quasi-peak", 30, "pass"),
        ("quasi-peak", 30.01, "fail"),
        ("average", 10, "incomplete"),
        ("average", 30.01, "fail"),
    ],
)
def test_one_reading_against_a_quasi_peak_limit(detector, field, verdict):
    blocks = {"final-measurement-needed"} if verdict == "incomplete" else set()
    assert outcome(site(reading("100 MHz", field, detector))) == ([verdict], blocks)


@pytest.mark.parametrize(
    ("levels", "verdicts"),
    [
        ({"peak": 50}, ["pass"]),
        ({"peak": 60}, ["incomplete"]),
        ({"peak": 71}, ["fail"]),
        ({"average": 40}, ["incomplete"]),
        ({"average": 51}, ["fail"]),
        ({"quasi-peak": 40}, ["incomplete"]),
        ({"quasi-peak": 71}, ["fail"]),
        ({"peak": 60, "average": 50}, ["pass", "pass"]),
        ({"peak": 60, "quasi-peak": 50}, ["pass", "pass"]),
        ({"peak": 60, "average": 51}, ["pass", "fail"]),
        ({"peak": 71, "average": 40}, ["fail", "pass"]),
    ],
)
def test_above_1_ghz_both_limits_have_to_be_proved(levels, verdicts):
    record = high(*(reading("2 GHz", field, detector) for detector, field in levels.items()))
    assert outcome(record) == (verdicts, {"final-measurement-needed"} if "incomplete" in verdicts else set())


@pytest.mark.parametrize(
    ("final", "run", "verdict"),
    [
        ({}, {}, "pass"),
        ({"level": "21 dBµV"}, {}, "fail"),
        ({"frequency": "100.1 MHz"}, {}, "incomplete"),
        ({"polarization": "horizontal"}, {}, "incomplete"),
        ({"detector": "peak"}, {}, "incomplete"),
        ({"detector": "average"}, {}, "incomplete"),
        ({}, {"mode": "Idle"}, "incomplete"),
    ],
)
def test_a_final_reading_settles_the_peak_reading_that_it_repeats(final, run, verdict):
    record = site(reading("100 MHz", 35, "peak", polarization="vertical"))
    finals = [reading("100 MHz", 28, polarization="vertical") | final]
    record["runs"].append(record["runs"][0] | {"emissions": finals, **run})
    result = evaluated(record)
    assert result["verdict"] == verdict
    assert result["rows"][0]["verdict"] == ("incomplete" if verdict == "incomplete" else "excluded")
    assert result["rows"][0]["limits"][0]["settled_by"] == (None if verdict == "incomplete" else 1)


@pytest.mark.parametrize(
    ("detector", "field", "verdict"), [("peak", 27, "pass"), ("peak", 28, "incomplete"), ("quasi-peak", 28, "fail")]
)
def test_inside_the_guard_band_only_the_limits_own_detector_fails(detector, field, verdict):
    rule = {"kind": "guard-band", "uncertainty": "3 dB"}
    assert evaluated(site(reading("100 MHz", field, detector), decision_rule=rule))["verdict"] == verdict


@pytest.mark.parametrize(
    ("total", "ambient", "verdict", "stated"),
    [
        (30, 24, "pass", None),
        (30, 24.1, "pass", "ambient-near-limit"),
        (29, 31, "pass", "ambient-above-limit"),
        (31, 25.1, "incomplete", "ambient-near-limit"),
        (31, 25, "fail", "ambient-near-limit"),
        (45, 35, "fail", "ambient-above-limit"),
    ],
)
def test_ambient(total, ambient, verdict, stated):
    result = evaluated(site(reading("100 MHz", total, ambient=f"{ambient - 10} dBµV")))
    assert (result["verdict"], codes(result)) == (verdict, {"ambient-too-high"} if verdict == "incomplete" else set())
    assert codes(result, "warns") - {"not-checked"} == ({stated} if stated else set())


def subtracting(total, ambient, detector, emission="unmodulated", spectrum="narrowband"):
    asked = {"subtract_ambient": True, "emission_spectrum": emission, "ambient_spectrum": spectrum}
    return high(reading("2 GHz", total, detector, ambient=f"{ambient - 10} dBµV", **asked))


def test_subtraction_undoes_the_superposition():
    """300 µV/m of emission and 400 of ambient: 700 at the peak, 500 on average."""
    for detector, total in (("peak", 700), ("average", 500)):
        row = first_row(subtracting(20 * math.log10(total), 20 * math.log10(400), detector))
        assert row["field_dbuv_m"] == pytest.approx(20 * math.log10(300))


@pytest.mark.parametrize("emission", ["unmodulated", "amplitude-modulated", "pulse-modulated", "broadband"])
@pytest.mark.parametrize("spectrum", ["narrowband", "broadband"])
def test_table_a2(emission, spectrum):
    allowed = {
        "peak": spectrum == "narrowband" and emission != "broadband",
        "quasi-peak": False,
        "average": emission == "unmodulated",
    }
    for detector, expected in allowed.items():
        result = evaluated(subtracting(52, 49, detector, emission, spectrum))
        assert (result["rows"][0]["field_dbuv_m"] < 52) == expected
        assert ("ambient-not-subtracted" in codes(result, "warns")) != expected


@pytest.mark.parametrize("total", [70, 80, 80.001])
def test_a_total_that_equals_a_strong_ambient_is_not_subtracted_away(total):
    assert "ambient-too-high" in outcome(subtracting(total, 80, "peak"))[1]


def test_an_ambient_that_cannot_be_used_is_refused():
    assert refused_at(site(reading("50 MHz", 20, subtract_ambient=True))) == ["runs.0.emissions.0.ambient"]
    assert refused_at(site(reading("50 MHz", 20, ambient="5 dBµV/m"))) == ["runs.0.emissions.0.ambient"]


@QUICK
@given(st.integers(400, 800), st.integers(1, 100), st.sampled_from(["peak", "quasi-peak", "average"]), st.data())
def test_a_stronger_emission_never_improves_the_verdict(tenths, rise, detector, data):
    ambient, subtract = data.draw(st.integers(300, tenths)) / 10, data.draw(st.booleans())
    ranks = []
    for total in (tenths / 10, (tenths + rise) / 10):
        record = subtracting(total, ambient, detector)
        record["runs"][0]["emissions"][0]["subtract_ambient"] = subtract
        ranks.append(["pass", "incomplete", "fail"].index(evaluated(record)["verdict"]))
    assert ranks[1] >= ranks[0]


@QUICK
@given(st.integers(0, 80))
def test_any_unit_gives_the_same_field(field):
    volts = 10 ** ((field - 10) / 20) * 1e-6
    levels = [f"{volts:.12e} V", f"{volts**2 / 50:.12e} Вт", f"{field} дБ(мкВ/м)", f"{volts * 10**0.5 / 377:.12e} A/m"]
    rows = evaluated(site(*(reading("100 MHz", 0) | {"level": level} for level in levels), distance="1000 cm"))["rows"]
    assert [row["field_dbuv_m"] for row in rows] == pytest.approx([field] * 4, abs=1e-6)
