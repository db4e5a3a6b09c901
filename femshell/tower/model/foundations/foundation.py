"""What every kind of foundation does, and what those with a footing share."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from femshell._cached import cached_property
from femshell._types import FloatArray
from femshell.model.boundary import GroundBoundary
from femshell.model.joints import rigid_transfer
from femshell.model.model import Model
from femshell.tower.model.foundations.impedance import MOTIONS, Footing
from femshell.tower.model.part import Attached
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerMesh


class Foundation(ABC):
    """A `Part` that holds the tower. `period` returns its fundamental one, if that is needed."""

    def __init__(self, tower: TowerFile) -> None:
        self.tower, self.table = tower, tower.foundation

    @abstractmethod
    def attach(self, model: Model, tower_mesh: TowerMesh) -> Attached: ...

    def stiffness(self) -> FloatArray:
        """Return its static 6 x 6 stiffness about the origin; a rigid direction has infinity."""
        return np.diag(np.full(6, np.inf))

    @property
    def footing_mass(self) -> float:
        """What swings with it, centred half of `table.embedment` below the origin.

        The fill above z = 0 only weighs on it, and moves with the ground around.
        """
        shape = self.table.footing_shape(self.tower)
        fill = (shape.soil_volume - shape.wedge) * self.table.soil_density(self.tower)
        return self.table.footing_mass(self.tower) - fill

    def footing_inertia(self) -> FloatArray:
        """Return the footing's rotary inertia about X, Y and Z through its centre."""
        polar = (self.table.radius**2 + self.table.inner_radius**2) / 2
        polar *= 4 / 3 if self.table.shape == "square" else 1.0
        rocking = polar / 2 + self.table.embedment**2 / 12
        return self.footing_mass * np.array([rocking, rocking, polar])

    def boundary(
        self, model: Model, tower_mass: float, period: Callable[[], float]
    ) -> GroundBoundary | None:
        """Return the dashpots that act in records and harmonic loads."""
        return model.site


class FlexibleFoundation(Foundation):
    """A footing on layers of soil."""

    @cached_property
    def footing(self) -> Footing:
        return footing_of(self.tower)

    def springs(self) -> FloatArray:
        """Return the stiffnesses of the four `MOTIONS`, at `spring_depth`."""
        return self.footing.springs()

    @property
    def spring_depth(self) -> float:
        return self.table.embedment

    def spring_matrix(self) -> FloatArray:
        """Return the 6 x 6 stiffness at `spring_depth`."""
        return self.footing.matrix(self.springs())

    def stiffness(self) -> FloatArray:
        arm = rigid_transfer(np.array([0.0, 0.0, -self.spring_depth]))
        return arm.T @ self.spring_matrix() @ arm

    def vertical_period(self, tower_mass: float) -> float:
        """Estimate the period of the vertical mode of tower and footing, as one body."""
        return 2 * math.pi * math.sqrt((tower_mass + self.footing_mass) / self.springs()[0])

    def site_period(self, *, vertical: bool = False) -> float:
        """Return four times the time that a wave takes through the layers."""
        speeds = np.array(self.table.shear_speeds(self.tower))
        if vertical:
            speeds *= [math.sqrt((2 - 2 * s.nu) / (1 - 2 * s.nu)) for s in self.footing.soils]
        return float(4 * np.sum(self.footing.thicknesses / speeds))

    def describe(self, tower_mass: float, period: float) -> dict[str, Any]:
        """Return the `foundation` of results.json."""
        has_site = self.table.layers and not self.table.massless
        return {
            "type": self.table.type,
            "supports": self.supports(),
            "footing_mass": self.footing_mass,
            "stiffness": {
                motion: spring
                for motion, spring in zip(MOTIONS, self.springs(), strict=True)
                if np.isfinite(spring)
            },
        } | ({"site_period": self.site_period()} if has_site else {})

    @abstractmethod
    def supports(self) -> str:
        """Say what holds the foundation in each analysis."""


def footing_of(tower: TowerFile) -> Footing:
    table = tower.foundation
    # A square has the springs of the circle of its area, to within a tenth (Gazetas 1991).
    return Footing(
        table.equal_radius,
        table.embedment,
        [layer.thickness for layer in table.layers],
        [tower.material_of(layer).build(layer.material) for layer in table.layers],
        rock=table.bottom == "rock",
        inner_radius=table.inner_radius,
    )
