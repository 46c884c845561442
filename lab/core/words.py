"""The engine's words in the language of the request."""

from django.utils.translation import get_language, gettext

from emc.words import Voice


def _translate(text: str) -> str:
    # gettext("") is the catalog's header.
    return gettext(text) if text else ""


_VOICES = {russian: Voice(_translate, russian) for russian in (False, True)}


def voice() -> Voice:
    return _VOICES[(get_language() or "").startswith("ru")]
