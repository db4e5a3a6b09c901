"""Shares tasks out among dask.distributed's workers. A task travels whole, so no disk is shared."""

from __future__ import annotations

import importlib.util
import logging
import multiprocessing
import signal
import sys
import types
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from femshell._version import __version__
from femshell.errors import FemshellError, InputError, ModelError
from femshell.interrupts import uninterrupted
from femshell.progress import Count, Notice

if TYPE_CHECKING:
    from distributed import Client

_CONNECTING = 10  # s
_IGNORE_CTRL_C = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"
# Dask has each freed array handed back to the system at once, which makes a task 40 % slower.
_LOCAL_SETTINGS = {
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
    "distributed.worker.profile.enabled": False,
}


@dataclass(frozen=True)
class Failure:
    """What a task gives in place of its result when it is refused, or when its worker fails."""

    message: str


def can_start_workers() -> bool:
    """Dask is installed, and this process is not a worker itself."""
    return bool(importlib.util.find_spec("distributed")) and not multiprocessing.parent_process()


def map_on_workers(
    function: Callable[..., Any],
    tasks: Mapping[Any, Any],
    *,
    shared: tuple[Any, ...] = (),
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> Generator[tuple[Any, Any], None, None]:
    """Yield each task's key with `function(task, *shared)`, or a `Failure`, as it is finished.

    Work goes to a local cluster of `workers` processes, or to the `scheduler`'s. `shared` is sent
    to each worker once. Without Dask the tasks run here, one by one.
    """
    if not tasks:
        return
    try:
        from distributed import as_completed
    except ImportError:
        remedy = "install it with: pip install 'dask[distributed]'"
        if scheduler or workers:
            raise InputError(f"a cluster needs Dask; {remedy}") from None
        progress(Notice(f"Notice: Dask is absent, so the analyses run one by one; {remedy}"))
        yield from ((key, _run(task, function, shared)) for key, task in tasks.items())
        return
    with _silenced(), _client(scheduler, workers, len(tasks)) as client:
        if not client.nthreads():
            progress(
                Notice(f"Notice: the scheduler at {scheduler} has no workers yet; waiting for one")
            )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # The scheduler keeps all inputs. Scattered ones would be lost with a worker.
            once = client.submit(partial(tuple, shared), key=f"shared-{client.id}")
            fixed = {"function": function, "shared": once, "version": __version__}
            futures = client.map(_run, list(tasks.values()), pure=False, **fixed)
        keys = dict(zip(futures, tasks, strict=True))
        # The scheduler hands a dead worker's tasks to another.
        for future in as_completed(futures, loop=client.loop):
            try:
                result = future.result()
            except Exception as error:
                if isinstance(error, CancelledError) or client.status != "running":
                    raise ModelError(
                        f"the Dask scheduler at {scheduler or 'this machine'} was lost; run the"
                        " command again, which keeps what was saved"
                    ) from None
                result = Failure(f"the worker failed ({type(error).__name__}: {error})")
            yield keys[future], result


def all_on_workers(
    function: Callable[..., Any],
    tasks: Mapping[str, Any],
    *,
    shared: tuple[Any, ...] = (),
    workers: int | None,
    progress: Callable[[str], None],
) -> dict[str, Any]:
    """Return every task's result from a local cluster, in their order. A failure stops them all."""
    found = {}
    arrivals = map_on_workers(function, tasks, shared=shared, workers=workers, progress=progress)
    with closing(arrivals):
        for label, result in arrivals:
            if isinstance(result, Failure):
                raise ModelError(f"{label}: {result.message}; try workers = 1")
            found[label] = result
            progress(Count(len(found), len(tasks), "records"))
    return {label: found[label] for label in tasks}


def _run(
    task: Any, function: Callable[..., Any], shared: tuple[Any, ...], version: str = __version__
) -> Any:
    from femshell._jit import one_thread

    if version != __version__:
        return Failure(f"a worker has femshell {__version__}; install {version} on every one")
    try:
        with one_thread():
            return function(task, *shared)
    except FemshellError as error:
        return Failure(str(error))


@contextmanager
def _script_hidden() -> Iterator[None]:
    """Keep new processes from running the user's script again, as they would to import it."""
    script, hidden = sys.modules["__main__"], types.ModuleType("__main__")
    vars(hidden).update({key: value for key, value in vars(script).items() if key[:2] != "__"})
    sys.modules["__main__"] = hidden
    try:
        yield
    finally:
        sys.modules["__main__"] = script


@contextmanager
def _silenced() -> Iterator[None]:
    """Dask logs a traceback for each broken connection; our own message names the cause."""
    names = ("distributed", "distributed.client", "asyncio", "tornado.application")
    loggers = [logging.getLogger(name) for name in names]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


@contextmanager
def _deaf_children() -> Iterator[None]:
    """A terminal sends Ctrl-C to the workers too. Those begun here leave it to this process."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # Its start would lift the mask.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


@contextmanager
def _client(scheduler: str | None, workers: int | None, tasks: int) -> Iterator[Client]:
    import dask.config
    import dask.system
    from distributed import Client, LocalCluster

    if scheduler:
        try:
            client = Client(scheduler, timeout=_CONNECTING, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler answers at {scheduler} ({error}); start one with"
                " `dask scheduler`, or leave the address out to work on this machine"
            ) from None
        with client:
            yield client
        return
    # The script stays hidden to the end, since a worker that dies is started again.
    with _script_hidden(), ExitStack() as stack:
        with dask.config.set(_LOCAL_SETTINGS), uninterrupted(), _deaf_children():
            cluster = LocalCluster(
                n_workers=min(workers or dask.system.CPU_COUNT, tasks),
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # For its health page.
                memory_limit=0,  # The solver refuses what does not fit; Dask would pause for ever.
                silence_logs=logging.CRITICAL,
                preload=[_IGNORE_CTRL_C],
            )
            stack.enter_context(cluster)
            client = stack.enter_context(Client(cluster, set_as_default=False))
        yield client
