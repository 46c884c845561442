"""Tektronix: SignalVu and RSA exports, and the RF channel of MDO oscilloscopes."""

from collections.abc import Iterator
from itertools import pairwise

from emc.files.formats.draft import Draft, check_count, cut_short, not_over_frequency, phase_noise
from emc.files.headings import detector_name, stated_unit
from emc.files.layout import Row, Settings, no_table, scan
from emc.files.questions import Answers


def read_rsa(text: str, answers: Answers) -> Iterator[Draft]:
    layout = scan(text, answers)
    rows = [row for section in layout.sections for row in section.rows]
    if rows and "phase noise" in rows[0].key:
        raise phase_noise()
    settings = Settings(rows)
    bandwidths = {
        Settings([Row(0, ["rbw", cell, settings.values(key)[-1]])]).hertz("rbw")
        for key in ("resolution bandwidth", "rbw")
        for cell in settings.values(key)
        if cell[0].isdigit()
    }
    for section in layout.sections:
        marks = [index for index, row in enumerate(section.rows[:-1]) if row.key == "[trace]"]
        if not marks:
            continue  # A table of markers or spots.
        title, own, block = section.rows[marks[-1] + 1], Settings(section.rows[marks[-1] :]), section.block
        check_count(own.number("numberpoints"), block)
        block.check_width(2)
        unit = stated_unit(title.cell(2))
        if "xstart" in own.rows:
            # The spectrum display writes the level first; the EMC display, the frequency.
            draft = Draft.of(title.cell(0), block, 1, 0, stated_unit(own.rows["xstart"].cell(2)), unit)
            _check_axis(draft, own)
        else:
            draft = Draft.of(title.cell(0), block, 0, 1, stated_unit(own.text("xunits")), unit)
        draft.rbw_hz = next(iter(bandwidths)) if len(bandwidths) == 1 else None
        draft.detector = _detector(rows, title.key)
        draft.relative = title.key.startswith("math")
        yield draft
    if Settings(layout.tail).number("numberpoints"):
        raise cut_short()


def _check_axis(draft: Draft, own: Settings) -> None:
    """The order of the columns is not written anywhere, so it is checked against the stated start."""
    start = own.number("xstart")
    if start is not None and abs(float(draft.values[0]) - start) < abs(float(draft.frequencies[0]) - start):
        draft.frequencies, draft.values = draft.values, draft.frequencies


def _detector(rows: list[Row], name: str) -> str | None:
    owner = ""
    for before, row in pairwise(rows):
        if before.key.startswith("["):
            owner = row.key if before.key == "[trace parameters]" else ""
        elif (owner == name and row.key == "detection") or (
            owner == name and before.key == f"scandetector{name[-1:]} enabled"
        ):
            return detector_name(row.cell(1))
    return None


def read_mdo(text: str, answers: Answers) -> Iterator[Draft]:
    sections = scan(text, answers).sections
    if not sections or not sections[0].rows:
        raise no_table()
    settings, titles, block = Settings(sections[0].rows), sections[0].rows[-1], sections[0].block
    if not titles.key.startswith("freq"):
        raise not_over_frequency(titles.cell(0))
    check_count(settings.number("record length"), block)
    names, units = [cell for cell in titles.cells[1:] if cell], settings.values("vertical units")
    block.check_width(len(names) + 1)
    for index, name in enumerate(names):
        unit = units[index] if index < len(units) else units[0] if len(units) == 1 else None
        draft = Draft.of(name, block, 0, index + 1, stated_unit(settings.text("horizontal units")), stated_unit(unit))
        draft.rbw_hz = settings.hertz("rbw", "resolution bandwidth")
        yield draft
