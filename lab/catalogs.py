"""Compiles the translation catalogs, so that neither a checkout nor a build needs GNU gettext.

A language is a folder of .po files, one for each part of the product; they become one django.mo.
"""

import os
from pathlib import Path

import polib

LOCALE = Path(__file__).parent / "locale"


def compile_stale() -> None:
    for language in LOCALE.iterdir():
        sources = sorted(language.glob("*.po"))
        target = language / "LC_MESSAGES" / "django.mo"
        if not sources or (target.exists() and all(target.stat().st_mtime >= po.stat().st_mtime for po in sources)):
            continue
        merged = polib.POFile()
        merged.metadata = {"Content-Type": "text/plain; charset=UTF-8", "Language": language.name}
        for source in sources:
            merged.extend(polib.pofile(str(source)))
        target.parent.mkdir(exist_ok=True)
        draft = target.with_suffix(f".{os.getpid()}.mo")
        merged.save_as_mofile(str(draft))
        draft.replace(target)
