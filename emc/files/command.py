"""The body of the `read-file` command."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from emc.files import limits
from emc.files.headings import unit_symbol
from emc.files.questions import NO_ANSWERS, Answers
from emc.files.read import describe
from emc.words import InputError, Message, _


def read_files(
    paths: Sequence[Path], frequency_unit: str | None, write: Callable[[str], None], answers: Answers = NO_ANSWERS
) -> int:
    """Write one line of JSON, without its line end, for each file. The exit status is 2 if one was refused."""
    if frequency_unit:
        answers = {**answers, "frequency_unit": unit_symbol(frequency_unit) or frequency_unit}
    status = 0
    for path in paths:
        line = _line(path, answers)
        status = 2 if "errors" in line else status
        write(json.dumps(line))
    return status


def _line(path: Path, answers: Answers) -> dict[str, Any]:
    try:
        limits.check_size(path.stat().st_size)
        with path.open("rb") as file:
            data = file.read(limits.MAX_BYTES + 1)  # A pipe has no size to check beforehand.
    except InputError as error:
        return {"errors": [{"message": str(error)}]}
    except OSError as error:
        message = Message(_("The file “{name}” cannot be opened: {cause}."), name=path.name, cause=error.strerror)
        return {"errors": [{"message": str(message)}]}
    return describe(data, answers, name=path.name)
