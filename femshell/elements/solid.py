"""Eight-node bricks and six-node wedges with incompatible modes, and ten-node tetrahedra."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from femshell._types import BoolArray, FloatArray, Rows
from femshell.elements.block import ElementLoads
from femshell.elements.isotropic import IsotropicBlock
from femshell.elements.solid_kernels import condensed_matrices, nodal_gradients
from femshell.elements.solid_shapes import Rule, Shape, mass_rule, shape
from femshell.text import Text

_TENSOR = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])  # From xx yy zz xy yz xz.
_FLAT = 1e-10  # A point's volume over the cube of the cell's size.
_LOCKING_NU = 0.45
_STRESS_CELLS = 1024  # Their stress matrices take 12 MB.


@dataclass(eq=False, kw_only=True)
class SolidBlock(IsotropicBlock):
    """Solids of one kind. Without ``incompatible`` they are plain isoparametric elements."""

    family: ClassVar[str] = "solid"
    dofs_per_node: ClassVar[int] = 3
    kinds: ClassVar[dict[int, str]] = {8: "hexahedron", 6: "wedge", 10: "tetra10"}

    incompatible: bool = True

    @property
    def _shape(self) -> Shape:
        return shape(self.kind, bool(self.incompatible))

    def _point_volumes(self, points: FloatArray, rows: Rows, rule: Rule) -> FloatArray:
        """Return the volume (cells, points) that each integration point stands for."""
        xyz = points[self.cells[rows]].T
        a, b, c = rule.slopes.transpose(2, 0, 1)[:, None] @ (xyz - xyz[:, :1])
        return (a * np.cross(b, c, axis=0)).sum(axis=0).T * rule.weights

    def _integrals(self, points: FloatArray, power: int) -> FloatArray:
        """Integrate a power of each shape function over each cell."""
        rule = mass_rule(self.kind)
        out = np.empty(self.cells.shape)
        for rows in self.chunks():
            out[rows] = self._point_volumes(points, rows, rule) @ rule.values**power
        return out

    def nodal_volumes(self, points: FloatArray) -> FloatArray:
        shares = self._integrals(points, 1)
        if self.kind != "tetra10":
            return shares
        # Its corners' shares are negative: scale the mass matrix's diagonal instead.
        diagonal = self._integrals(points, 2)
        return diagonal * (shares.sum(axis=1) / diagonal.sum(axis=1))[:, None]

    def gravity_forces(self, points: FloatArray, gravity: FloatArray) -> FloatArray:
        weight = self._integrals(points, 1) * (self.material.unit_weight * self.weight_factor)
        return weight[:, :, None] * np.r_[gravity, 0.0, 0.0, 0.0]

    def errors(self, points: FloatArray) -> dict[str, BoolArray]:
        inverted, collapsed = np.empty((2, len(self.cells)), dtype=bool)
        for rows in self.chunks():
            volumes = self._point_volumes(points, rows, self._shape)
            least = _FLAT * np.ptp(points[self.cells[rows].T], axis=0).max(axis=1) ** 3
            inverted[rows] = volumes.max(axis=1) < -least
            collapsed[rows] = ~(volumes.min(axis=1) > least)
        return {"is inside out": inverted, "is collapsed or tangled": collapsed & ~inverted}

    def warnings(self) -> list[str]:
        """Warn of volumetric locking, which no wedge that passes the patch test escapes."""
        if self.material.nu <= _LOCKING_NU or self.kind == "tetra10":
            return []
        if self.incompatible:
            if self.kind == "hexahedron":
                return []
            what, remedy = "wedges", Text("use bricks or ten-node tetrahedra there")
        else:
            what, remedy = (
                Text("solids without incompatible modes"),
                Text("use bricks with the modes"),
            )
        label = f"{what} {self.name}".strip()
        return [
            Text("the {label} have nu = {nu:g} and may be too stiff; {remedy}").format(
                label=label, nu=self.material.nu, remedy=remedy
            )
        ]

    def _condensed(self, points: FloatArray, rows: Rows, *, for_stress: bool) -> FloatArray:
        tables, material = self._shape, self.material
        xyz = np.ascontiguousarray(points[self.cells[rows]], dtype=float)
        count, nodes = tables.values.shape
        shear = material.G * self.stiffness_factor
        lame = 2 * shear * material.nu / (1 - 2 * material.nu)
        slopes = np.concatenate([tables.mode_slopes, tables.slopes], axis=1)
        expansions = 3 * material.alpha * tables.values if for_stress else np.empty((count, 0))
        size = (6 * count, 4 * nodes) if for_stress else (3 * nodes, 3 * nodes)
        out = np.empty((len(xyz), *size))
        constants = (slopes, tables.weights, expansions, tables.dilatations, lame, shear)
        condensed_matrices(len(xyz), *constants, xyz, out)
        return out

    def stiffness(self, points: FloatArray, rows: Rows) -> FloatArray:
        return self._condensed(points, rows, for_stress=False)

    def consistent_mass(self, points: FloatArray, rows: Rows) -> FloatArray:
        rule = mass_rule(self.kind)
        masses = self._point_volumes(points, rows, rule) * self.material.density * self.mass_factor
        return _in_each_direction(rule.values.T @ (masses[:, :, None] * rule.values))

    def _point_stresses(
        self,
        points: FloatArray,
        rows: Rows,
        displacements: FloatArray,
        temperature: FloatArray | None,
    ) -> FloatArray:
        """Return (cells, states, integration points, 6)."""
        selected = np.arange(len(self.cells))[rows]
        dofs, states = 3 * self.cells.shape[1], len(displacements)
        out = np.empty((len(selected), states, 6 * len(self._shape.weights)))
        for first in range(0, len(selected), _STRESS_CELLS):
            part = selected[first : first + _STRESS_CELLS]
            matrices = self._condensed(points, part, for_stress=True).swapaxes(1, 2)
            moved = displacements[:, self.cells[part], :3].reshape(states, len(part), dofs)
            stresses = out[first : first + _STRESS_CELLS]
            np.matmul(moved.swapaxes(0, 1), matrices[:, :dofs], out=stresses)
            if temperature is not None:
                stresses += temperature[part, None, :, 0] @ matrices[:, dofs:]
        return out.reshape(len(selected), states, len(self._shape.weights), 6)

    def stresses(
        self, points: FloatArray, rows: Rows, displacements: FloatArray, loads: ElementLoads
    ) -> FloatArray:
        inside = self._point_stresses(points, rows, displacements, loads.temperature)
        return (self._shape.to_nodes @ inside).transpose(1, 0, 2, 3)

    def _tractions(
        self, points: FloatArray, rows: Rows, stresses: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return the gradients (cells, points, nodes, 3), and those times stress and volume."""
        tables = self._shape
        xyz = np.ascontiguousarray(points[self.cells[rows]], dtype=float)
        volumes = np.empty((len(xyz), len(tables.weights)))
        flat = np.empty((*volumes.shape, 3 * xyz.shape[1]))
        nodal_gradients(xyz, tables.slopes, tables.weights, flat, volumes)
        gradients = flat.reshape(len(xyz), *tables.slopes.shape)
        return gradients, gradients @ (stresses * volumes[..., None])[..., _TENSOR]

    def thermal_forces(self, points: FloatArray, temperature: FloatArray) -> FloatArray:
        forces = np.zeros((*self.cells.shape, 6))
        held = np.zeros((1, len(points), 3))
        for rows in self.chunks():
            stresses = self._point_stresses(points, rows, held, temperature)[:, 0]
            forces[rows, :, :3] = -self._tractions(points, rows, stresses)[1].sum(axis=1)
        return forces

    def geometric_stiffness(
        self, points: FloatArray, rows: Rows, displacements: FloatArray, loads: ElementLoads
    ) -> FloatArray:
        stresses = self._point_stresses(points, rows, displacements[None], loads.temperature)
        gradients, tractions = self._tractions(points, rows, stresses[:, 0])
        return _in_each_direction((tractions @ gradients.swapaxes(2, 3)).sum(axis=1))


def _in_each_direction(matrices: FloatArray) -> FloatArray:
    """Repeat (cells, nodes, nodes) matrices for x, y and z."""
    count, nodes, _ = matrices.shape
    out = np.zeros((count, 3 * nodes, 3 * nodes))
    for axis in range(3):
        out[:, axis::3, axis::3] = matrices
    return out
