import numpy as np
import pytest

from emc.files import Series, Unanswered, to_curve
from emc.words import InputError


def series(values, name="A", unit="dB", frequencies=(1e6, 2e6, 3e6)):
    return Series(name, np.array(frequencies, float), np.array(values, float), unit)


def test_s21_becomes_a_positive_loss_but_stays_a_gain():
    assert to_curve(series([0.05, -6, -6.5], "S21"), {"kind": "loss"}).pairs() == [
        ["1000000 Hz", "-0.05 dB"],
        ["2000000 Hz", "6 dB"],
        ["3000000 Hz", "6.5 dB"],
    ]
    assert to_curve(series([20, 21, 22], "S21"), {"kind": "gain"}).values.tolist() == [20, 21, 22]


@pytest.mark.parametrize(
    ("source", "kind", "key", "answer", "values"),
    [
        (series([1, 2, 3]), None, "kind", "loss", [1, 2, 3]),
        (series([-1, -2, -3]), "loss", "sign", "negate", [1, 2, 3]),
        (series([0.1, -2, -3]), "loss", "sign", "keep", [0.1, -2, -3]),
        (series([20, 20, 20], "S21"), "loss", "sign", "keep", [-20, -20, -20]),
        (series([1, 2, 3], frequencies=(1, 2, 2)), "loss", "repeated", "higher", [1, 3]),
        (series([-1, -2, -3], "S21", frequencies=(1, 2, 2)), "loss", "repeated", "lower", [1, 2]),
        (series([1, 2, 3], "V_Gain"), "antenna_factor", "meaning", "antenna_factor", [1, 2, 3]),
        (series([1, 2, 3], unit=None), "effective_area", "unit", "cm²", [1, 2, 3]),
    ],
)
def test_queries(source, kind, key, answer, values):
    answers = {"kind": kind} if kind else {}
    with pytest.raises(Unanswered) as stop:
        to_curve(source, answers)
    assert stop.value.question.key == key
    assert to_curve(source, answers | {key: answer}).values.tolist() == values


def test_a_row_at_zero_hertz_and_an_exact_repeat_are_dropped():
    curve = to_curve(series([0, 2, 2], frequencies=(0, 5, 5)), {"kind": "antenna_factor"})
    assert curve.pairs() == [["5 Hz", "2 dB/m"]]
    assert "0 Hz" in str(curve.notes[0])


@pytest.mark.parametrize(
    ("source", "kind", "cause"),
    [
        (series([-1, -2, -3], "S11"), "loss", "reflection"),
        (series([1, 2, 3], unit="dBm"), "loss", "does not fit"),
        (series([1, 2, 3], unit="dB/m"), "gain", "does not fit"),
        (series([1, 0, 3], unit="m²"), "effective_area", "impossible"),
    ],
)
def test_refusals(source, kind, cause):
    with pytest.raises(InputError, match=cause):
        to_curve(source, {"kind": kind})
