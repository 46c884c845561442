"""Table 1 of ГОСТ Р 50842-95, row by row and edge by edge."""

import pytest

from tests.emc.spurious.bench import GOST, dbm, evaluate, limit_of, near, reading, run

MARITIME = {"service": "maritime-mobile"}
NAVIGATION = {"service": "aeronautical-radionavigation"}


@pytest.mark.parametrize(
    ("megahertz", "power", "transmitter", "attenuation", "watts", "damaged"),
    [
        (0.009, "1 kW", {"necessary_bandwidth": "100 Hz"}, 40, 0.05, False),
        (30, "50 kW", {}, 40, 0.05, False),
        (30, "50.001 kW", {}, 60, None, False),
        (10, "4.999 W", {"station": "portable"}, 30, None, False),
        (10, "5 W", {"station": "portable"}, 40, 0.2, False),
        (10, "1 W", {"station": "mobile"}, 40, 0.2, False),
        (30.000001, "99.9 mW", {}, 40, 10e-6, False),
        (100, "100 mW", {}, 40, 25e-6, False),
        (100, "20 dBm", {}, 40, 25e-6, False),
        (235, "25 W", {}, 40, 25e-6, False),
        (235, "25.001 W", {}, 60, 1e-3, False),
        (156.8, "20 W", MARITIME, None, 2.5e-6, False),
        (156.8, "40 W", MARITIME, None, 5e-6, False),
        (156.8, "10 W", {**MARITIME, "emission_class": "G3E"}, 40, 25e-6, False),
        (235.000001, "25 W", {}, 40, 25e-6, True),
        (460, "10 W", MARITIME, 40, 25e-6, True),
        (960, "25.001 W", {}, 60, 20e-3, False),
        (960.000001, "100 W", NAVIGATION, 63, None, True),
        (1215, "10 kW", NAVIGATION, 80, None, True),
        (1215.000001, "10 W", {}, None, 100e-6, False),
        (17700, "10.001 W", {}, 50, 0.1, True),
    ],
)
def test_row(megahertz, power, transmitter, attenuation, watts, damaged):
    wanted = (attenuation, watts and dbm(watts), damaged)
    assert limit_of(GOST, megahertz, power=power, **transmitter) == near(wanted)


@pytest.mark.parametrize(("power", "watts"), [("10 W", 10e-6), ("20 W", 10e-6), ("50 W", 25e-6)])
def test_maritime_channel(power, watts):
    limit = limit_of(GOST, 156.8, {"maritime_channel": True}, power=power, **MARITIME)
    assert limit == near((None, dbm(watts), False))


@pytest.mark.parametrize(
    ("megahertz", "transmitter"),
    [
        (0.008999, {"necessary_bandwidth": "100 Hz"}),
        (17700.001, {}),
        (1000, {}),
        (2000, {"service": "space-station"}),
        (406, {"service": "emergency"}),
        (3000, {"service": "radiodetermination"}),
        (3000, {"service": "radar-fixed"}),
        (160, {"service": None}),
        (10, {"station": None}),
        (156.8, {**MARITIME, "emission_class": None}),
    ],
)
def test_no_limit(megahertz, transmitter):
    assert limit_of(GOST, megahertz, **transmitter) is None


def test_prospective_limit_decides_nothing():
    result = evaluate(run(160, 40, reading(320, -20)))  # 10 µW: over 2.5 µW, under 25 µW
    assert (result["verdict"], result["runs"][0]["limit"]["prospective"]) == ("pass", "2.5 µW")
