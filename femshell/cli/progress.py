"""Progress on standard error, which stays silent on quick work."""

import shutil
import sys
import threading
import time
from typing import Self

from femshell.progress import Count, Notice

_QUIET_SECONDS = 2.0


class Progress:
    """Call it with each step. A terminal shows one live line; a log gets the slow steps."""

    def __init__(self) -> None:
        self._step = ""
        self._counted: dict[str, tuple[float, int]] = {}  # When each count began, and from what.
        self._end: float | None = None
        self._start = time.monotonic()
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)
        self._live = sys.stderr.isatty()

    def __call__(self, step: str) -> None:
        if isinstance(step, Notice):
            self._clear()
            print(step, file=sys.stderr, flush=True)
            return
        self._step = step
        self._end = self._expected_end(step) if isinstance(step, Count) else None

    def _expected_end(self, count: Count) -> float | None:
        now = time.monotonic()
        # The first task also pays for starting the workers, so the rate is taken after it.
        if count.done <= 1 or count.noun not in self._counted:
            self._counted[count.noun] = now, count.done
        since, first = self._counted[count.noun]
        if not first < count.done < count.total:
            return None
        return now + (now - since) / (count.done - first) * (count.total - count.done)

    def line(self) -> str:
        """Return the time so far, the step, and the time left where that is known."""
        now, end = time.monotonic(), self._end
        line = f"{now - self._start:4.0f} s  {self._step}"
        if end is None or end < now + 1:
            return line
        left = f"{end - now:.0f} s" if end - now < 100 else f"{(end - now) / 60:.0f} min"
        return f"{line}, about {left} left"

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join()
        self._clear()

    def _show(self) -> None:
        shown = ""
        while not self._done.wait(0.25 if self._live else _QUIET_SECONDS):
            line = self.line()
            if self._live:
                self._clear(line)
            elif self._step != shown:
                shown = self._step
                print(line, file=sys.stderr, flush=True)

    def _clear(self, line: str = "") -> None:
        if self._live:
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{line:<{width}.{width}}\r", end="", file=sys.stderr, flush=True)
