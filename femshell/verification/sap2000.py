"""Models for which SAP2000's own output is public, on the same meshes.

The figures are those of SAP2000 24 in G. Burbanelli's repository hekatan-struct-lineal.
"""

from __future__ import annotations

from functools import cache, partial

import numpy as np

from femshell.analysis.solution import Solution
from femshell.elements.frame_section import FrameSection
from femshell.materials import Material
from femshell.model.model import Model
from femshell.verification.problem import Problem

_DENSITY, _SIZE = 2402.76960558926, 0.5


def _panel(columns: int, E: float, thickness: float, thick: bool = False) -> tuple[Model, Material]:
    """Return a horizontal panel, 4 m deep, of square elements."""
    y, x = np.mgrid[:9, : columns + 1].reshape(2, -1) * _SIZE
    model, concrete = Model(np.column_stack([x, y, 0 * x])), Material(E, 0.2, _DENSITY)
    first = np.arange(len(x)).reshape(9, -1)[:-1, :-1].reshape(-1, 1)
    cells = first + np.array([0, 1, columns + 2, columns + 1])
    model.add_shells(cells, concrete, thickness, theory="thick" if thick else "thin")
    return model, concrete


@cache
def _solved(name: str) -> Solution:
    if name == "wall":
        model, _ = _panel(8, 21.5e9, 0.2)
        model.fix(np.arange(9))
        shares = np.r_[0.5, np.ones(7), 0.5]
        model.add_forces("Q", np.arange(72, 81), np.outer(shares, [12.5e3, 0, 0]))
        return model.solve()
    if "plate" in name:
        model, _ = _panel(8, 21.5e9, 0.2, thick=name.startswith("thick"))
        model.fix(np.flatnonzero((model.points[:, :2] % 4 == 0).any(axis=1)), "uz")
        model.fix(np.arange(81), "ux uy rz")
    else:
        model, concrete = _panel(10, 25e9, 0.15)
        model.fix([0, 10, 88, 98], "ux uy uz")
        grid = np.arange(99).reshape(9, 11)
        for edge in (grid[0], grid[-1], grid[:, 0], grid[:, -1]) if "beams" in name else ():
            beams = np.column_stack([edge[:-1], edge[1:]])
            model.add_frames(beams, concrete, FrameSection.rectangle(0.5, 0.3))
    model.add_pressure("Q", model.blocks[0].cells, 10e3 if "plate" in name else 8e3)
    return model.solve(modes=4)


def _deflection(name: str, level: int) -> float:
    return 1e3 * float(np.abs(_solved(name).cases["Q"].displacements[:, 2]).max())


def _moment(name: str, level: int) -> float:
    solution = _solved(name)
    (centre,) = solution.cases["Q"].shell_resultants[solution.shell_points.nodes == 40]
    return abs(float(centre[3])) / 1e3


def _period(name: str, mode: int, level: int) -> float:
    modes = _solved(name).modes
    assert modes is not None
    return float(modes.periods[mode])


def _sway(node: int, level: int) -> float:
    return 1e3 * float(_solved("wall").cases["Q"].displacements[node, 0])


def problems() -> list[Problem]:
    """Return the plates, slabs and wall. The thick plate's margin is explained in the manual."""
    figures = {
        "thin plate": (0.6959105, 7.1440956, [1 / 34.21096], 1e-5),
        "thick plate": (0.7237480, 7.44397, [1 / 33.51357], 0.03),
        "slab on four columns": (
            12.365164,
            None,
            [0.1307786, 0.057274, 0.0515397, 0.0424532],
            1e-5,
        ),
        "slab with edge beams": (
            2.4950251,
            None,
            [0.0609761, 0.0353128, 0.0295436, 0.0274202],
            1e-5,
        ),
    }
    found = []
    for name, (deflection, moment, periods, margin) in figures.items():
        rows = [("deflection, mm", deflection, partial(_deflection, name))]
        if moment:
            rows.append(("central moment, kN·m/m", moment, partial(_moment, name)))
        rows += [
            (f"period {n + 1}, s", T, partial(_period, name, n)) for n, T in enumerate(periods)
        ]
        found += [
            Problem(name, what, "SAP2000", value, margin, compute) for what, value, compute in rows
        ]
    for what, node, value in (("middle", 76, 0.152791), ("corner", 80, 0.162348)):
        found.append(
            Problem("shear wall", f"top {what}, mm", "SAP2000", value, 0.005, partial(_sway, node))
        )
    return found
