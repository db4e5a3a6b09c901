"""Blocks of thin and thick shells; the formulation is in shell_kernels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from femshell._types import BoolArray, FloatArray, Rows
from femshell.elements import shell_kernels
from femshell.elements.block import ElementBlock, ElementLoads
from femshell.elements.surface import gauss_rule, nodal_areas
from femshell.materials import Bars, Material, OrthotropicMaterial

_HORIZONTAL = 1e-3  # Sine of the slope below which a shell counts as level, as in SAP2000.
_SHEAR_AREA = 5 / 6


class _Operators(NamedTuple):
    """By cell and Gauss point."""

    strain: FloatArray
    force: FloatArray
    slope: FloatArray
    fields: FloatArray
    areas: FloatArray


@dataclass(eq=False, kw_only=True)
class ShellBlock(ElementBlock):
    """Quads or triangles on their mid-surface.

    Axis 3 is the normal, axis 2 points up the slope (along +Y on a level shell), and both 1
    and 2 are then turned by ``angle`` degrees. A positive moment pulls on the +3 face.
    """

    family: ClassVar[str] = "shell"
    dofs_per_node: ClassVar[int] = 6
    kinds: ClassVar[dict[int, str]] = {3: "triangle", 4: "quad"}

    thickness: FloatArray  # (cells, corners)
    thick: bool = False
    bending_thickness: FloatArray | None = None
    angle: FloatArray | float = 0.0
    modifiers: tuple[float, ...] = (1.0,) * 8  # On N11 N22 N12 M11 M22 M12 Q13 Q23.
    membrane: bool = True
    bending: bool = True
    bars: tuple[Bars, ...] = ()  # Only a push sees them.

    @property
    def flexural_thickness(self) -> FloatArray:
        return self.thickness if self.bending_thickness is None else self.bending_thickness

    @property
    def orthotropic(self) -> OrthotropicMaterial:
        material = self.material
        return material._as_orthotropic() if isinstance(material, Material) else material

    def elasticity(self) -> FloatArray:
        """Return the 8 × 8 matrix from strains to resultants at unit thickness."""
        material = self.orthotropic
        matrix = np.zeros((8, 8))
        matrix[:3, :3] = material.plane_stress() * self.membrane
        matrix[3:6, 3:6] = material.plane_stress() / 12 * self.bending
        scale = np.sqrt(np.multiply(self.modifiers, self.stiffness_factor))
        if self.thick and self.bending:
            matrix[6, 6], matrix[7, 7] = _SHEAR_AREA * material.G13, _SHEAR_AREA * material.G23
            scale[6:] = scale[6:].clip(min=1e-6)  # The kernel reads no shear stiffness as thin.
        return matrix * np.outer(scale, scale)

    def axes(self, points: FloatArray, rows: Rows = slice(None)) -> FloatArray:
        """Return each cell's axes 1, 2, 3 as the rows of (cells, 3, 3)."""
        normal = _unit(_twice_area(points[self.cells[rows]]))
        level = np.hypot(normal[:, 0], normal[:, 1]) < _HORIZONTAL
        first = _unit(np.cross(np.where(level[:, None], [0.0, 1, 0], [0.0, 0, 1]), normal))
        angle = np.radians(np.broadcast_to(self.angle, len(self.cells))[rows])[:, None]
        first = first * np.cos(angle) + np.cross(normal, first) * np.sin(angle)
        return np.stack([first, np.cross(normal, first), normal], axis=1)

    def nodal_volumes(self, points: FloatArray) -> FloatArray:
        return nodal_areas(points[self.cells], self.thickness)

    def errors(self, points: FloatArray) -> dict[str, BoolArray]:
        corners = points[self.cells]
        edges = np.roll(corners, -1, axis=1) - corners
        lengths = np.linalg.norm(edges, axis=2)
        normal = _twice_area(corners)
        size, longest = np.linalg.norm(normal, axis=1), lengths.max(axis=1)
        turns = np.einsum("cki,ci->ck", np.cross(np.roll(edges, 1, axis=1), edges), normal)
        collapsed = (size <= 1e-10 * longest**2) | (lengths.min(axis=1) <= 1e-10 * longest)
        thinnest = np.minimum(self.thickness, self.flexural_thickness).min(axis=1)
        thickest = np.minimum(self.thickness, self.flexural_thickness).max(axis=1)
        return {
            "is collapsed": collapsed,
            "is concave or crosses itself": (turns.min(axis=1) < -1e-6 * size**2) & ~collapsed,
            "has no positive thickness": ~((thinnest >= 0) & (thickest > 0)),
        }

    def _operators(
        self, points: FloatArray, rows: Rows, stiffness: FloatArray | None = None
    ) -> _Operators:
        corners, axes = points[self.cells[rows]], self.axes(points, rows)
        count, n = corners.shape[:2]
        local = (corners - corners.mean(axis=1, keepdims=True)) @ axes.transpose(0, 2, 1)
        thickness = np.stack([self.thickness[rows], self.flexural_thickness[rows]], axis=1)
        material = self.orthotropic
        out = _Operators(
            np.empty((count, n, shell_kernels.ROWS, 8 * n)),
            np.empty((count, n, shell_kernels.ROWS, 8 * n)),
            np.empty((count, n, 2, 8 * n)),
            np.empty((count, n, 3, 2, n)),
            np.empty((count, n)),
        )
        shell_kernels.fill_operators(
            count,
            local,
            axes,
            np.ascontiguousarray(thickness, dtype=float),
            self.elasticity(),
            np.array([material.alpha1, material.alpha2], dtype=float),
            gauss_rule(n),
            *out,
            np.empty((0, 0, 0)) if stiffness is None else stiffness,
        )
        return out

    def stiffness(self, points: FloatArray, rows: Rows) -> FloatArray:
        count, corners = self.cells[rows].shape
        matrices = np.zeros((count, 6 * corners, 6 * corners))
        self._operators(points, rows, matrices)
        return matrices

    def consistent_mass(self, points: FloatArray, rows: Rows) -> FloatArray:
        shapes = gauss_rule(self.cells.shape[1]).shapes
        volumes = self._operators(points, rows).areas * (self.thickness[rows] @ shapes.T)
        masses = volumes * (self.material.density * self.mass_factor)
        overlap = np.einsum("cp,pa,pb->cab", masses, shapes, shapes)
        return np.kron(overlap, np.diag([1.0, 1, 1, 0, 0, 0]))

    def thermal_forces(self, points: FloatArray, temperature: FloatArray) -> FloatArray:
        n = self.cells.shape[1]
        forces = np.empty((len(self.cells), 6 * n))
        for rows in self.chunks():
            strain, force, _, _, areas = self._operators(points, rows)
            held = _thermal_part(force, temperature[rows]) * areas[..., None]
            forces[rows] = -np.einsum("cprj,cpr->cj", strain[..., : 6 * n], held)
        return forces.reshape(-1, n, 6)

    def stresses(
        self, points: FloatArray, rows: Rows, displacements: FloatArray, loads: ElementLoads
    ) -> FloatArray:
        force = self._operators(points, rows).force
        count, n = force.shape[:2]
        extrapolate = np.linalg.inv(gauss_rule(n).shapes)
        force = (extrapolate @ force[:, :, :6].reshape(count, n, -1)).reshape(count, n, 6, -1)
        return self._resultants(force, rows, displacements, loads)

    def _resultants(
        self, force: FloatArray, rows: Rows, displacements: FloatArray, loads: ElementLoads
    ) -> FloatArray:
        """Apply an operator (cells, points, rows, columns) to the states."""
        count, n, components, columns = force.shape
        nodes, cells = np.unique(self.cells[rows], return_inverse=True)
        out = np.zeros((count, n, components, len(displacements)))
        shell_kernels.add_products(
            count,
            force.reshape(count, -1, columns),
            cells.reshape(count, n),
            np.ascontiguousarray(displacements[:, nodes].transpose(1, 2, 0)),
            out.reshape(count, n * components, -1),
        )
        if loads.temperature is not None:
            out += _thermal_part(force, loads.temperature[rows])[..., None]
        return out.transpose(3, 0, 1, 2)

    def geometric_stiffness(
        self, points: FloatArray, rows: Rows, displacements: FloatArray, loads: ElementLoads
    ) -> FloatArray:
        _, force, slope, fields, areas = self._operators(points, rows)
        count, n = areas.shape
        resultants = self._resultants(force, rows, displacements[None], loads)[0]
        tension = resultants[..., [0, 2, 2, 1]].reshape(count, n, 1, 2, 2)
        # Gradients of the three local displacements.
        along = np.pad(self.axes(points, rows), ((0, 0), (0, 0), (0, 3)))
        gradients = np.einsum("cpia,cdj->cpdiaj", fields[:, :, 0], along)
        gradients = np.ascontiguousarray(gradients).reshape(count, n, 3, 2, 6 * n)
        if self.bending:
            # A plate's deflection follows its bent shape. A long facet of a curved shell would
            # buckle between its nodes that way, as nothing there stands for the hoop stiffness.
            flat = self._in_a_plate(points, rows)
            gradients[flat, :, 2] = slope[flat, ..., : 6 * n]
        shape = (count, n, 6, 6 * n)
        matrices = np.zeros((count, 6 * n, 6 * n))
        pulls = (tension @ gradients).reshape(shape)
        shell_kernels.add_work(count, gradients.reshape(shape), pulls, areas, matrices)
        return matrices

    def _in_a_plate(self, points: FloatArray, rows: Rows) -> BoolArray:
        """Mark the cells whose neighbours in the block all lie in their plane."""
        cells = self.cells[np.isin(self.cells, self.cells[rows]).any(axis=1)]
        normals = _unit(_twice_area(points[cells]))
        spread = np.zeros((len(points), 3, 3))
        np.add.at(spread, cells, (normals[:, :, None] * normals[:, None])[:, None])
        plane = self.axes(points, rows)[:, :2]
        return np.einsum("cpi,caij,cpj->c", plane, spread[self.cells[rows]], plane) < 1e-6


def _thermal_part(force: FloatArray, temperature: FloatArray) -> FloatArray:
    """Return the resultants of cells that are held still."""
    columns = np.hstack([temperature[..., 0], temperature[..., 2]])
    return np.einsum("cprj,cj->cpr", force[..., -columns.shape[1] :], columns)


def _twice_area(corners: FloatArray) -> FloatArray:
    """Cross the diagonals of quads, or two sides of triangles."""
    return np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1])


def _unit(vectors: FloatArray) -> FloatArray:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
