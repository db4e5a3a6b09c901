"""The moments that a wall must resist beyond those of the analysis.

Diagonal cracks shift the tension in the bars along the wall, under every code. Where the file says
at which heights the tower yields, the rest of it must be stronger than that hinge, and under TBDY
2018 it must also resist the envelope of a highly ductile wall.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from femshell._types import FloatArray
from femshell.codes import ductile_walls
from femshell.results.checks import Check, CheckKind, Place, Remedy, Status
from femshell.strength.bending import BEYOND
from femshell.text import Text
from femshell.tower.checks.bending import WallBending
from femshell.tower.checks.critical_heights import DuctileWall, size_at
from femshell.tower.checks.review import Review
from femshell.tower.checks.wall import Wall
from femshell.tower.forces.demands import Demands


def _kind(key: str, title: str) -> CheckKind:
    """These tell where bars may stop, so they govern only a tower that is otherwise sound."""
    return CheckKind(key, title, "N·m", "detailing", Remedy("vertical"), by_height=True)


SHIFTED_BENDING = _kind("shifted bending", Text("bending shifted for shear"))
MOMENT_ENVELOPE = _kind("moment envelope", Text("the design moment envelope"))
CAPACITY_DESIGN = _kind("capacity design", Text("bending when the hinge yields"))

SHIFT = 0.5 * 0.9 * 0.8  # In diameters: a = z cot θ/2, with z = 0.9 d, d = 0.8 D and θ = 45°.
_TO_FULL_PROTECTION = 2.5  # In diameters from the hinge, since the bars beside it are its own.


class _Demand(NamedTuple):
    """A moment for each row of a section's forces, as Mx + i My."""

    bent: WallBending
    kind: CheckKind
    moments: np.ndarray
    clause: str
    reason: Text
    values: dict[str, float]
    axial: FloatArray | None = None  # If it is not the section's own.


def check_design_moments(review: Review) -> Iterator[Check]:
    ductile = DuctileWall.of(review)
    supports = [z for support in review.tower.supports for z in support.z]
    by_state: dict[tuple[Demands, str], list[WallBending]] = defaultdict(list)
    for bent in review.bent:
        by_state[bent.demands, bent.code].append(bent)
    demands: dict[tuple[Wall, str], list[_Demand]] = defaultdict(list)
    for (_, code), own in by_state.items():
        found = [demand for bent in own for demand in _shifted(bent, supports)]
        if ductile:
            found += [*_enveloped(own, ductile), *_protected(own, ductile)]
        for demand in found:
            demands[demand.bent.wall, code].append(demand)
    for (wall, _), alike in demands.items():
        if check := _worst(alike):
            if wall.given is None and not review.tower.reinforcement:
                check = replace(check, status=Status.NOT_CHECKED, capacity=None, utilisation=None)
            yield check


def protection(z: FloatArray | float, hinge: tuple[float, float], size: float) -> FloatArray:
    """Return how much stronger than a hinge of that diameter the wall must be at each height."""
    distance = np.maximum(hinge[0] - np.asarray(z), np.asarray(z) - hinge[1])
    share = np.clip(distance / (_TO_FULL_PROTECTION * size), 0.0, 1.0)
    return np.asarray(1 + (ductile_walls.PROTECTION - 1) * share)


def reductions(bent: WallBending) -> FloatArray:
    """Return, for each row of the forces, the factor by which its earthquake is reduced."""
    return bent.demands.shaking.displacement_factors[bent.forces.permutation]


def shear_when_yielding(review: Review) -> FloatArray | None:
    """Return the factor on each permutation's shear, where TBDY 2018 does not give its own."""
    if not (ductile := DuctileWall.of(review)):
        return None
    demands = review.demands
    used = np.zeros(len(demands.permutations))
    for bent in review.bent:
        if bent.demands is demands and ductile.in_hinge(bent.wall.z):
            np.maximum.at(used, bent.forces.permutation, bent.used)
    factors = ductile_walls.PROTECTION / np.maximum(used, 1e-9)
    factors = np.clip(factors, 1.0, np.maximum(demands.shaking.displacement_factors, 1.0))
    return np.where(demands.forces.overstrengths > 0, 1.0, factors)


def _moments(demands: Demands, z: float) -> np.ndarray:
    values = demands.bending(z).values
    return values[:, 1] + 1j * values[:, 2]


def _shifted(bent: WallBending, supports: Sequence[float]) -> Iterator[_Demand]:
    """EN 1992-1-1 9.2.1.3 shifts the bars' force, so a moment on a longer lever counts for less."""
    geometry, z = bent.demands.geometry, bent.wall.z
    size = max(bent.wall.diameter, bent.wall.true.depth)
    low, high = max(z - SHIFT * size, 0.0), min(z + SHIFT * size, geometry.height)
    reason = Text(
        "Diagonal cracks shift the force in the bars by a = z cot θ/2 = {shift:.3g m}, so this "
        "section takes that of z = {level:.4g m}."
    )
    # A free cantilever's moment only falls with height.
    for level in [low, *([high] if supports else []), *(s for s in supports if low < s < high)]:
        lever = min(size / max(size_at(geometry, level), 1e-9), 1.0)
        axial, mx, my = bent.demands.bending(level).values.T
        values, clause = {"shift": SHIFT * size, "level": level}, "EN 1992-1-1 9.2.1.3"
        yield _Demand(bent, SHIFTED_BENDING, lever * (mx + 1j * my), clause, reason, values, axial)


def _enveloped(own: Sequence[WallBending], ductile: DuctileWall) -> Iterator[_Demand]:
    demands, height = own[0].demands, ductile.geometry.height
    reason = Text(
        "The design moment is that of z = {low:.4g m} up to z = {critical:.4g m}, and then falls "
        "parallel to the line from there to the top."
    )
    for low, high, critical in ductile.stretches:
        at_start = _moments(demands, low) * (reductions(own[0]) > 1)
        for bent in (bent for bent in own if low <= bent.wall.z < high - 1e-6):
            share = ductile_walls.envelope(bent.wall.z - low, critical - low, height - low)
            values = {"low": low, "critical": critical}
            clause = "TBDY 2018 7.6.6.1"
            yield _Demand(bent, MOMENT_ENVELOPE, share * at_start, clause, reason, values)


def _protected(own: Sequence[WallBending], ductile: DuctileWall) -> Iterator[_Demand]:
    """The same row has the same permutation and direction at every height."""
    if not (in_hinge := [bent.used for bent in own if ductile.in_hinge(bent.wall.z)]):
        return
    assert ductile.hinge
    reserve = 1 / np.maximum(np.max(in_hinge, axis=0), 1e-9)
    size = size_at(ductile.geometry, sum(ductile.hinge) / 2)
    reason = Text(
        "The moment is that at which the hinge reaches its strength, times {factor:.3g}, and at "
        "most that of the earthquake without its reduction."
    )
    for bent in (bent for bent in own if not ductile.in_hinge(bent.wall.z)):
        factor = float(protection(bent.wall.z, ductile.hinge, size))
        values = bent.forces.values
        moments = (values[:, 1] + 1j * values[:, 2]) * np.minimum(
            factor * reserve, reductions(bent)
        )
        clause = "TBDY 2018 7.6.6.2"
        yield _Demand(bent, CAPACITY_DESIGN, moments, clause, reason, {"factor": factor})


def _worst(demands: Sequence[_Demand]) -> Check | None:
    """Return the check of the worst moment, if any exceeds the analysis's own."""
    most_used, most_pulled = (-np.inf, 0, demands[0]), (-np.inf, 0, demands[0])
    for demand in demands:
        values, sizes = demand.bent.forces.values, np.abs(demand.moments)
        own, used = np.hypot(values[:, 1], values[:, 2]), demand.bent.used
        exceeds = sizes > 1.001 * own + 1.0
        if not exceeds.any():
            continue
        # Where the analysis has no moment, as at the top, the largest is the worst.
        severity = np.where(used > 0, used * sizes / np.maximum(own, 1e-9), 1e-15 * sizes)
        # With other steel, the forces with the least compression may require the most.
        pull = sizes - 0.4 * demand.bent.wall.diameter * values[:, 0]
        severity, pull = (np.where(exceeds, each, -np.inf) for each in (severity, pull))
        if severity.max() > most_used[0]:
            most_used = severity.max(), demand.bent.forces.worst(severity), demand
        if pull.max() > most_pulled[0]:
            most_pulled = pull.max(), int(pull.argmax()), demand
    if np.isinf(most_used[0]):
        return None
    required = 0.0
    for row, demand in {(r, id(d)): (r, d) for _, r, d in (most_pulled, most_used)}.values():
        required = max(
            required, demand.bent.strength_of(row).ratio_needed(*_forces(demand, row))[0]
        )
    _, row, demand = most_used
    bent, forces = demand.bent, _forces(demand, row)
    resisted = bent.strength_of(row).check(*forces)
    moment, capacity = float(resisted.moment[0]), float(resisted.capacity[0])
    text = Text("With N = {axial:.0f kN}, it is {moment:.0f kN·m}, and Mr = {capacity:.0f kN·m}.")
    return Check.of(
        demand.kind,
        moment,
        capacity if resisted.utilisation[0] < BEYOND else 0.0,
        place=Place(bent.wall.z),
        permutation=replace(bent.forces.acting(row), state=bent.governing.permutation.state),
        code=bent.code,
        clause=demand.clause,
        required=float(required) if np.isfinite(required) else None,
        working=[
            demand.reason.format(**demand.values),
            text.format(axial=forces[0], moment=moment, capacity=capacity),
        ],
    )


def _forces(demand: _Demand, row: int) -> tuple[float, float, float]:
    moment = complex(demand.moments[row])
    axial = demand.bent.forces.values[:, 0] if demand.axial is None else demand.axial
    return float(axial[row]), moment.real, moment.imag
