"""Siglent SSA and SVA: the settings, then a header and a block for each trace."""

from collections.abc import Iterator

from emc.files.formats.draft import Draft, check_count, corrections, not_over_frequency, stray_line
from emc.files.headings import detector_name, stated_unit
from emc.files.layout import Settings, scan
from emc.files.questions import Answers


def read(text: str, answers: Answers) -> Iterator[Draft]:
    settings = Settings()
    started = False
    for section in scan(text, answers).sections:
        settings.update(section.rows)
        if not section.rows or section.rows[-1].key != "trace data":
            if started:
                raise stray_line(section.rows[0].line)
            continue
        started = True
        if settings.text("trace type").lower() == "blank":
            continue
        start = settings.hertz("start frequency")
        if start is not None and start == settings.hertz("stop frequency"):
            raise not_over_frequency("s")
        check_count(settings.number("number of points"), section.block)
        section.block.check_width(2)
        name = settings.text("trace name") or "Trace"
        draft = Draft.of(name, section.block, 0, 1, "Hz", stated_unit(settings.text("y axis unit")))
        draft.rbw_hz = settings.hertz("rbw")
        draft.detector = detector_name(settings.text("trace detector"))
        is_result = settings.text("trace variable z") in ("", name)
        is_math = is_result and settings.text("trace math").lower() not in ("", "off")
        draft.relative = is_math or settings.text("normalize").lower() == "on"
        draft.notes = corrections(settings, "ref offset", "ref level offset")
        yield draft
