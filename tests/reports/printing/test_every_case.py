import json
from pathlib import Path

import pytest

from tests.reports.printing.papers import document

CASES = {
    f"{path.parent.name}/{path.stem}": json.loads(path.read_text())["record"]
    for path in sorted((Path(__file__).parents[2] / "cases").glob("*/*.json"))
    if not path.stem.startswith("refused")
}


@pytest.mark.django_db
@pytest.mark.parametrize("name", CASES)
def test_a_worked_case_prints(name):
    html = document(CASES[name]).html()
    assert "Конец протокола" in html
    assert "None" not in html
