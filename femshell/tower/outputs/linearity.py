"""Warnings where a first-order, small-displacement analysis does not hold."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from femshell.results.records import Findings
from femshell.text import Text
from femshell.tower.actions.action import SolvedTower
from femshell.tower.model.bending_modes import BendingMode
from femshell.units import GRAVITY

_NEGLIGIBLE = 0.1  # EN 1998-1, 4.4.2.2(2); EN 1992-1-1, 5.8.2(6) is alike.
_LARGEST_DRIFT = 1 / 20  # Of the height.


def stability_index(mode: BendingMode) -> float:
    """Return the tower's weight over its buckling weight, by Rayleigh's quotient on a mode."""
    sinking = np.r_[0, np.cumsum(np.diff(mode.shape) ** 2 / np.diff(mode.z))]
    stiffness = (2 * np.pi / mode.period) ** 2 * (mode.mass @ mode.shape**2)
    return float(GRAVITY * (mode.mass @ sinking) / stiffness) if stiffness else 0.0


def describe_buckling(solved: SolvedTower) -> Findings:
    if solved.buckling is None:
        return Findings()
    name, factors, warnings = (
        solved.tower_model.tower.analysis.buckling,
        solved.buckling.factors,
        [],
    )
    if not len(factors):
        warnings.append(
            Text("analysis.buckling: no multiple of {name} buckles the tower").format(
                name=repr(name)
            )
        )
    elif factors[0] <= 1:
        warnings.append(
            Text("the tower BUCKLES under {factors:.3g} times {name}: it does not stand").format(
                factors=factors[0], name=repr(name)
            )
        )
    return Findings({"buckling": factors}, warnings)


def linearity_warnings(solved: SolvedTower) -> Iterator[str]:
    tower, index = solved.tower_model.tower, stability_index(solved.modes.bending())
    if tower.analysis.p_delta is None and index > _NEGLIGIBLE:
        effect: str = Text("it BUCKLES")
        if index < 1:
            effect = Text("its displacements are {index:.0%} larger").format(
                index=1 / (1 - index) - 1
            )
        yield (
            Text(
                "analysis.p_delta: the tower weighs about {index:.2g} times its buckling "
                "weight, so {effect}. These results leave that out; set analysis.p_delta to "
                "the dead load"
            ).format(index=index, effect=effect)
        )
    tops = {name: case.top_displacement for name, case in solved.cases.items()}
    tops = {name: top for name, top in tops.items() if name not in tower.nonlinear_loads}
    if tops and tops[worst := max(tops, key=tops.__getitem__)] > _LARGEST_DRIFT * tower.height:
        yield (
            Text(
                "under {worst} the top moves {tops:.3g m}, which is over 1/20 of the height, "
                "but the analysis assumes small displacements; check the units of the load and "
                "of E"
            ).format(worst=repr(worst), tops=tops[worst])
        )
