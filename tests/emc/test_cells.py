import pytest

from emc import engine
from emc.cells import assemble, read_cells, to_cells
from emc.schema import Refused, fields_of
from emc.shapes import Whole
from emc.words import InputError

MATCHED = engine.find_method("gost-r-50842-95", "matched")
MULTIMODE = engine.find_method("gost-r-50842-95", "matched-multimode")


@pytest.mark.parametrize(
    ("text", "spans"),
    [
        ("80-1280", [["80 MHz", "1280 MHz"]]),
        ("80 МГц – 1,28 ГГц", [["80 МГц", "1,28 ГГц"]]),
        ("0,5..2 ГГц", [["0,5 ГГц", "2 ГГц"]]),
        ("от 80 до 500; 500 — 1280", [["80 MHz", "500 MHz"], ["500 MHz", "1280 MHz"]]),
        ("9e-3 - 30", [["9e-3 MHz", "30 MHz"]]),
    ],
)
def test_ranges_as_people_type_them(text, spans):
    assert assemble(fields_of(MATCHED.run), {"scanned": text}).data == {"scanned": spans}


def test_each_bad_or_missing_cell_is_named():
    problems = read_cells(MATCHED.run, {"carrier.frequency": "160 dBm", "scanned": "500-80"}).problems
    assert {key: problem.missing for key, problem in problems.items()} == {
        "carrier.frequency": False,
        "scanned": False,
        "carrier.level": True,
    }


def test_a_skipped_line_is_missing_and_not_closed_up():
    cells = {"frequency": "800", "channels.0.level": "-80", "channels.2.level": "-82"}
    assert list(read_cells(MULTIMODE.reading, cells).problems) == ["channels.1.level"]


def test_a_list_of_parts_goes_to_cells_and_back():
    reading = {"frequency": "800 MHz", "channels": [{"level": f"-8{digit} dBm"} for digit in range(10)] * 2}
    cells = to_cells(fields_of(MULTIMODE.reading), reading)
    assert cells["channels.19.level"] == "-89 dBm"
    assert assemble(fields_of(MULTIMODE.reading), dict(sorted(cells.items()))).data == reading


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_as_windows_saves_it(encoding):
    assert engine.load_json('{"power": "10 Вт"}'.encode(encoding)) == {"power": "10 Вт"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{"level": "1 W", "level": "2 W"}', "given twice"),
        (b'{\n"a": }', "line 2, column 6"),
        (b'{"a": 1,\n}', "Remove the comma"),
        (b"// note\n{}", "“// note” is not expected"),
        (b'{"a": [1', "ends before"),
        (b"", "is empty"),
        ('{\r\n"power": "10 Вт"}'.encode("cp1251"), "Line 2 is not in UTF-8"),
        (b"[" * 100_000, "nested too deeply"),
    ],
    ids=["repeated key", "syntax", "comma", "comment", "cut short", "empty", "code page", "nesting"],
)
def test_bad_json_names_its_cause(content, cause):
    with pytest.raises(Refused, match=cause):
        engine.load_json(content)


def test_a_whole_number_may_be_written_with_a_point():
    assert Whole().read(6.0) == 6
    for value in (6.5, True, "6", float("nan")):
        with pytest.raises(InputError, match="whole number"):
            Whole().read(value)
    with pytest.raises(InputError, match="must be the number 1"):
        Whole(1, 1).read("1")
