"""Time and memory of a push past the peak, as the tube's mesh is refined both ways.

python -m benchmarks.cracked.scaling [ELEMENTS ROUND THE TUBE ...]

By default there are 812 shells, ten times as many, and over 100 000 degrees of freedom. Each has
its own process, and one thread. The memory of the push is that beyond the loaded program's.
"""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator

import psutil

from benchmarks.common import print_table, run_process, threads, timed
from benchmarks.cracked.tube import tube_mesh, tube_model

ROWS = {104: 3.05, 144: 4.6}  # Other meshes keep the first one's proportions.
TO = 0.16


def child(around: int) -> None:
    tube_model(tube_mesh(8, 0.2)).push("H", after="N", to=0.001, steps=1)  # Loads the kernels.
    loaded = psutil.Process().memory_info().rss / 1e6
    mesh = tube_mesh(around, ROWS.get(around, around / 32))
    seconds, pushed = timed(lambda: tube_model(mesh).push("H", after="N", to=TO, steps=16))
    passed = pushed.factor[-1] < 0.98 * pushed.factor.max()
    sizes = [len(mesh.quads), 6 * (len(mesh.points) - len(mesh.base)), pushed.iterations]
    print(json.dumps([sizes, pushed.factor.max(), bool(passed), seconds, loaded]))


def rows(meshes: list[int]) -> Iterator[list[object]]:
    first = None
    for around in meshes:
        command = [sys.executable, "-m", "benchmarks.cracked.scaling", "--child", str(around)]
        process = run_process(command, environment=threads(1)).checked()
        line = next(line for line in process.output.splitlines() if line.startswith("[["))
        sizes, peak, passed, seconds, loaded = json.loads(line)
        own = max(process.megabytes - loaded, 1.0)
        first = first or (seconds, own)
        yield [
            *sizes,
            f"{peak / 1e3:.0f}" + ("" if passed else ", not passed"),
            f"{seconds:.1f} (× {seconds / first[0]:.1f})",
            f"{own:.0f} (× {own / first[1]:.1f})",
            f"{process.megabytes:.0f}",
        ]


def main() -> None:
    if sys.argv[1:2] == ["--child"]:
        child(int(sys.argv[2]))
        return
    header = ["shells", "degrees of freedom", "iterations", "peak, kN", "seconds"]
    print_table(
        "The tube with a door, pushed past its peak",
        [*header, "MB of the push", "MB in all"],
        rows([*map(int, sys.argv[1:])] or [32, 104, 144]),
    )


if __name__ == "__main__":
    main()
