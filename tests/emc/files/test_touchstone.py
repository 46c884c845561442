import pytest

from emc.files import read_series
from emc.words import InputError

V2 = "[Version] 2.0\n# MHz S DB R 50\n[Number of Ports] {ports}\n{keywords}\n[Network Data]\n{data}\n[End]\n"


def read(text, name=""):
    return {one.name: one.values.tolist() for one in read_series(text.encode(), name=name).series}


@pytest.mark.parametrize(
    "text",
    [
        "# MHz S DB R 50\n100 -40 0 -20 90 -60 0 -40 0\n",
        "# ma r 50 s khz\n100000 .01 0 .1 90 .001 0 .01 0 ! a remark\n",
        "# Hz S RI R 50\n1e8 .01 0 0.06 -0.08 0 .001 .01 0\n",
        "#\n0.1 .01 0 .1 90 .001 0 .01 0\n",
        "# MHz S MA R 50\n100 0,01 0 0,1 90\n 0,001 0 0,01 0\n",
        "# MHz S DB R 50\n100 -40 0 -20 90 -60 0 -40 0\n! noise\n50 1 .5 10 .2\n100 1 .5 10 .2\n",
        V2.format(ports=2, keywords="[Two-Port Data Order] 12_21", data="100 -40 0 -60 0\n-20\n90 -40 0"),
        V2.format(
            ports=2,
            keywords="[two-port data order] 21_12\n[Reference]\n50\n50\n[Begin Information]\n[X] 1\n[End Information]",
            data="100 -40 0 -20 0 -60 90 -40 0\n[Noise Data]\n100 1 .5 10 .2",
        ),
    ],
)
def test_spellings_of_one_two_port(text):
    contents = read_series(text.encode())
    assert [one.name for one in contents.series] == ["S11", "S12", "S21", "S22"]
    assert [one.values[0] for one in contents.series] == pytest.approx([-40, -60, -20, -40])
    assert contents.choose({"series": "S21"}).frequencies.tolist() == [100e6]


@pytest.mark.parametrize("ports", [3, 4])
def test_more_ports_go_row_by_row(ports):
    numbers = range(1, ports + 1)
    matrix = "\n".join(" ".join(f"-{row}{column} 5" for column in numbers) for row in numbers)
    expected = {f"S{row}{column}": [-10 * row - column] * 2 for row in numbers for column in numbers}
    assert read(f"# GHz S DB R 50\n1 {matrix}\n2 {matrix}\n") == expected


@pytest.mark.parametrize(
    ("matrix", "data"),
    [("Lower", "1 -11 0\n-21 0 -22 0\n-31 0 -32 0 -33 0"), ("Upper", "1 -11 0 -21 0 -31 0\n-22 0 -32 0\n-33 0")],
)
def test_a_triangle_is_mirrored(matrix, data):
    found = read(V2.format(ports=3, keywords=f"[Matrix Format] {matrix}", data=data))
    assert [found[name] for name in ("S12", "S21", "S13", "S22", "S23")] == [[-21], [-21], [-31], [-22], [-32]]


def test_unmeasured_zeros_are_blank_but_a_perfect_through_is_not():
    assert read("# Hz S RI R 50\n1 .1 0 1 0 0 0 0 0\n") == {"S11": [-20], "S21": [0]}


def test_another_reference_impedance_is_noted():
    assert "75" in str(read_series(b"# Hz S DB R 75\n1 -3 0\n").series[0].notes[0])


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        ("# MHz Z MA R 50\n1 2 3\n", "", "Z-parameters"),
        ("# MHz S MA R 50\n1 -20 3\n", "", "Line 2: a magnitude is negative"),
        ("# MHz S DB R 50\n1 -1 0 -2 0 -3 0 -4 0\n2 -1 0 -2 0\n", "", "Line 3: the count"),
        ("# MHz S DB R 50\n1 -1 0\n2 -1\n3 -1 0 0\n", "", "the count"),
        ("# MHz S DB R 50\n1 -1 0\n", "cable.S2P", "the count"),
        ("# MHz S DB R 50\n1 -1 0\n# GHz S DB R 50\n2 -1 0\n", "", "Line 3: a second option line"),
        ("1 .5 0\n2 .5 0\n", "a.s1p", "option line"),
        (V2.format(ports=2, keywords="", data="1 1 0 1 0 1 0 1 0"), "", "Two-Port Data Order"),
        (V2.format(ports=1, keywords="[Number of Frequencies] 2", data="1 1 0"), "", "does not match"),
        (V2.format(ports=5, keywords="", data="1 1 0"), "", "5 ports"),
        (V2.format(ports=4, keywords="[Mixed-Mode Order] D1,2", data="1 1 0"), "", "Mixed-mode"),
    ],
)
def test_refusals(text, name, cause):
    with pytest.raises(InputError, match=cause):
        read(text, name)
