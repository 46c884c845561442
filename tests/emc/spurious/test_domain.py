"""Tables 3.1-3.3, П2.1 and П6.2 of Нормы 18, the reference bandwidth, and formulas 6.3-6.4."""

import pytest

from emc.quantities import POWER, parse
from emc.schema import validate
from emc.standards.normy_18.bandwidths import reference_bandwidth, stepped_bandwidth
from emc.standards.normy_18.domain import boundary, nearest_boundary, widest_resolution
from emc.standards.normy_18.record import NormyTransmitter
from tests.emc.spurious.bench import NORMY, blocking, evaluate, found, reading, run


def transmitter(**values):
    return validate(NormyTransmitter, {"model": "Bench", "power": "10 W", "service": "tv", **values})


def offset(carrier, necessary, **values):
    return boundary(transmitter(necessary_bandwidth=f"{necessary} Hz", **values), carrier)


@pytest.mark.parametrize(
    ("low", "high", "narrow_boundary", "wide"),
    [
        (9e3, 150e3, 625, 10e3),
        (150e3, 30e6, 10e3, 100e3),
        (30e6, 1e9, 62.5e3, 10e6),
        (1e9, 3e9, 250e3, 50e6),
        (3e9, 10e9, 250e3, 100e6),
        (10e9, 15e9, 750e3, 250e6),
        (15e9, 26e9, 1.25e6, 500e6),
        (26e9, 300e9, 2.5e6, 500e6),
    ],
)
def test_table_3_1(low, high, narrow_boundary, wide):
    for carrier in (low + 1, high):
        assert offset(carrier, 10) == narrow_boundary
        assert offset(carrier, wide / 2) == 1.25 * wide
        assert offset(carrier, 2 * wide) == 4 * wide


@pytest.mark.parametrize(
    ("carrier", "necessary", "values", "wanted"),
    [
        (13.9e3, 100, {}, 625),
        (14e3, 100, {}, 50e3),
        (1.5e6, 100, {}, 50e3),
        (1.5e6 + 1, 100, {"power": "17 dBW"}, 75e3),
        (30e6, 100, {"power": "17.01 dBW"}, 200e3),
        (30e6 + 1, 100, {}, 62.5e3),
        (150e3, 30e3, {}, 65e3),
        (28e6, 100, {"tuning_range": ["26.5 MHz", "48.5 MHz"]}, 62.5e3),
        (24e9, 100, {"service": "amateur"}, 250e3),
    ],
)
def test_exceptions_to_the_boundary(carrier, necessary, values, wanted):
    assert offset(carrier, necessary, **{"service": "fixed", **values}) == wanted


@pytest.mark.parametrize(
    ("low", "high", "wide", "usual"),
    [
        (3.4, 4.2, 250, 100),
        (5.725, 6.725, 500, 100),
        (7.25, 7.75, 250, 100),
        (7.9, 8.4, 250, 100),
        (10.7, 13.25, 500, 250),
        (13.75, 14.8, 500, 250),
    ],
)
def test_table_3_3(low, high, wide, usual):
    offsets = [offset(at * 1e9, 1e9, service="earth-station-fixed") for at in (low - 0.001, low, high, high + 0.001)]
    assert offsets == [1.5e9 + megahertz * 1e6 for megahertz in (usual, wide, wide, usual)]


def test_an_emission_on_the_boundary_is_judged():
    emissions = reading(160.0625, 0), reading(160.062499, 0), reading(159.9375, 0)
    result = evaluate(run(160, 40, *emissions), standard=NORMY, transmitter={"excluded_offset": "1 MHz"})
    assert [row["verdict"] for row in result["rows"]] == ["fail", "excluded", "fail"]
    assert found(result, "tables")[0]["boundary_hz"] == 62.5e3


@pytest.mark.parametrize(("shape", "widest", "nearest"), [(15, 4571.43, 708e3), (5, 16e3, 208e3)])
def test_examples_of_6_2_1(shape, widest, nearest):
    assert widest_resolution(40e3, 16e3, shape) == pytest.approx(widest, abs=0.01)
    assert nearest_boundary(100e3, 16e3, shape) == nearest


@pytest.mark.parametrize(("bandwidth", "warned"), [("27.25 kHz", False), ("27.26 kHz", True)])
def test_resolution_at_the_boundary(bandwidth, warned):
    result = evaluate(run(bandwidth=bandwidth), standard=NORMY, ratings={"receiver": {"shape_factor": 5}})
    assert bool(found(result, "boundary")) == warned


RADAR = {"service": "radar-fixed"}


@pytest.mark.parametrize(
    ("carrier", "values", "wanted"),
    [
        (150e3, {}, 1e3),
        (150e3 + 1, {}, 10e3),
        (30e6, {}, 10e3),
        (30e6 + 1, {}, 100e3),
        (1e9, {}, 100e3),
        (1e9 + 1, {}, 1e6),
        (27e6, {"tuning_range": ["26.5 MHz", "48.5 MHz"]}, 100e3),
        (6e9, {"service": "earth-station-fixed"}, 4e3),
        (3e9, {**RADAR, "pulse_duration": "1 µs"}, 1e6),
        (3e9, {**RADAR, "pulse_duration": "26 µs", "chip_duration": "2 µs"}, 500e3),
        (1.265e9, {**RADAR, "pulse_duration": "10 µs", "chirp_bandwidth": "30 MHz"}, 1.732e6),
    ],
)
def test_reference_bandwidth(carrier, values, wanted):
    assert reference_bandwidth(transmitter(**values), carrier) == pytest.approx(wanted, rel=1e-4)


@pytest.mark.parametrize(
    ("gigahertz", "subscriber", "spacing", "steps"),
    [
        (2, True, "10 kHz", {14: 10e3, 70: 100e3}),
        (2, True, "1 MHz", {28: 10e3, 70: 100e3}),
        (2, True, "10 MHz", {49: 10e3, 70: 100e3}),
        (2, False, "999 kHz", {3.5: 300, 7: 1e3, 14: 10e3, 70: 100e3}),
        (2, False, "9.9 MHz", {14: 1e3, 28: 10e3, 70: 100e3}),
        (21.2, False, "14 MHz", {49: 10e3, 70: 100e3}),
        (23, False, "7 MHz", {70: 100e3}),
    ],
)
def test_table_p6_2(gigahertz, subscriber, spacing, steps):
    station = transmitter(service="fixed", subscriber_station=subscriber, channel_spacing=spacing)
    for (edge, width), beyond in zip(steps.items(), [*list(steps.values())[1:], 1e6], strict=True):
        assert stepped_bandwidth(station, gigahertz * 1e9, edge * 1e6) == width
        assert stepped_bandwidth(station, gigahertz * 1e9, edge * 1e6 + 1) == beyond


@pytest.mark.parametrize(
    ("megahertz", "wanted"),
    [
        (100, [9e3, 1e9]),
        (101, [9e3, 1.01e9]),
        (300, [9e3, 3e9]),
        (301, [30e6, 3e9]),
        (600, [30e6, 4.8e9]),
        (5200, [30e6, 26e9]),
        (4000, [30e6, 20e9]),
        (13000, [30e6, 26e9]),
        (14000, [30e6, 28e9]),
        (160000, [30e6, 300e9]),
    ],
)
def test_table_p2_1_only_widens_the_range(megahertz, wanted):
    result = evaluate(run(megahertz, scanned=[[f"{megahertz / 2} MHz", "400 GHz"]]), standard=NORMY, wide_range=True)
    assert result["runs"][0]["control_range_hz"] == wanted
    assert blocking(result) == {"gap"}


@pytest.mark.parametrize("level", range(-90, 1, 10))
def test_table_3_4(level):
    for text in (f"{10 ** (level / 10 + 6):.3f} nW", f"{level + 90} дБ(пВт)", f"{level - 30} дБВт"):
        assert parse(text, POWER).dbm() == pytest.approx(level)


def test_three_kilowatts_which_table_3_5_misprints():
    assert parse("3 kW", POWER).dbm() == pytest.approx(64.8, abs=0.05)
