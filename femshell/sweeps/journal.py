"""Runs tasks on the workers and keeps each result on disk, so that a stopped run resumes."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from femshell.errors import InputError
from femshell.progress import Count, Notice
from femshell.results.folder import check_folder
from femshell.workers import Failure, map_on_workers

Row = dict[str, Any]

_JOURNAL = ".femshell-sweep.jsonl"


@dataclass(frozen=True)
class Journal:
    """The rows that were on disk, and a function that adds one for good."""

    finished: dict[str, Row]
    keep: Callable[[str, Row], None]


@contextmanager
def open_journal(folder: Path | None, tables: Iterable[str] = ()) -> Iterator[Journal]:
    """Lock a folder against other runs, and yield its journal. With no folder nothing is kept."""
    if folder is None:
        yield Journal({}, lambda key, row: None)
        return
    from filelock import FileLock, Timeout

    check_folder(folder, tables)
    folder.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / ".femshell-sweep-lock").acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"{folder}: another sweep or study is writing there; name another folder"
        ) from None
    with lock, (folder / _JOURNAL).open("a+b") as file:
        file.seek(0)
        finished = {}
        for line in file:
            with suppress(ValueError, TypeError):  # A kill may have cut the line short.
                key, row = json.loads(line)
                finished[key] = dict(row)

        def keep(key: str, row: Row) -> None:
            file.write(b"\n" + json.dumps([key, row]).encode())
            file.flush()
            os.fsync(file.fileno())

        yield Journal(finished, keep)


def run_tasks(
    function: Callable[[Any], Row],
    tasks: Mapping[str, Any],
    journal: Journal,
    *,
    noun: str,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> dict[str, Row]:
    """Return the row of JSON values that `function` gives for each task, or its {"error": …}.

    A task's key must name all that its row depends on: those in the journal are not run again.
    """
    if workers is not None and (scheduler or workers < 1):
        raise InputError("workers sizes the local cluster; give 1 or more, and no scheduler")
    rows = {key: journal.finished[key] for key in tasks if key in journal.finished}
    waiting = {key: task for key, task in tasks.items() if key not in rows}
    if rows:
        progress(Notice(f"Resuming: {len(rows)} {noun} are done already"))
    progress(Count(0, len(waiting), noun))
    arrivals = map_on_workers(
        function, waiting, scheduler=scheduler, workers=workers, progress=progress
    )
    with closing(arrivals):
        for count, (key, row) in enumerate(arrivals, start=1):
            rows[key] = {"error": row.message} if isinstance(row, Failure) else row
            if not rows[key].get("error"):  # A failure may be the machine's, so it is tried again.
                journal.keep(key, row)
            progress(Count(count, len(waiting), noun))
    return rows
