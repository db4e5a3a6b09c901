"""The languages and units of the outputs. A language is one gettext catalogue in this folder."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from femshell.errors import InputError
from femshell.languages.us_units import US_UNITS
from femshell.text import ENGLISH, Wording

FOLDER = Path(__file__).parent
SYSTEMS = {"SI": {}, "US": US_UNITS}


def languages() -> list[str]:
    return ["en", *sorted(path.stem for path in FOLDER.glob("*.po"))]


def wording_of(language: str = "en", units: str = "SI") -> Wording:
    if language not in languages():
        raise InputError(f"there is no language {language!r}; use one of: {', '.join(languages())}")
    if units not in SYSTEMS:
        raise InputError(f"there are no units {units!r}; use one of: {', '.join(SYSTEMS)}")
    if (language, units) == ("en", "SI"):
        return ENGLISH
    return Wording(str if language == "en" else _catalogue(language), SYSTEMS[units], language)


def asked_wording(
    document: Mapping[str, Any], language: str | None = None, units: str | None = None
) -> Wording:
    """Return the wording that some results' `[output]` asks for, unless another is given."""
    output = document.get("inputs", {}).get("output", {})
    return wording_of(language or output.get("language", "en"), units or output.get("units", "SI"))


@cache
def _catalogue(language: str) -> Callable[[str], str]:
    import polib

    entries = polib.pofile(str(FOLDER / f"{language}.po")).translated_entries()
    known = {entry.msgid: entry.msgstr for entry in entries}
    return lambda id: known.get(id, id)
