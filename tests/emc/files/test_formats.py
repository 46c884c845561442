import json

import pytest

from emc.files import Unanswered, read_series, to_levels
from emc.files.command import read_files
from emc.words import InputError, Voice

POINTS = [(100e6, -70.5), (200e6, -20.25), (300e6, -65.75)]
WITHOUT_BANDWIDTH = {"keysight-fieldfox", "rigol", "anritsu-cbl", "tektronix-mdo", "touchstone", "table"}
WITH_DETECTOR = {"rohde-schwarz-ascii", "rohde-schwarz-handheld", "keysight-x-series", "siglent", "tektronix-rsa"}


def points(series):
    return list(zip(series.frequencies.tolist(), series.values.tolist(), strict=True))


def only(text):
    (series,) = read_series(text.encode()).series
    return series


def test_each_format_gives_its_one_real_trace(sample):
    name, text = sample
    series = only(text)
    assert read_series(text.encode()).format == name
    assert points(series) == POINTS
    assert series.unit == ("dB" if name in ("touchstone", "anritsu-cbl") else "dBm")
    assert series.rbw_hz == (None if name in WITHOUT_BANDWIDTH else 10e3)
    assert series.detector == ("peak" if name in WITH_DETECTOR else None)
    assert not series.notes


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "koi8-r", "cp866"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r", "\n\n"])
def test_a_file_saved_again_gives_the_same_values(sample, encoding, line_end):
    (series,) = read_series(sample[1].replace("\n", line_end).encode(encoding)).series
    assert points(series) == POINTS
    assert series.unit == only(sample[1]).unit


@pytest.mark.parametrize("separator", [";", "\t"])
@pytest.mark.parametrize("name", ["keysight-x-series", "keysight-fieldfox", "siglent", "rigol", "tektronix-rsa"])
def test_a_file_that_passed_through_russian_excel(samples, name, separator):
    rows = [line.replace(",", ";").replace(".", ",").split(";") for line in samples[name].splitlines()]
    series = only("\n".join(separator.join(row + [""] * (6 - len(row))) for row in rows))
    assert (points(series), series.unit) == (POINTS, "dBm")


@pytest.mark.parametrize("row", [0, 1, 2])
@pytest.mark.parametrize("damage", ["x{}", "{}x7"])
def test_a_damaged_row_is_never_skipped(sample, row, damage):
    name, text = sample
    lines = text.split("\n")
    marks = [("70.5", "70,5", "7.05"), ("20.25", "20,25", "2.025"), ("65.75", "65,75", "6.575")][row]
    index = max(i for i, line in enumerate(lines) if any(mark in line for mark in marks))
    if name == "rohde-schwarz-ascii":
        lines[index] = lines[index].rpartition(";")[0]
    lines[index] = damage.format(lines[index].rstrip(";,\0").removesuffix(", dBm"))
    with pytest.raises(InputError):
        read_series("\n".join(lines).encode())


@pytest.mark.parametrize(
    "name",
    ["rohde-schwarz-ascii", "keysight-x-series", "keysight-esa", "keysight-fieldfox", "siglent", "tektronix-rsa"],
)
def test_a_file_cut_short_is_refused(samples, name):
    text = samples[name]
    with pytest.raises(InputError, match=r"promises 3 points, but 2|cut short"):
        only(text[: text.rindex("\n", 0, text.rindex("300"))])


def test_no_break_spaces_in_a_header(sample):
    series = only(sample[1].replace(" ", "\N{NO-BREAK SPACE}") if sample[0] != "touchstone" else sample[1])
    assert (points(series), series.unit, series.rbw_hz) == (POINTS, only(sample[1]).unit, only(sample[1]).rbw_hz)


def test_phase_noise_is_refused(samples):
    with pytest.raises(InputError, match="phase noise"):
        only(samples["rohde-schwarz-ascii"].replace("y-Unit;dBm", "y-Unit;dBc/Hz"))


def test_zero_span_is_refused(samples):
    with pytest.raises(InputError, match="not over frequency"):
        only(samples["rohde-schwarz-ascii"].replace("x-Unit;Hz", "x-Unit;s"))


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("keysight-x-series", "Normalize,Off", "Normalize,On"),
        ("keysight-x-series", "Math,Off,Off", "Math,Off,LogDiff"),
        ("rohde-schwarz-handheld", "[dBm]", "[dB]"),
        ("rohde-schwarz-ascii", "y-Unit;dBm", "y-Unit;dBm/Hz"),
        ("table", "дБм", "dBc"),
        ("table", "дБм", "dBm/Hz"),
        ("table", "Частота", "Отстройка"),
        ("table", "Уровень", "Норма"),
    ],
)
def test_what_is_not_an_absolute_level_gives_no_readings(samples, name, old, new):
    series = only(samples[name].replace(old, new))
    with pytest.raises(InputError, match="not a measured absolute level"):
        to_levels(series, {"unit": "dBm"})


def test_a_blank_level_unit_is_asked_for(samples):
    series = only(samples["keysight-esa"].replace("Hz,dBm,dBm", "Hz,   ,   "))
    with pytest.raises(Unanswered):
        to_levels(series)
    assert to_levels(series, {"unit": "dBµV"}).unit == "dBµV"


def test_an_unknown_anritsu_unit_code_is_not_taken_for_dbm(samples):
    assert only(samples["anritsu-spa"].replace("UNITS=0", "UNITS=3")).unit is None


def test_field_strength_is_marked(samples):
    assert only(samples["tektronix-rsa"].replace(",,dBm", ",,dBuVPerMeter")).unit == "dBµV/m"


def test_tektronix_emc_display_writes_the_frequency_first():
    series = only(
        "EMC-EMI 1,x\n[Global Parameters]\nRBW,,9000,Hz,\n[Results]\n1,C,1500000,Hz,60.5,dBuV\n"
        "[Traces]\n[Trace]\nScan1 ,,dBuV,0,0\nNumberPoints,2\nXUnits,Hz\n1000000,45.5\n2000000,44.5\n"
    )
    assert (points(series), series.unit, series.rbw_hz) == ([(1e6, 45.5), (2e6, 44.5)], "dBµV", 9000)


def test_data_sets_side_by_side_keep_their_own_settings():
    first, second = read_series(
        b"Instrument,FPC,,,Instrument,FPC,,\nMeas Mode,Spectrum,,,Meas Mode,Spectrum,,\nRBW,100,Hz,,RBW,3,kHz,\n\n"
        b"Frequency [Hz],Magnitude [dBm],,,Frequency [Hz],Magnitude [dBm],,\n"
        b"10,-1.5,,,50,-3.5,,\n20,-2.5,,,60,-4.5,,\n,,,,70,-5.5,,\n"
    ).series
    assert (points(first), first.rbw_hz) == ([(10, -1.5), (20, -2.5)], 100)
    assert (points(second), second.rbw_hz) == ([(50, -3.5), (60, -4.5), (70, -5.5)], 3000)
    assert first.name != second.name


def test_a_receiver_scan_with_two_bandwidths_claims_neither():
    series = only(
        "Type;ESR-7;\nx-Unit;Hz;\ny-Unit;dBµV;\nScan 1:\nRBW;200,0;Hz\nScan 2:\nRBW;9000,0;Hz\n"
        "TRACE 1:\nTrace Mode;CLR/WRITE;\nScan Detector;QUASI PEAK;\nValues;2;\n9000,0;31,5;\n150000,0;32,5;\n"
    )
    assert (points(series), series.rbw_hz, series.detector) == ([(9e3, 31.5), (150e3, 32.5)], None, "quasi-peak")


def test_an_offset_applied_by_the_analyser_is_noted(samples):
    series = only(samples["rohde-schwarz-ascii"].replace("Offset;0.0", "Offset;30.0"))
    assert "Level Offset: 30.0" in str(series.notes[0])


def test_the_command_writes_a_line_for_each_file(tmp_path, samples):
    good, bare, lines = tmp_path / "a", tmp_path / "b", []
    good.write_text(samples["siglent"])
    bare.write_text("30,0.5\n60,0.75\n")
    assert read_files([good, bare], None, lines.append) == 0
    assert read_files([tmp_path / "absent", bare], "мгц", lines.append) == 2
    read, asked, refused, answered = map(json.loads, lines)
    expected = {"name": "Trace A", "unit": "dBm", "points": 3, "rbw_hz": 1e4, "detector": "peak"}
    expected |= {"first_hz": 1e8, "last_hz": 3e8, "first_value": -70.5, "last_value": -65.75}
    assert read == {"format": "siglent", "series": [expected]}
    assert asked["questions"][0]["key"] == "frequency_unit"
    assert "absent" in refused["errors"][0]["message"]
    assert answered["series"][0]["last_hz"] == 60e6


def test_an_n9340_file_that_is_cut_short_says_so(samples):
    whole = samples["keysight-n9340"].replace("VBW", "Span Freq,200000000\nVBW")
    assert not only(whole).notes
    assert "cut short" in str(only(whole.replace("Span Freq,2", "Span Freq,9")).notes[0])


@pytest.mark.parametrize("name", ["keysight-esa", "keysight-n9340", "keysight-x-series", "rohde-schwarz-ascii"])
def test_a_file_saved_with_each_line_as_one_cell(samples, name):
    assert points(only("".join(f'"{line}"\r\n' for line in samples[name].splitlines()))) == POINTS


def test_units_are_offered_in_the_readers_language():
    with pytest.raises(Unanswered) as asked:
        only("100\t-50\n200\t-60\n")
    assert asked.value.question.describe(Voice(russian=True))["choices"][2] == {
        "value": "MHz",
        "label": "МГц: 100\xa0МГц – 200\xa0МГц",
    }
