"""A rigid cap on a group of piles, which load each other through the soil."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from femshell._cached import cached_property
from femshell._types import FloatArray
from femshell.algebra import Case
from femshell.algebra.case import around
from femshell.algebra.combined import terms_of
from femshell.text import Text
from femshell.tower.model.foundations.foundation import footing_of
from femshell.tower.model.foundations.single_pile import SinglePile
from femshell.tower.model.foundations.springs import RigidFooting, uncoupled
from femshell.tower.schema.tower_file import TowerFile
from femshell.units import GRAVITY


class PileGroup:
    """The piles carry all the load; the soil under the cap takes none."""

    def __init__(self, tower: TowerFile) -> None:
        self._tower, self._table = tower, tower.foundation
        rings = self._table.piles
        self.ring = np.repeat(np.arange(len(rings)), [ring.count for ring in rings])
        self.places = np.array([place for ring in rings for place in ring.places])
        self._radii = np.array([ring.diameter / 2 for ring in rings])[self.ring]
        self._spacing = np.linalg.norm(self.places[:, None] - self.places, axis=2)
        np.fill_diagonal(self._spacing, np.inf)

    @cached_property
    def _singles(self) -> list[SinglePile]:
        """One pile of each ring."""
        return [
            SinglePile(ring.diameter, ring.length, modulus, footing_of(self._tower))
            for ring, modulus in zip(self._table.piles, self._moduli, strict=True)
        ]

    @property
    def _moduli(self) -> list[float]:
        cap = self._table.footing_material(self._tower)
        return [self._tower.materials[ring.material or cap].E for ring in self._table.piles]

    def _interacting(self, singles: list[tuple[float, float]], fading: FloatArray) -> FloatArray:
        """Return the piles' stiffness matrix, where the soil's movement fades so between them."""
        stiffness, following = np.array(singles)[self.ring].T
        flexibility = following[:, None] * fading / stiffness
        return np.linalg.inv(np.diag(1 / stiffness) + (flexibility + flexibility.T) / 2)

    @cached_property
    def _alone(self) -> FloatArray:
        """Each pile's axial stiffness, without its neighbours."""
        rings = self._table.piles
        if rings[0].stiffness is not None:
            return np.array([ring.stiffness for ring in rings])[self.ring]
        if not self._table.layers:  # As columns on rock; only the ratios matter.
            columns = np.divide(self._moduli, [ring.length for ring in rings])
            return columns[self.ring] * np.pi * self._radii**2
        return np.array([pile.axial[0] for pile in self._singles])[self.ring]

    @property
    def _axial(self) -> FloatArray:
        if self._table.piles[0].stiffness is not None:
            return np.diag(self._alone)
        reach = np.array([pile.reach for pile in self._singles])[self.ring]
        fading = np.log(np.maximum(reach / self._spacing, 1)) / np.log(reach / self._radii)
        return self._interacting([pile.axial for pile in self._singles], fading)

    @property
    def _settlements(self) -> FloatArray:
        """(piles, 3): the rise of each head when the cap rises, and turns about X and Y."""
        x, y = self.places.T
        return np.column_stack([np.ones(len(x)), y, -x])

    def springs(self) -> FloatArray:
        """Return the vertical, horizontal, rocking and torsional stiffness at the piles' heads."""
        vertical, *rocking = np.diag(self._settlements.T @ self._axial @ self._settlements)
        # A push fades as one over the distance, twice as far along its line as across it.
        lines = (self.places[:, None] - self.places) / self._spacing[..., None]
        singles = [(pile.lateral, 1.0) for pile in self._singles]
        reach = np.array([pile.lateral_reach for pile in self._singles])[self.ring]
        tangents = self.places[:, ::-1] * [-1, 1]
        horizontal = torsion = 0.0
        for axis in (0, 1):
            near = reach * (1 + lines[..., axis] ** 2) / self._spacing
            matrix = self._interacting(
                singles, np.where(near > 0.5, 1 - 0.25 / near.clip(0.5), near)
            )
            horizontal += matrix.sum() / 2
            torsion += tangents[:, axis] @ matrix @ tangents[:, axis]
        return np.array([vertical, horizontal, np.mean(rocking), torsion])

    @cached_property
    def axial_shares(self) -> FloatArray:
        """(piles, 6): each pile's compression under unit forces Fx … Mz on the tower's base.

        This is the rule of the rigid cap, N/n + M·x/Σx², weighted by each pile's own stiffness.
        """
        pushes, depth = self._alone[:, None] * self._settlements, self._table.embedment
        at_heads = np.array([[0, 0, 1, 0, 0, 0], [0, -depth, 0, 1, 0, 0], [depth, 0, 0, 0, 1, 0]])
        return pushes @ np.linalg.solve(self._settlements.T @ pushes, at_heads)

    def head_lever(self, ring: int) -> float:
        """Return a fixed head's moment over its shear: 1/2λ of a long beam on an elastic bed."""
        rigidity = self._moduli[ring] * np.pi * self._table.piles[ring].diameter ** 4 / 64
        return float((4 * rigidity / self._singles[ring].lateral) ** (1 / 3) / 2)

    @property
    def mean_head_lever(self) -> float:
        """The sum of the heads' moments over the cap's shear. With no soil, they are pinned."""
        if not self._table.layers:
            return 0.0
        levers = np.array([self.head_lever(index) for index in range(len(self._table.piles))])
        return float(np.average(levers[self.ring], weights=self._radii))

    def overturning(self, shear: FloatArray, inertia: FloatArray) -> FloatArray:
        """Return the moment that the cap's inertia and the fixed heads add to the axial forces."""
        shape = self._table.footing_shape(self._tower)
        height = (self._table.embedment + shape.fill) / 2
        return inertia * height + (shear + inertia) * self.mean_head_lever

    def shears(self, base: FloatArray) -> FloatArray:
        """Return (..., piles) horizontal forces under (..., 6) forces on the tower's base."""
        # A long pile's lateral stiffness grows as its diameter.
        share, tangents = self._radii[:, None], self.places[:, ::-1] * [-1, 1]
        twist = base[..., None, 5:] * tangents / np.sum(share * tangents**2)
        return np.linalg.norm(share * (base[..., None, :2] / share.sum() + twist), axis=-1)

    @property
    def cap_weight(self) -> FloatArray:
        """Each pile's share of it."""
        return self.axial_shares[:, 2] * self._table.footing_mass(self._tower) * GRAVITY

    def forces(self, case: Case, dead: Sequence[Case]) -> tuple[FloatArray, ...]:
        """Return each pile's least and largest compression, and its largest horizontal force.

        The cap weighs on them with the factors that the case has on these dead loads.
        """
        shares, six = self.axial_shares, tuple(range(6))
        sideways = np.pad(around(np.radians(np.arange(0, 360, 5.0))), [(0, 0), (0, 4)])
        least, most, shear = [], [], []
        for _, each in case.permutations():
            cap = self.cap_weight * sum(terms_of(each).get(load, 0.0) for load in dead)
            least.append((each.extremes("base", six, -shares)[0] * shares).sum(axis=1) + cap)
            most.append((each.extremes("base", six, shares)[0] * shares).sum(axis=1) + cap)
            shear.append(self.shears(each.extremes("base", six, sideways)[0]).max(axis=0))
        return np.min(least, axis=0), np.max(most, axis=0), np.max(shear, axis=0)


class OnPiles(RigidFooting):
    @cached_property
    def _springs(self) -> FloatArray:
        return PileGroup(self.tower).springs()

    def springs(self) -> FloatArray:
        return self._springs

    def spring_matrix(self) -> FloatArray:
        return uncoupled(self.springs())

    def supports(self) -> str:
        count = sum(ring.count for ring in self.table.piles)
        return Text(
            "A rigid cap stands on the static springs of {count} piles, which radiate no "
            "energy. The soil beside and under the cap is left out. A record or spectrum "
            "is taken as the motion at the cap."
        ).format(count=count)
