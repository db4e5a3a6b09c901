"""Numba decorators whose cache is never stale and never stops an import."""

from __future__ import annotations

import functools
import hashlib
import itertools
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar, copy_context
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

P = ParamSpec("P")
R = TypeVar("R")
T = TypeVar("T")

_ROOT = Path(__file__).parent.parent
_IMPORT = re.compile(r"^from (femshell[\w.]*) import", re.MULTILINE)
_THREADS = ContextVar("threads", default=int(numba.config.NUMBA_NUM_THREADS))
_MOST_SIDE_BY_SIDE = 3  # More would only wait for the GIL, and take memory.


@functools.cache
def _source_digest(file: Path) -> str:
    """Hash a kernel file with the kernel files that it imports; numba watches only the first."""
    if not file.is_file():
        return ""
    source = file.read_text(encoding="utf-8")
    if "femshell._jit" not in source:
        return ""
    imported = (_ROOT / f"{name.replace('.', '/')}.py" for name in _IMPORT.findall(source))
    parts = [source, *(_source_digest(other) for other in imported if other != file)]
    return hashlib.sha256("".join(parts).encode()).hexdigest()[:10]


class _Cache(FunctionCache):
    """Loads compiled code without first importing all of numba's compiler, which takes 0.1 s."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except (AttributeError, OSError):  # Another numba's insides, or a file that is in use.
            return super().load_overload(sig, target_context)


def inner(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that only kernels call."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(error_model="numpy", **options)(function)


def kernel(function: Callable[P, R], fastmath: Any = False) -> Callable[P, R]:
    """Compile and cache a function that Python calls. It runs without the GIL."""
    # The qualified name is the cache file's name.
    function.__qualname__ += "_" + _source_digest(Path(function.__code__.co_filename))
    compiled = numba.njit(error_model="numpy", nogil=True, fastmath=fastmath)(function)
    with suppress(RuntimeError):  # No folder can be written.
        compiled._cache = _Cache(function)
    return compiled


def summing_kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a kernel whose sums may be reordered, which lets them use vector registers."""
    return kernel(function, {"reassoc", "contract"})


def parallel_kernel(
    function: Callable[Concatenate[int, int, P], None],
) -> Callable[Concatenate[int, P], None]:
    """Compile a kernel over the items ``start`` to ``stop``; it is called with their count."""
    compiled = kernel(function)

    def shared_out(count: int, /, *args: P.args, **kwargs: P.kwargs) -> None:
        in_threads(lambda start, stop: compiled(start, stop, *args, **kwargs), count)

    return shared_out


@contextmanager
def one_thread() -> Iterator[None]:
    """Keep the kernels to the calling thread, where other work has the other cores."""
    token = _THREADS.set(1)
    try:
        yield
    finally:
        _THREADS.reset(token)


@functools.cache
def _pool(process: int) -> ThreadPoolExecutor:
    """Return the process's workers: a forked child has lost its parent's."""
    return ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS, f"femshell-{process}")


def in_threads(run: Callable[[int, int], R], count: int, least: int = 32) -> list[R]:
    """Share a range out among NUMBA_NUM_THREADS threads, ``least`` items or more to each.

    Numba's own ``parallel=True`` takes three times as long to compile, and each of its threading
    layers either aborts when two threads call it or kills forked children.
    """
    threads = max(1, min(_THREADS.get(), count // least))
    first, *rest = itertools.pairwise(count * i // threads for i in range(threads + 1))
    others = [_pool(os.getpid()).submit(run, *span) for span in rest]
    results = [run(*first)]
    # On a busy machine a worker may not have woken yet: then its share is done here.
    for span, other in zip(rest, others, strict=True):
        results.append(run(*span) if other.cancel() else other.result())
    return results


def side_by_side(run: Callable[[T], R], items: Iterable[T], *, at_once: bool = True) -> list[R]:
    """Do independent tasks on all cores, and return their results or their first error in order.

    Whole tasks share the cores better than their kernels do, since one runs Python while another
    is in a kernel. Without `at_once`, as when they are too large for that, they take turns.
    """
    tasks = list(items)
    threads = min(_THREADS.get(), len(tasks), _MOST_SIDE_BY_SIDE) if at_once else 1
    if threads < 2:
        return [run(each) for each in tasks]

    def alone(item: T) -> R:
        with one_thread():
            return run(item)

    # By default a thread that leaves a kernel waits 5 ms for the GIL.
    interval, pool = sys.getswitchinterval(), ThreadPoolExecutor(threads, "femshell-task")
    sys.setswitchinterval(min(interval, 2e-4))
    try:
        started = [pool.submit(copy_context().run, alone, each) for each in tasks]
        return [each.result() for each in started]
    finally:
        pool.shutdown(cancel_futures=True)
        sys.setswitchinterval(interval)


@contextmanager
def on_first_compile(notify: Callable[[], object]) -> Iterator[None]:
    """Call ``notify`` once if a kernel has to be compiled inside the block."""

    class Notice(event.Listener):
        pending = True

        def on_start(self, _: object) -> None:
            if self.pending:
                self.pending = False
                notify()

        def on_end(self, _: object) -> None:
            """Nothing to do."""

    with event.install_listener("numba:compile", Notice()):
        yield
