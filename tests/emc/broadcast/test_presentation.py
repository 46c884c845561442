"""What pages, protocols and the API take from the declarations."""

import json

import polib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import emc
from emc.cells import read_cells, to_cells
from emc.findings import text_of
from emc.schema import fields_of
from emc.standards.gost_13924 import ACCEPTANCE, STANDARD
from emc.standards.gost_13924.display import conditions_of, limit_of, value_of
from emc.words import ENGLISH, Voice
from lab.catalogs import LOCALE
from tests.emc.broadcast.bench import AM, MONO, STEREO, entry, record, row
from tests.records import case_files, record_of

ENTRIES = [
    item for path in case_files("broadcast/*.json") for item in record_of(f"broadcast/{path.stem}")["parameters"]
]


@pytest.fixture(scope="module")
def russian():
    catalog = {item.msgid: item.msgstr for path in (LOCALE / "ru").glob("*.po") for item in polib.pofile(str(path))}
    return Voice(lambda text: catalog.get(text, text), russian=True)


def said(message, voice=ENGLISH):
    return voice.say(message).replace("\xa0", " ")


def test_entries_go_through_cells_unchanged():
    for item in ENTRIES:
        part = ACCEPTANCE.parameters[item["parameter"]].part
        parsed = read_cells(part, to_cells(fields_of(part), item), {"parameter": item["parameter"]})
        assert (parsed.data, parsed.problems) == (item, {})


def test_every_field_but_the_tag_is_offered_and_is_in_the_schema():
    schema = ACCEPTANCE.record.model_json_schema()
    members = schema["properties"]["parameters"]["items"]["anyOf"]
    described = {
        item["properties"]["parameter"]["const"]: item
        for item in (schema["$defs"][member["$ref"].split("/")[-1]] for member in members)
    }
    for name, parameter in ACCEPTANCE.parameters.items():
        offered = {field.key.split(".")[0] for field in fields_of(parameter.part)}
        assert offered | {"parameter"} == described[name]["properties"].keys()
        assert "parameter" in described[name]["required"]


@pytest.mark.parametrize(
    ("typed", "shown"),
    [("0.4321 %", "0.43 %"), ("0.5 %", "0.50 %"), ("0.5004 %", "0.5004 %"), ("0.5000001 %", "0.5000001 %")],
)
def test_rounding_never_hides_a_failure(typed, shown):
    assert said(value_of(row(MONO, "synchronous-am", measured=typed))) == shown


def test_row_in_russian(russian):
    result = row(AM, "response", frequency="60 Hz", channel="A", held="input", level="-1.304 dB", reference="0 dB")
    words = [said(function(result), russian) for function in (conditions_of, value_of, limit_of)]
    assert words == ["60 Гц; канал А", "−1,304 дБ", "от −1,3 дБ до 0,7 дБ"]


def test_own_limit_names_its_source_as_typed():
    result = row(AM, "noise", measured="57 dB", limit={"least": "56 dB", "source": "ТУ {1}"})
    assert said(limit_of(result)) == "at least 56 dB (own limit: ТУ {1})"


def test_tables_show_every_parameter_and_mark_what_is_reconstructed(russian):
    lines = [[said(cell) for cell in line] for table in STANDARD.tables() for line in table.rows]
    assert {line[1] for line in lines} >= {parameter.title for parameter in ACCEPTANCE.parameters.values()}
    assert [
        "4",
        "Deviation of the operating frequency from nominal",
        "LF and MF, AM; HF, AM",
        "—",
        "±1 Hz (R)",
        "3.6.4",
    ] in lines
    assert ["2 kHz", "1.38 dB", "0.661 V"] in lines
    assert "±1 Гц" in " ".join(said(note, russian) for note in STANDARD.tables()[0].notes)


def test_plots_hold_the_points_and_the_tolerance():
    response, *distortion = emc.evaluate(record_of("broadcast/am-complete"))["plots"]
    steps = [tuple(step.values()) for step in response["tolerance"]]
    assert steps == [(50, 75, -1.3, 0.7), (75, 6600, -0.7, 0.7), (6600, 10_000, -1.3, 0.7)]
    assert [point["frequency_hz"] for point in response["series"][0]["points"]][:3] == [50, 60, 70]
    limits = {plot["modulation_percent"]: [step["limit_max"] for step in plot["tolerance"]] for plot in distortion}
    assert limits == {10: [3.8, 2, 4], 50: [1.5, 1, 2], 90: [3.8, 2, 4]}
    stereo = emc.evaluate(record_of("broadcast/fm-stereo-complete"))["plots"]
    assert [[series["channel"] for series in plot["series"]] for plot in stereo] == [["A", "B"], [None], ["A", "B"]]


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(
    st.data(),
    st.sampled_from(list({item["parameter"]: item for item in ENTRIES}.values())),
    st.sampled_from([AM, STEREO]),
)
def test_odd_readings_are_refused_or_give_finite_words(data, item, transmitter):
    numbers = st.sampled_from(["0", "-1", "1", "400", "-400", "1e40", "1e-45"])

    def spoil(value):
        if isinstance(value, list):
            return [spoil(member) for member in value]
        is_quantity = isinstance(value, str) and " " in value
        return f"{data.draw(numbers)} {value.split()[1]}" if is_quantity and data.draw(st.booleans()) else value

    try:
        result = emc.evaluate(record(transmitter, entry(**{key: spoil(value) for key, value in item.items()})))
    except emc.Refused as refused:
        assert all(problem.path.startswith("parameters.0.") for problem in refused.problems)
        return
    assert json.loads(json.dumps(result, allow_nan=False)) == result
    words = [function(result["rows"][0]) for function in (conditions_of, value_of, limit_of)]
    assert "{" not in " ".join(map(str, [*words, *map(text_of, result["findings"])]))
