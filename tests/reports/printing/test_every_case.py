import json
import re

import pytest

from tests.records import case_files
from tests.reports.printing.papers import worded

RECORDS = {
    f"{path.parent.name}/{path.stem}": json.loads(path.read_text(encoding="utf-8"))["record"]
    for path in case_files()
    if not path.stem.startswith("refused")
}

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("name", RECORDS)
def test_a_worked_case_prints_with_decimal_commas(name):
    text = worded(RECORDS[name])
    assert text.endswith("Конец протокола")
    assert not re.search(r"None|nan|[{}]|\d\.\d+ (дБ|[кМГ]?Гц|[мк]*Вт|%)", text)


@pytest.mark.parametrize("name", {(item["standard"], item["method"]): name for name, item in RECORDS.items()}.values())
@pytest.mark.parametrize("lacking", [("runs", "parameters"), ("limit", "limit_line", "own_line"), ("instruments",)])
def test_an_unfinished_record_prints(name, lacking):
    record = {key: value for key, value in RECORDS[name].items() if key not in lacking}
    record["setup"] = {key: value for key, value in record["setup"].items() if key not in lacking}
    text = worded(record, number="")
    assert "None" not in text
    if "runs" in lacking:
        assert "заключение не может быть дано" in text
