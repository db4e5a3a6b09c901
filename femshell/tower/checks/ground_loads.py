"""The loads at a footing's underside, which all its checks share."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from femshell.results.checks import Check, CheckKind, Place
from femshell.strength.footing import FootingPlan
from femshell.text import Text
from femshell.tower.checks.liners import bearings_on_the_footing, largest_bearing
from femshell.tower.checks.shear import shear_factor
from femshell.tower.checks.wall import Wall
from femshell.tower.forces.demands import Demands
from femshell.tower.schema.tower_file import TowerFile


class GroundLoads:
    """Each row of the arrays acts together."""

    def __init__(self, tower: TowerFile, demands: Demands, base: Wall) -> None:
        self.tower, self.base = tower, base
        self.shape = shape = tower.foundation.footing_shape(tower)
        self.plan = FootingPlan(shape.radius, shape.inner_radius, shape.is_square)
        self.forces = forces = demands.ground(shear_factor(tower, demands, base))
        self.overstrength = demands.forces.overstrengths[forces.permutation]
        self.weight, self.inertia = demands.footing_loads(tower, forces)
        vx, vy, axial, mx, my = forces.values.T
        # About the underside, a shear adds to its own moment.
        self.moment = np.hypot(mx - shape.thickness * vy, my + shape.thickness * vx)
        self.shear, self.axial = np.hypot(vx, vy), axial + self.weight
        self.eccentricity = self.moment / np.maximum(self.axial, 1e-9)
        self.flues = list(_flues(tower, demands))

    def check(
        self,
        kind: CheckKind,
        i: int,
        demand: float,
        capacity: float | None,
        part: str = "",
        **more: Any,
    ) -> Check:
        """Return a check of row `i`, whose working starts with these loads."""
        depth = self.shape.thickness
        loads = Text(
            "At the underside, {depth:g m} down: N = {axial:.0f kN} with the factored "
            "{weight:.0f kN} of the footing and any soil on it, V = {shear:.0f kN} and M = "
            "{moment:.0f kN·m}."
        ).format(
            depth=depth,
            axial=self.axial[i],
            weight=self.weight[i],
            shear=self.shear[i],
            moment=self.moment[i],
        )
        if (D := self.overstrength[i]) > 1:
            loads += Text(
                " The seismic moment includes D = {D:g}, and the seismic shear the wall's "
                "factor (TBDY 2018 4.10.3.1)."
            ).format(D=D)
        more |= {"place": Place(-depth, part=part), "permutation": self.forces.acting(i)}
        more["working"] = [loads, *more["working"]]
        return Check.of(kind, demand, capacity, **more)


def _flues(tower: TowerFile, demands: Demands) -> Iterator[tuple[float, float]]:
    """Yield the radius of each liner that stands on the footing, and its peak force a radian."""
    for connection, forces in bearings_on_the_footing(tower, demands):
        liner, (weight, moment) = tower.liners[connection.liner], largest_bearing(forces)
        ring, off = (liner.diameter - liner.thickness) / 2, float(np.hypot(*liner.axis))
        # One that stands off the axis loads only a part of the circle through its centre.
        yield max(ring, off), (weight + 2 * moment / ring) / (2 * np.pi) * max(off / ring, 1.0)
