"""The stick against laboratory tests of stone walls, with nothing fitted to any of them.

python -m benchmarks.nonlinear.stone_walls FILE

FILE is a table of the walls of Vanin et al. (2017). Cohesion was not measured, so it is the middle
of the range of τ0 for each typology in Table C8.5.I of the commentary to Italy's NTC 2018, and 0
for dry joints. Friction is the default, that of EN 1996-1-1.
"""

from __future__ import annotations

import sys
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.common import print_table
from femshell.nonlinear.pushover import push
from femshell.tower.analysis import find_modes
from femshell.tower.nonlinear.stick.build import build_stick
from femshell.tower.tower import Tower
from femshell.units import GRAVITY

# By typology, from rubble to ashlar: τ0, and E for the walls that have none, in Pa.
TABLE = {
    "A": (25e3, 0.87e9),
    "B": (43e3, 1.23e9),
    "C": (65e3, 1.74e9),
    "D": (60e3, 1.41e9),
    "E": (105e3, 2.85e9),
    "E1": (105e3, 2.85e9),
}


def peak_force(row: Any) -> float:
    cohesion, modulus = TABLE[row.typology]
    modulus = modulus if np.isnan(row.E) else row.E
    sizes = row.length, row.thickness, row.shear_span
    return _pushed(*sizes, row.axial, row.fc, modulus, cohesion * (row.joints != "Dry"))


@cache
def _pushed(
    length: float, thickness: float, span: float, axial: float, fc: float, E: float, cohesion: float
) -> float:
    """The wall is a cantilever up to its point of no moment. Its axial load includes its weight."""
    stone = {"type": "masonry", "E": E, "nu": 0.25, "density": 0, "fc": fc, "cohesion": cohesion}
    wall = {"height": span, "shape": "rectangle", "diameter": length, "depth": thickness}
    tower = Tower(
        materials={"stone": stone},
        segments=[wall | {"thickness": "solid"}],
        masses=[{"z": span, "mass": axial / GRAVITY}],
        mesh={"around": 8, "size": span / 2, "elements": "shell"},
        modal={"modes": 1},
        nonlinear={"refine": 0.25},
    )
    stick = build_stick(find_modes(tower))
    at_top = 1.0 * (np.arange(len(stick.points)) == stick.axis[-1])
    return float(push(stick, np.eye(3)[0], at_top, None, np.zeros(1)).force.max())


def main() -> None:
    walls = pd.read_csv(sys.argv[1])
    walls["ratio"] = [row.peak_force / peak_force(row) for row in walls.itertuples()]
    groups = [*walls.groupby("typology").ratio, ("all", walls.ratio)]
    print_table(
        "Peak force, measured over computed",
        ["typology", "walls", "median", "10 %", "90 %"],
        ([k, len(r), *(f"{r.quantile(q):.2f}" for q in (0.5, 0.1, 0.9))] for k, r in groups),
    )


if __name__ == "__main__":
    main()
