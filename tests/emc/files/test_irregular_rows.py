"""Long tables whose rows differ are read by columns, and give what reading cell by cell gives."""

from random import Random

import numpy as np
import pytest

from emc.files import blocks, read_series
from emc.files.numbers import Numbers
from emc.words import InputError

FREQUENCIES = ("{}", "{} МГц", "{}MHz", "1 {:03}", "2\N{NO-BREAK SPACE}{:03},5 Гц", '"{}"')
LEVELS = ("-{},25", "-{}.5 dBm", "\N{MINUS SIGN}{},5 дБм", "{}e-3", " {} ", "{},125", "{}.125")
STRAYS = (
    "",
    "",
    "-",
    "NaN",
    "n/a",
    "шум",
    "2-я гармоника",
    "dBm",
    "7 kHz",
    "1_0",
    "inf",
    "1 2",
    "1.5",
    "٣",
    "5.",
    "1e999",
)


def test_values_units_and_gaps():
    rows = [
        f"{1000 + index:,} кГц;{'' if index % 10 == 9 else f'-{index}.5 дБм'};{'шум' * (index % 7 == 0)}"
        for index in range(300)
    ]
    text = "\n".join(["Частота;Уровень;Примечание", *rows]).replace(",", " ").replace(".", ",")
    (series,) = read_series(text.encode()).series
    kept = [index for index in range(300) if index % 10 != 9]
    assert series.frequencies.tolist() == [(1000 + index) * 1e3 for index in kept]
    assert (series.values.tolist(), series.unit) == ([-index - 0.5 for index in kept], "dBm")


def outcome(text):
    numbers = Numbers({})
    try:
        block = blocks.read_block(text, 0, len(text), 1, ";", numbers)
    except InputError as error:
        return error.message.template
    return np.nan_to_num(block.values, nan=-1e9).tolist(), block.lines.tolist(), block.units, block.texts


@pytest.mark.parametrize("seed", range(150))
def test_both_ways_agree(seed, monkeypatch):
    random = Random(seed)
    forms, strays = (random.choice(FREQUENCIES), random.choice(LEVELS), ""), random.sample(STRAYS, 2)
    rows = [
        [random.choice(strays) if random.random() < 0.02 else form.format(index) for form in forms]
        for index in range(1, 200)
    ]
    rows = [random.choice([row] * 30 + [row[:2], row[:1], [], ["", ""]]) for row in rows]
    text = "\n".join(map(";".join, rows))
    by_columns = outcome(text)
    monkeypatch.setattr(blocks, "_by_columns", lambda *given: None)
    assert by_columns == outcome(text)
