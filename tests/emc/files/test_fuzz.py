"""Damaged files give values or a clear error, and nothing else."""

import json
import random

import numpy as np
import pytest

from emc.files import Target, describe, match_columns, propose, read_series, read_table, to_curve, to_levels
from emc.quantities import FREQUENCY, LEVEL
from emc.words import InputError

PIECES = [
    *(bytes([byte]) for byte in b'\n\n\r\t\0 ,,;;."-+e#![]09\xff\xb5'),
    b"nan",
    b"inf",
    b"1e308",
    b"9" * 400,
    b"\n1,2\n",
]
ANSWERS = {"frequency_unit": "Hz", "order": "sort", "encoding": "cp866", "unit": "dBm", "kind": "loss", "sign": "keep"}
ROUNDS = 150

pytestmark = pytest.mark.filterwarnings("error")


def mutations(data, seed, count):
    chance = random.Random(seed)
    for _round in range(count):
        changed = data
        for _step in range(chance.randint(1, 4)):
            at, lines = chance.randrange(len(changed) + 1), changed.split(b"\n")
            line = chance.randrange(len(lines))
            changed = chance.choice(
                [
                    changed[:at],
                    changed[:at] + changed[at + chance.randint(1, 12) :],
                    changed[:at] + chance.choice(PIECES) + changed[at:],
                    changed[:at] + chance.choice(PIECES) + changed[at + 1 :],
                    b"\n".join(lines[:line] + lines[line + 1 :]),
                    b"\n".join([*lines[:line], chance.choice(lines), *lines[line:]]),
                ]
            )
        yield changed


def is_clear(error):
    return len(str(error)) > 10


def test_trace_readers(sample):
    name, text = sample
    for data in mutations(text.encode(), name, ROUNDS):
        try:
            for series in read_series(data, ANSWERS).series:
                assert np.isfinite(series.values).all() and (np.diff(series.frequencies) >= 0).all(), data
                json.dumps(series.describe(), allow_nan=False)
                if series.unit == "dB":
                    to_curve(series, ANSWERS).pairs()
                else:
                    propose([to_levels(series, ANSWERS)])
        except InputError as error:
            assert is_clear(error), data


def test_touchstone_2():
    text = b"[Version] 2.0\n# Hz S RI\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Reference] 50 75\n"
    for data in mutations(text + b"[Network Data]\n1 1 0 .5 0 .5 0 1 0\n2 1 0 .4 0 .4 0 1 0\n[End]\n", 2, ROUNDS):
        assert describe(data).keys() & {"series", "errors", "questions"}, data


def test_sheet_readers(xlsx):
    targets = [
        Target("f", ("Частота",), FREQUENCY, True),
        Target("p", ("Уровень",), LEVEL),
        Target("d", ("Дата",), "date"),
    ]
    text = 'Опыт\nЧастота, МГц;Уровень, дБм;Дата\n1 500,5;"-20";01/25/2024\n300;-3.5;5 мая 2024\n'
    files = [*mutations(text.encode(), 3, 3 * ROUNDS), *mutations(xlsx(A=[["Частота, Гц"], [1]]), 4, 12)]
    for data in files:
        try:
            match = match_columns(read_table(data, ANSWERS), targets)
        except InputError as error:
            assert is_clear(error), data
        else:
            assert bool(match.entries) != bool(match.questions or match.errors), data
            assert all(map(is_clear, match.errors)), data
