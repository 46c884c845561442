"""Every string that the code or a template marks has one Russian text, with the same blanks."""

import ast
import re
from collections import Counter

import polib
import pytest
from django.utils.translation.template import templatize

from tests.installation import ROOT

MARKERS = ("_", "gettext", "gettext_lazy", "gettext_noop")
LITERAL = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
ENTRIES = [entry for path in sorted((ROOT / "lab/locale/ru").glob("*.po")) for entry in polib.pofile(str(path))]


@pytest.fixture(scope="module")
def marked():
    found = set()
    for package in ("emc", "lab", "measurements", "reports"):
        for path in (ROOT / package).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                is_marker = isinstance(node, ast.Call) and getattr(node.func, "id", "") in MARKERS
                if is_marker and node.args and isinstance(node.args[0], ast.Constant):
                    found.add(node.args[0].value)
    for path in (ROOT / "templates").rglob("*.*"):
        calls = re.findall(rf"(?:gettext|_)\(u?({LITERAL})\)", templatize(path.read_text(encoding="utf-8")))
        found.update(map(ast.literal_eval, calls))
    return found


def test_nothing_is_left_untranslated(marked):
    assert marked - {entry.msgid for entry in ENTRIES if entry.msgstr} == set()


def test_no_translation_outlives_its_string(marked):
    assert {entry.msgid for entry in ENTRIES} - marked == set()


def test_a_string_is_translated_once():
    assert [text for text, count in Counter(entry.msgid for entry in ENTRIES).items() if count > 1] == []


def test_blanks_agree():
    def blanks(text):
        return set(re.findall(r"\{\w+\}|%\(\w+\)[sd]", text))

    assert [entry.msgid for entry in ENTRIES if blanks(entry.msgid) != blanks(entry.msgstr)] == []
