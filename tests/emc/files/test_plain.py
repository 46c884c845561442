import numpy as np
import pytest

from emc.files import Unanswered, limits, read_series
from emc.files.headings import heading
from emc.words import InputError


def read(text, **answers):
    return [
        (series.frequencies.tolist(), series.values.tolist(), series.unit)
        for series in read_series(text.encode(), answers).series
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Frequency (MHz),Level (dBm)\n150.5,-20.25\n1200,-30",
        'f/MHz,"Level, dBm"\n"150,5","-20,25"\n1200,-30',
        "sep=;\nЧастота, кГц;Уровень, дБм\n150 500;−20,25\n1\u00a0200\u00a0000;−30\n",
        "Протокол 5 от 01.02.2024;\n2024;\n;\nf, ГГц;P, дБм\n0,1505;-20,25\n;\n1,2;-30\nИзмерил: Иванов;\n",
        "Frequency\tPeak\n[MHz]\t[dBm]\n\n150.5\t-20.25\n1200\t-30\n",
        "# freq_hz level_dbm\n1.505e8  -20.25\n# a remark\n1.2e9  -30\n",
        "Frequency [MHz]   Level [dBm]\n  150,5   -20,25\n 1200   -30\n",
        "№;Частота, МГц;Уровень, дБм;Примечание\n1;150,5;-20,25;несущая\n2;1200;-30;\n",
        "Name,Frequency (MHz),Level (dBm)\ncarrier,150.5,-20.25\nspur,1200,-30\n",
        ";Частота, МГц;Уровень, дБм\n;150,5;-20,25\n;1200;-30\n",
        "Level [dBm];Frequency [MHz]\n-20.25;150.5\n-30;1200\n",
        "150,5 МГц;-20,25 дБм\n1,2 ГГц;-30 дБм\n",
        'Frequency (kHz),Level (dBm)\n"150,500.0",-20.25\n"1,200,000",-30\n',
        "f [MHz];P [dBm]\n150,5;-20,25\nf [MHz];P [dBm]\n1200;-30\n",
        "f [MHz];P [dBm]\r\n150,5;-20,25\r\n1200;-30\r",
        "f [MHz];P [dBm]\r150,5;-20,25\r1200;-30\r",
        "\ufefff [MHz];P [dBm]\r\n150,5;-20,25\r1200;-30\n",
        "f [MHz];RBW [kHz];P [dBm]\n150,5;100;-20,25\n1200;1000;-30\n",
    ],
)
def test_spellings_of_one_table(text):
    assert read(text) == [([150.5e6, 1200e6], [-20.25, -30], "dBm")]


@pytest.mark.parametrize(
    ("text", "name", "unit"),
    [
        ("Уровень, дБ (мкВ/м)", "Уровень", "dBµV/m"),
        ("E [dB(uV/m)]", "E", "dBµV/m"),
        ("Level (dBuV) max", "Level max", "dBµV"),
        ("Level in 1 MHz, dBm", "Level in 1 MHz", "dBm"),
        ("PSD (dBm / Hz)", "PSD", "dBm/Hz"),
        ("AF [dB(1/m)]", "AF", "dB/m"),
        ("Мощность, Вт", "Мощность", "W"),
        ("U, В", "U", "V"),
        ("Peak (dBµV)".upper(), "PEAK", "dBµV"),
        ("Trace A", "Trace A", None),
        ("Gain at 3 m", "Gain at 3 m", None),
    ],
)
def test_units_in_headings(text, name, unit):
    assert (heading(text).name, heading(text).unit) == (name, unit)


def test_a_merged_heading_over_columns_of_different_length():
    text = "f [MHz],Antenna Factor [dB/m],\n,3m,10m\n30,20.5,19.5\n2000,,28\n"
    assert read(text) == [([30e6], [20.5], "dB/m"), ([30e6, 2e9], [19.5, 28], "dB/m")]


@pytest.mark.parametrize(
    ("text", "key", "answer", "frequencies"),
    [
        ("Cable,,\n30,0.5\n60,0.75\n", "frequency_unit", "MHz", [30e6, 60e6]),
        ("f, kHz;P, dBm\n1,500;-20.5\n2,500;-30.5\n", "thousands", "comma", [1.5e6, 2.5e6]),
        ("f, kHz;P, dBm\n1.500;-20,5\n2.500;-30,5\n", "thousands", "none", [1.5e3, 2.5e3]),
        ("f, MHz;P, dBm\n900;-20\n1,2;-30\n", "order", "sort", [1.2e6, 900e6]),
        ("f1, MHz;f2, MHz;P, dBm\n10;11;-20\n20;21;-30\n", "frequency_column", "2", [11e6, 21e6]),
    ],
)
def test_what_is_ambiguous_is_asked(text, key, answer, frequencies):
    with pytest.raises(Unanswered) as stop:
        read(text, **{key: "nonsense"})
    assert stop.value.question.key == key
    assert read(text, **{key: answer})[0][0] == frequencies


def test_the_answer_does_not_override_a_unit_that_the_file_names():
    assert read("f, kHz;P, dBm\n1;-2\n", frequency_unit="GHz")[0][0] == [1e3]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("f MHz,P dBm\n100,5,-20,3\n200,5,-30,1\n", "Line 2 has more cells"),
        ("100,5,-20,3\n200,5,-30,1\n", "unclear where one number ends"),
        ("f MHz;P dBm\n100;-20\n200;-3O\n", "Line 3, column 2: “-3O”"),
        ("f MHz;P dBm\n100;-20\n200;<-90\n", "Line 3, column 2"),
        ("f MHz;P dBm\n100;-20\n;-30\n", "Line 3 has a value but no frequency"),
        ("f MHz;P dBm\n#DIV/0!;-20\n200;-30\n", "Line 2"),
        ("f MHz;P dBm\n100;-20\n#####;-25\n200;-30\n", "Line 3"),
        ("f MHz;P dBm\n100;-20\n#Н/Д;-30\n", "Line 3"),
        ("f MHz;P dBm\nl00;-20\n200;-30\n", "Line 2"),
        ("f MHz;P dBm\nсто;-20\n200;-30\n", "Line 2"),
        ("f MHz;P dBm;E dBm\n100;-20;n\n200;-30;m\n", "Line 2, column 3"),
        ("f MHz;P\n100;-20 dBm\n200;30 dBuV\n", "Line 3, column 2: the unit differs"),
        ("f MHz;P dBm\n100;1e999\n200;-3\n", "Line 2"),
        ("f GHz;P dBm\n100000000;-20\n", "frequency is impossible"),
        ("Time;Level\n0.1;-20\n0.2;-30\n", "not over frequency"),
        ("f MHz;P dBm\n1;0\n2;0\n", "no trace with data"),
        ("", "no table"),
        ("Dear colleague,\nplease see the attachment.", "no table"),
        ("\x01\x02\x03\x05\x06\x07PNG", "neither text nor a workbook"),
    ],
)
def test_refusals_name_the_place_and_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize("row", ["{},{}", "{};{};", "{} {}", "{},Hz, {}, dBm,", '"{}","{}"'])
def test_a_long_file_is_read_whole(row):
    frequencies, levels = np.arange(1, 9001) * 1000, -np.arange(9000) % 97 / 4 - 100
    lines = [row.format(*pair) for pair in zip(frequencies, levels, strict=True)]
    lines.insert(8000, "")
    text = "\n".join(lines).replace(".", "," if ";" in row else ".")
    assert read(text, frequency_unit="Hz")[0][:2] == (frequencies.tolist(), levels.tolist())
    with pytest.raises(InputError, match="Line 8501,"):
        read(text.replace("8500000", "85OOOOO"), frequency_unit="Hz")


def test_blank_stretches_are_left_out_and_remembered():
    levels = [-50] * 40 + [-999] * 5 + [-50] * 55 + [0] * 20
    (series,) = read_series(("f Hz;P dBm\n" + "".join(f"{i + 1};{v}\n" for i, v in enumerate(levels))).encode()).series
    assert (len(series), series.gaps.tolist(), series.frequencies[-1]) == (95, [40], 100)


def test_a_workbook_holds_a_table_too(xlsx):
    (series,) = read_series(xlsx(A=[["Кабель"], [], ["Частота, МГц", "Затухание, дБ"], [30, 0.125], [60, 1.5]])).series
    assert (series.frequencies.tolist(), series.values.tolist()) == ([30e6, 60e6], [0.125, 1.5])


def test_limits(monkeypatch):
    with pytest.raises(InputError, match="more than 2000000 points"):
        read_series(b"1,2\n" * 2_100_000)
    monkeypatch.setattr(limits, "MAX_POINTS", 5)
    with pytest.raises(InputError, match="more than 5 points"):
        read("f Hz;a;b\n1;2;3\n2;2;3\n3;2;3\n")
    with pytest.raises(InputError, match="larger than 100 MB"):
        read_series(bytes(100 * 1024 * 1024 + 1))


def test_each_frequency_unit_is_offered_with_its_range():
    with pytest.raises(Unanswered) as stop:
        read("Cable,,\n30,0.5\n1500,0.75\n")
    labels = [
        choice["label"].replace("\N{NO-BREAK SPACE}", " ") for choice in stop.value.question.describe()["choices"]
    ]
    assert labels == ["Hz: 30 Hz – 1.5 kHz", "kHz: 30 kHz – 1.5 MHz", "MHz: 30 MHz – 1.5 GHz", "GHz: 30 GHz – 1500 GHz"]
