"""Makes sure that Ctrl-C ends the work.

Python raises KeyboardInterrupt wherever it happens to be. Inside a finaliser or one of LLVM's
callbacks, as while a kernel loads, the exception is dropped or turned into another.
"""

from __future__ import annotations

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_received = threading.Event()


def check_interrupt() -> None:
    """Stop here if Ctrl-C was pressed and its exception was lost."""
    if _received.is_set():
        raise KeyboardInterrupt


@contextmanager
def interruptible() -> Iterator[None]:
    """End the block with KeyboardInterrupt after Ctrl-C, whatever became of the first one."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    report, again = sys.unraisablehook, list[threading.Timer]()

    def on_signal(*_: object) -> None:
        _received.set()
        raise KeyboardInterrupt

    def on_dropped(dropped: Any) -> None:
        if not _received.is_set():
            report(dropped)
        elif isinstance(dropped.exc_value, KeyboardInterrupt):
            again.append(threading.Timer(0.05, _thread.interrupt_main))
            again[-1].start()

    signal.signal(signal.SIGINT, on_signal)
    sys.unraisablehook = on_dropped
    try:
        yield
    finally:
        for timer in again:
            timer.cancel()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.unraisablehook = report
        if _received.is_set():
            _received.clear()
            raise KeyboardInterrupt from None


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C and a polite kill until the block ends."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: received.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
        if received:
            signal.raise_signal(received[0])
