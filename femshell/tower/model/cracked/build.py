"""A tower, or a stretch of it, as a model whose shells can crack."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from femshell._cached import cached_property
from femshell._types import FloatArray, IntArray
from femshell.analysis.cuts import about_origin
from femshell.elements.shell import ShellBlock
from femshell.model.joints import rigid_transfer
from femshell.model.model import Model
from femshell.tower.model.as_built import lean
from femshell.tower.model.cracked.bars import (
    Anchorage,
    forty_diameters,
    jacket_bars,
    slab_bars,
    wall_bars,
)
from femshell.tower.model.cracked.mesh import can_crack
from femshell.tower.model.cracked.panels import Panel, Part, PlacedBars
from femshell.tower.model.cracked.stretches import among_piers
from femshell.tower.model.foundations import foundation_of
from femshell.tower.model.stations import checked_height
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerMesh

_ACROSS = 0.02  # The weight of forces across the wall, which a lone pier needs.
_PARTS: dict[str, Part] = {"segment": "wall", "step": "slab", "jacket": "jacket"}


class CrackedTower:
    """The model has the rows of the mesh between two heights; by default, all up to `top`.

    A stretch is fixed at its foot, and its top ring stays plane. The whole tower stands on its
    foundation's springs. Above `cracks_to`, and where its material has no strength, it is elastic.
    """

    def __init__(
        self,
        tower: TowerFile,
        tower_mesh: TowerMesh,
        stretch: tuple[float, float] | None = None,
        *,
        anchorage: Anchorage = forty_diameters,
        soil_stiffness: float = 1.0,
        cracks_to: float = np.inf,
        top: float = np.inf,
    ) -> None:
        self.tower, self.tower_mesh, self.geometry = tower, tower_mesh, tower_mesh.geometry
        self.model, self._cracks_to = Model(tower_mesh.mesh), cracks_to
        every, top = tower_mesh.levels, min(top, checked_height(self.geometry))
        low, high = stretch or (0.0, top)
        first = int(np.abs(every - low).argmin())
        last = int(np.abs(every[: len(every) - self.geometry.has_spire] - min(high, top)).argmin())
        self.levels = every[first : last + 1]  # Of its rings.
        self.is_cut = first > 0, bool(high < top)  # At its foot and at its top.
        # Heights (from, to) at which the shear through the wall is the model's, not the tower's.
        self.untrusted = [
            (z - half, z + half)
            for z, is_cut in zip(self.levels[[0, -1]].tolist(), self.is_cut, strict=True)
            if is_cut and (half := float(self.geometry.diameter(z)) / 2)
        ]
        self.panels = list(self._panels())
        for panel in self.panels:
            panel.bars.extend(self._bars(panel, anchorage))
        self.rings = [self._ring(z) for z in self.levels.tolist()]
        self._support(None if stretch else soil_stiffness)
        lean(self.model, tower_mesh)

    def _panels(self) -> Iterator[Panel]:
        tower, mesh = self.tower, self.tower_mesh.mesh
        groups: dict[tuple[Part, int, str, str], list[IntArray]] = {}
        for name, segment in self.tower_mesh.parts.items():
            prefix, _, number = name.partition(".")
            part, index = _PARTS[prefix], int(number)
            owner = tower.jackets[index] if part == "jacket" else tower.segments[segment]
            for kind, rows in mesh.cell_sets[name].items():
                z = mesh.points[mesh.cells[kind][rows], 2].mean(axis=1)
                key = part, index * (part != "wall"), tower.material_name(owner), kind
                groups.setdefault(key, []).append(
                    rows[(z > self.levels[0]) & (z < self.levels[-1])]
                )
        for (part, index, name, kind), each in groups.items():
            rows, table = np.concatenate(each), tower.materials[name]
            z = mesh.points[mesh.cells[kind][rows], 2].mean(axis=1)
            cracks = z < self._cracks_to
            if part == "wall":
                is_shell = can_crack(self.geometry, z) | among_piers(self.geometry, z)
                cracks &= is_shell & bool(table.fc)
            # Masonry spans a step by corbelling, which no slab of shells stands for.
            cracks &= part == "wall" or table.is_concrete or table.is_frp
            for chosen in (cracks, ~cracks):
                if chosen.any():
                    cells = {kind: rows[chosen]}
                    (block,) = self.model.add_shells(cells, table.build(name), theory="thick")
                    if part == "slab":
                        self._as_thick_as_its_balcony(block, index)
                    if chosen is cracks:
                        yield Panel(part, table, block, self.tower_mesh, index)

    def _as_thick_as_its_balcony(self, slab: ShellBlock, joint: int) -> None:
        z = self.geometry.joints[joint]
        if floors := [b.thickness for b in self.tower.balconies if abs(b.z - z) <= b.thickness / 2]:
            slab.thickness = np.full(slab.thickness.shape, max(floors))

    def _bars(self, panel: Panel, anchorage: Anchorage) -> list[PlacedBars]:
        if not panel.material.is_concrete:
            return []
        if panel.part == "wall":
            return wall_bars(self.tower, panel, anchorage)
        return (slab_bars if panel.part == "slab" else jacket_bars)(self.tower, panel)

    def _ring(self, z: float) -> tuple[IntArray, FloatArray]:
        """Return a ring's nodes and their shares: those of the section above, if it is there."""
        nodes, weights = self.tower_mesh.ring(z)
        if z == self.levels[-1] < self.tower_mesh.levels[-1]:
            nodes, weights = self.tower_mesh.ring((z + self.levels[-2]) / 2)
            own = np.abs(self.model.points[nodes, 2] - z) < 1e-6
            nodes, weights = nodes[own], weights[own]
        return nodes, weights / weights.sum()

    def _support(self, soil_stiffness: float | None) -> None:
        model, foot = self.model, self.rings[0][0]
        springs = foundation_of(self.tower).stiffness().diagonal()[3:5]
        if soil_stiffness is None or np.isinf(springs).all():
            model.fix(foot)
        else:  # Only its rotation matters: a tower carries its loads wherever it has settled to.
            footing = model.add_nodes([0.0, 0.0, 0.0])
            model.tie(foot, footing)
            model.fix(footing, "ux uy uz rz")
            model.add_springs(footing, np.r_[0, 0, 0, soil_stiffness * springs, 0])
        if self.is_cut[1]:
            model.tie(self.rings[-1][0], model.add_nodes([0.0, 0.0, self.levels[-1]]))

    def ring_loads(self, levels: FloatArray, forces: FloatArray) -> FloatArray:
        """Return the (nodes, 6) loads that cause these section forces, given at rising levels.

        Each row of elements gets the forces of its own middle.
        """
        middles = (self.levels[1:] + self.levels[:-1]) / 2
        rows = np.column_stack([np.interp(middles, levels, each) for each in forces.T])
        rows = about_origin(self._axis(middles), rows)
        on_rings = about_origin(-self._axis(self.levels[1:]), np.diff(rows, axis=0, append=0))
        return self.spread(np.vstack([np.zeros(6), on_rings]))

    def spread(self, on_rings: FloatArray) -> FloatArray:
        """Return the (nodes, 6) loads that sum to these, about the axis at each ring.

        They act in the wall's plane, as from a diaphragm: the slabs that bring them are left out.
        """
        loads = np.zeros((len(self.model.points), 6))
        for (nodes, _), shares, load in zip(self.rings, self._shares, on_rings, strict=True):
            loads[nodes, :3] += shares @ load
        return loads

    @cached_property
    def _shares(self) -> list[FloatArray]:
        """For each ring, the (nodes, 3, 6) forces that stand for unit loads on its axis."""
        points, found = self.model.points, []
        normals = self.geometry.normal_angles(points)
        for (nodes, weights), at in zip(self.rings, self._axis(self.levels), strict=True):
            out = np.column_stack([np.cos(normals[nodes]), np.sin(normals[nodes]), 0 * weights])
            in_plane = np.eye(3) - (1 - _ACROSS) * out[:, :, None] * out[:, None]
            motions = rigid_transfer(points[nodes] - at)[:, :3]
            forces = weights[:, None, None] * in_plane @ motions
            found.append(forces @ np.linalg.inv(np.einsum("nki,nkj->ij", motions, forces)))
        return found

    def wave_loads(self, orders: IntArray, waves: NDArray[np.complex128]) -> FloatArray:
        """Return outward forces in (rings, orders) waves round each ring, less their resultants."""
        loads, resultants = np.zeros((len(self.model.points), 6)), np.zeros((len(waves), 6))
        upright = self.tower_mesh.mesh.points
        for ring, (nodes, weights) in enumerate(self.rings):
            angles = np.arctan2(upright[nodes, 1], upright[nodes, 0])
            outward = weights * (np.exp(1j * np.outer(angles, orders)) @ waves[ring]).real
            loads[nodes, :2] = outward[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
            resultants[ring] = loads[nodes].sum(axis=0)
        return loads - self.spread(resultants)

    def sway(self, moved: FloatArray) -> NDArray[np.complex128]:
        """Return each ring's mean horizontal displacement, as x + iy."""
        return np.array([weights @ moved[nodes, :2] @ [1, 1j] for nodes, weights in self.rings])

    def _axis(self, z: FloatArray) -> FloatArray:
        return np.column_stack([self.geometry.axis(z), z])
