"""Anritsu: the .spa of handheld analysers, and the .cbl table of a cable's loss."""

import re
from collections.abc import Iterator

from emc.files.formats.draft import Draft, check_count, corrections, sections_to_the_end, stray_line
from emc.files.headings import heading
from emc.files.layout import Row, Settings, scan
from emc.files.questions import Answers
from emc.words import Message, _

_BEGIN = re.compile(r"#\s*begin\s(trace\s\w+)\s(setup|data)", re.IGNORECASE)


def read_spa(text: str, answers: Answers) -> Iterator[Draft]:
    """Rows are "P_7=level , frequency MHz"; the settings are "NAME=value", with frequencies in MHz."""
    setups: dict[str, Settings] = {}
    current = Settings()
    text = re.sub(r"\nP_[0-9]+=", "\n", text).replace(" MHz", ",MHz")  # A unit in its own cell reads faster.
    for section in scan(text, answers, ",").sections:
        for row in section.rows:
            begin = _BEGIN.match(row.cell(0))
            if begin and begin[2].lower() == "setup":
                current = setups[begin[1]] = Settings()
            elif row.cell(0).startswith("#"):
                current = Settings()
            else:
                current.update([Row(row.line, row.cell(0).split("=", 1))])
        begin = _BEGIN.match(section.rows[-1].cell(0)) if section.rows else None
        if not begin:
            raise stray_line(section.block.line - 1)
        # A stored trace B or C with no setup of its own shares the display's unit, but not trace A's bandwidth.
        own = setups.get(begin[1], Settings())
        settings = own if own.rows else next(iter(setups.values()), own)
        check_count(own.number("ui_data_points"), section.block)
        section.block.check_width(2)
        # Only the code for dBm is known; for any other the technician is asked.
        draft = Draft.of(begin[1].title(), section.block, 1, 0, None, "dBm" if settings.number("units") == 0 else None)
        if settings.number("span") == 0:
            draft.frequency_unit = "s"
        draft.rbw_hz = own.hertz("rbw", unit="MHz")
        draft.relative = bool(settings.number("tg_s21_normalize_on_off"))
        draft.notes = corrections(settings, "ref_level_offset", "antenna")
        if not own.rows:
            draft.notes += (Message(_("The file has no settings for this trace: it may be a stored or computed one.")),)
        yield draft


def read_cbl(text: str, answers: Answers) -> Iterator[Draft]:
    for section in sections_to_the_end(scan(text, answers)):
        if len(section.rows) < 2 or not section.rows[-2].cell(0).startswith("["):
            raise stray_line(section.block.line - 1)
        name, titles = section.rows[-2:]
        section.block.check_width(2)
        units = heading(titles.cell(0)).unit, heading(titles.cell(1)).unit
        draft = Draft.of(name.cell(0).strip("[]"), section.block, 0, 1, *units)
        draft.from_analyser = False
        yield draft
