"""What kind each mode is, and which of them are the tower's bending modes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from femshell._cached import cached_property
from femshell._types import FloatArray, IntArray
from femshell.analysis.modal import Modes
from femshell.tower.model.tower_model import TowerModel

KINDS = ("bending", "axial", "torsion", "ovalling", "local")
# A mode is a part's own if the part has more of its kinetic energy than this. A damper that is
# well tuned has about half of it in each of two bending modes.
_PART_SHARE = 0.75


@dataclass(frozen=True)
class BendingMode:
    """A bending mode as a stick: the rings' mean motion, at most 1, and the mass at each ring."""

    period: float
    z: FloatArray
    shape: FloatArray
    mass: FloatArray
    modal_mass: float  # Of the whole model, whose liners and soil move in their own way.
    liner_shape: FloatArray  # At the `liner_nodes`.
    tower_mass: float  # The modal mass of the tower and its liners.

    def at_nodes(self, tower_model: TowerModel) -> FloatArray:
        """Return each node's movement: that of its ring, or a liner's own."""
        shape = self.at(tower_model.model.points[:, 2])
        shape[tower_model.liner_nodes] = self.liner_shape
        return shape

    def at(self, z: Sequence[float] | FloatArray) -> FloatArray:
        return np.asarray(np.interp(z, self.z, self.shape))

    @property
    def frequency(self) -> float:
        return 1 / self.period


class RingMotion:
    """Modes split into the rigid motion of each ring and what is left."""

    def __init__(self, tower_model: TowerModel, modes: Modes) -> None:
        self.modes = modes
        self.levels, self._level_mass = tower_model.levels, tower_model.level_mass
        self._on_soil = tower_model.tower_mesh.ground is not None
        nodes = tower_model.nodes
        points, self._mass = tower_model.model.points[nodes], tower_model.nodal_mass[nodes]
        self._shapes = modes.shapes[:, nodes, :3].transpose(1, 2, 0)  # (nodes, 3, modes)
        self._wall = np.isin(nodes, tower_model.tower_mesh.mesh.node_sets["wall"])
        self._ring = ring = tower_model.rings.nearest(points[:, 2])

        means = tower_model.rings.means(tower_model.levels, len(tower_model.model.points))[:, nodes]
        self._means = means
        self.motion = (means @ self._shapes.reshape(len(nodes), -1)).reshape(
            len(tower_model.levels), 3, -1
        )
        self._arms = (points - (means @ points)[ring])[:, :2]
        self._tower_model = tower_model

    @cached_property
    def _swinging(self) -> dict[str, IntArray]:
        """The nodes of the parts that have modes of their own, by the kind of those modes."""
        return {
            part.mode_kind: np.unique(np.concatenate([mass.nodes.ravel() for mass in part.masses]))
            for part in self._tower_model.parts
            if part.mode_kind
        }

    def _energy(self, nodes: IntArray) -> FloatArray:
        """Return these nodes' share of each mode's kinetic energy."""
        squares = (self.modes.shapes[:, nodes, :3] ** 2).sum(axis=2)
        return squares @ self._tower_model.nodal_mass[nodes]

    @cached_property
    def _motions(self) -> list[str]:
        """Name each mode by the motion that has most of the tower's kinetic energy."""
        x, y = self._arms.T[..., None]
        shapes, ring = self._shapes, self._ring
        means: sparse.csr_array = self._means
        radius_squared = np.maximum(means @ (x**2 + y**2), 1e-12)
        twist = (means @ (x * shapes[:, 1] - y * shapes[:, 0]) / radius_squared)[ring]
        rigid = self.motion[ring]
        turning = np.stack([-y * twist, x * twist, 0 * twist], axis=1)
        rest = ((shapes - rigid - turning) ** 2).sum(axis=1)
        squares = [
            (rigid[:, :2] ** 2).sum(axis=1),
            rigid[:, 2] ** 2,
            (turning**2).sum(axis=1),
            rest * self._wall[:, None],
            rest * ~self._wall[:, None],
        ]
        strongest = np.argmax([self._mass @ square for square in squares], axis=0)
        names = np.array(KINDS, dtype=object)[strongest]
        for kind, nodes in self._swinging.items():
            names[self._energy(nodes) > _PART_SHARE * self._in_tower] = kind
        return list(names)

    @cached_property
    def _in_tower(self) -> FloatArray:
        return self._energy(np.flatnonzero(self._tower_model.nodal_mass))

    @cached_property
    def kinds(self) -> list[str]:
        """Name each mode by what moves in it."""
        soil = self._on_soil & (self._in_tower < 0.5)
        if self._on_soil and self.holds_first(None):
            period = self.modes.periods[self.first(None)]
            is_first = (self.likeness**2).sum(axis=1) > 0.5 * (self.likeness**2).sum(axis=1).max()
            soil &= ~(is_first & np.isclose(self.modes.periods, period, rtol=0.1))
        return ["soil" if is_soil else k for k, is_soil in zip(self._motions, soil, strict=True)]

    @cached_property
    def likeness(self) -> FloatArray:
        """(modes, 2): the correlation of each mode with a cantilever's first mode, in X and Y.

        Its squares sum to 1 over all modes. It is small for a mode of the soil, however far that
        carries the tower, because most of such a mode's mass is elsewhere.
        """
        cantilever = (self.levels / self.levels[-1]) ** 1.6
        size = np.sqrt(self._level_mass @ cantilever**2) or 1.0
        parts = np.einsum("l,lim->mi", self._level_mass * cantilever, self.motion[:, :2])
        for nodes in self._swinging.values():
            ring = self._tower_model.rings.nearest(self._tower_model.model.points[nodes, 2])
            against = self.modes.shapes[:, nodes, :2] - self.motion[ring, :2].transpose(2, 0, 1)
            parts += (self._tower_model.nodal_mass[nodes] * cantilever[ring]) @ against
        return parts / size

    def _scores(self, direction: float | None) -> FloatArray:
        if direction is None:
            scores = (self.likeness**2).sum(axis=1)
        else:
            scores = (self.likeness @ _unit(direction)) ** 2
        if not self._swinging:
            return scores
        # A liner's own mode counts only if nothing else is left.
        return np.where(np.isin(self._motions, list(self._swinging)), 1e-3, 1.0) * scores

    @cached_property
    def planes(self) -> FloatArray:
        """(modes, 2): the unit vector along which each mode mainly bends."""
        sway = self.motion[:, :2]
        return np.linalg.eigh(np.einsum("l,lim,ljm->mij", self._level_mass, sway, sway))[1][..., -1]

    def _lowest_bending(self, direction: float | None) -> int | None:
        """Return the first bending mode of a tower on supports, which is no cantilever."""
        # A mode of the soil, or of a building that holds the tower, only carries it along.
        is_carried = self._on_soil or any(each.sways for each in self._tower_model.tower.supports)
        fits = (np.array(self._motions) == "bending") & (self._in_tower > 0.2 * is_carried)
        if direction is not None:
            fits &= (self.planes @ _unit(direction)) ** 2 > 0.499
        return int(fits.argmax()) if fits.any() else None

    def holds_first(self, direction: float | None) -> bool:
        """Tell whether the first bending mode is certainly among the modes that were found."""
        if self._tower_model.tower.supports:
            return self._lowest_bending(direction) is not None
        along = np.eye(2) if direction is None else _unit(direction)[:, None]
        unfound = along.shape[1] - np.sum((self.likeness @ along) ** 2)
        return bool(self._scores(direction).max() >= min(1.0, unfound) / 2 + 1e-3)

    def first(self, direction: float | None) -> int:
        if self._tower_model.tower.supports:
            return self._lowest_bending(direction) or 0
        scores = self._scores(direction)
        return int(np.argmax(scores >= (0.5 if direction is None else 0.9) * scores.max()))

    def find(self, direction: float | None, order: int) -> BendingMode | None:
        """Return the bending mode of that order, if it is among these modes."""
        first = self.first(direction)
        plane = self.likeness[first] / (np.linalg.norm(self.likeness[first]) or 1.0)
        if self._tower_model.tower.supports:
            plane = self.planes[first]
        shapes = np.einsum("lim,i->ml", self.motion[:, :2], plane)
        whole = self._level_mass @ (self.motion[:, :2] ** 2).sum(axis=1)
        in_plane = shapes**2 @ self._level_mass > 0.5 * whole
        higher = [
            mode
            for mode in range(first + 1, len(shapes))
            if order > 1
            and in_plane[mode]
            and self.kinds[mode] == "bending"
            and self.modes.periods[mode] < 0.8 * self.modes.periods[first]
        ]
        if len(higher) < order - 1:
            return None
        mode = [first, *higher][order - 1]
        peak = float(shapes[mode, np.abs(shapes[mode]).argmax()]) or 1.0
        period = float(self.modes.periods[mode])
        shape, built = shapes[mode] / peak, self._tower_model
        nodes = built.liner_nodes
        liner = self.modes.shapes[mode, nodes, :2] @ plane / peak
        ring = shape[built.rings.nearest(built.model.points[nodes, 2])]
        mass = self._level_mass @ shape**2 + built.nodal_mass[nodes] @ (liner**2 - ring**2)
        return BendingMode(period, self.levels, shape, self._level_mass, peak**-2, liner, mass)


def _unit(direction: float) -> FloatArray:
    return np.array([np.cos(np.radians(direction)), np.sin(np.radians(direction))])
