"""What a `progress` function is told besides plain steps. To a script, each is a string."""

from __future__ import annotations

import itertools
from collections.abc import Callable


class Notice(str):
    """What the user must see, however quick the work."""


class Count(str):
    """How many of some like tasks are done, from which the time left is estimated."""

    done: int
    total: int
    noun: str

    def __new__(cls, done: int, total: int, noun: str) -> Count:
        count = super().__new__(cls, f"{done} of {total} {noun}")
        count.done, count.total, count.noun = done, total, noun
        return count


class Counter:
    """Tells `progress` of each task that is done, from any thread."""

    def __init__(self, progress: Callable[[str], object], total: int, noun: str) -> None:
        self._progress, self._total, self._noun = progress, total, noun
        self._done = itertools.count(1)

    def step(self) -> None:
        self._progress(Count(next(self._done), self._total, self._noun))
