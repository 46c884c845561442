import pytest

from emc.words import ENGLISH


@pytest.mark.parametrize(
    ("template", "labels", "sentence"),
    [
        ("Not stated: {what_words}.", ["Scan time", "VSWR of the load"], "Not stated: scan time; VSWR of the load."),
        ("Not stated: {what_words}.", "Scan time", "Not stated: scan time."),
        ("{what_words}: too short.", "Scan time", "Scan time: too short."),
        ("No column “{what_words}”.", "Scan time", "No column “Scan time”."),
    ],
)
def test_a_label_after_a_colon_joins_the_sentence(template, labels, sentence):
    assert ENGLISH.fill(template, {"what_words": labels}) == sentence
