"""The shells of one part and material, and the steel in them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from femshell._cached import cached_property
from femshell._types import FloatArray, IntArray
from femshell.elements.shell import ShellBlock
from femshell.tower.schema.materials import MaterialTable
from meshes import TowerMesh
from meshes.profile import TURN, wrapped

Part = Literal["wall", "slab", "jacket"]
BarRole = Literal["vertical", "hoop", "diagonal", "slab"]


@dataclass(frozen=True, eq=False)
class PlacedBars:
    """One layer of bars, smeared over each cell. Every array has a value for each cell."""

    role: BarRole
    area: FloatArray  # In m² for each metre across the bars.
    angle: FloatArray | float  # In degrees from the cell's axis 1, which is level in a wall.
    offset: FloatArray | float  # From the mid-surface, outward or upward.
    fy: FloatArray


@dataclass(frozen=True, eq=False)
class Panel:
    """A block of shells that can crack. Its places are measured from the tower's axis."""

    part: Part
    material: MaterialTable
    block: ShellBlock
    tower_mesh: TowerMesh
    index: int = 0  # Of its jacket, or of the joint at which a slab lies.
    bars: list[PlacedBars] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.block.cells)

    @cached_property
    def corners(self) -> FloatArray:
        return self.tower_mesh.mesh.points[self.block.cells]

    @cached_property
    def centres(self) -> FloatArray:
        return self.corners.mean(axis=1)

    @property
    def z(self) -> FloatArray:
        return self.centres[:, 2]

    @cached_property
    def angle(self) -> FloatArray:
        """In radians from +X."""
        return np.arctan2(self.centres[:, 1], self.centres[:, 0])

    @cached_property
    def axes(self) -> FloatArray:
        return self.block.axes(self.tower_mesh.mesh.points)

    @cached_property
    def area(self) -> FloatArray:
        at = self.corners
        return np.linalg.norm(np.cross(at[:, 2] - at[:, 0], at[:, -1] - at[:, 1]), axis=1) / 2

    @cached_property
    def thickness(self) -> FloatArray:
        return self.block.thickness.mean(axis=1)

    @cached_property
    def row(self) -> IntArray:
        """Each cell lies between the rings `row` and `row + 1`."""
        return np.searchsorted(self.tower_mesh.levels, self.z) - 1

    @cached_property
    def section_area(self) -> FloatArray:
        """Of the whole wall, at the middle of each cell's row."""
        levels, geometry = self.tower_mesh.levels, self.tower_mesh.geometry
        middles, own = np.unique(levels[self.row] + levels[self.row + 1], return_inverse=True)
        return np.array([geometry.section(z, points=48).area for z in middles / 2])[own]

    @cached_property
    def centroid(self) -> FloatArray:
        """How far outside the mid-surface the wall's area is centred: its outer face is longer."""
        reach = np.abs(np.einsum("ci,ci->c", self.centres[:, :2], self.axes[:, 2, :2]))
        return self.thickness**2 / (12 * np.maximum(reach, self.thickness)) * (self.part == "wall")

    def holding(self, angles: FloatArray, z: FloatArray) -> IntArray:
        """Return the cell of a wall that holds each point, or -1."""
        order, starts, spans = self._arcs
        rows = np.searchsorted(self.tower_mesh.levels, z) - 1
        found = np.full(len(z), -1)
        for turn in (0.0, TURN):
            place = 2 * TURN * rows + angles % TURN + turn
            nearest = np.maximum(np.searchsorted(starts, place) - 1, 0)
            past = place - starts[nearest]
            found = np.where((past > 0) & (past <= spans[nearest]), order[nearest], found)
        return found

    @cached_property
    def _arcs(self) -> tuple[IntArray, FloatArray, FloatArray]:
        """The cells in order, with where each starts at half its height, and its arc there."""
        off = wrapped(np.arctan2(self.corners[..., 1], self.corners[..., 0]) - self.angle[:, None])
        is_upper = self.corners[..., 2] > self.z[:, None]
        left, right = (
            sum(np.where(end, sign * off, -np.inf).max(axis=1) for end in (is_upper, ~is_upper))
            * (sign / 2)
            for sign in (-1, 1)
        )
        starts = 2 * TURN * self.row + (self.angle + left) % TURN
        order = np.argsort(starts)
        return order, starts[order], np.asarray(right - left)[order]
