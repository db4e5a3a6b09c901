"""The stick against laboratory tests of round columns, with nothing fitted to any of them.

python -m benchmarks.nonlinear.columns FOLDER [PICTURE]

FOLDER holds columns.csv and three whole loops, from the PEER Structural Performance Database
(Berry, Parrish and Eberhard).
"""

from __future__ import annotations

import math
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.common import print_table
from femshell._types import FloatArray
from femshell.nonlinear.analysis import StickAnalysis, drive_rows
from femshell.nonlinear.pushover import push
from femshell.nonlinear.stick import Stick
from femshell.report.chart_file import Chart, save_charts
from femshell.report.charts import Series
from femshell.tower.analysis import find_modes
from femshell.tower.nonlinear.stick.build import build_stick
from femshell.tower.tower import Tower
from femshell.units import GRAVITY

LOOPS = {
    "kunnath-a2": "Kunnath et al. 1997, A2",
    "nist-full-scale": "NIST, Full Scale Flexure",
    "sritharan-ic1": "Sritharan et al. 1995, IC1",
}
BASE = np.zeros(1)


def column_tower(row: Any) -> Tower:
    """The axial load is a mass on the top. E is ACI 318's 4700 √fc; the rest was measured."""
    steel = {"z": 0, "outer": {"bars": row.bars, "diameter": row.bar}, "fy": row.fy}
    steel |= {"cover": row.cover, "confined": True, "fu": row.fu or None}
    steel["hoops"] = {"diameter": row.spiral, "spacing": row.pitch, "fy": row.spiral_fy}
    concrete = {"E": 4.7e6 * math.sqrt(row.fc), "nu": 0.2, "density": 2400, "fc": row.fc}
    return Tower(
        materials={"concrete": concrete},
        segments=[{"height": row.height, "diameter": row.diameter, "thickness": "solid"}],
        masses=[{"z": row.height, "mass": row.axial / GRAVITY}] * bool(row.axial),
        reinforcement=[steel],
        design={"existing": True, "knowledge": 1},
        mesh={"around": 8, "size": row.height / 12},
    )


def _stick(row: Any) -> tuple[Stick, FloatArray]:
    """Return a column, and the shape that loads its top alone."""
    stick = build_stick(find_modes(column_tower(row)))
    return stick, 1.0 * (np.arange(len(stick.points)) == stick.axis[-1])


def peak_moment(row: Any) -> float:
    stick, shape = _stick(row)
    return float(np.abs(push(stick, np.eye(3)[0], shape, row.top, BASE).run.base[:, 4]).max())


def loop(row: Any, tops: FloatArray) -> FloatArray:
    """Return the base moments along a test's own displacements."""
    stick, shape = _stick(row)
    analysis, at_top = StickAnalysis(stick, BASE), np.outer(shape, np.eye(6)[0])
    analysis.marcher.aim(at_top, at_top)
    drive = drive_rows(len(tops) + 1)
    drive[:, 4] = np.r_[0, tops]
    analysis.advance(drive, 0.0, ())
    return -analysis.result(drive[:, 4], finished=True).base[1:, 4]


def main() -> None:
    folder = Path(sys.argv[1])
    columns = {row.name: row for row in pd.read_csv(folder / "columns.csv").itertuples()}
    ratios = {name: row.peak_moment / peak_moment(row) for name, row in columns.items()}
    values = np.array(list(ratios.values()))
    rows = [*ratios.items(), ("median", np.median(values)), ("deviation", values.std(ddof=1))]
    header = ["column", "measured over computed"]
    print_table("Peak moment", header, ([name, f"{ratio:.3f}"] for name, ratio in rows))
    charts, works = [], []
    for file, name in LOOPS.items():
        tops, measured = pd.read_csv(folder / f"{file}.csv").to_numpy().T
        ours = loop(columns[name], tops)
        reached = tops[: len(ours)]
        work = np.trapezoid(measured[: len(ours)], reached) / np.trapezoid(ours, reached)
        works.append([name, f"{len(ours)} of {len(tops)}", f"{work:.2f}"])
        lines = [Series(1e3 * tops, measured / 1e3, 0), Series(1e3 * reached, ours / 1e3, 1)]
        charts.append(Chart(lines, "top, mm", "base moment, kN·m", name))
    print_table("Whole loops", ["column", "points", "area, measured over computed"], works)
    save_charts([*sys.argv, "columns.png"][2], charts, ["measured", "femshell"])


if __name__ == "__main__":
    main()
