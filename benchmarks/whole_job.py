"""Whole commands of this tree beside those of a release, on the same files.

python -m benchmarks.whole_job RELEASE [JOB ...] [--limit 170] [--own-files]

RELEASE is a checkout of the release, whose starters and guide both trees are given. With
`--own-files` each tree runs its own. Each is first warmed up on a small tower, which is not timed
and takes a minute or two if the kernels have yet to be compiled.
"""

from __future__ import annotations

import argparse
import json
import re
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.common import ROOT, Process, print_table, run_process
from benchmarks.records import PAIRS, STEP, shaking

STARTERS = "eregli", "lined-chimney", "masonry-minaret"
JOBS = (*STARTERS, "design", "pairs")
_TITLES = {"design": "`design` of the guide's minaret", "pairs": f"it under {PAIRS} linear pairs"}
_SMALL = "\n[mesh]\naround = 12\nsize = 2\n"
_STEEL = "reinforcement = [{ z = 0, ratio = 0.012, hoop_ratio = 0.005 }]\n\n[materials"


def guides_minaret(tree: Path) -> str:
    guide = (tree / "docs" / "design-a-minaret.md").read_text("utf-8")
    return str(re.findall(r"```toml\n(.*?)```", guide, re.DOTALL)[0])


def under_pairs(minaret: str, folder: Path, steps: int) -> str:
    """Return the minaret with given steel and a suite, whose records are written to a folder."""
    names = [[f"{pair}{side}.txt" for side in "xy"] for pair in range(PAIRS)]
    for seed, name in enumerate(name for pair in names for name in pair):
        np.savetxt(folder / name, shaking(seed, steps))
    return minaret.replace("[materials", _STEEL, 1) + (
        f'S = {{ type = "suite", records = {json.dumps(names)}, step = {STEP}, unit = "g", '
        'scale_to = "E" }\n'
    )


class Tree:
    """A checkout, with a folder for its files, its results and its byte code."""

    def __init__(self, root: Path, files_of: Path, folder: Path) -> None:
        self._files_of, self._folder = files_of, folder
        folder.mkdir()
        self._environment = {
            "PYTHONPATH": str(root),
            "PYTHONPYCACHEPREFIX": str(folder / "byte-code"),
        }

    def warm_up(self) -> None:
        self._command("design", "small", guides_minaret(self._files_of) + _SMALL, 600)

    def run(self, job: str, steps: int, limit: float) -> Process:
        if job in STARTERS:
            starter = self._files_of / "femshell" / "tower" / "starters" / f"{job}.toml"
            return self._command("run", job, starter.read_text("utf-8"), limit)
        minaret = guides_minaret(self._files_of)
        if job == "design":
            return self._command("design", job, minaret, limit)
        return self._command("run", job, under_pairs(minaret, self._folder, steps), limit)

    def _command(self, verb: str, name: str, text: str, limit: float) -> Process:
        (self._folder / f"{name}.toml").write_text(text, "utf-8")
        command = [sys.executable, "-m", "femshell", verb, f"{name}.toml", "--out", name]
        process = run_process(command, self._folder, self._environment, limit)
        # A tower that fails its checks has been through the whole job too.
        if not (process.timed_out or (self._folder / name / "report.html").exists()):
            raise RuntimeError(f"{name} wrote no report:\n{process.output[-2000:]}")
        return process


def rows(trees: list[Tree], jobs: list[str], steps: int, limit: float) -> Iterator[list[str]]:
    end = time.perf_counter() + limit
    for job in jobs:
        title = _TITLES.get(job, f"`run` of `{job}`")
        before = trees[0].run(job, steps, end - time.perf_counter())
        now = trees[1].run(job, steps, end - time.perf_counter())
        if before.timed_out or now.timed_out:
            yield [title, "stopped at the limit", "", "", "", ""]
            return
        seconds = (f"{each.seconds:.1f}" for each in (before, now))
        memory = (f"{each.megabytes:.0f}" for each in (before, now))
        yield [title, *seconds, f"{now.seconds / before.seconds:.2f}", *memory]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path)
    parser.add_argument("jobs", nargs="*", help=f"any of {', '.join(JOBS)}; all by default")
    parser.add_argument("--limit", type=float, default=170, help="seconds for the timed commands")
    parser.add_argument("--steps", type=int, default=3000, help="of each record")
    parser.add_argument("--own-files", action="store_true")
    options = parser.parse_args()
    if unknown := set(options.jobs) - set(JOBS):
        parser.error(f"there is no job {', '.join(unknown)}; choose from {', '.join(JOBS)}")
    release = options.release.resolve()
    with tempfile.TemporaryDirectory() as name:
        trees = [
            Tree(release, release, Path(name, "release")),
            Tree(ROOT, ROOT if options.own_files else release, Path(name, "tree")),
        ]
        for tree in trees:
            tree.warm_up()
        print_table(
            "Whole commands, with the report; the memory is that of the main process",
            ["command", "release, s", "now, s", "ratio", "release, MB", "now, MB"],
            rows(trees, options.jobs or list(JOBS), options.steps, options.limit),
        )


if __name__ == "__main__":
    main()
