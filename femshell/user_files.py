"""Knows a command's inputs, and tells the files that femshell wrote from the user's own."""

from __future__ import annotations

import contextlib
import errno
import hashlib
import itertools
import json
import logging
import os
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path

from femshell.errors import InputError

WRITTEN = ".femshell-written.json"  # The hash of each file that outlasts a folder's results.
FULL = (errno.ENOSPC, errno.EDQUOT)

_inputs: set[Path] = set()
_in_command = False


def note_input(path: str | os.PathLike[str]) -> None:
    """Remember that a file was read, so that nothing is written in its place."""
    _inputs.add(Path(path).resolve())


@contextlib.contextmanager
def one_command() -> Iterator[None]:
    """Within the block, the inputs are the files that it reads, whoever wrote them."""
    global _inputs, _in_command
    before, _inputs, _in_command = (_inputs, _in_command), set(), True
    try:
        yield
    finally:
        _inputs, _in_command = before


def is_input(path: Path, is_own: bool) -> bool:
    """A script may write a file, read it and write it again, so there only the user's count."""
    if (is_own and not _in_command) or not path.exists():
        return False
    return path.resolve() in _inputs


def refuse_input(path: Path) -> None:
    """Refuse a place for output that holds an input."""
    if is_input(path, is_own=False) and is_input(path, is_unchanged(path, record_of(path.parent))):
        raise InputError(f"{path} is an input, which is never replaced; write to another place")


def digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def record_of(folder: Path, name: str = WRITTEN) -> dict[str, str]:
    """Return the hashes of the files that femshell wrote in a folder."""
    try:
        return dict(json.loads((folder / name).read_text()))
    except (OSError, ValueError, TypeError):
        return {}


def is_unchanged(path: Path, record: Mapping[str, str], name: str = "") -> bool:
    """Tell whether femshell wrote a file, and nobody has changed it since."""
    listed = record.get(name or path.name)
    try:
        return bool(listed) and not path.is_symlink() and digest_of(path) == listed
    except OSError:
        return False


def spare(path: Path, word: str = "kept") -> Path:
    """Return a free name beside a file, such as cuts.kept-1.csv."""
    names = (path.with_name(f"{path.stem}.{word}-{n}{path.suffix}") for n in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def tell_kept(path: Path, kept: Path) -> None:
    logging.getLogger("femshell").warning("The earlier %s is kept as %s", path, kept.name)


def new_folder(parent: Path, prefix: str) -> Path:
    """Make a folder that inherits its permissions. On Windows, tempfile's are private."""
    folder = parent / f"{prefix}{uuid.uuid4().hex[:12]}"
    folder.mkdir()
    return folder


def cause_of(error: OSError) -> str:
    if error.errno in FULL:
        return "the disk is full"
    if isinstance(error, PermissionError) or error.errno == errno.EBUSY:
        return "it is open in another program, such as Excel, or is locked against writing"
    return error.strerror or str(error)
