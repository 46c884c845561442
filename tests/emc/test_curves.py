import pytest

from emc.curves import CurveOf
from emc.quantities import AREA, DECIBELS
from emc.words import InputError

LOSS = CurveOf(DECIBELS)
CURVE = LOSS.read([["100 MHz", "10 dB"], ["10 GHz", "30 dB"]])


def test_interpolation_is_linear_in_frequency_or_in_its_logarithm():
    assert CURVE.at(1e9)[0] == pytest.approx(10 + 20 * 900 / 9900)
    assert CURVE.at(1e9, logarithmic=True)[0] == pytest.approx(20)


def test_a_curve_holds_at_its_ends_and_nowhere_beyond():
    assert [CURVE.at(hertz)[0] for hertz in (1e8, 1e10)] == [10, 30]
    for hertz in (1e8 - 0.01, 1e10 + 0.01):
        with pytest.raises(ValueError, match="outside"):
            CURVE.at(hertz)


def test_an_area_is_interpolated_in_decibels():
    curve = CurveOf(AREA).read([["1 GHz", "1 m²"], ["3 GHz", "100 cm²"]])
    assert curve.at(2e9)[0] == pytest.approx(-10)


def test_two_values_at_one_frequency_are_refused():
    with pytest.raises(InputError, match="two values at 1"):
        LOSS.read([["1 GHz", "1 dB"], ["1000 MHz", "2 dB"]])


@pytest.mark.parametrize(
    "text",
    [
        "40\t0,5\n1600\t3,6",
        "40; 0.5\r\n\r\n1600; 3.6\r\n",
        "40 0,5\n1600 3,6",
        "40,0.5\n1600,3.6",
        "40, 0.5\n1600, 3.6",
        "40 МГц 0,5 дБ\n1 600 МГц 3,6 дБ",
        "Калибровка кабеля\nЧастота, ГГц\tОслабление, дБ\n0,04\t0,5\n1,6\t3,6",
        "f (kHz);loss (dB);\n40000;0,5;\n1600000;3,6;",
        "1600;3,6\n40;0,5",
    ],
)
def test_typed_and_pasted_forms_give_one_curve(text):
    curve = LOSS.read(LOSS.from_text(text, "dB"))
    assert (curve.frequencies, curve.decibels) == ((40e6, 1.6e9), (0.5, 3.6))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("40;0,5\n320", "Line 2: Write a frequency and a value"),
        ("40,5", "Line 1: Write a frequency and a value"),
        ("40;0,5;0,1", "Line 1: Write a frequency and a value"),
        ("40;0,5\n320;много", "Line 2: “много” is not a number"),
        ("40;0,5\n320;1,2\n1,6;3,6", "Line 3: the frequency is out of order"),
        ("4O;0,5\n320;1,2", "Line 1"),
    ],
)
def test_a_bad_line_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        LOSS.from_text(text, "dB")
