"""What each method does beyond its worked case."""

import pytest

import emc
from emc.spurious.antennas import far_field_m
from tests.emc.spurious.bench import (
    NORMY,
    blocking,
    evaluate,
    flat,
    found,
    instrument,
    lg,
    near,
    reading,
    record,
    refused_at,
    run,
)
from tests.records import record_of

PULSED = {"emission_class": "P0N"}


def changed(name, emission=None, **parts):
    """A worked case with values merged into its first emission and run, its set-up, transmitter or record."""
    data = record_of(f"methods/{name}")
    data["runs"][0]["emissions"][0] |= emission or {}
    for key, target in (("run", data["runs"][0]), ("setup", data["setup"]), ("transmitter", data["transmitter"])):
        target |= parts.pop(key, {})
    return data | parts


def part(data, role):
    return next(item for item in data["setup"]["instruments"] if item["role"] == role)


def test_protocol_columns():
    row = emc.evaluate(changed("mismatched-volts"))["rows"][0]
    assert (row["incident_v"], row["reflected_v"]) == pytest.approx((2.230771e-3, 1.410864e-3))
    assert row["coupler_loss_db"] == near(56)
    channels = emc.evaluate(changed("mismatched-multimode"))["rows"][0]["channels"]
    assert [set(channel) for channel in channels] == [{"incident_w", "reflected_w", "coupler_loss_db"}] * 6
    runs = emc.evaluate(record_of("methods/standby-and-modulated"))["runs"]
    assert [(item["modulation"], item["modulation_parameters"]) for item in runs[:2]] == [
        ("carrier", None),
        ("modulated", "3000 Гц"),
    ]
    assert emc.evaluate(changed("intermodulation"))["runs"][0]["second_frequency_hz"] == 360e6


@pytest.mark.parametrize(
    ("name", "emission", "path"),
    [
        ("mismatched", {"incident": "1 mW", "reflected": "0 dBm"}, "reflected"),
        ("mismatched", {"incident": "1 mW", "reflected": "0.224 V"}, "reflected"),
        ("mismatched-multimode", {"channels": [{"incident": "0.2 V", "reflected": "1 mW"}]}, "channels.0.reflected"),
        ("matched-multimode", {"channels": []}, "channels.0.level"),
        ("matched-multimode", {"level": "-70 dBm"}, "channels.0.level"),
        ("radar-indirect", {"transmitter_gain": "3 dBi"}, "transmitter_gain"),
        ("hf-field-strength", {"points": [{"distance": "5 km"}]}, "points.0.field_strength"),
        ("hf-field-strength", {"points": []}, "points.0.distance"),
        ("radar-direct", {"pulse": {"bandwidth": "3 MHz"}, "broadband": True}, "broadband"),
        ("field", {"pulse": {"bandwidth": "1 MHz"}}, "pulse.bandwidth"),
        ("radar-direct", {"pulse": {"bandwidth": "1 MHz", "spectrum_ratio": "2 dB"}}, "pulse.detection"),
    ],
)
def test_refusal_names_the_reading(name, emission, path):
    assert refused_at(changed(name, emission)) == [f"runs.0.emissions.0.{path}"]


def test_each_channel_may_have_its_own_coupling():
    channels = [{"incident": "3 µW", "reflected": "1 µW", "coupler_loss": f"{loss} dB"} for loss in (10, 20) * 3]
    row = emc.evaluate(changed("mismatched-multimode", {"channels": channels}))["rows"][0]
    assert row["absolute_dbm"] == near(10 * lg(3 * 0.02 + 3 * 0.2))


def test_every_channel_must_be_read():
    data = changed("matched-multimode")
    part(data, "multimode-coupler")["channels"] = 8
    assert [(item["count"], item["least"]) for item in found(emc.evaluate(data), "channels-read")] == [(6, 8)] * 2


@pytest.mark.parametrize(("name", "role"), [("matched-multimode", "multimode-coupler"), ("mismatched", "coupler")])
def test_a_missing_coupler_is_not_zero_loss(name, role):
    data = changed(name)
    data["setup"]["instruments"].remove(part(data, role))
    assert {row["verdict"] for row in emc.evaluate(data)["rows"]} == {"incomplete"}


def test_multimode_methods_take_a_single_mode_reading():
    matched = changed("matched-multimode", {"channels": [], "level": "-70 dBm", "path_loss": "21 dB"})
    waves = {"channels": [], "single_mode": {"incident": "3 nW", "reflected": "2 nW"}}
    levels = [
        emc.evaluate(data)["rows"][0]["absolute_dbm"] for data in (matched, changed("mismatched-multimode", waves))
    ]
    assert levels == near([-10, -21])  # the coupler has 39 dB at 800 MHz


def test_balanced_feeder_needs_both_wires():
    result = emc.evaluate(changed("balanced", {"second_wire": None}))
    assert (result["rows"][0]["verdict"], blocking(result)) == ("incomplete", {"reading-value"})


def test_each_wire_has_its_own_coupler():
    data = changed("balanced", {"second_wire": {"level": "-53 dBm"}})
    data["setup"]["instruments"][2]["loss"] = flat("63 dB")
    assert emc.evaluate(data)["rows"][0]["absolute_dbm"] == near(13.0103)


@pytest.mark.parametrize(
    ("curve", "value"),
    [("effective_area", "1000 cm²"), ("gain", "9.5176 dBi"), ("antenna_factor", "18.7736 dB/m")],
)
def test_antenna_by_area_gain_or_factor(curve, value):
    data = changed(
        "field", {"vertical": "1 nW", "horizontal": "1 nW", "path_loss": "10 dB", "transmitter_gain": "0 dBi"}
    )
    antenna = part(data, "antenna")
    del antenna["gain"]
    antenna[curve] = flat(value)
    row = emc.evaluate(data)["rows"][0]
    assert row["effective_area_cm2"] == pytest.approx(1000, rel=1e-3)
    assert row["absolute_dbm"] == pytest.approx(3.5448, abs=0.003)  # 4π·900 m² x 20 nW / 0.1 m² = 2.262 mW


def test_no_distance_gives_no_level():
    result = emc.evaluate(changed("eirp", setup={"distance": None}))
    assert (result["verdict"], blocking(result)) == ("incomplete", {"reading-value"})


def test_site_gain_and_erp():
    row = emc.evaluate(changed("eirp", setup={"site_gain": "4 dB"}))["rows"][0]
    assert (row["absolute_dbm"], row["erp_dbm"]) == near((-21, -23.15))


@pytest.mark.parametrize(("sizes", "wanted"), [((2, 0.5), 80), ((0.8, 2), 80), ((2, 2), 200), ((0.01, 0.01), 0.1)])
def test_far_field(sizes, wanted):
    assert far_field_m(2.99792458e9, *sizes) == pytest.approx(wanted)


@pytest.mark.parametrize(("distance", "blocked"), [("85.4 m", set()), ("85.3 m", {"far-field"})])
def test_far_field_at_the_top_of_the_range(distance, blocked):
    data = changed("field", setup={"distance": distance}, transmitter={"antenna_aperture": "2 m", "power": "800 W"})
    part(data, "antenna")["aperture"] = "0.3 m"
    assert blocking(emc.evaluate(data)) == blocked  # 2 x 2²/0.093685 m = 85.39 m


def test_within_a_wavelength_warns():
    assert found(emc.evaluate(changed("field", setup={"distance": "1.4 m"})), "wavelength")[0]["least_m"] == near(1.499)


def test_intermodulation_needs_both_sides():
    data = changed("intermodulation")
    assert {row["kind"] for row in emc.evaluate(data)["rows"]} == {"intermodulation"}
    del data["runs"][1]
    assert blocking(emc.evaluate(data)) == {"second-frequency"}
    assert refused_at(changed("intermodulation", run={"second_frequency": "0.4 GHz"})) == ["runs.0.second_frequency"]


@pytest.mark.parametrize(
    ("changes", "reason", "expected"),
    [
        ({}, "offset", False),
        ({"run": {"second_frequency": "390 MHz"}}, "offset", True),
        ({"run": {"second_frequency": "280 MHz"}, "standard": NORMY}, "offset", False),
        ({"run": {"second_frequency": "279 MHz"}, "standard": NORMY}, "offset", True),
        ({"run": {"bandwidth": "4 MHz"}}, "bandwidth", False),
        ({"run": {"bandwidth": "4.1 MHz"}}, "bandwidth", True),
        ({"transmitter": {"necessary_bandwidth": "180 kHz"}}, "bandwidth", True),
        ({"transmitter": {"necessary_bandwidth": "180 kHz"}, "standard": NORMY}, "bandwidth", False),
        ({"run": {"second_level": "-26 dBm"}}, "second-level", False),
        ({"run": {"second_level": "-30 dBm"}}, "second-level", True),
        ({"run": {"second_level": "-30 dBm"}, "standard": NORMY}, "second-level", False),
        ({"run": {"second_level": "-31 dBm"}, "standard": NORMY}, "second-level", True),
        ({"run": {"second_level": "-51 dBm"}, "transmitter": {"directional_antenna": True}}, "second-level", False),
        ({"emission": {"vanishes": True, "drop": "3 dB"}}, "origin", False),
        ({"emission": {"vanishes": False}}, "origin", True),
        ({"emission": {"drop": "9 dB"}}, "origin", True),
        ({}, "intermodulation-reading", False),
        ({"emission": {"frequency": "450 MHz"}}, "intermodulation-reading", True),
    ],
)
def test_intermodulation_conditions(changes, reason, expected):
    assert bool(found(emc.evaluate(changed("intermodulation", **changes)), reason)) == expected


@pytest.mark.parametrize(("floor", "expected"), [("-76 dBm", False), ("-75.9 dBm", True)])
def test_carrier_window_of_formula_30(floor, expected):
    data = changed("intermodulation")
    part(data, "receiver")["floor"] = floor
    assert bool(found(emc.evaluate(data), "carrier-window")) == expected  # -10.93 dBm less 60 and 5 dB


def test_combiner_correction():
    result = emc.evaluate(changed("intermodulation-comparison", setup={"combiner_correction": "1 dB"}))
    assert result["rows"][0]["absolute_dbm"] == near(-13)
    assert not found(result, "combiner")
    assert found(emc.evaluate(changed("intermodulation-comparison")), "combiner")


def test_radiated_substitution_needs_the_feed_loss():
    data = changed("substitution-radiated")
    data["setup"]["instruments"].remove(part(data, "feed-cable"))
    assert {row["verdict"] for row in emc.evaluate(data)["rows"]} == {"incomplete"}


def test_radar_direct_does_not_pass_on_a_distant_receivers_weak_level():
    data = changed("radar-direct", {"level": "-90 dBm"}, transmitter={"service": "radar-fixed"})
    data["runs"][0]["carrier"]["attenuator"] = "0 dB"
    assert emc.evaluate(data)["verdict"] == "fail"


@pytest.mark.parametrize(
    ("pulse", "change"),
    [
        ({"bandwidth": "100 kHz"}, 10),
        ({"bandwidth": "10 MHz", "q": 2}, -6.9897),
        ({"bandwidth": "1 MHz", "spectrum_ratio": "2 dB", "detection": "square-law"}, 2),
        ({"bandwidth": "1 MHz", "spectrum_ratio": "2 dB", "detection": "linear"}, 4),
    ],
)
def test_pulsed_reading_in_another_bandwidth(pulse, change):
    result = evaluate(run(160, 40, reading(320, -30, pulse=pulse)), transmitter={"emission_class": "P0N"})
    assert result["rows"][0]["absolute_dbm"] == near(-30 + change)


@pytest.mark.parametrize(
    ("emission", "conditions", "wanted"),
    [
        ({}, {}, -30),
        ({"broadband": True}, {}, -40),
        ({"broadband": True, "bandwidth": "10 kHz"}, {}, -20),
        ({"adjacent_levels": ["-93 dBm"]}, {"bandwidth": "50 kHz"}, -28.2357),
        ({"adjacent_levels": ["-93 dBm"]}, {"bandwidth": "25 kHz"}, -24.5578),
        ({"repeats": ["-95 dBm", "-88 dBm"]}, {}, -28),
        ({"repeats": ["-95 dBm"]}, {}, -30),
        ({}, {"pulse_duty": "1 %"}, -50),
        ({}, {"burst_duty": "12.5 %"}, -20.9691),
    ],
)
def test_conversions_of_normy(emission, conditions, wanted):
    result = evaluate(run(160, 40, reading(320, -30, **emission), **conditions), standard=NORMY, transmitter=PULSED)
    assert result["rows"][0]["absolute_dbm"] == near(wanted)


def test_peak_readings_stay_under_a_peak_limit():
    transmitter = {"service": "radiodetermination", **PULSED}
    result = evaluate(run(160, 40, reading(320, -30), pulse_duty="1 %"), standard=NORMY, transmitter=transmitter)
    assert result["rows"][0]["absolute_dbm"] == near(-30)


@pytest.mark.parametrize(("duty", "transmitter"), [("101 %", PULSED), ("0 %", PULSED), ("1 %", {})])
def test_bad_duty_cycle(duty, transmitter):
    assert refused_at(record(run(pulse_duty=duty), standard=NORMY, transmitter=transmitter)) == ["runs.0.pulse_duty"]


@pytest.mark.parametrize(
    ("level", "verdict"), [(-33, "pass"), (-32.9, "incomplete"), (-23, "incomplete"), (-22.9, "fail")]
)
def test_only_the_voltage_sum_proves_a_pass_in_pep(level, verdict):
    # Ten equal steps add 10 dB as powers and 20 dB as voltages; the limit is -13 dBm.
    emission = reading(20, level, adjacent_levels=[f"{level - 60} dBm"] * 9)
    result = evaluate(run(10, 40, emission, bandwidth="1 kHz"), standard=NORMY, transmitter={"emission_class": "J3E"})
    assert (result["rows"][0]["verdict"], result["verdict"]) == (verdict, verdict)


@pytest.mark.parametrize(("broadband", "blocked"), [(True, set()), (False, {"least"})])
def test_summed_readings_allow_a_narrow_bandwidth(broadband, blocked):
    narrow = run(160, 40, reading(320, -50, broadband=broadband), bandwidth="1 kHz")
    assert blocking(evaluate(narrow, standard=NORMY)) == blocked


@pytest.mark.parametrize(("repeats", "rows", "warned"), [(9, 1, False), (8, 1, True), (0, 10, False)])
def test_fluctuating_signal_is_read_ten_times(repeats, rows, warned):
    emissions = [reading(320, -30, repeats=["-91 dBm"] * repeats)] * rows
    assert bool(found(evaluate(run(160, 40, *emissions, fluctuating=True), standard=NORMY), "fluctuating")) == warned


def test_gost_has_none_of_the_normy_fields():
    data = record(run(160, 40, reading(320, -30, broadband=True)), extra=[instrument("load")])
    assert refused_at(data) == ["runs.0.emissions.0.broadband"]


def test_an_empty_step_attenuator_is_not_zero():
    assert blocking(emc.evaluate(changed("radar-direct", {"attenuator": None}))) == {"reading-value"}


@pytest.mark.parametrize(
    ("name", "absolute"), [("mismatched", -12), ("mismatched-multimode", -12), ("intermodulation-comparison", -14)]
)
def test_a_typed_path_cancels_where_a_generator_is_read(name, absolute):
    data = record_of(f"methods/{name}")
    data["runs"][0]["emissions"][0]["path_loss"] = "20 dB"
    assert emc.evaluate(data)["rows"][0]["absolute_dbm"] == near(absolute)
