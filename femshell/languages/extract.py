"""Brings the catalogues up to date with the texts in the source.

    python -m femshell.languages.extract [LANGUAGE ...]

A language that is named and has no catalogue gets an empty one.
"""

from __future__ import annotations

import ast
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import polib

from femshell.languages import FOLDER, languages

_ROOT, _PACKAGES = FOLDER.parents[1], ("femshell", "loads", "meshes")
_FIELD = re.compile(r"(\{[^{}]*\})")
_WIDE = {code: code + 0xFEE0 for code in range(128) if chr(code).isalpha()}


def text_ids() -> dict[str, str]:
    """Return every id that has words, with the first file that holds it."""
    found: dict[str, str] = {}
    for path in sorted(path for name in _PACKAGES for path in (_ROOT / name).rglob("*.py")):
        for id in _ids_in(path):
            if re.search("[A-Za-z]{2}", _FIELD.sub(" ", id)):
                found.setdefault(id, path.relative_to(_ROOT).as_posix())
    return found


def _ids_in(path: Path) -> Iterator[str]:
    source = path.read_text(encoding="utf-8")
    for node in ast.walk(ast.parse(source)) if "Text(" in source else ():
        match node:
            case ast.Call(ast.Name("Text"), [ast.Constant(str(id)), *_]):
                yield id


def fields_of(wording: str) -> set[str]:
    """Return the fields, which a translation must keep as they are."""
    return set(_FIELD.findall(wording))


def pseudo(id: str) -> str:
    """Translate into full-width letters, so that a string which is not a `Text` stands out."""
    parts = _FIELD.split(id)
    return "".join(part if index % 2 else part.translate(_WIDE) for index, part in enumerate(parts))


def update(language: str, ids: dict[str, str]) -> int:
    """Add the new ids to a catalogue and drop the unused. Return how many lack a translation."""
    path = FOLDER / f"{language}.po"
    known = {entry.msgid: entry for entry in polib.pofile(str(path))} if path.exists() else {}
    catalogue = polib.POFile(wrapwidth=0)
    catalogue.metadata = {"Language": language, "Content-Type": "text/plain; charset=UTF-8"}
    for id, place in ids.items():
        catalogue.append(entry := known.get(id) or polib.POEntry(msgid=id))
        entry.occurrences = [(place, "")]
    catalogue.save(str(path))
    return len(catalogue) - len(catalogue.translated_entries())


if __name__ == "__main__":
    every = text_ids()
    for each in sys.argv[1:] or languages()[1:]:
        print(f"{each}.po: {update(each, every)} of {len(every)} texts lack a translation")
