"""Writes a file whole or not at all, and loses none that was there."""

from __future__ import annotations

import contextlib
import json
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from femshell import user_files
from femshell.errors import InputError, OutputError


def check_file(path: Path) -> None:
    """Refuse, before any long work, a place where a file must not be written."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; name a file")
    user_files.refuse_input(path)


@contextlib.contextmanager
def staged(path: Path) -> Iterator[Path]:
    """Yield a path to write to. It, and any file beside it, takes its real place at the end.

    An input is never replaced. A file that femshell did not write, or that was changed, is renamed.
    """
    check_file(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    staging = user_files.new_folder(path.parent, ".femshell-")
    try:
        yield staging / path.name
        drafts, record = sorted(staging.iterdir()), user_files.record_of(path.parent)
        for draft in drafts:
            check_file(path.parent / draft.name)
        fresh = {draft.name: user_files.digest_of(draft) for draft in drafts}
        (staging / user_files.WRITTEN).write_text(json.dumps(record | fresh, indent=1))
        for draft in drafts:
            target = path.parent / draft.name
            _place(draft, target, any(user_files.is_unchanged(target, r) for r in (record, fresh)))
        with contextlib.suppress(OSError):  # Without the record, more files are kept than need be.
            (staging / user_files.WRITTEN).replace(path.parent / user_files.WRITTEN)
    except OSError as error:
        if error.errno not in user_files.FULL:
            raise
        raise OutputError(f"{path} is not written: the disk is full; free some space") from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _place(draft: Path, target: Path, is_replaceable: bool) -> None:
    try:
        if os.path.lexists(target) and not is_replaceable:
            user_files.tell_kept(target, target.replace(user_files.spare(target)))
        draft.replace(target)
    except OSError as error:
        instead = draft.replace(user_files.spare(target, "new"))
        raise OutputError(
            f"{target} cannot be replaced: {user_files.cause_of(error)}. The new file is {instead}"
        ) from None
