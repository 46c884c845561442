"""Calibration by substitution, and the description of a feeder."""

import pytest

import emc
from emc.feeders import Feeder
from emc.instruments import Curves
from emc.schema import validate
from emc.substitution import loss_curve


def test_settings_and_levels_make_a_curve():
    points = [
        {"frequency": "1 GHz", "generator_level": "0 dBm", "level": "-21,5 дБм"},
        {"frequency": "100 МГц", "attenuator": "20.2 dB"},
        {"frequency": "2 GHz", "generator_level": "1 V", "level": "2 µW"},
    ]
    curve = loss_curve({"points": points})
    assert curve == [["100 МГц", "20.2 dB"], ["1 GHz", "21.5 dB"], ["2 GHz", "40 dB"]]
    assert validate(Curves, {"loss": curve}).loss.at(1.5e9)[0] == pytest.approx(30.75)


@pytest.mark.parametrize(
    ("point", "path"),
    [
        ({}, "attenuator"),
        ({"generator_level": "0 dBm"}, "level"),
        ({"level": "0 dBm"}, "generator_level"),
        ({"attenuator": "3 dB", "level": "0 dBm"}, "attenuator"),
        ({"attenuator": "4 dB"}, "frequency"),
        ({"frequency": "2 GHz", "generator_level": "300 dBm", "level": "-300 dBm"}, "frequency"),
    ],
)
def test_bad_point(point, path):
    with pytest.raises(emc.Refused) as refusal:
        loss_curve({"points": [{"frequency": "1 GHz", "attenuator": "3 dB"}, {"frequency": "1000 MHz", **point}]})
    assert [problem.path for problem in refusal.value.problems] == [f"points.1.{path}"]


@pytest.mark.parametrize(
    ("feeder", "path"),
    [
        ({"inner_diameter": "3 mm"}, "outer_diameter"),
        ({"inner_diameter": "7 mm", "outer_diameter": "3 mm"}, "inner_diameter"),
        ({"cutoff": "6.5 GHz"}, "cutoff"),
    ],
)
def test_bad_feeder(feeder, path):
    with pytest.raises(emc.Refused) as refusal:
        validate(Feeder, feeder)
    assert [problem.path for problem in refusal.value.problems] == [path]
