"""The wall's stresses at section cuts and hot spots, on any mesh and any local axes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from femshell._cached import cached_property
from femshell._types import FloatArray, IntArray
from femshell.analysis import quantities
from femshell.analysis.response import Probes, Quantity, States
from femshell.analysis.system import System
from femshell.elements.shell import ShellBlock
from femshell.results.measuring import NodalStresses, about_z, gather, turn_stresses
from femshell.tower.imported.facets import JUST_OFF, Facets
from femshell.tower.imported.survey import Survey
from femshell.tower.imported.wall import FACES_OUTWARD
from femshell.tower.model.averaging import disc_points
from femshell.tower.model.cut_stresses import CutStresses, across_folds
from femshell.tower.model.probes import tower_probes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.model.wall_stresses import KEY, Samples, WallStresses


def imported_probes(
    found: Survey, tower_model: TowerModel, system: System, *, stresses: bool
) -> Probes:
    probes = tower_probes(tower_model, system, stresses=False)
    if found.is_stick or not stresses:
        return probes
    (x, y, _), wall, points = found.upright.T, found.wall, system.shell_points
    angles = tower_model.geometry.normal_angles(found.model.points)
    inward = None
    if len(points.nodes):
        plan = found.upright[points.nodes, :2]
        inward = (points.axes[:, 2, :2] * plan).sum(axis=1) < -FACES_OUTWARD * np.hypot(*plan.T)
    above = wall[(np.abs(wall.plan) > 1e-3).all(axis=1) & (wall.span[0] > -1e-3)]
    own: dict[str, Quantity] = {
        "cut_stress": SlicedStresses(tower_model, wall, found.inner),
        KEY: FacetStresses(tower_model, system, above, found.inner),
        "stress": NodalStresses(np.arctan2(y, x) if tower_model.turn else angles, inward),
    }
    return replace(probes, bounded={**probes.bounded, **own})


def _sources(wall: Facets, inner: Facets) -> IntArray:
    """Return (outer and inner face, facets, 4, 3): the block, row and corner of each stress."""

    def own(facets: Facets) -> IntArray:
        return np.stack(
            np.broadcast_arrays(facets.block[:, None], facets.row[:, None], facets.local), 2
        )

    sources = np.stack([own(wall)] * 2)
    if len(inner) and wall.solid.any():
        solid = wall[wall.solid]
        behind = solid.corners.copy()
        behind[..., :2] *= (
            1 - (solid.horizontal_thickness / np.maximum(abs(solid.plan), 1e-9))[..., None]
        )
        # Each corner is drawn a little toward its facet's middle, to find the cell on its side.
        tree = KDTree(
            (0.98 * inner.corners + 0.02 * inner.corners.mean(axis=1)[:, None]).reshape(-1, 3)
        )
        gap, nearest = tree.query(0.98 * behind + 0.02 * behind.mean(axis=1)[:, None])
        hollow = (
            gap < solid.horizontal_thickness + np.ptp(solid.corners, axis=1).max(axis=1)[:, None]
        )
        sources[1, wall.solid] = np.where(
            hollow[..., None], own(inner).reshape(-1, 3)[nearest], own(solid)
        )
    return sources


def _wall_axes(normals: FloatArray) -> FloatArray:
    """Return (n, 3, 3) rows: hoop, meridional and the given outward normal."""
    hoop = np.cross([0.0, 0.0, 1.0], normals)
    hoop /= np.linalg.norm(hoop, axis=1, keepdims=True)
    return np.stack([hoop, np.cross(normals, hoop), normals], axis=1)


def _of_shells(axes: FloatArray, outward: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the (n, 3, 3) turn to hoop, meridional and shear, and 1 if axis 3 points outward."""
    sense = np.sign((axes[:, 2] * outward).sum(axis=1))
    turn = _wall_axes(axes[:, 2] * sense[:, None]) @ axes.mT
    return turn_stresses(turn, shell=True)[:, [0, 1, 3]], sense[:, None, None]


class SlicedStresses(CutStresses):
    """A sample is the mean of the cells that meet where a cut crosses an edge, on one face."""

    def __init__(self, tower_model: TowerModel, wall: Facets, inner: Facets) -> None:
        self._tower_model, self._parts, self._operators = tower_model, [], []
        model, top = tower_model.model, tower_model.levels[-1]
        cuts = [wall.slice(min(z + JUST_OFF, top - 1e-3)) for z in tower_model.cut_levels]
        level = np.repeat(np.arange(len(cuts)), [2 * len(cut.facets) for cut in cuts])
        facet = np.concatenate([level[:0], *(np.repeat(cut.facets, 2) for cut in cuts)])
        weights = np.concatenate([np.empty((0, 4)), *(c.weights.reshape(-1, 4) for c in cuts)])
        places = 1e3 * (weights * wall.plan[facet]).sum(axis=1)
        is_round = tower_model.geometry.sides(wall.span.mean(axis=0)[facet].clip(0, top)) == 0
        outward = wall.normals[facet] * np.sign(wall.facing[facet, None])
        bearing = np.arctan2(outward[:, 1], outward[:, 0])
        side = np.where(is_round, 0, np.degrees(bearing).round() % 360)
        keys = np.column_stack([level, places.real.round(), places.imag.round(), side]) + 0.0
        unique, target, shares = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
        self.cut = np.repeat(unique[:, 0].astype(int), 3)  # Outer face, inner face and middle.
        self.middle = np.tile([False, False, True], len(unique))
        place = np.unique(unique[:, 1:3], axis=0, return_inverse=True)[1].ravel()
        self._folds = (
            across_folds(unique[:, 0], place, unique[:, 3])
            if len(unique) and not wall.solid.any()
            else None
        )
        sources = _sources(wall, inner)[:, facet]
        for number in np.unique(sources[..., 0]):
            block = model.blocks[number]
            face, end, corner = np.nonzero((sources[..., 0] == number) & (weights > 0))
            _, row, local = sources[face, end, corner].T
            if isinstance(block, ShellBlock):
                turn, sense = _of_shells(block.axes(model.points)[row], outward[end])
                turn = turn[:, [1, 2, 0]]
                turn[:, 0] *= 1 - outward[end, 2:] ** 2
                depth, flexural = (
                    np.where(t[row, local] > 0, t[row, local], np.inf)[:, None, None]
                    for t in (block.thickness, block.flexural_thickness)
                )
                bending = 6 / flexural**2 * sense * (1 - 2 * face)[:, None, None]
                matrices = np.concatenate([turn / depth, turn * bending], axis=2)
            else:
                matrices = turn_stresses(about_z(bearing[end]), shell=False)[:, [2, 4, 1]]
            sample, (rows, at) = target.ravel()[end], np.unique(row, return_inverse=True)
            matrices *= (weights[end, corner] / shares[sample])[:, None, None]
            both = gather(3 * sample + face, len(self.cut), matrices)
            both += gather(3 * sample + 2, len(self.cut), matrices / 2)
            corners = sparse.eye_array(len(rows) * block.cells.shape[1], format="csr")
            self._parts.append((block, rows))
            self._operators.append(
                both @ sparse.kron(corners[at * block.cells.shape[1] + local], sparse.eye(6))
            )

    def __call__(self, states: States) -> FloatArray:
        stresses = super().__call__(states)
        if self._folds is not None:
            middle = stresses[:, 2::3, 0]
            bending = (self._folds @ (stresses[:, ::3, 0] - middle).T).T
            stresses[:, ::3, 0], stresses[:, 1::3, 0] = middle + bending, middle - bending
        return stresses


class FacetStresses(WallStresses):
    def __init__(
        self, tower_model: TowerModel, system: System, wall: Facets, inner: Facets
    ) -> None:
        super().__init__(tower_model, system)
        self._wall, self._inner = wall, inner

    def __call__(self, states: States) -> FloatArray:
        count, at_corners = len(states), 0.0
        for quantity, operator in self._at_corners:
            at_corners = at_corners + operator @ states.get(quantity).reshape(count, -1).T
        values = self._means @ np.reshape(at_corners, (self._wall.nodes.size, -1))
        return values.reshape(2, -1, 2, 3, count).transpose(4, 0, 1, 2, 3)

    @cached_property
    def _faces(self) -> list[tuple[IntArray, IntArray]]:
        return [(self._wall.nodes, self._wall.nodes)]

    @cached_property
    def _at_corners(self) -> list[tuple[Quantity, sparse.csr_array]]:
        """From the stress points to hoop, meridional and shear stress, by corner and face."""
        wall, system = self._wall, self._system
        found: list[tuple[Quantity, sparse.csr_array]] = []
        sources = _sources(wall, self._inner).transpose(1, 2, 0, 3).reshape(-1, 3)
        outward = np.repeat(wall.normals * np.sign(wall.facing[:, None]), 8, axis=0)
        for number in np.unique(sources[:, 0]):
            block, own = system.model.blocks[number], np.flatnonzero(sources[:, 0] == number)
            points = system.shell_points if block.family == "shell" else system.solid_points
            point = points.of_block[block][sources[own, 1], sources[own, 2]]
            if block.family == "shell":
                turn, sense = _of_shells(points.axes[point], outward[own])
                on_normal = (sense > 0) == (own % 2 == 0)[:, None, None]
                matrices = np.concatenate([turn * ~on_normal, turn * on_normal], axis=2)
            else:
                matrices = turn_stresses(_wall_axes(outward[own]), shell=False)[:, [0, 1, 3]]
            spread = sparse.kron(
                sparse.eye_array(len(points.nodes), format="csr")[point], sparse.eye(6)
            )
            quantity = (
                quantities.shell_stresses if block.family == "shell" else quantities.solid_stresses
            )
            found.append((quantity, gather(own, len(sources), matrices) @ spread))
        return found

    @cached_property
    def _means(self) -> sparse.csr_array:
        """From the facets' corners to the samples' averages, then to their raw values."""
        samples, every = self.samples, np.arange(self._wall.nodes.size)
        raw = sparse.csr_array((np.ones(len(every)), (samples.facets.ravel(), every)))
        discs = _disc_weights(self._wall, self._zones(self._wall.nodes), samples) + 1e-12 * raw
        weights = sparse.vstack([discs, raw], format="csr")
        return sparse.diags_array(1 / weights.sum(axis=1)) @ weights


def _disc_weights(wall: Facets, zones: IntArray, samples: Samples) -> sparse.csr_array:
    """Return (samples, 4 × facets): the weights of a disc about each sample, within its zone."""
    centres = wall.corners.mean(axis=1)
    sizes = np.linalg.norm(wall.corners - centres[:, None], axis=2).max(axis=1)
    reach = sizes + 1.1 * samples.radius[samples.facets].max(axis=1)
    near = KDTree(samples.points).query_ball_point(centres, reach)
    facet, sample = np.repeat(np.arange(len(wall)), list(map(len, near))), np.concatenate(near)
    facet, sample = (part[zones[facet] == samples.zone[sample]] for part in (facet, sample))
    across, up, share = disc_points(8, 32)
    total = sparse.csr_array((len(samples.zone), wall.nodes.size))
    for rows in np.array_split(np.arange(len(facet)), len(facet) // 20_000 + 1):
        own, at = facet[rows], samples.points[sample[rows]]
        plan = at @ np.array([[1], [1j], [0]])
        # Each facet is unrolled about its sample, in radii of the disc.
        corners = np.abs(plan) * np.angle(wall.plan[own] / plan) + 1j * (
            wall.corners[own, :, 2] - at[:, 2:]
        )
        corners /= samples.radius[sample[rows], None]
        boxed = np.ones((len(rows), len(share)), dtype=bool)
        for values, points in ((corners.real, across), (corners.imag, up)):
            boxed &= (values.min(axis=1)[:, None] < points) & (points < values.max(axis=1)[:, None])
        pair, point = np.nonzero(boxed)
        shapes = _bilinear(corners[pair], (across + 1j * up)[point]) * share[point, None]
        places = np.repeat(sample[rows][pair], 4), (4 * own[pair, None] + np.arange(4)).ravel()
        total += sparse.csr_array((shapes.ravel(), places), total.shape)
    return total


def _bilinear(corners: Any, points: Any) -> FloatArray:
    """Return the (n, 4) shape functions at points in the complex plane; 0 outside the facet."""
    a, b, c, d = corners.T
    u, v = np.full((2, len(points)), 0.5)
    for _ in range(6):
        along, upward = (b - a) * (1 - v) + (c - d) * v, (d - a) * (1 - u) + (c - b) * u
        miss, area = points - a - (d - a) * v - along * u, (along.conj() * upward).imag
        area = np.where(np.abs(area) > 1e-12, area, np.inf)
        u = (u + (miss.conj() * upward).imag / area).clip(-0.5, 1.5)
        v = (v + (along.conj() * miss).imag / area).clip(-0.5, 1.5)
    shapes = np.column_stack([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v])
    found = np.abs((shapes * corners).sum(axis=1) - points) < 1e-3
    return shapes * (found & (np.maximum(abs(u - 0.5), abs(v - 0.5)) <= 0.5))[:, None]
