"""From a tower back to its file, with the comments and layout of the file that it came from."""

from __future__ import annotations

import contextlib
import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from femshell.errors import InputError
from femshell.io.staging import staged
from femshell.io.text import locate, read_text
from femshell.tower.schema.tower_file import LARGEST_FILE, TowerFile


def as_written(tower: TowerFile) -> dict[str, Any]:
    """Return the tower's keys as the user gave them: with their units, and without defaults."""
    return _moved(tower._data, {})


def write_tower(tower: TowerFile, path: Path, note: str = "") -> None:
    """Write a tower file that ends with a comment. The files that it names are still found."""
    with staged(path) as draft:
        draft.write_text(tower_text(tower, path, note), encoding="utf-8")


def tower_text(tower: TowerFile, path: Path, note: str = "") -> str:
    """Return the text of the tower's file, for a file that will stand at `path`."""
    import tomlkit

    folder, data = path.absolute().parent, as_written(tower)
    if "loads" in data and folder.resolve() != tower._folder.resolve():
        names = {name: _name_from(folder, locate(tower._folder, name)) for name in tower._files}
        data["loads"] = _moved(data["loads"], names)
    try:
        text = _edited(tower._folder / Path(tower.source).name, data) or tomlkit.dumps(data)
    except (TypeError, ValueError):
        raise InputError(
            f"{path}: the tower holds a Python object, which a file cannot; give numbers instead"
        ) from None
    comment = "".join(f"\n# {line}".rstrip() for line in note.splitlines())
    return text.rstrip("\n") + "\n" + comment + "\n" * bool(note)


def _name_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # It is on another drive.
        return file.as_posix()


def _moved(value: Any, names: Mapping[str, str]) -> Any:
    """Return a copy without its unset keys, and with new names for files."""
    if isinstance(value, dict):
        return {key: _moved(item, names) for key, item in value.items() if item is not None}
    if isinstance(value, list):
        return [_moved(item, names) for item in value]
    return names.get(str(value), str(value)) if isinstance(value, str | Path) else value


def _edited(original: Path, data: dict[str, Any]) -> str | None:
    """Return the original's text with these values, if there is one and it can take them."""
    import tomlkit

    with contextlib.suppress(ValueError, tomlkit.exceptions.TOMLKitError, InputError):
        document = tomlkit.parse(read_text(original, LARGEST_FILE).replace("\u00a0", " "))
        _update(document, document.unwrap(), data, is_root=True)
        if tomllib.loads(text := tomlkit.dumps(document)) == data:
            return text
    return None


def _update(place: Any, old: Any, new: Any, is_root: bool = False) -> None:
    """Change only what differs between two tables, or two lists of one length."""
    from tomlkit.items import AoT

    if isinstance(new, list):
        old, new = dict(enumerate(old)), dict(enumerate(new))
    for key in old.keys() - new.keys():
        del place[key]
    for key, value in new.items():
        before = old.get(key)
        are_lists = isinstance(value, list) and isinstance(before, list)
        if (are_lists and len(value) == len(before)) or type(value) is type(before) is dict:
            _update(place[key], before, value)
        elif value != before:
            was_inline = are_lists and not isinstance(place[key], AoT)
            place[key] = _with_headers(value) if is_root and not was_inline else _inline(value)


def _with_headers(value: Any) -> Any:
    """Return a table, or a list of them, under headers. The tables within stay on one line."""
    import tomlkit

    if isinstance(value, dict):
        table = tomlkit.table(is_super_table=False)
        table.update({key: _inline(item) for key, item in value.items()})
        return table
    if value and isinstance(value, list) and all(isinstance(item, dict) for item in value):
        tables = tomlkit.aot()
        for item in value:
            tables.append(_with_headers(item))
        return tables
    return value


def _inline(value: Any) -> Any:
    """Return a table on one line, or a list of tables with a line for each."""
    import tomlkit

    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _inline(item) for key, item in value.items()})
        return table
    if value and isinstance(value, list) and all(isinstance(item, dict) for item in value):
        rows = tomlkit.array()
        rows.extend(map(_inline, value))
        return rows.multiline(True)
    return value
