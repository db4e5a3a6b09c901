"""Shells whose layers crack, yield and crush; docs/cracked-shell.md has the method."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from femshell._jit import in_threads
from femshell._types import FloatArray
from femshell.elements import layer_sums as columns
from femshell.elements.layer_sums import Strengths, Workings
from femshell.elements.layer_tables import bar_stresses, tabulate
from femshell.elements.layered_geometry import geometry_of
from femshell.elements.layered_kernels import find_strains, respond
from femshell.elements.layers import Concrete, Steel
from femshell.elements.resisting import Equilibrium, Resisting
from femshell.elements.shell import ShellBlock

# Shares of the shear modulus that hold the drilling rotation and its hourglass. They stay elastic,
# so they are small: the linear shell's would carry shear across a crack.
_DRILLING = np.array([1e-3, 1e-4])
_CELLS_A_THREAD = 300  # Fewer take less time than waking it.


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
        rigidity = (table[..., columns.MODULUS] * table[..., columns.THICKNESS]).sum(axis=1) / 2
        geometry = geometry_of(block, points)
        self._geometry = geometry._replace(
            drilling=geometry.drilling * np.sqrt(np.outer(rigidity, _DRILLING))[..., None],
            free_strain=geometry.free_strain + (0.0 if free_strain is None else free_strain),
        )
        self.size = float(np.sqrt(np.median(self._geometry.areas.sum(axis=1))))
        self._held = Strengths(
            np.full((count, len(layers.owner), 4, 4), np.inf),
            np.ones((count, len(steel), 4)),
            np.zeros((count, 3)),
        )
        self._virgin = self._past = Strengths(*map(np.copy, self._held))
        self.remembers = bool(
            table[..., [columns.FT, columns.CRUSHING]].any()
            or np.isfinite(layers.steel[..., columns.RUPTURE]).any()
        )
        shapes = ((6, 4), (24, 4), (4,), (6 * corners,))
        self._last = Workings(*(np.zeros((count, *shape)) for shape in shapes))

    def _respond(self, *request: object) -> None:
        state = (self._geometry, self._layers, self._held, self._past, self._last, *request)
        in_threads(lambda *span: respond(*span, *state), len(self.block.cells), _CELLS_A_THREAD)

    def forces(self, moved: FloatArray, update: bool, second_order: bool) -> FloatArray:
        if not second_order:
            self._held.tension.fill(0.0)
        self._respond(moved, update, second_order, np.empty((0, 0, 0)), 0.0, False)
        return self._last.forces

    def tangents(self, definite: bool, damping: float, out: FloatArray) -> None:
        self._respond(np.empty((0, 6)), False, False, out, damping, definite)

    def largest_strain(self) -> float:
        return float(np.abs(self._last.strains[:, :3]).max())

    def damage(self) -> list[NDArray[np.float32]] | None:
        """It is kept for each step, so it is halved in size."""
        return [each.astype(np.float32) for each in self._held] if self.remembers else None

    def recall(self, damage: list[NDArray[np.float32]] | None) -> None:
        self._past = Strengths(*(each.astype(float) for each in damage)) if damage else self._virgin
        for held, past in zip(self._held, damage or (), strict=False):
            held[:] = past

    def strains(self, moved: FloatArray) -> FloatArray:
        """Return (cells, Gauss points, 6) from the (nodes, 6) displacements."""
        strains = np.empty_like(self._last.strains)
        find_strains(0, len(strains), self._geometry, np.ascontiguousarray(moved), strains)
        return strains.transpose(0, 2, 1)[:, : self.block.cells.shape[1]]

    def read(self, state: Equilibrium) -> ShellReadings:
        """Return the state of each cell at an equilibrium."""
        geometry, layers, past = self._geometry, self._layers, self._past
        self.recall(state.damage.get(self.block))
        forces = self.forces(state.moved, not self.remembers, state.second_order)
        self._past = past
        forces = forces.reshape(len(forces), -1, 6).copy()
        shares = geometry.areas / geometry.areas.sum(axis=1, keepdims=True)
        strains = np.einsum("cip,cp->ci", self._last.strains, shares)
        resultants = np.einsum("cip,cp->ci", self._last.sums[:, :6], shares)

        table = layers.concrete
        depth, middle = table[..., columns.THICKNESS].T, table[..., columns.OFFSET].T
        faces = np.stack([middle - depth / 2, middle + depth / 2])
        major, minor = _principal(strains[:, :3] + faces[..., None] * strains[:, 3:])
        stretch, stress, in_bars = bar_stresses(
            layers, self._last.strains, self._held.steel, shares
        )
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
            .clip(max=table[:, 0, columns.FC])
            / table[:, 0, columns.FC],
            slip=(self._last.slips * shares).sum(axis=1),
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
