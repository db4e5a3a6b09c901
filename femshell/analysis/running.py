"""What surrounds every long analysis that a user waits for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from femshell._jit import on_first_compile
from femshell.interrupts import interruptible
from femshell.linalg.blas import single_threaded_blas
from femshell.progress import Notice


@contextmanager
def running(progress: Callable[[str], None]) -> Iterator[None]:
    """Let Ctrl-C end the block, and say so if kernels must be compiled in it."""
    notice = Notice("Compiling kernels, once for this install")
    with interruptible(), single_threaded_blas(), on_first_compile(lambda: progress(notice)):
        yield
