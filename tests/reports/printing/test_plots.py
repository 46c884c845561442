import pytest

import emc
from measurements.plots import plots_of
from tests.records import record_of


def limit_lines(chart):
    return [
        [(hertz / 1e6, round(level, 6)) for hertz, level in line] for style, _, line in chart.lines if style == "limit"
    ]


def test_an_own_limit_is_drawn_band_by_band_and_breaks_where_it_has_none():
    bands = [
        {"range": ["50 MHz", "200 MHz"], "absolute": "-36 dBm"},
        {"range": ["200 MHz", "500 MHz"], "attenuation": "70 dB"},
        {"range": ["1 GHz", "2 GHz"], "absolute": "-20 dBm"},
    ]
    chart = plots_of(emc.evaluate(record_of("methods/standby-and-modulated") | {"limit": {"bands": bands}}))[0]
    # The carrier is 40 dBm at 145 MHz.
    assert limit_lines(chart) == [[(72.5, -36), (200, -36), (200, -30), (500, -30)], [(1000, -20), (1160, -20)]]


def test_the_fm_limit_dips_inside_the_broadcast_band():
    record = record_of("normy-18/fm")
    record["transmitter"]["power"] = "1 kW"
    [line] = limit_lines(plots_of(emc.evaluate(record))[0])
    # 30 dBW less 40 outside the band, and less 45 inside.
    assert line[1:5] == [(87.5, -10), (87.5, -15), (108, -15), (108, -10)]


def test_standby_is_drawn_without_a_carrier():
    chart = plots_of(emc.evaluate(record_of("methods/standby-and-modulated")))[2]
    assert [(mark.style, round(mark.value, 6)) for mark in chart.marks] == [("pass", -60)]


def test_a_microwave_plot_is_relative_to_the_carrier():
    record = record_of("microwave/power-ratio-multimode")
    record["limit"]["bands"] = [{"range": ["5 GHz", "9 GHz"], "attenuation": "40 dB"}]
    [chart] = plots_of(emc.evaluate(record))
    assert limit_lines(chart) == [[(1000, -45), (5000, -45), (5000, -40), (9000, -40)]]
    assert [mark.value for mark in chart.marks] == pytest.approx([0, -43], abs=1e-3)


def test_each_polarization_has_its_plot_with_the_step_of_the_line():
    vertical, horizontal = plots_of(emc.evaluate(record_of("radiated/pass")))
    assert (len(vertical.marks), len(horizontal.marks)) == (2, 0)
    assert limit_lines(horizontal) == [[(30, 30), (230, 30), (230, 37), (1000, 37)]]


def test_a_broadcast_point_shows_the_own_limit_that_judged_it():
    entry = {"parameter": "response", "frequency": "400 Hz", "held": "input", "reference": "1 V", "level": "0.85 V"}
    record = record_of("broadcast/am-complete") | {"parameters": [entry | {"limit": {"least": "-2 dB"}}]}
    [chart] = plots_of(emc.evaluate(record))
    over = {line[0][1] for line in limit_lines(chart) if line[0][0] < 400e-6 < line[-1][0]}
    assert over == {-2, 0.7}


def test_no_passing_reading_is_drawn_over_another_detectors_limit():
    charts = plots_of(emc.evaluate(record_of("radiated/above-1-ghz")))
    # Class B starts at 50 on average and 70 at the peak; the 51 is read at 4 GHz, where the average may be 54.
    found = {(limit_lines(chart)[0][0][1], round(mark.value)) for chart in charts for mark in chart.marks}
    assert found == {(50, 51), (50, 46), (70, 63)}
