"""A protocol rendered with the shortcuts is the one that plain WeasyPrint gives."""

import contextlib
import json
import random
import subprocess

import pytest
import weasyprint
from weasyprint.layout import inline

from reports.benchmark.laboratory import record_with
from reports.printing import pdf
from reports.printing.tables import Head, Line, table
from tests.records import case_files
from tests.reports.printing.papers import document

pytestmark = pytest.mark.django_db

CASES = [json.loads(path.read_text(encoding="utf-8")) for path in case_files() if not path.stem.startswith("refused")]
ONE_OF_EACH_STANDARD = {case["record"]["standard"]: case["record"] for case in CASES}


def as_read_and_seen(content):
    commands = (["pdftotext", "-layout", "-", "-"], ["pdftoppm", "-gray", "-r", "60", "-"])
    return [subprocess.run(command, input=content, capture_output=True, check=True).stdout for command in commands]


def assert_same_without_shortcuts(render, monkeypatch):
    text, pixels = as_read_and_seen(render())
    monkeypatch.setattr(pdf, "Source", weasyprint.HTML)
    monkeypatch.setattr(pdf, "laying_out_like_cells_once", contextlib.nullcontext)
    plain_text, plain_pixels = as_read_and_seen(render())
    assert text.decode() == plain_text.decode()
    assert (len(pixels), sum(a != b for a, b in zip(pixels, plain_pixels, strict=False))) == (len(plain_pixels), 0)


@pytest.mark.parametrize("standard", ONE_OF_EACH_STANDARD)
def test_a_protocol_of_each_standard(standard, monkeypatch):
    protocol = document(ONE_OF_EACH_STANDARD[standard])
    assert_same_without_shortcuts(lambda: pdf.render_pdf(protocol), monkeypatch)


def test_tables_that_run_over_pages(monkeypatch):
    protocol = document(record_with(60))
    assert_same_without_shortcuts(lambda: pdf.render_pdf(protocol), monkeypatch)


def page_of(lines):
    style = document(record_with(3)).html().partition("<body>")[0]
    return f"{style}<body>{table([Head('А', 0.3), Head('Б', 0.6), Head('В', 6)], lines)}"


def test_numbers_that_wrap_break_or_outgrow_a_page(monkeypatch):
    chance = random.Random(1)
    shapes = ["#", "−#,##", "############", "#,#·10⁻¹¹ Вт (−## дБм) ", "№ ##/#\u00ad####", "≤ ## ∅ ##", "#\n#  #"]

    def typed(shape):
        return "".join(chance.choice("0111789") if letter == "#" else letter for letter in shape)

    lines = [
        Line([typed(chance.choice(shapes)) for _column in range(3)], chance.choice(["", "", "fail", "prose"]))
        for _row in range(70)
    ]
    html = page_of([*lines, *(Line([typed("### " * 90), "1", "2"]) for _row in range(2))])
    assert_same_without_shortcuts(lambda: pdf.render_stamp(html), monkeypatch)


def test_like_cells_are_laid_out_once(monkeypatch):
    measured, split = [], inline.split_first_line
    monkeypatch.setattr(inline, "split_first_line", lambda *a, **k: measured.append(a[0]) or split(*a, **k))
    pdf.render_stamp(page_of([Line(["", "", f"−{level},5"]) for level in range(10, 40)]))
    assert len([text for text in measured if text.startswith("−")]) <= 3
