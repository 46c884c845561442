"""The plan, the look-up of a limit, the reference tables, and what the pages derive from the declarations."""

import pytest

from emc.cells import read_cells, to_cells
from emc.engine import standards
from emc.findings import advice_for, text_of
from emc.schema import fields_of
from tests.emc.spurious.bench import GOST, NORMY, method_and_record, record
from tests.records import case, case_files

METHODS = [(name, method.name) for name in (GOST, NORMY) for method in standards()[name].methods]
CASES = [
    name
    for path in case_files()
    if "refused" not in case(name := f"{path.parent.name}/{path.stem}")["expect"]
    and case(name)["record"]["standard"] in (GOST, NORMY)
]
TUNABLE = {"tuning_range": ["150 MHz", "180 MHz"]}


def plan(*carriers, **options):
    method, valid = method_and_record(record(**options))
    return method.plan(valid, carriers)


def texts(table):
    return [[str(cell).replace("\xa0", " ").replace("−", "-") for cell in row] for row in table.rows]


@pytest.mark.parametrize(
    ("typed", "transmitter", "wanted"),
    [
        ((), TUNABLE, [150, 165, 180]),
        ((152e6,), TUNABLE, [152, 165, 180]),
        ((), {**TUNABLE, "test_frequencies": ["155 MHz"]}, [155]),
        ((), {}, []),
    ],
)
def test_carriers(typed, transmitter, wanted):
    runs = plan(*typed, transmitter=transmitter).runs
    assert [item["carrier"] for item in runs] == [{"frequency": f"{at} MHz"} for at in wanted]
    assert all(item.keys() == {"carrier", "bandwidth", "mode"} for item in runs)


@pytest.mark.parametrize(
    ("standard", "name", "bandwidth", "modes"),
    [
        (GOST, "F3E", "10 kHz", ["Unmodulated"]),
        (GOST, "J3E", "10 kHz", ["One sideband, tones"]),
        (GOST, "K1B", "10 kHz", ["Continuous train"]),
        (NORMY, "F3E", "100 kHz", ["Unmodulated", "Full power, modulated"]),
        (NORMY, "F1D", "100 kHz", ["Full power, keyed at 1024"]),
    ],
)
def test_modes_and_bandwidth(standard, name, bandwidth, modes):
    runs = plan(160e6, standard=standard, transmitter={"emission_class": name}).runs
    assert all(item["mode"].startswith(mode) for item, mode in zip(runs, modes, strict=True))
    assert {item["bandwidth"] for item in runs} == {bandwidth}


def test_reading_that_would_reach_the_limit():
    rows = texts(plan(160e6).tables[1])
    assert [row[2] for row in rows] == [*(f"{80 * n} MHz" for n in (1, 4, 6, 8, 10, 12)), "1.12 GHz", "1.28 GHz"]
    assert rows[1] == ["160 MHz", "Harmonic 2", "320 MHz", "-16.02 dBm", "60 dB", "-76.02 dBm"]


@pytest.mark.parametrize(
    ("carrier", "seconds", "products"),
    [(400e6, [360, 440], ["320 MHz", "440 MHz"]), (2e9, [1950, 2050], ["1.9 GHz", "2.05 GHz"])],
)
def test_intermodulation(carrier, seconds, products):
    proposed = plan(carrier, method="intermodulation")
    assert [item["second_frequency"] for item in proposed.runs] == [f"{at} MHz" for at in seconds]
    assert [row[2] for row in texts(proposed.tables[1])[:2]] == products
    assert not [finding for finding in proposed.findings if finding["severity"] == "blocks"]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"ratings": {"receiver": {"floor": "-70 dBm"}}}, "floor"),
        ({"ratings": {"receiver": {"max_level": "-21 dBm"}}}, "max-level"),
        ({"ratings": {"attenuator": {"loss": [["100 MHz", "20 dB"], ["1 GHz", "20 dB"]]}}}, "plan"),
        ({"ratings": {"receiver": {"verified_until": "2026-03-01"}}}, "expired"),
        ({"transmitter": {"service": "emergency"}}, "table-1"),
    ],
)
def test_warns_at_once(options, reason):
    assert reason in {finding["reason"] for finding in plan(160e6, **options).findings}
    assert reason not in {finding["reason"] for finding in plan(160e6).findings}


@pytest.mark.parametrize(("standard", "name"), METHODS)
@pytest.mark.parametrize("carriers", [(), (10e6, 160e6), (0.001, 9e3, 500e9)])
def test_every_plan_has_words_and_fills_the_grid(standard, name, carriers):
    data = record(standard=standard, method=name, ratings={"receiver": {"floor": "-100 dBm"}})
    method, valid = method_and_record(data)
    proposed = method.plan(valid, carriers)
    words = [fact.text for fact in proposed.facts] + [
        say(item) for item in proposed.findings for say in (text_of, advice_for)
    ]
    assert all("{" not in str(text) for text in words)
    assert all(len(row) == len(table.headings) for table in proposed.tables for row in texts(table))
    assert all("carrier.frequency" in to_cells(fields_of(method.run), item) for item in proposed.runs)
    assert bool(proposed.runs) == bool(carriers)


def test_lookup_says_why():
    transmitter = {"service": "land-mobile", "channel_spacing": "12.5 kHz"}
    method, valid = method_and_record(record(standard=NORMY, transmitter=transmitter))
    facts = {fact.label: str(fact.text).replace("\xa0", " ") for fact in method.facts(valid, 450e6)}
    assert "−50 dB" in facts["Limit"]
    assert all(part in facts["Why this limit"] for part in ("Table 5.2", "Land mobile", "450 MHz", "10 W", "row 16"))
    assert "40 + P" in facts["Reconstructed from a damaged print"]


def test_reference_tables():
    tables = {table.clause: table for name in (GOST, NORMY) for table in standards()[name].tables()}
    assert all(len(row) == len(table.headings) for table in tables.values() for row in texts(table))
    assert all("{" not in str(note) for table in tables.values() for note in table.notes)
    assert ["235–960 MHz, up to 25 W (R)", "40 dB", "25 µW", "2.5 µW"] in texts(tables["5, табл. 1"])
    assert texts(tables["5.2, табл. 5.2"])[1][1] == "min(43 dB + 10 lg X; 60 dB)"


@pytest.mark.parametrize(("standard", "name"), METHODS)
def test_the_grid_stays_narrow(standard, name):
    method, _valid = method_and_record(record(standard=standard, method=name))
    assert 2 <= sum(field.entry.main for field in fields_of(method.reading)) <= 5


@pytest.mark.parametrize("name", CASES)
def test_cases_go_through_cells(name):
    method, valid = method_and_record(case(name)["record"])
    for typed, run in zip(case(name)["record"].get("runs", ()), valid.runs, strict=True):
        parsed = read_cells(method.run, to_cells(fields_of(method.run), typed))
        emissions = [
            read_cells(method.reading, to_cells(fields_of(method.reading), item)) for item in typed["emissions"]
        ]
        assert not parsed.problems
        assert method.run.model_validate({**parsed.data, "emissions": [item.data for item in emissions]}) == run
