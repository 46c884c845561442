"""An operation's refusal, in words."""

from typing import Any

from django.core.exceptions import ValidationError

from emc.schema import Refused
from lab.core.forms import on_own_fields
from lab.core.operations import Conflict
from lab.core.words import voice

REFUSALS = (Conflict, ValidationError, Refused)


def reasons(error: Exception) -> list[str]:
    """Why an operation refused, in words."""
    if isinstance(error, Refused):
        return [voice().say(problem.message) for problem in error.problems]
    return error.messages if isinstance(error, ValidationError) else list(error.args)


def refuse(form: Any, error: Exception) -> Any:
    """Put an operation's refusal on the form, which keeps what was typed."""
    form.add_error(None, on_own_fields(form, error) if isinstance(error, ValidationError) else reasons(error))
    return form
