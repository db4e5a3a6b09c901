"""A fibre stick: slices in a row, and the linear springs, dashpots and masses on its nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import linalg, sparse

from femshell._cached import cached_property
from femshell._types import FloatArray, IntArray
from femshell.analysis.assembly import assemble_links
from femshell.linalg.blas import single_threaded_blas
from femshell.model.joints import Links, rigid_transfer
from femshell.nonlinear.slices import Slice, Tendon

_MODES = 60
_LOCKED = 1e4  # A locked damper's spring, over its own.


@dataclass(frozen=True)
class StickModes:
    periods: FloatArray
    shapes: FloatArray  # (modes, nodes, 6), of unit modal mass
    sway: FloatArray  # The share of each mode's kinetic energy that is the shell's, sideways.


@dataclass(frozen=True, eq=False)
class Stick:
    """Its slices rise. `axis` are the nodes of the shell, from z = 0 up."""

    points: FloatArray
    axis: IntArray
    slices: Sequence[Slice]
    springs: Sequence[Links]
    dashpots: Sequence[Links]
    masses: Sequence[Links]
    dead_load: FloatArray  # (nodes, 6)
    # Linear results by name, each (..., dofs). "base" adds to the lowest section's forces.
    readings: dict[str, FloatArray] = field(default_factory=dict)
    tendons: Sequence[Tendon] = ()

    @property
    def height(self) -> float:
        return float(self.points[self.axis[-1], 2])

    @property
    def fibre_count(self) -> int:
        return sum(len(group.area) for part in self.slices for group in part.fibres)

    @cached_property
    def elastic(self) -> FloatArray:
        """(slices, 6, 6): the slices' elastic stiffness."""
        return np.array([part.stiffness() for part in self.slices])

    @cached_property
    def weights_above(self) -> FloatArray:
        """(slices, nodes): the dead load that each slice bears, as if nothing else held it."""
        is_above = self.points[:, 2] >= self.points[self.ends[:, 1], 2][:, None] - 1e-9
        return -self.dead_load[:, 2] * is_above

    def heavier(self, factor: float) -> Stick:
        """Return the stick with the same masses under more than their weight."""
        return replace(self, dead_load=factor * self.dead_load)

    def with_dampers_locked(self) -> Stick:
        """Return the stick with its tuned masses fixed to it, as a static push needs."""
        if not any(links.is_tuned for links in self.springs):
            return self
        springs = [
            replace(links, constants=_LOCKED * links.constants) if links.is_tuned else links
            for links in self.springs
        ]
        return replace(self, springs=springs)

    @cached_property
    def heights(self) -> FloatArray:
        """Of the slices' sections."""
        return np.array([part.origin[2] for part in self.slices])

    @cached_property
    def in_shell(self) -> IntArray:
        return np.flatnonzero([not part.is_footing for part in self.slices])

    @cached_property
    def ends(self) -> IntArray:
        return np.array([part.nodes for part in self.slices])

    @cached_property
    def per_rise(self) -> FloatArray:
        """One over each slice's rise from node to node, or 0 if it has none."""
        rise = np.diff(self.points[self.ends, 2]).ravel()
        return np.divide(1, rise, np.zeros(len(rise)), where=rise > 0)

    @cached_property
    def arms(self) -> FloatArray:
        """(slices, 6, 12): from the motion of a slice's nodes to its deformation."""
        origins = np.array([part.origin for part in self.slices])
        arms = rigid_transfer(origins[:, None] - self.points[self.ends])
        return np.concatenate([-arms[:, 0], arms[:, 1]], axis=2)

    @cached_property
    def hinges(self) -> FloatArray:
        """The length of each slice's `hinge_windows`."""
        low, high = self.points[self.ends, 2].T
        return np.maximum([part.hinge for part in self.slices], high - low)

    @cached_property
    def hinge_windows(self) -> FloatArray:
        """(3, slices, slices): means over a hinge that starts, is centred or ends at a slice."""
        (low, high), hinge = self.points[self.ends, 2].T, self.hinges
        starts = np.array([low, (low + high - hinge) / 2, high - hinge])
        starts = np.clip(starts, 0, np.maximum(self.height - hinge, 0))[..., None]
        overlap = np.maximum(np.minimum(high, starts + hinge[:, None]) - np.maximum(low, starts), 0)
        overlap[:, [part.is_footing for part in self.slices]] = 0.0
        return overlap / np.maximum(overlap.sum(axis=2, keepdims=True), 1e-300)

    @cached_property
    def mass(self) -> sparse.csr_array:
        return assemble_links(self.points, self.masses)

    @cached_property
    def inertia(self) -> FloatArray:
        """(3, nodes, 6): the masses times a unit acceleration along X, Y and Z."""
        unit = np.tile(np.eye(6)[:3], len(self.points))
        return (self.mass @ unit.T).T.reshape(3, -1, 6)

    @cached_property
    def modes(self) -> StickModes:
        """The uncracked modes."""
        return self.find_modes(np.zeros(len(self.slices)))

    def find_modes(self, tension: FloatArray, *, bars: bool = True) -> StickModes:
        """Return the uncracked modes, with P-delta under each slice's axial force."""
        origins = np.array([part.origin for part in self.slices])
        elastic = Links(self.ends, np.array([p.stiffness(bars=bars) for p in self.slices]), origins)
        stiffness = assemble_links(self.points, [elastic, *self.springs]).toarray()
        for (low, high), string in zip(self.ends, tension * self.per_rise, strict=True):
            for along in (0, 1):
                pair = [6 * low + along, 6 * high + along]
                stiffness[np.ix_(pair, pair)] += string * np.array([[1, -1], [-1, 1]])
        mass, size = self.mass.toarray(), len(stiffness)
        with single_threaded_blas():
            values, vectors = linalg.eigh(
                mass, stiffness, subset_by_index=[max(size - _MODES, 0), size - 1]
            )
        real = np.flatnonzero(values > 1e-12 * values[-1])[::-1]
        shapes = (vectors[:, real] / np.sqrt(values[real])).T.reshape(len(real), -1, 6)
        sway = (shapes[:, self.axis, :2] ** 2).sum(axis=2) @ self.inertia[0, self.axis, 0]
        return StickModes(2 * np.pi * np.sqrt(values[real]), shapes, sway)

    def bending_periods(self, axis: int | None = None) -> tuple[float, float]:
        """Return the periods of the first and second bending modes, or of those along X or Y."""
        modes = self.modes
        sway = modes.sway
        if axis is not None:
            sway = modes.shapes[:, self.axis, axis] ** 2 @ self.inertia[0, self.axis, 0]
        periods = modes.periods[sway > 0.3 * sway.max()]
        higher = periods[periods < 0.4 * periods[0]]
        return float(periods[0]), float(higher[0] if len(higher) else periods[0] / 5)

    def first_mode(self, along: FloatArray) -> FloatArray:
        """Return each node's movement along a horizontal unit vector in the first bending mode.

        A round tower has a pair of such modes, and a damper splits them again, so those with
        nearly one period are summed as the ground would excite them.
        """
        modes = self.modes
        parts = np.einsum("mnk,nk->m", modes.shapes, np.tensordot(along, self.inertia, 1))
        strong = (parts**2 * modes.sway) > 0.2 * (parts**2 * modes.sway).max()
        first = modes.periods[strong.argmax()]
        near = np.abs(np.log(modes.periods / first)) < 0.3
        shape = (parts * near) @ (modes.shapes[..., :3] @ along)
        return shape * (self.points[:, 2] >= 0) / shape[self.axis[-1]]
