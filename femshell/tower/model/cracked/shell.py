"""A cracked tower with the laws of its materials, and how near it is to their limits."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from femshell._cached import cached_property
from femshell._types import FloatArray
from femshell.elements.layered import LayeredShells
from femshell.elements.layers import Concrete, Steel
from femshell.elements.resisting import Equilibrium
from femshell.tower.model.cracked.build import CrackedTower
from femshell.tower.model.cracked.mesh import disturbed_rings
from femshell.tower.model.cracked.panels import Panel

# The strain at a corner has no bound, and a material's limit holds over some length. Strains and
# shears are averaged within this many walls of a point, or this share of the diameter if more.
_WALLS, _OF_DIAMETER = 1.5, 0.1
_DEPTH = 0.8  # The effective depth d, over the thickness.


@dataclass(frozen=True, eq=False)
class PanelLaws:
    """A panel's layers and their limits."""

    concrete: Concrete
    steel: Sequence[Steel]
    roles: Sequence[str]  # Of each layer of steel: a `BarRole`, "sheet" or "bond".
    crushing: float = np.inf  # The limit of the concrete's strain.
    rupture: FloatArray | float = np.inf  # That of the steel's, or of a sheet's.
    # The strength in shear through the thickness, in N/m, from the compressive stress across it.
    shear: Callable[[FloatArray], FloatArray] | None = None


class Usage(NamedTuple):
    """The share of each limit that every cell has used."""

    crushing: FloatArray
    rupture: FloatArray
    shear: FloatArray  # Through the wall.
    slab_shear: FloatArray  # It is checked by itself, under the design load, and ends no push.


class CrackedShell:
    """Arrays by cell run through the panels in turn."""

    def __init__(self, tower: CrackedTower, laws_of: Callable[[Panel], PanelLaws]) -> None:
        self.tower, self.panels = tower, tower.panels
        self.laws = [laws_of(panel) for panel in self.panels]
        self.parts = [
            LayeredShells(
                panel.block, tower.model.points, concrete=[laws.concrete], steel=list(laws.steel)
            )
            for panel, laws in zip(self.panels, self.laws, strict=True)
        ]

    def by_cell(self, value: Callable[[Panel], Any]) -> Any:
        return np.concatenate([np.broadcast_to(value(p), len(p)) for p in self.panels])

    @cached_property
    def centres(self) -> FloatArray:
        return np.vstack([panel.centres for panel in self.panels])

    @cached_property
    def averaging(self) -> sparse.csr_array:
        """The (cells, cells) weights of the mean over each cell's neighbours in its own part."""
        z, thickness = self.centres[:, 2], self.by_cell(lambda panel: panel.thickness)
        reach = np.maximum(_WALLS * thickness, _OF_DIAMETER * self.tower.geometry.diameter(z))
        is_slab = self.by_cell(lambda panel: panel.part == "slab")
        reach = np.where(is_slab, np.maximum(thickness, self._clear_span / 2), reach)
        near = KDTree(self.centres).query_ball_point(self.centres, reach)
        rows, columns = np.repeat(np.arange(len(z)), [*map(len, near)]), np.concatenate(near)
        apart = np.linalg.norm(self.centres[rows] - self.centres[columns], axis=1) / reach[rows]
        kinds = [(panel.part, panel.index) for panel in self.panels]
        part = self.by_cell(lambda panel: kinds.index((panel.part, panel.index)))
        weights = (1 - apart**2) * self.by_cell(lambda panel: panel.area)[columns]
        weights *= part[rows] == part[columns]
        weights /= np.bincount(rows, weights)[rows]
        return sparse.csr_array((weights, (rows, columns)), (len(z), len(z)))

    @cached_property
    def _clear_span(self) -> FloatArray:
        """The gap between the faces of the two walls at a step, where each cell lies."""
        geometry, z = self.tower.geometry, self.centres[:, 2]
        angle = self.by_cell(lambda panel: panel.angle)
        lower, upper = (
            geometry.profile.faces(angle, z, geometry.segment_at(z, b)) for b in (True, False)
        )
        return np.maximum(np.maximum(lower[0] - upper[1], upper[0] - lower[1]), 0.0)

    @cached_property
    def _shear_shares(self) -> FloatArray:
        """β of EN 1992-1-1 6.2.2(6): within 2 d of a support, a strut takes the rest directly."""
        geometry, z = self.tower.geometry, self.centres[:, 2]
        thickness = self.by_cell(lambda panel: panel.thickness)
        slope = self.by_cell(lambda panel: np.maximum(np.abs(panel.axes[:, 1, 2]), 0.05))
        clear = np.abs(z[:, None] - [0.0, *disturbed_rings(geometry)]).min(axis=1) / slope
        is_slab = self.by_cell(lambda panel: panel.part == "slab")
        clear = np.where(is_slab, self._clear_span, clear - thickness / 2)
        shares = np.clip(clear / (2 * _DEPTH * thickness), 0.25, 1.0)
        # Triangles, where the mesh changes in a plain wall, put their own error into the shear.
        row, is_triangle = (
            self.by_cell(lambda p: p.row),
            self.by_cell(lambda p: p.block.kind != "quad"),
        )
        changes = np.add.outer(np.unique(row[is_triangle]), [-1, 0, 1])
        is_doubtful = np.isin(row, changes)
        # Over and under an opening, it comes of the curved ties there: the stronger they are, the
        # more they draw. The wall sheds it as it cracks, which these elements cannot show.
        is_pier = np.zeros(len(z), bool)
        for opening in geometry.openings:
            apart = np.maximum(opening.z - z, z - opening.top)
            is_pier |= apart < -thickness
            is_doubtful |= apart < geometry.diameter(opening.z) / 2
        shares[is_doubtful & ~is_pier & (clear > 4 * thickness) & ~is_slab] = 0.0
        for low, high in self.tower.untrusted:
            shares[(z >= low) & (z <= high)] = 0.0
        return shares

    def read(self, state: Equilibrium) -> list[Any]:
        return [part.read(state) for part in self.parts]

    def usage(self, state: Equilibrium) -> Usage:
        readings = self.read(state)
        both = list(zip(self.laws, readings, strict=True))
        crushing = np.concatenate([read.strut_strain[0] / laws.crushing for laws, read in both])
        rupture = np.concatenate(
            [read.steel_strain.max(axis=0, initial=0.0) / laws.rupture for laws, read in both]
        )
        shear = np.vstack([read.shear for read in readings]) * self._shear_shares[:, None]
        shear = self.averaging @ shear
        n11, n22, n12 = (self.averaging @ np.vstack([r.resultants[:, :3] for r in readings])).T
        size = np.hypot(*shear.T)
        c, s = shear.T / np.maximum(size, 1e-9)
        pressed = -(n11 * c * c + n22 * s * s + 2 * n12 * c * s)
        ends = np.cumsum([len(panel) for panel in self.panels])[:-1]
        strengths = [
            laws.shear(own / panel.thickness) if laws.shear else np.full(len(panel), np.inf)
            for panel, laws, own in zip(
                self.panels, self.laws, np.split(pressed, ends), strict=True
            )
        ]
        sheared, is_slab = (
            size / np.concatenate(strengths),
            self.by_cell(lambda p: p.part == "slab"),
        )
        strains = self.averaging @ crushing, self.averaging @ rupture
        return Usage(*strains, sheared * ~is_slab, sheared * is_slab)

    def most_used(self, state: Equilibrium) -> float:
        return float(np.max(self.usage(state)[:3]))
