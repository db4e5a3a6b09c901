"""The stresses on both faces of a tower's wall, raw and averaged over the wall's thickness."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from femshell._cached import cached_property
from femshell._types import BoolArray, FloatArray, IntArray
from femshell.analysis import quantities
from femshell.analysis.response import Probes
from femshell.analysis.system import System
from femshell.results.measuring import gather, turn_stresses
from femshell.tower.model.averaging import disc_weights
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.fields import LEVEL_TOLERANCE
from meshes import TowerMesh
from meshes.profile import wrapped

if TYPE_CHECKING:
    from femshell.analysis.response import States

KEY = "spot_stress"
AVERAGED, RAW = 0, 1
_EDGE = 0.25  # Degrees.
# The states of a tower share its mesh, and so the weights of each face's facets.
_WEIGHTS: WeakKeyDictionary[TowerMesh, dict[bytes, sparse.csr_array]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Samples:
    """A sample is a node of the wall as seen from one zone.

    Zones lie between the rings of joints, balconies and jackets' ends, where stresses jump. No
    average crosses such a ring, so a node on it has a sample on each side.
    """

    points: FloatArray  # On the outer face of solids, on the mid-surface of shells.
    zone: IntArray
    segment: IntArray
    level: IntArray
    thickness: FloatArray
    radius: FloatArray  # Of the disc.
    facets: IntArray  # (facets, 4) samples
    jacketed: FloatArray  # (2, samples): E·A and E·I with a concrete jacket, over the wall's own.
    covered: BoolArray  # (jackets, samples): which concrete jackets lie on each.


class WallStresses:
    """(states, averaged and raw, samples, outer and inner face, 3): hoop, meridional, shear."""

    def __init__(self, tower_model: TowerModel, system: System) -> None:
        self._tower_model, self._system = tower_model, system
        self._solid = tower_model.tower.meshing.elements == "solid"
        self._points = tower_model.tower_mesh.mesh.points  # Measured from a leaning axis.

    def __call__(self, states: States) -> FloatArray:
        count = len(states)
        if self._solid:
            stresses = states.get(quantities.solid_stresses).reshape(count, -1).T
            values = [
                (weights @ (turn @ stresses).reshape(-1, 3 * count)).reshape(2, -1, 3, count)
                for weights, turn in self._solid_faces
            ]
            return np.stack(values, axis=2).transpose(4, 0, 1, 2, 3)
        stresses = states.get(quantities.shell_stresses).swapaxes(0, 1)
        values = self._shell_weights @ stresses.reshape(len(stresses), -1)
        # The outer face is the normal's, which comes second there.
        return values.reshape(2, -1, count, 2, 3).transpose(2, 0, 1, 3, 4)[:, :, :, ::-1]

    @cached_property
    def _faces(self) -> list[tuple[IntArray, IntArray]]:
        """The nodes and stress points, (facets, 4), of the mid-surface or of the two faces."""
        return [self._face(depth) for depth in ((1.0, 0.0) if self._solid else (0.5,))]

    def _face(self, depth: float) -> tuple[IntArray, IntArray]:
        tower_model, points = self._tower_model, self._points
        known = self._system.solid_points if self._solid else self._system.shell_points
        nodes, sources = [], []
        for block in tower_model.blocks:
            if not block.name.startswith("segment."):
                continue
            on = np.abs(tower_model.tower_mesh.depth[block.cells] - depth) < 1e-6
            rows = on.sum(axis=1) >= 3
            cells, on = block.cells[rows], on[rows]
            x, y, z = points[cells].transpose(2, 0, 1)
            middle = np.arctan2(y.sum(axis=1), x.sum(axis=1))
            angle = wrapped(np.arctan2(y, x) - middle[:, None])
            upper = z > (z.min(axis=1, keepdims=True) + z.max(axis=1, keepdims=True)) / 2
            corners = np.column_stack(
                [
                    np.where(on & (upper == high), side * angle, -np.inf).argmax(axis=1)
                    for high, side in ((False, -1), (False, 1), (True, 1), (True, -1))
                ]
            )
            nodes.append(np.take_along_axis(cells, corners, axis=1))
            sources.append(np.take_along_axis(known.of_block[block][rows], corners, axis=1))
        facets = np.concatenate(nodes)
        # A spire's tip has no angle, and no stress to speak of.
        keep = (tower_model.geometry.diameter(points[facets, 2]) > LEVEL_TOLERANCE).all(axis=1)
        return facets[keep], np.concatenate(sources)[keep]

    def _zones(self, facets: IntArray) -> IntArray:
        geometry = self._tower_model.geometry
        ends = [z for jacket in geometry.jackets if not jacket.sheet for z in jacket.z]
        rings = np.sort([*geometry.joints, *(balcony.z for balcony in geometry.balconies), *ends])
        return np.searchsorted(rings, self._points[facets, 2].mean(axis=1))

    @cached_property
    def samples(self) -> Samples:
        tower_model, (facets, _) = self._tower_model, self._faces[0]
        points, zones = self._points, self._zones(facets)
        keys = zones[:, None] * len(points) + facets
        _, first, index = np.unique(keys, return_index=True, return_inverse=True)
        at = points[facets.ravel()[first]]
        segment = tower_model.geometry.segment_at(points[facets, 2].mean(axis=1))[first // 4]
        inner, outer = tower_model.geometry.profile.radii(at[:, 2], segment)
        level = tower_model.rings.nearest(at[:, 2])
        # In a very thick wall, a disc of its thickness would reach too far round the tower.
        radius = np.minimum(outer - inner, (outer + inner) / 5)
        zone, corners = zones[first // 4], index.reshape(-1, 4)
        covered = self._covered(points[facets, 2].mean(axis=1)[first // 4], at)
        jacketed = self._jacketed(covered, segment, outer - inner)
        return Samples(at, zone, segment, level, outer - inner, radius, corners, jacketed, covered)

    def _covered(self, z: FloatArray, at: FloatArray) -> BoolArray:
        """A sample on a sector's edge is bare: there the wall takes the whole ring moment."""
        jackets = self._tower_model.geometry.jackets
        angle = np.degrees(np.arctan2(at[:, 1], at[:, 0]))
        rows = [
            (z > jacket.z[0])
            & (z < jacket.z[1])
            & (not jacket.sheet)
            & jacket.covers(angle - _EDGE)
            & jacket.covers(angle + _EDGE)
            for jacket in jackets
        ]
        return np.reshape(rows, (len(jackets), len(z))).astype(bool)

    def _jacketed(self, covered: BoolArray, segment: IntArray, wall: FloatArray) -> FloatArray:
        tower, shapes = self._tower_model.tower, self._tower_model.geometry.jackets
        moduli = np.array([tower.material_of(s).E * s.stiffness_factor for s in tower.segments])
        # About the wall's middle, with its thickness and its modulus as units.
        area, first, second, reach = np.array([[1.0], [0.0], [1 / 12], [0.5]]).repeat(len(wall), 1)
        for index in sorted(range(len(shapes)), key=lambda index: -shapes[index].arc):
            jacket = tower.jackets[index]
            depth = covered[index] * jacket.thickness / wall
            own = depth * tower.material_of(jacket).E * jacket.stiffness_factor / moduli[segment]
            arm = reach + depth / 2
            area, first, reach = area + own, first + own * arm, reach + depth
            second += own * (arm**2 + depth**2 / 12)
        return np.array([area, 12 * (second - first**2 / area)])

    def _weights(self, facets: IntArray) -> sparse.csr_array:
        known = _WEIGHTS.setdefault(self._tower_model.tower_mesh, {})
        if (key := facets.tobytes()) not in known:
            known[key] = self._found_weights(facets)
        return known[key]

    def _found_weights(self, facets: IntArray) -> sparse.csr_array:
        """From the facets' corners to the samples' averages, then to their raw values."""
        samples, points = self.samples, self._points
        x, y, z = samples.points.T
        middle = self._tower_model.geometry.profile.middle(np.arctan2(y, x), z, samples.segment)
        middle[:, 2] = z
        # Where an opening's corner cuts into a disc, few points would make the average jump.
        cut = np.zeros(len(z), dtype=bool)
        for corner in (f.point for f in self._tower_model.geometry.features() if f.point):
            cut |= np.linalg.norm(middle - corner, axis=1) < 1.5 * samples.radius
        wall, entries = (points[facets], self._zones(facets)), []
        for own, radii, rings, first_row in (
            (np.flatnonzero(~cut), samples.radius, 3, 0),
            (np.flatnonzero(cut), samples.radius, 10, 0),
            (np.arange(len(z)), np.full(len(z), 1e-4), 1, len(z)),  # as good as a point
        ):
            rows, *rest = disc_weights(*wall, middle[own], samples.zone[own], radii[own], rings)
            entries.append((first_row + own[rows], *rest))
        rows, columns, weights = (np.concatenate(part) for part in zip(*entries, strict=True))
        return sparse.csr_array((weights, (rows, columns)), (2 * len(z), facets.size))

    @cached_property
    def _shell_weights(self) -> sparse.csr_array:
        facets, sources = self._faces[0]
        every = sparse.eye_array(len(self._system.shell_points.nodes), format="csr")
        return self._weights(facets) @ every[sources.ravel()]

    @cached_property
    def _solid_faces(self) -> list[tuple[sparse.csr_array, sparse.csr_array]]:
        """For each face: its weights, and the turn of global stresses into its corners' axes."""
        tower_model, result = self._tower_model, []
        for facets, sources in self._faces:
            corners = self._points[facets]
            along = (corners[:, [1, 2]] - corners[:, [0, 3]]).sum(axis=1, keepdims=True)
            up = (corners[:, [3, 2]] - corners[:, [0, 1]]).sum(axis=1, keepdims=True)
            is_round = tower_model.geometry.sides(corners[..., 2].mean(axis=1)) == 0
            along = np.where(is_round[:, None, None], np.cross([0, 0, 1], corners), along)
            normal = np.cross(along, up)
            axes = np.stack([along, np.cross(normal, along), normal], axis=2).reshape(-1, 3, 3)
            axes /= np.linalg.norm(axes, axis=2, keepdims=True)
            turn = turn_stresses(axes, shell=False)[:, [0, 1, 3]]
            size = len(self._system.solid_points.nodes)
            spread = gather(sources.ravel(), size, turn.swapaxes(1, 2))
            result.append((self._weights(facets), spread.T.tocsr()))
        return result


def wall_stresses_of(probes: Probes) -> WallStresses:
    quantity = {**probes.bounded, **probes.static}[KEY]
    assert isinstance(quantity, WallStresses)
    return quantity
