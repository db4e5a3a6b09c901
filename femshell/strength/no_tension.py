"""An elastic section whose joints open where they would be in tension."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from femshell._cached import cached_property
from femshell._jit import summing_kernel
from femshell._types import BoolArray, FloatArray
from femshell.sections.section import Bonded, Points, Section, plane_basis
from femshell.sections.surface import crossings

OF_UNIT_STRENGTH = 0.065  # EN 1996-1-1 3.6.2's limit on the shear strength, over fb.
_LAYERS = 10
_DIRECTIONS = 144
_OPEN = 1e-9  # The stiffness of an open joint over that of a closed one; it keeps a solution.
_MOST_STEPS = 60


@dataclass(frozen=True, eq=False)
class Cracked:
    """The state under each row of forces. Compression is positive."""

    stands: BoolArray  # There is an equilibrium without tension in the joints.
    peaks: FloatArray  # (rows, bodies): the greatest compressive stress.
    areas: FloatArray  # (rows, bodies): the area in compression.
    tensions: FloatArray  # (rows, bonded): the greatest tensile stress.
    opening: FloatArray  # The greatest tensile strain, at the edge of the joint.


class NoTension:
    """``bodies`` are the wall and any concrete jacket, each with its modulus.

    Forces are rows of N, Mx and My about the tower's axis.
    """

    def __init__(
        self, bodies: Sequence[tuple[Section, float]], bonded: Sequence[Bonded] = ()
    ) -> None:
        self._moduli, self._bonded = [modulus for _, modulus in bodies], bonded
        self._edges = [section.hull for section, _ in bodies]
        fibres = [section._fibres(_LAYERS) for section, _ in bodies]
        self._at = np.concatenate([each.at for each in fibres])
        body = np.repeat(np.arange(len(fibres)), [len(each.at) for each in fibres])
        area = np.concatenate([each.area for each in fibres])
        self._areas = np.eye(len(fibres))[body] * area[:, None]
        self._stiffness = area * np.array(self._moduli)[body]
        self._whole = self._products(self._at, self._stiffness)
        self.centroid = complex(self._at @ self._stiffness / self._stiffness.sum())
        self.mean_radius = float(np.abs(self._at - self.centroid) @ area / area.sum())
        self.mean_stress = bodies[0][1] / self._stiffness.sum()  # In the wall, of a unit force.

    def eccentricity(self, forces: FloatArray) -> Points:
        """Return where each compression acts, x + iy from the centroid."""
        axial, mx, my = forces.T
        return np.asarray((1j * mx - my) / np.maximum(axial, 1e-9) - self.centroid)

    def half_open(self, toward: Points) -> FloatArray:
        """Return the eccentricity along each direction at which a joint opens to the centroid."""
        return crossings(np.tile(self._half_open, (len(toward), 1)), toward)[1]

    @cached_property
    def _half_open(self) -> Points:
        arms = self._at - self.centroid
        turns = np.exp(-2j * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS)[:, None]
        forces = np.maximum((arms * turns).real, 0) * self._stiffness
        return np.asarray(forces @ arms / forces.sum(axis=1))

    def uncracked(self, forces: FloatArray) -> FloatArray:
        """Return (rows, bodies, 2): the least and greatest stress if no joint opens."""
        planes = np.asarray(np.linalg.solve(self._whole, forces.T).T, dtype=float)
        stresses = self._at_edges(planes)
        return np.array([[s.min(axis=1), s.max(axis=1)] for s in stresses]).transpose(2, 0, 1)

    def cracked(self, forces: FloatArray) -> Cracked:
        (planes, settled), basis = self._planes(forces), plane_basis(self._at)
        table = np.column_stack([(self._stiffness * basis).T, self._areas])
        whole = table.sum(axis=0)
        closed = np.tile(whole, (len(forces), 1))
        opens = self._opens(planes)
        closed[opens] = (planes[opens] @ basis > 0).astype(float) @ table
        pressed = (planes * closed[:, :3]).sum(axis=1)
        lost = _OPEN * (pressed - planes @ whole[:3])
        peaks = [stresses.max(axis=1) for stresses in self._at_edges(planes)]
        tensions = [
            each.modulus * (-planes @ plane_basis(each.fibres.at)).max(axis=1)
            for each in self._bonded
        ]
        return Cracked(
            settled & (lost <= 1e-3 * pressed),
            np.maximum(np.transpose(peaks), 0),
            closed[:, 3:],
            np.maximum(np.reshape(tensions, (-1, len(forces))).T, 0),
            np.maximum(-planes @ plane_basis(np.concatenate(self._edges)), 0).max(axis=1),
        )

    def _at_edges(self, planes: FloatArray) -> list[FloatArray]:
        return [
            E * planes @ plane_basis(at) for E, at in zip(self._moduli, self._edges, strict=True)
        ]

    def _opens(self, planes: FloatArray) -> BoolArray:
        return np.asarray((planes @ plane_basis(np.concatenate(self._edges))).min(axis=1) < 0)

    def _planes(self, forces: FloatArray) -> tuple[FloatArray, BoolArray]:
        """Newton's method: each step solves the section that the last one left closed.

        Returns the planes of strain, and which of them settled.
        """
        at = np.concatenate([self._at, *(each.fibres.at for each in self._bonded)])
        added = [(each.modulus * each.fibres.area, each.is_sheet) for each in self._bonded]
        closed = np.concatenate([self._stiffness, *(k * (not sheet) for k, sheet in added)])
        opened = np.concatenate([_OPEN * self._stiffness, *(k for k, _ in added)])
        always = self._products(at, opened)
        closing, basis = closed - opened, plane_basis(at)
        planes = np.asarray(np.linalg.solve(self._products(at, closed), forces.T).T, dtype=float)
        rows = np.flatnonzero(self._opens(planes))
        for _ in range(_MOST_STEPS):
            matrices = always + _where_closed(planes[rows], basis, closing)
            new = np.linalg.solve(matrices, forces[rows, :, None])[..., 0]
            moved = np.abs(new - planes[rows]).max(axis=1) > 1e-3 * np.abs(new).max(axis=1)
            planes[rows] = new
            if not len(rows := rows[moved]):
                break
        return planes, ~np.isin(np.arange(len(forces)), rows)

    @staticmethod
    def _products(at: Points, stiffness: FloatArray) -> FloatArray:
        basis = plane_basis(at)
        return np.asarray((stiffness * basis) @ basis.T)


@summing_kernel
def _where_closed(planes: FloatArray, basis: FloatArray, stiffness: FloatArray) -> FloatArray:
    """Return each plane's (3, 3) stiffness of the fibres that it compresses."""
    matrices, ys, xs = np.empty((len(planes), 3, 3)), basis[1], basis[2]
    for row in range(len(planes)):
        axial, about_x, about_y = planes[row]
        k = ky = kx = kyy = kxy = kxx = 0.0
        for f in range(len(stiffness)):
            x, y = xs[f], ys[f]
            own = stiffness[f] * (axial + about_x * y + about_y * x > 0)
            k, ky, kx = k + own, ky + own * y, kx + own * x
            kyy, kxy, kxx = kyy + own * y * y, kxy + own * x * y, kxx + own * x * x
        matrices[row, 0], matrices[row, 1] = (k, ky, kx), (ky, kyy, kxy)
        matrices[row, 2] = kx, kxy, kxx
    return matrices
