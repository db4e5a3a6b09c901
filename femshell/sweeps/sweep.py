"""Plans a sweep, resumes it from its journal, and writes its table."""

from __future__ import annotations

import itertools
import math
import os
import uuid
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from femshell._version import __version__
from femshell.errors import InputError
from femshell.results.folder import write_folder
from femshell.sweeps.journal import Row, open_journal, run_tasks
from femshell.sweeps.variant import analyse
from femshell.tower.tower import Tower

MOST_VARIANTS = 10_000


def sweep(
    tower: Tower,
    vary: Mapping[str, Iterable[Any]],
    out: str | os.PathLike[str] | None = None,
    *,
    verdict: bool = True,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> list[Row]:
    """Analyse every combination of the values at some dotted keys, and return a row for each.

    `vary` is such as {"segments.2.thickness": [0.15, 0.18]}. A variant that is refused or fails has
    its message under "error". With `out`, the table and a plot are written there, and variants that
    an earlier sweep finished there are not run again. The work goes to a local Dask cluster of
    `workers` processes, or to the cluster at the address `scheduler`.
    With `verdict=False` the design checks, which take most of the time, are not made.
    """
    progress = progress or (lambda _: None)
    variants = _product(vary)
    towers: dict[str, Tower] = {}
    results: dict[str, Row] = {}
    keys = []
    for number, changes in enumerate(variants):
        try:
            variant = tower.changed(changes)
        except InputError as error:
            keys.append(f"refused {number}")
            results[keys[-1]] = {"error": str(error)}
        else:
            keys.append(fingerprint(variant) + " unchecked" * (not verdict))
            towers[keys[-1]] = variant
    if not towers:
        raise InputError(f"every variant is refused. The first: {results[keys[0]]['error']}")

    with open_journal(None if out is None else Path(out), ["sweep.csv"]) as journal:
        options: dict[str, Any] = {"scheduler": scheduler, "workers": workers, "progress": progress}
        work = analyse if verdict else partial(analyse, verdict=False)
        results |= run_tasks(work, towers, journal, noun="variants", **options)
        titles = dict.fromkeys(title for key in keys for title in results[key])
        columns = dict.fromkeys(["fundamental_period", *titles])
        columns["error"] = columns.pop("error")
        rows = [
            {**changes, **columns, **results[key]}
            for changes, key in zip(variants, keys, strict=True)
        ]
        if out is not None:
            write_folder(Path(out), lambda staging: _write(staging, list(vary), rows))
    return rows


def _product(vary: Mapping[str, Iterable[Any]]) -> list[dict[str, Any]]:
    options = {}
    for key, values in vary.items():
        listed = [] if isinstance(values, str) or not isinstance(values, Iterable) else values
        options[key] = list(itertools.islice(listed, MOST_VARIANTS + 1))
        if not options[key]:
            raise InputError(f"{key}: it has no list of values; give one, as [0.18, 0.2]")
    if not options:
        raise InputError("nothing is varied; give a key and its values")
    if (count := math.prod(map(len, options.values()))) > MOST_VARIANTS:
        raise InputError(
            f"the sweep has {count} variants and the limit is {MOST_VARIANTS}; vary fewer values"
        )
    return [dict(zip(options, row, strict=True)) for row in itertools.product(*options.values())]


def fingerprint(tower: Tower) -> str:
    """Name a variant by all that its results depend on."""
    # The digest cannot see inside a user's function, so such a variant is never taken as done.
    opaque = any(callable(value) for load in tower.loads.values() for _, value in load)
    return uuid.uuid4().hex if opaque else f"{__version__}-{tower.digest()}"


def _write(folder: Path, varied: list[str], rows: list[Row]) -> None:
    from femshell.results.tables import write_csv
    from femshell.sweeps.plot import plot_sweep

    write_csv(folder / "sweep.csv", rows)
    plot_sweep(folder / "sweep.png", varied, rows)
