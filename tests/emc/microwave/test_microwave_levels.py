"""α, its error and its verdict under ГОСТ 29179-91."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import emc
from emc.cells import read_cells, to_cells
from emc.engine import find_method
from emc.schema import fields_of
from tests.records import case_files, codes, record_of

QUICK = settings(derandomize=True, max_examples=25, deadline=None)


def typed(method, carrier_db, *emission_db):
    """One situation by any method, with Δ = (33 + 5) - (30 + 1) = 7 dB. Several levels are channels."""
    reading = {
        "power-ratio": lambda level: {"level": f"{level - 90} dBm"},
        "log-indicator": lambda level: {"indicator": f"{level - 15} dB", "attenuator": "15 dB"},
        "null": lambda level: {"attenuator": f"{level} dB"},
    }[method]
    record = record_of(f"microwave/{method}")
    run, signals = record["runs"][0], [reading(level) for level in emission_db]
    run["carrier"] = {"frequency": "3 GHz", "coupler_loss": "30 dB", "path_loss": "1 dB", **reading(carrier_db)}
    emission = {"frequency": "6 GHz", "coupler_loss": "33 dB", "path_loss": "5 dB"}
    run["emissions"] = [emission | ({"channels": signals} if len(signals) > 1 else signals[0])]
    return record


def first_row(record):
    return emc.evaluate(record)["rows"][0]


def refused_at(record):
    with pytest.raises(emc.Refused) as refusal:
        emc.evaluate(record)
    return [problem.path for problem in refusal.value.problems]


@QUICK
@given(st.sampled_from(["power-ratio", "log-indicator", "null"]), st.integers(0, 120), st.integers(1, 4))
def test_every_method_gives_the_same_level_and_verdict(method, level, channels):
    row = first_row(typed(method, 90, *[level] * channels))
    alpha = level - 90 + 7 + 10 * math.log10(channels)
    assert row["relative_db"] == pytest.approx(alpha)
    assert row["verdict"] == ("pass" if alpha <= -45 else "fail")


@QUICK
@given(st.integers(-90, 0))
def test_any_unit_gives_the_same_level(dbm):
    watts = 10 ** (dbm / 10) / 1000
    for text in (f"{watts:.12e} W", f"{math.sqrt(watts * 50):.12e} В", f"{dbm - 30} дБВт"):
        record = typed("power-ratio", 90, 0)
        record["runs"][0]["emissions"][0]["level"] = text
        assert first_row(record)["relative_db"] == pytest.approx(dbm + 7)


@QUICK
@given(st.lists(st.integers(0, 60), min_size=2, max_size=6), st.integers(1, 30))
def test_a_stronger_channel_never_improves_the_margin(levels, rise):
    stronger = first_row(typed("null", 90, levels[0] + rise, *levels[1:]))
    assert stronger["margin_db"] < first_row(typed("null", 90, *levels))["margin_db"]


def test_a_channel_with_its_own_calibration():
    record = typed("null", 90, 30, 20)
    record["runs"][0]["emissions"][0]["channels"][1]["coupler_loss"] = "43 dB"
    row = first_row(record)
    assert [channel["relative_db"] for channel in row["channels"]] == [-53, -53]
    assert row["relative_db"] == pytest.approx(-49.9897, abs=1e-4)


def test_channels_without_a_multimode_coupler_are_not_taken_as_lossless():
    record = typed("null", 90, 30, 20)
    del record["runs"][0]["emissions"][0]["coupler_loss"]
    result = emc.evaluate(record)
    assert (result["rows"][0]["verdict"], codes(result)) == ("incomplete", {"outside-calibration"})


def test_an_uncalibrated_carrier_leaves_every_row_incomplete():
    record = record_of("microwave/null")
    record["setup"]["instruments"][1]["loss"][0][0] = "4 GHz"
    result = emc.evaluate(record)
    assert [row["verdict"] for row in result["rows"]] == ["incomplete"] * 2
    assert (codes(result), result["largest"]) == ({"outside-calibration"}, None)


def test_the_device_has_its_largest_level():
    largest = emc.evaluate(record_of("microwave/null"))["largest"]
    assert (largest["row"], largest["relative_db"]) == (1, pytest.approx(-47, abs=1e-4))


def test_without_a_limit_nothing_passes():
    record = record_of("microwave/null")
    del record["limit"]
    result = emc.evaluate(record)
    assert (result["rows"][0]["verdict"], codes(result)) == ("incomplete", {"no-limit"})


def test_an_absolute_limit_needs_the_carriers_power():
    record = typed("null", 90, 30) | {"limit": {"absolute": "-2 dBm"}}
    assert first_row(record)["margin_db"] == pytest.approx(1)
    assert "rated-power-used" in codes(emc.evaluate(record), "warns")
    del record["transmitter"]["power"]
    assert (first_row(record)["verdict"], codes(emc.evaluate(record))) == ("incomplete", {"no-limit"})
    record["runs"][0]["power"] = "1 kW"
    assert first_row(record)["margin_db"] == pytest.approx(-9)


def test_a_spectral_density_is_not_taken_for_the_pulse_power():
    record = typed("power-ratio", 90, 30) | {"limit": {"absolute": "0 dBm"}}
    assert first_row(record)["absolute_dbm"] == pytest.approx(-22)
    record["transmitter"] |= {"pulse_duration": "1 µs", "peak_power": "10 kW"}
    assert first_row(record)["absolute_dbm"] == pytest.approx(17)


def test_deviations_may_differ_at_the_emission():
    record = typed("power-ratio", 90, 30)
    record["setup"]["emission_deviations"] = {"coupler": "1.5 dB"}
    assert first_row(record)["error_db"] == pytest.approx(1.96 * math.sqrt(0.77 + 0.16 + 2.25 + 0.36))


def test_a_channel_with_its_own_deviation():
    record = typed("power-ratio", 90, 30, 30)
    record["runs"][0]["emissions"][0]["channels"][0]["coupler_deviation"] = "2 dB"
    assert first_row(record)["error_db"] == pytest.approx(1.96 * math.sqrt(0.77 + 4.52 / 4 + 0.77 / 4))


@pytest.mark.parametrize(
    ("sigma", "levels", "blocked"),
    [(1.80, [30], False), (1.81, [30], True), (3.33, [30] * 2, False), (3.34, [30] * 2, True)],
)
def test_error_is_at_most_5_db_or_8_db_multimode(sigma, levels, blocked):
    record = typed("power-ratio", 90, *levels)
    record["setup"]["deviations"] = {"power": f"{sigma} dB", "coupler": "0 dB", "path": "0 dB"}
    assert ("error-too-large" in codes(emc.evaluate(record))) == blocked


def test_without_deviations_the_error_is_not_checked():
    record = record_of("microwave/null")
    del record["setup"]["deviations"]
    result = emc.evaluate(record)
    assert result["verdict"] == "pass"
    assert "error_db" not in result["rows"][0]
    assert "microwave-deviations" in {finding["reason"] for finding in result["findings"]}


@pytest.mark.parametrize("method", ["power-ratio", "log-indicator", "null"])
def test_a_component_left_out_is_refused(method):
    for name in record_of(f"microwave/{method}")["setup"]["deviations"]:
        record = record_of(f"microwave/{method}")
        del record["setup"]["deviations"][name]
        assert refused_at(record) == [f"setup.deviations.{name}"]


def test_an_emission_is_read_in_exactly_one_way():
    record = typed("null", 90, 30, 20)
    record["runs"][0]["emissions"] = [
        record["runs"][0]["emissions"][0] | {"attenuator": "1 dB"},
        {"frequency": "6 GHz"},
    ]
    assert refused_at(record) == ["runs.0.emissions.0.attenuator", "runs.0.emissions.1.attenuator"]


@pytest.mark.parametrize("path", case_files("microwave/*.json"), ids=lambda path: path.stem)
def test_readings_round_trip_through_cells(path):
    record = record_of(f"microwave/{path.stem}")
    part = find_method(record["standard"], record["method"]).reading
    for emission in record["runs"][0]["emissions"]:
        parsed = read_cells(part, to_cells(fields_of(part), emission))
        assert (parsed.data, parsed.problems) == (emission, {})


def test_a_limit_by_frequency_band():
    record = record_of("microwave/null")
    record["limit"] = {"bands": [{"range": ["5 GHz", "9 GHz"], "attenuation": "50 dB"}]}
    result = emc.evaluate(record)
    assert ([row["verdict"] for row in result["rows"]], codes(result)) == (["incomplete", "fail"], {"no-limit"})
    record["limit"]["attenuation"] = "40 dB"
    assert [row["margin_db"] for row in emc.evaluate(record)["rows"]] == pytest.approx([15, -3], abs=1e-4)
