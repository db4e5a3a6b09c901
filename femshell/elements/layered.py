"""Shells whose layers crack, yield and crush; docs/cracked-shell.md has the method."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from femshell._types import FloatArray
from femshell.elements import layered_kernels as kernels
from femshell.elements.layer_tables import bar_stresses, tabulate
from femshell.elements.layered_kernels import Geometry, Strengths
from femshell.elements.layers import Concrete, Steel
from femshell.elements.resisting import Equilibrium, Resisting
from femshell.elements.shell import ShellBlock
from femshell.materials import Material

# Shares of the shear modulus that hold the drilling rotation and its hourglass. They stay elastic,
# so they are small: the linear shell's would carry shear across a crack.
_DRILLING = np.array([1e-3, 1e-4])


@dataclass(frozen=True, eq=False)
class ShellReadings:
    """The state of each cell, from the means over its Gauss points."""

    strains: FloatArray  # (cells, 6): e11 e22 g12 k11 k22 k12
    resultants: FloatArray  # (cells, 6): N11 N22 N12 M11 M22 M12
    shear: FloatArray  # (cells, 2): Q13 Q23
    crack_strain: FloatArray  # (concretes, cells): the largest tension at either face
    strut_strain: FloatArray  # (concretes, cells): the largest compression, as a positive number
    strut_angle: FloatArray  # Degrees from axis 1, at the mid-surface. Cracks run along the struts.
    strut_stress: FloatArray  # The mean through the concrete, positive in compression.
    softening: FloatArray  # The share of fc that the first concrete keeps, at its middle.
    slip: FloatArray  # The largest shear strain that is sliding of the beds.
    steel_strain: FloatArray  # (steels, cells); zero where there is none
    steel_stress: FloatArray
    nodal_forces: FloatArray  # (cells, corners, 6), global: what the nodes apply to the cell


class LayeredShells(Resisting):
    """Layers that take the place of a block's elastic material.

    ``free_strain`` (cells, 6) is what the cells would take up without stress, as from heat.
    """

    def __init__(
        self,
        block: ShellBlock,
        points: FloatArray,
        concrete: Sequence[Concrete],
        steel: Sequence[Steel] = (),
        free_strain: FloatArray | None = None,
    ) -> None:
        self.block, self.concrete, self.steel = block, list(concrete), list(steel)
        count, corners = block.cells.shape
        self._layers = layers = tabulate(count, concrete, steel)
        table = layers.concrete
        rigidity = (table[..., kernels.MODULUS] * table[..., kernels.THICKNESS]).sum(axis=1) / 2
        self._geometry = _geometry(block, points, rigidity, free_strain)
        self.size = float(np.sqrt(np.median(self._geometry.areas.sum(axis=1))))
        self._held = Strengths(
            np.full((count, len(layers.owner), 4, 4), np.inf),
            np.ones((count, len(steel), 4)),
            np.zeros((count, 3)),
        )
        self._virgin = self._past = Strengths(*map(np.copy, self._held))
        self.remembers = bool(
            table[..., [kernels.FT, kernels.CRUSHING]].any()
            or np.isfinite(layers.steel[..., kernels.RUPTURE]).any()
        )
        self._strains, self._sums = np.zeros((count, 6, 4)), np.zeros((count, 24, 4))
        self._slips, self._forces = np.zeros((count, 4)), np.zeros((count, 6 * corners))

    def forces(self, moved: FloatArray, update: bool, second_order: bool) -> FloatArray:
        count, geometry, held = len(self._sums), self._geometry, self._held
        kernels.find_strains(count, geometry, moved, self._strains)
        state = (self._strains, held, self._past, update, self._sums, self._slips)
        kernels.sections(count, geometry, self._layers, *state)
        if not second_order:
            held.tension.fill(0.0)
        follow = update and second_order
        kernels.find_forces(count, geometry, moved, self._sums, held.tension, follow, self._forces)
        return self._forces

    def tangents(self, definite: bool, out: FloatArray) -> None:
        kernels.find_tangents(
            len(out), self._geometry, self._sums, self._held.tension, definite, out
        )

    def largest_strain(self) -> float:
        return float(np.abs(self._strains[:, :3]).max())

    def damage(self) -> Strengths | None:
        return Strengths(*map(np.copy, self._held)) if self.remembers else None

    def recall(self, damage: Strengths | None) -> None:
        self._past = damage or self._virgin
        for held, past in zip(self._held, damage or (), strict=False):
            held[:] = past

    def strains(self, moved: FloatArray) -> FloatArray:
        """Return (cells, Gauss points, 6) from the (nodes, 6) displacements."""
        strains = np.empty_like(self._strains)
        kernels.find_strains(len(strains), self._geometry, np.ascontiguousarray(moved), strains)
        return strains.transpose(0, 2, 1)[:, : self.block.cells.shape[1]]

    def read(self, state: Equilibrium) -> ShellReadings:
        """Return the state of each cell at an equilibrium."""
        geometry, layers, past = self._geometry, self._layers, self._past
        self.recall(state.damage.get(self.block))
        forces = self.forces(state.moved, not self.remembers, state.second_order)
        self._past = past
        forces = forces.reshape(len(forces), -1, 6).copy()
        shares = geometry.areas / geometry.areas.sum(axis=1, keepdims=True)
        strains = np.einsum("cip,cp->ci", self._strains, shares)
        resultants = np.einsum("cip,cp->ci", self._sums[:, :6], shares)

        table = layers.concrete
        depth, middle = table[..., kernels.THICKNESS].T, table[..., kernels.OFFSET].T
        faces = np.stack([middle - depth / 2, middle + depth / 2])
        major, minor = _principal(strains[:, :3] + faces[..., None] * strains[:, 3:])
        stretch, stress, in_bars = bar_stresses(layers, self._strains, self._held.steel, shares)
        centre = self.concrete[0].points // 2
        return ShellReadings(
            strains=strains,
            resultants=resultants,
            shear=self._shear(state.moved, forces),
            crack_strain=major.max(axis=0).clip(min=0.0) * (depth > 0),
            strut_strain=(-minor.min(axis=0)).clip(min=0.0) * (depth > 0),
            strut_angle=np.degrees(np.arctan2(-strains[:, 2], strains[:, 1] - strains[:, 0])) / 2,
            strut_stress=(-_principal((resultants[:, :3] - in_bars) * [1, 1, 2])[1]).clip(min=0.0)
            / depth.sum(axis=0),
            softening=(self._held.concrete[:, centre, 0] * shares)
            .sum(axis=1)
            .clip(max=table[:, 0, kernels.FC])
            / table[:, 0, kernels.FC],
            slip=(self._slips * shares).sum(axis=1),
            steel_strain=stretch,
            steel_stress=stress,
            nodal_forces=forces,
        )

    def _shear(self, moved: FloatArray, forces: FloatArray) -> FloatArray:
        """Return the mean Q, whose integral is the first moment of the nodes' transverse forces.

        The membrane forces' share of those, on the tilted cell, is no shear through the wall.
        """
        geometry = self._geometry
        normal, gradients = geometry.axes[:, 2], geometry.gradients
        across = np.einsum("cai,ci->ca", forces[..., :3], normal)
        slope = np.einsum("cda,cai,ci->cd", gradients, moved[geometry.cells, :3], normal)
        tilted = self._held.tension[:, [[0, 2], [2, 1]]] @ slope[..., None]
        moment = np.einsum("ca,cad->cd", across, geometry.corners) - tilted[..., 0]
        return np.asarray(moment / geometry.areas.sum(axis=1, keepdims=True))


def _principal(strains: FloatArray) -> tuple[FloatArray, FloatArray]:
    e11, e22, g12 = np.moveaxis(strains, -1, 0)
    mean, radius = (e11 + e22) / 2, np.hypot(e11 - e22, g12) / 2
    return mean + radius, mean - radius


def _geometry(
    block: ShellBlock, points: FloatArray, rigidity: FloatArray, free_strain: FloatArray | None
) -> Geometry:
    """Take the strains of the thin linear shell. Elastic shear would bridge a hinge."""
    count, n = block.cells.shape
    plain = ShellBlock(
        cells=block.cells,
        material=Material(1.0, 0.0),
        thickness=np.ones((count, n)),
        angle=block.angle,
    )
    strain, areas = np.zeros((count, 6 * n, 6, 4)), np.zeros((count, 4))
    drilling, gradients = np.empty((count, 2, 6 * n)), np.empty((count, 2, n))
    for rows in plain.chunks():
        found = plain._operators(points, rows)
        strain[rows, ..., :n] = found.strain[:, :, :6, : 6 * n].transpose(0, 3, 2, 1)
        areas[rows, :n] = found.areas
        drilling[rows] = found.strain[:, :2, 8, : 6 * n]
        gradients[rows] = np.einsum("cpda,cp->cda", found.fields[:, :, 0], found.areas)
    area = areas.sum(axis=1)
    drilling *= np.sqrt(np.outer(rigidity * area, _DRILLING))[..., None]
    axes, corners = plain.axes(points), points[block.cells]
    local = (corners - corners.mean(axis=1, keepdims=True)) @ axes[:, :2].transpose(0, 2, 1)
    spread = local.transpose(0, 2, 1) @ local * (1.0 if n == 4 else 1.5)
    s11, s22, s12 = spread[:, 0, 0], spread[:, 1, 1], spread[:, 0, 1]
    return Geometry(
        np.array(block.cells, dtype=np.int64, order="C"),
        strain,
        areas,
        drilling,
        gradients / area[:, None, None],
        np.ascontiguousarray(axes),
        np.ascontiguousarray(local),
        np.column_stack([(s11 + s22) / 2, (s11 - s22) / 2, s12]),
        np.zeros((count, 6)) + (0.0 if free_strain is None else free_strain),
    )
