import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emc import quantities as q
from emc.words import InputError, Voice


@pytest.mark.parametrize(
    ("text", "hertz"),
    [
        ("150 MHz", 150e6),
        ("150,025 МГц", 150_025_000),
        ("1 215 МГц", 1_215_000_000),
        ("1\u00a0215,5\u202fМГц", 1_215_500_000),
        ("145.525мгц", 145_525_000),
        ("150 mhz", 150e6),
        ("  9 KHZ ", 9000),
        ("1,215 GHz", 1_215_000_000),
        ("160,000 125 МГц", 160_000_125),
        (",5 ГГц", 5e8),
        ("1.5e8 Hz", 1.5e8),
        ("1,5Е+8 Гц", 1.5e8),
    ],
)
def test_frequency(text, hertz):
    assert q.parse(text, q.FREQUENCY).value == hertz


def test_a_millihertz_survives_at_40_ghz():
    assert q.parse("40.000000000001 GHz", q.FREQUENCY).value - 40e9 == pytest.approx(0.001, abs=1e-5)


@pytest.mark.parametrize(
    ("text", "dbm"),
    [
        ("-47.5 dBm", -47.5),
        ("−47,5 дБм", -47.5),
        ("– 47,5 DBM", -47.5),
        ("-77.5 dBW", -47.5),
        ("25 мкВт", -16.0206),
        ("25 uW", -16.0206),
        ("25 μW", -16.0206),
        ("1.2e-3 W", 0.7918),
        ("1 mW", 0),
        ("1 MW", 90),
        ("1 мВт", 0),
        ("1 МВт", 90),
        ("63 dBµV", -43.9897),
        ("63 дБ(мкВ)", -43.9897),
        ("63 dBuV", -43.9897),
        ("1 V", 13.0103),
    ],
)
def test_level_across_50_ohms(text, dbm):
    assert q.parse(text, q.LEVEL).dbm(50) == pytest.approx(dbm, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "kind", "cause"),
    [
        ("1 mw", q.POWER, "milli or mega"),
        ("1 МВТ", q.POWER, "milli or mega"),
        ("1 мвт", q.POWER, "milli or mega"),
        ("-70", q.LEVEL, "has no unit"),
        ("320 dBm", q.FREQUENCY, "wrong unit"),
        ("-70 dB", q.LEVEL, "wrong unit"),
        ("5 furlongs", q.LENGTH, "not a known unit"),
        ("nan dBm", q.LEVEL, "not a number"),
        ("inf W", q.POWER, "not a number"),
        ("1,215.5 MHz", q.FREQUENCY, "not a number"),
        ("12 34 MHz", q.FREQUENCY, "not a number"),
        ("0 W", q.POWER, "above zero"),
        ("-5 MHz", q.FREQUENCY, "above zero"),
        ("1e999 W", q.POWER, "beyond anything"),
        ("-7000 dBm", q.LEVEL, "beyond anything"),
        ("-60 dB", q.ATTENUATION, "0 or more"),
        ("0.9", q.VSWR, "1 or more"),
    ],
)
def test_refusal_names_the_cause(text, kind, cause):
    with pytest.raises(InputError, match=cause):
        q.parse(text, kind)


def test_only_a_bare_number_takes_the_column_unit():
    assert [q.with_unit(text, "MHz") for text in ("160,5", "1 GHz", "abc")] == ["160,5 MHz", "1 GHz", "abc"]


@settings(derandomize=True, max_examples=500, database=None, deadline=None)
@given(st.text("0123456789.,-+eE dBmWµVМГц", max_size=14))
def test_any_text_is_a_finite_level_or_an_error(text):
    try:
        level = q.parse(text, q.LEVEL)
    except InputError as error:
        assert str(error)
    else:
        assert math.isfinite(level.dbm())


def test_russian_voice():
    russian = Voice(russian=True)
    assert russian.frequency(1_280_000_000) == "1,28\u00a0ГГц"
    assert russian.frequency(103_700_005.5) == "103,7000055\u00a0МГц"
    assert russian.frequency(466e6 / 3) == "155,3333\u00a0МГц"
    assert russian.power(25e-6) == "25\u00a0мкВт"
    assert russian.scientific(0.00092884, 4) == "9,288·10⁻⁴"
    assert [russian.fixed(value) for value in (-16.0206, -1e-12)] == ["−16,02", "0,00"]
    assert russian.value("gaps_hz", [[5e8, 6e8]]) == "500\u00a0МГц – 600\u00a0МГц"


@pytest.mark.parametrize(
    ("kind", "english", "russian"),
    [(q.LEVEL, "-47.5 dBm", "−47,5\u00a0дБм"), (q.AREA, "350 cm²", "350\u00a0см²"), (q.VSWR, "1.2", "1,2")],
)
def test_an_errors_example_is_in_the_readers_language_and_can_be_typed_back(kind, english, russian):
    assert Voice().say(kind.wanted).endswith(f" {english}.")
    assert Voice(russian=True).say(kind.wanted).endswith(f" {russian}.")
    assert q.parse(russian, kind).value == q.parse(english, kind).value


@pytest.mark.parametrize(("text", "shown"), [("-73.9 MHz", "−73,9\u00a0МГц"), ("-1 215 МГц", "-1 215 МГц")])
def test_an_error_repeats_a_quantity_with_russian_units(text, shown):
    with pytest.raises(InputError) as error:
        q.parse(text, q.FREQUENCY)
    assert Voice(russian=True).say(error.value.message) == f"“{shown}” must be above zero."
    assert str(error.value) == f"“{text}” must be above zero."
