"""What the meshers return."""

from __future__ import annotations

import copy
from dataclasses import dataclass, field

import numpy as np

from .geometry import TowerGeometry
from .mesh import FloatArray, IntArray, Mesh
from .options import MeshOptions
from .profile import SAME_LEVEL


@dataclass(frozen=True)
class Skin:
    """Facets of an outer face, anticlockwise from outside; a triangle repeats its last node.

    ``corners`` (n, 4, 3) lie on the face itself, which a shell's ``nodes`` (n, 4) do not.
    """

    nodes: IntArray
    corners: FloatArray


@dataclass(frozen=True)
class GroundMesh:
    """The boundaries of a footing and its soil; faces run anticlockwise from outside.

    ``levels`` are the planes of nodes from z = 0 down, ``heights`` the tallest element of each
    layer, and ``radial_size`` the longest radial edge beyond the footing.
    """

    mesh: Mesh
    origin: int
    side_faces: IntArray
    side_layers: IntArray
    bottom_faces: IntArray
    surface_faces: IntArray
    footing_faces: IntArray
    levels: FloatArray
    heights: FloatArray
    radial_size: float


@dataclass(frozen=True)
class RowEnds:
    """The nodes along one end of each row of wall cells, with their shares of its section."""

    starts: IntArray
    nodes: IntArray
    weights: FloatArray

    def of(self, row: int) -> tuple[IntArray, FloatArray]:
        span = slice(self.starts[row], self.starts[row + 1])
        return self.nodes[span], self.weights[span] / self.weights[span].sum()


@dataclass(frozen=True, eq=False, repr=False)
class TowerMesh:
    """A tower's mesh, and what is needed to load it and read it.

    ``parts`` names disjoint cell sets that cover the tower, each with the segment whose material
    it takes. ``depth`` is each node's place in the wall: 0 inside, 1 outside, NaN off the wall.
    """

    mesh: Mesh
    geometry: TowerGeometry
    options: MeshOptions
    levels: FloatArray
    parts: dict[str, int]
    skin: Skin
    balcony_skins: tuple[Skin, ...]
    depth: FloatArray
    _ends: tuple[RowEnds, RowEnds]
    ground: GroundMesh | None = None
    warnings: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        return repr(self.mesh).replace("Mesh", "TowerMesh", 1)

    def leaning(self) -> Mesh:
        """Return the mesh in its true place: ``mesh`` measures x and y from a leaning axis."""
        if not any(self.geometry.lean):
            return self.mesh
        mesh = copy.copy(self.mesh)
        mesh.points = self.geometry.leaning(mesh.points)
        mesh.thickness = {
            kind: thickness * self.geometry.thinning(self.mesh.points[mesh.cells[kind]])
            for kind, thickness in mesh.thickness.items()
        }
        return mesh

    def ring(self, z: float) -> tuple[IntArray, FloatArray]:
        """Return the nodes of the wall's section just above z, and their shares of its area.

        At the top that is the last ring or the tip; between two rings it blends both.
        """
        levels = self.levels
        if not -SAME_LEVEL <= z <= levels[-1] + SAME_LEVEL:
            raise ValueError(f"z is {z:g} m; the tower runs from 0 to {levels[-1]:g} m")
        lower, upper = self._ends
        nearest = int(np.abs(levels - z).argmin())
        if abs(levels[nearest] - z) <= SAME_LEVEL:
            return lower.of(nearest) if nearest < len(levels) - 1 else upper.of(nearest - 1)
        row = int(np.searchsorted(levels, z)) - 1
        share = (z - levels[row]) / (levels[row + 1] - levels[row])
        (low, low_weights), (high, high_weights) = lower.of(row), upper.of(row)
        return np.append(low, high), np.append((1 - share) * low_weights, share * high_weights)
