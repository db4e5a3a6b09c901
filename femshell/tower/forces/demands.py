"""All that the design checks need from the analysis. Other steel is checked on the same demands."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from femshell._types import FloatArray
from femshell.algebra import Case
from femshell.tower.forces.coverage import Coverage
from femshell.tower.forces.permutations import Permutations
from femshell.tower.forces.pressures import RingPressure
from femshell.tower.forces.rings import RingForces
from femshell.tower.forces.search import Forces, Overstrength, Search
from femshell.tower.forces.shaking import Shaking
from femshell.tower.forces.stability import Stability
from femshell.tower.forces.survival import Survival
from femshell.tower.schema.loads import DeadLoad
from femshell.tower.schema.tower_file import TowerFile
from femshell.tower.schema.variants import Variant
from femshell.units import GRAVITY
from meshes import TowerGeometry


@dataclass(frozen=True, eq=False)
class Demands:
    geometry: TowerGeometry
    cut_levels: list[float]
    cases: dict[str, Case]  # The linear ones.
    forces: Search  # Of the combinations for strength.
    ring_forces: RingForces
    rings_from_any_side: bool
    stability: Stability
    shaking: Shaking
    volumes: dict[str, float]  # Of the concrete beside the wall and the footing, by part.
    survivals: list[Survival]  # Of the nonlinear loads.
    nonlinear_shear: dict[str, FloatArray]  # Of each such record: rows of z, peak V and least N.
    gaps: list[str]  # Why the analysis cannot give a pass, and what to do.
    warnings: list[str]
    lacks_modes: bool  # A spectrum misses its code's modal mass participation.
    levels: FloatArray  # Of the rings of nodes.
    period: float
    variant: Variant = field(default_factory=Variant)  # The state that these are of.
    coverage: Coverage = field(default_factory=Coverage)
    others: tuple[tuple[Variant, Demands], ...] = ()  # Of the further states; see `states_of`.
    moment_factors: FloatArray | None = (
        None  # By permutation, for weight beyond the P-delta case's.
    )
    pressures: Mapping[Case, RingPressure] = field(default_factory=dict)  # Of the static loads.
    # What the cracked tower's sway adds to the ground's moment, as an eccentricity in m.
    sway: float = 0.0
    _searches: dict[tuple[str, ...], Search] = field(default_factory=dict, repr=False)

    @property
    def permutations(self) -> Permutations:
        return self.forces.permutations

    def bending(self, z: float) -> Forces:
        """Return N, Mx and My in the wall."""
        return self._amplified(self.forces.bending(z))

    def shear(self, z: float, overstrength: Overstrength | None = None) -> Forces:
        """Return Vx, Vy, N and the torque in the wall."""
        return self.forces.shear(z, overstrength)

    def ground(self, shear: Overstrength) -> Forces:
        """Return Vx, Vy, N, Mx and My at z = 0, with the overstrength of TBDY 2018 4.10.3.1.

        `shear` gives the factor on the shear.
        """

        def factors(D: float) -> FloatArray:
            on_shear = shear(D)
            return np.array([on_shear, on_shear, max(0.6 * D, 1.0), D, D])

        forces = self._amplified(self.forces.ground(factors))
        # A moment that has the overstrength is already more than the wall can pass on.
        sways = self.forces.overstrengths[forces.permutation] <= 1
        values = forces.values.copy()
        added = self.sway * sways * values[:, 2].clip(0)
        values[:, -2:] *= 1 + (added / np.hypot(*values[:, -2:].T).clip(1.0))[:, None]
        return replace(forces, values=values)

    def _amplified(self, forces: Forces) -> Forces:
        """Return forces whose last two columns, Mx and My, have the factors on the moments."""
        if self.moment_factors is None:
            return forces
        values = forces.values.copy()
        values[:, -2:] *= self.moment_factors[forces.permutation, None]
        return replace(forces, values=values)

    def footing_loads(self, tower: TowerFile, forces: Forces) -> tuple[FloatArray, FloatArray]:
        """Return the footing's own factored weight and its inertia force, beside these forces."""
        permutations, mass = self.permutations, tower.foundation.footing_mass(tower)
        dead = [
            self.cases[name] for name, load in tower.loads.items() if isinstance(load, DeadLoad)
        ]
        factors = sum(map(permutations.factor_of, dead), np.zeros(len(permutations)))
        peaks = self.shaking.ground_accelerations
        return GRAVITY * mass * factors[forces.permutation], mass * peaks[forces.permutation]

    def search(self, combinations: Mapping[str, Case]) -> Search:
        """Return the same search for other combinations. Their names must tell them apart."""
        if (key := tuple(combinations)) not in self._searches:
            self._searches[key] = self.forces.of(combinations)
        return self._searches[key]


@dataclass(frozen=True, eq=False)
class TowerState:
    """One way in which the tower may stand, with the forces on it then."""

    variant: Variant
    tower: TowerFile
    demands: Demands

    @property
    def name(self) -> str:
        return self.variant.name


def every_state(tower: TowerFile, demands: Demands) -> list[TowerState]:
    """Return the states for strength and those for service alone, each with this tower's steel."""
    every = [(demands.variant, demands), *demands.others]
    return [TowerState(variant, variant.of(tower), own) for variant, own in every]


def states_of(tower: TowerFile, demands: Demands) -> list[TowerState]:
    """Return every state whose strength the verdict covers."""
    return [state for state in every_state(tower, demands) if state.variant.for_strength]
