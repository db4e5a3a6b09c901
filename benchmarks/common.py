"""What the benchmarks share: starter towers, Markdown tables and measured child processes."""

from __future__ import annotations

import compileall
import contextlib
import os
import re
import subprocess
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import as_file, files
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from femshell.tower.tower import Tower

T = TypeVar("T")

ROOT = Path(__file__).resolve().parents[1]
CORES = 2
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


def starter(name: str, changes: Mapping[str, Any] | None = None) -> Tower:
    """Return a starter tower, changed by dotted keys."""
    from femshell.tower.tower import Tower

    with as_file(files("femshell.tower") / "starters" / f"{name}.toml") as path:
        tower = Tower.read(path)
    return tower.changed(changes) if changes else tower


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print each row as soon as it is known."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def difference(value: float, reference: float) -> str:
    return f"{round(100 * (value / reference - 1), 1) + 0.0:+.1f} %".replace("-", "−")


def compile_sources() -> None:
    """Give a checkout the byte code that pip gives an install."""
    for package in ("femshell", "loads", "meshes"):
        compileall.compile_dir(ROOT / package, quiet=1)


def threads(count: int) -> dict[str, str]:
    """Return the environment that gives a child process so many threads."""
    return dict.fromkeys(_THREAD_COUNTS, str(count))


@dataclass(frozen=True)
class Process:
    """A child process that has ended, or was stopped at its time limit."""

    seconds: float
    megabytes: float  # Peak resident memory; 0 where the system does not tell.
    status: int
    timed_out: bool
    output: str

    def checked(self, status: int = 0) -> Process:
        if self.status != status:
            raise RuntimeError(f"exit status {self.status}:\n{self.output[-2000:]}")
        return self


def run_process(
    command: Sequence[str | Path],
    folder: Path = ROOT,
    environment: Mapping[str, str] | None = None,
    limit: float = 3600.0,
) -> Process:
    """Run a command and measure it."""
    peak, ended, start = 0, threading.Event(), time.perf_counter()
    child = subprocess.Popen(
        command,
        cwd=folder,
        # An installed program has its byte code.
        env={**os.environ, "PYTHONDONTWRITEBYTECODE": "", **(environment or {})},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )

    def watch() -> None:
        # A child's ru_maxrss starts at its parent's size, so ask for its own high-water mark.
        nonlocal peak
        while not ended.wait(0.05):
            with contextlib.suppress(OSError):
                status = Path(f"/proc/{child.pid}/status").read_text()
                peak = max([peak, *map(int, re.findall(r"VmHWM:\s*(\d+)", status))])
            if time.perf_counter() - start > limit:
                child.kill()

    threading.Thread(target=watch, daemon=True).start()
    try:
        output, _ = child.communicate()
    finally:
        ended.set()
        child.kill()
    seconds = time.perf_counter() - start
    stopped = seconds > limit and child.returncode != 0
    return Process(seconds, peak * 1024 / 1e6, child.returncode, stopped, output)


def timed(work: Callable[[], T]) -> tuple[float, T]:
    start, result = time.perf_counter(), work()
    return time.perf_counter() - start, result
