"""A rigid footing on given springs, or on the springs and dashpots of its soil."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from femshell._types import FloatArray
from femshell.model.boundary import GroundBoundary
from femshell.model.model import Model
from femshell.text import Text
from femshell.tower.model.foundations.foundation import FlexibleFoundation
from femshell.tower.model.foundations.impedance import MOTIONS
from femshell.tower.model.part import Attached
from meshes import TowerMesh


class RigidFooting(FlexibleFoundation):
    """A rigid body under the wall, on springs that a subclass gives."""

    def attach(self, model: Model, tower_mesh: TowerMesh) -> Attached:
        """Add a node at the origin, and one at the footing's centre that all else follows."""
        origin, centre = model.add_nodes(np.outer([0, -self.table.embedment / 2], [0, 0, 1]))
        matrix = self.spring_matrix()
        is_rigid = np.isinf(matrix)
        # What is rigid is held at the origin, so that node must then be the one that leads.
        leader = origin if is_rigid.any() or not self.table.embedment else centre
        model.tie(np.r_[model.nodes("base"), origin, centre], [leader])
        model.fixed[leader] = is_rigid.diagonal()
        if self.footing_mass:
            model.add_masses([centre], self.footing_mass)
            model.add_inertias([centre], np.r_[0, 0, 0, self.footing_inertia()])
        springs = np.where(is_rigid, 0.0, matrix)
        model.add_springs([leader], springs[None], at=[0, 0, -self.spring_depth])
        return Attached(
            quantities={"footing": lambda states: states.displacements[:, origin, :3]}, reacts=True
        )


def uncoupled(springs: FloatArray) -> FloatArray:
    """Return the 6 x 6 matrix of the springs of the four `MOTIONS`."""
    return np.diag(springs[[1, 1, 0, 2, 2, 3]])


class OnGivenSprings(RigidFooting):
    spring_depth = 0.0

    def springs(self) -> FloatArray:
        given = self.table.stiffness
        assert given is not None
        values = (given.vertical, given.horizontal, given.rocking, given.torsion)
        return np.array([value or np.inf for value in values])

    def spring_matrix(self) -> FloatArray:
        return uncoupled(self.springs())

    def stiffness(self) -> FloatArray:
        return self.spring_matrix()

    def supports(self) -> str:
        rigid = Text(" It is rigid where no spring is given.") * bool(
            np.isinf(self.springs()).any()
        )
        return Text(
            "The base stands on the given springs at z = 0, which radiate no "
            "energy.{rigid} A record or spectrum is taken as the motion under them."
        ).format(rigid=rigid)


class FootingOnSprings(RigidFooting):
    @property
    def footing_mass(self) -> float:
        """Under a tower that a building holds, only what it adds to the soil that it replaces.

        The ground's motion already carries that soil, and the building with it. With its whole
        mass, the footing would swing against the building, through the wall.
        """
        shape, whole = self.table.footing_shape(self.tower), super().footing_mass
        replaced = shape.area * shape.thickness * self.table.soil_density(self.tower)
        return max(whole - replaced, 0.0) if self.tower.supports else whole

    def boundary(
        self, model: Model, tower_mass: float, period: Callable[[], float]
    ) -> GroundBoundary | None:
        if self.table.massless:
            return None
        constants = self.footing.matrix(self._dashpots(tower_mass, period()))
        # The foundation is the first part to attach, so the first springs are the footing's.
        beside_the_springs = replace(model.springs[0], constants=constants[None])
        return GroundBoundary(dashpots=[beside_the_springs] if constants.any() else [])

    def _dashpots(self, tower_mass: float, period: float) -> FloatArray:
        """Return the four dashpots, at the frequencies of the vertical and first bending modes."""
        return self.footing.dashpots(
            1 / np.array([self.vertical_period(tower_mass), *[period] * 3])
        )

    def describe(self, tower_mass: float, period: float) -> dict[str, Any]:
        described = super().describe(tower_mass, period)
        if not self.table.massless:
            described["dashpots"] = dict(
                zip(MOTIONS, self._dashpots(tower_mass, period), strict=True)
            )
        return described

    def supports(self) -> str:
        ground = Text("a layer on rock") if self.table.bottom == "rock" else Text("a half-space")
        dashpots = (
            "" if self.table.massless else Text(" Its dashpots act in records and harmonic loads.")
        )
        return Text(
            "A rigid footing stands on the static springs of {ground}.{dashpots} A record "
            "or spectrum is taken as the motion at the footing."
        ).format(ground=ground, dashpots=dashpots)
