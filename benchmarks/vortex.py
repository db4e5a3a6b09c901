"""Computed over measured amplitudes of vortex shedding, for the chimneys of Lupi et al. (2017).

    python -m benchmarks.vortex chimneys.csv

The table is that of Simon's VIV-Time-Domain-Simulation-Tool, and is not part of femshell. It gives
no sites, so each chimney is a plain cylinder in terrain II, in a wind that reaches its critical
speed. Nothing in femshell is fitted to these chimneys.
"""

from __future__ import annotations

import csv
import sys
from pathlib import Path

import numpy as np

from loads import Outline, Sway, en1991_1_4, en1991_1_4_vortex

SITE = en1991_1_4.Site(vb=30.0, terrain="II")


def ratios(table: Path, approach: int | None = None) -> dict[str, float]:
    """Return the computed over the measured amplitude, of each chimney that has a measurement."""
    lines = (line for line in table.read_text("utf-8").splitlines() if not line.startswith("#"))
    found = {}
    for row in (row for row in csv.DictReader(lines) if row["measured_y_d"]):
        height, diameter = float(row["height"]), float(row["diameter"])
        shedding = en1991_1_4_vortex.shedding(
            Outline([(0, diameter), (height, diameter)]),
            Sway(float(row["f_n"]), float(row["m_eq"])),
            SITE,
            float(row["delta_s"]),
            approach=approach,
        )
        found[row["name"]] = shedding.amplitude / diameter / float(row["measured_y_d"])
    return found


def main(table: Path) -> None:
    for title, approach in (("approach 1", 1), ("approach 2", 2), ("the larger", None)):
        found = ratios(table, approach)
        values = list(found.values())
        under = [f"{name} ({ratio:.2f})" for name, ratio in found.items() if ratio < 1]
        print(
            f"{title}: {len(values)} chimneys, median {np.median(values):.2f}, from "
            f"{min(values):.2f} to {max(values):.1f}; {len(under)} under: {', '.join(under)}"
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
