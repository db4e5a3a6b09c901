"""Walls tested in the laboratory, through Model.push with its defaults.

python -m benchmarks.cracked.walls CONCRETE.CSV [ELEMENTS ALONG THE WALL]

The table has the columns that `wall` reads, in SI. The modulus is 4700 √fc (ACI 318).
"""

from __future__ import annotations

import csv
import sys
from collections.abc import Mapping
from pathlib import Path

import numpy as np

import femshell as fs
from benchmarks.common import print_table

DRIFT = 0.02
SQUAT = 1.5  # Height over length.


def read_walls(path: Path) -> list[dict[str, float]]:
    with path.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return [
        {k: float(v) for k, v in row.items() if k not in ("source", "specimen")} for row in rows
    ]


def wall(test: Mapping[str, float], along: int = 12) -> fs.Model:
    """Return the wall on a fixed base, with a rigid beam on top and a push "H" of 1 N."""
    length, height, end = test["length"], test["height"], test["end_length"]
    in_end = max(1, round(along * end / length))
    edge = np.linspace(0, end, in_end + 1)
    web = np.linspace(end, length - end, max(2, along - 2 * in_end) + 1)
    rows = max(4, round(along * height / length))
    x, z = np.meshgrid(
        np.r_[edge, web[1:-1], length - edge[::-1]], np.linspace(0, height, rows + 1)
    )
    node = np.arange(x.size).reshape(x.shape)
    quads = np.stack([node[:-1, :-1], node[:-1, 1:], node[1:, 1:], node[1:, :-1]], axis=-1)

    model = fs.Model(np.column_stack([x.ravel(), 0 * x.ravel(), z.ravel()]))
    concrete = fs.Material(4.7e6 * test["fc"] ** 0.5, 0.2, fc=test["fc"])
    across = fs.Bars("x", test["horizontal_ratio"], test["horizontal_fy"])
    ends = np.hstack([quads[:, :in_end], quads[:, -in_end:]])
    for cells, upright in (
        (ends, fs.Bars("z", test["end_ratio"], test["end_fy"], test["end_fu"])),
        (quads[:, in_end:-in_end], fs.Bars("z", test["vertical_ratio"], test["vertical_fy"])),
    ):
        model.add_shells(cells.reshape(-1, 4), concrete, test["thickness"], bars=[upright, across])
    beam = model.add_nodes([length / 2, 0, height])
    model.tie(node[-1], beam)
    model.fix(node[0])
    model.fix(beam, "uy")
    model.add_forces("N", beam, [0, 0, -test["axial"]])
    model.add_forces("H", beam, [1, 0, 0])
    return model


def main() -> None:
    tests = read_walls(Path(sys.argv[1]))
    along = int(sys.argv[2]) if len(sys.argv) > 2 else 12
    pushes = [wall(test, along).push("H", after="N", to=DRIFT * test["height"]) for test in tests]
    ratio = np.array([test["peak_force"] for test in tests]) / [p.factor.max() for p in pushes]
    ended = np.array([pushed.converged for pushed in pushes])
    squat = np.array([test["height"] <= SQUAT * test["length"] for test in tests])
    print_table(
        f"Measured over computed peak force, with {along} elements along each wall",
        ["walls", "count", "median", "quartiles", "within 20 %", "pushed to the end"],
        (
            [
                name,
                among.sum(),
                f"{np.median(ratio[among]):.2f}",
                "{:.2f} to {:.2f}".format(*np.percentile(ratio[among], [25, 75])),
                f"{np.mean(np.abs(ratio[among] - 1) <= 0.2):.0%}",
                ended[among].sum(),
            ]
            for name, among in (("squat", squat), ("slender", ~squat), ("all", squat | ~squat))
        ),
    )


if __name__ == "__main__":
    main()
