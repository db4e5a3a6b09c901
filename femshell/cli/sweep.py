"""femshell sweep"""

import argparse
import tomllib
from pathlib import Path
from typing import Any

from femshell.errors import InputError
from femshell.numerals import split_list

HELP = "analyse a tower for every combination of some varied inputs, in parallel"

_ROWS_SHOWN = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("tower", metavar="TOWER", type=Path, help="a tower file")
    parser.add_argument(
        "--vary",
        metavar="KEY=A,B,C",
        action="extend",
        nargs="+",
        required=True,
        help="a dotted key and its values, as segments.2.thickness=0.18,0.2; may be repeated",
    )
    parser.add_argument(
        "--out", metavar="DIR", type=Path, help="the folder of sweep.csv (default: TOWER-sweep)"
    )
    parser.add_argument(
        "--no-verdict",
        action="store_true",
        help="make no design checks, which take most of the time",
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="the address of a Dask scheduler")
    parser.add_argument(
        "--workers", metavar="N", type=int, help="local processes (default: one per core)"
    )


def _value(text: str) -> Any:
    """Read a value as a tower file would; a word, or a number with a unit, needs no quotes."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        return text


def parse_variations(texts: list[str]) -> dict[str, list[Any]]:
    vary: dict[str, list[Any]] = {}
    for text in texts:
        key, _, listed = (part.strip() for part in text.partition("="))
        values = split_list(listed, f"--vary {key}")
        if not key or not all(value.strip() for value in values):
            raise InputError(f"--vary {text}: a key or value is missing; write KEY=A,B,C")
        if key in vary:
            raise InputError(f"--vary {key}: it is given twice; put all its values in one list")
        vary[key] = [_value(value.strip()) for value in values]
    return vary


def run(arguments: argparse.Namespace) -> None:
    from femshell.cli.progress import Progress
    from femshell.sweeps.sweep import sweep
    from femshell.tower.tower import Tower

    vary, tower = parse_variations(arguments.vary), Tower.read(arguments.tower)
    out = arguments.out or Path(f"{arguments.tower.stem}-sweep")
    with Progress() as progress:
        options = {"scheduler": arguments.scheduler, "workers": arguments.workers}
        rows = sweep(
            tower, vary, out, verdict=not arguments.no_verdict, progress=progress, **options
        )
    widths = {key: max(len(key), *(len(str(value)) for value in vary[key])) for key in vary}
    print(*(f"{key:{width}}" for key, width in widths.items()), "period, s", sep="  ")
    for row in rows[:_ROWS_SHOWN]:
        result = row["error"] or f"{row['fundamental_period']:.4f}"
        print(*(f"{row[key]!s:{width}}" for key, width in widths.items()), result, sep="  ")
    failed, warned = (sum(bool(row.get(key)) for row in rows) for key in ("error", "warnings"))
    print(f"\n{len(rows)} variants, {failed} with errors, {warned} with warnings")
    print(f"Table: {out / 'sweep.csv'}\nPlot:  {out / 'sweep.png'}")
