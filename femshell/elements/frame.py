"""Prismatic Timoshenko beams with SAP2000's axes, releases, end offsets and signs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from femshell._types import BoolArray, FloatArray, IntArray, Rows
from femshell.arguments import finite, spread
from femshell.elements.block import ElementLoads
from femshell.elements.frame_bending import Bending
from femshell.elements.frame_members import PLANES, Members, principal
from femshell.elements.frame_section import FrameSection
from femshell.elements.isotropic import IsotropicBlock
from femshell.errors import InputError, ModelError
from femshell.text import Text

__all__ = ["FrameBlock", "FrameSection"]

_VERTICAL = 1e-3  # The sine of the tilt below which a member counts as vertical.
_BEYOND_END = 1e-6  # How far a load may overshoot its member by rounding, in lengths.
# From the joints' actions on a member to its forces: M2 > 0 compresses the +3 face.
_END_SIGNS = np.outer([-1, 1], [1, 1, 1, 1, -1, 1])


@dataclass(eq=False, kw_only=True)
class FrameBlock(IsotropicBlock):
    """Frames of one section. The other fields hold one value for all cells, or one for each."""

    family: ClassVar[str] = "frame"
    dofs_per_node: ClassVar[int] = 6
    kinds: ClassVar[dict[int, str]] = {2: "line"}

    section: FrameSection
    angle: ArrayLike = 0.0  # Degrees, turning axis 2 toward axis 3.
    releases: ArrayLike = False  # (2, 6): P V2 V3 T M2 M3 at ends I and J.
    offsets: ArrayLike = 0.0  # (2,): from each joint to the face of its support.
    rigid_factor: ArrayLike = 0.0  # The share of the offsets that neither bends nor shears.
    modifiers: ArrayLike = 1.0  # (6,): on the stiffness from A, As2, As3, J, I22 and I33.
    fixity: ArrayLike = 0.0  # (2, 6): the stiffness of a spring across each release.
    bulk: ArrayLike = 1.0  # On the area that has mass and weight, as along a taper.

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.section, FrameSection):
            raise InputError("frames: the section is not a FrameSection; give one")
        self._field("angle")
        self._field("releases", 2, 6)
        if (self._field("offsets", 2) < 0).any() or (self._field("modifiers", 6) < 0).any():
            raise InputError("frames: an end offset or a modifier is negative; give 0 or more")
        if (self._field("fixity", 2, 6) < 0).any() or (self._field("bulk") < 0).any():
            raise InputError(
                "frames: an end spring (`fixity`) or a factor on mass and weight (`bulk`) is "
                "negative; give 0 or more"
            )
        if (abs(self._field("rigid_factor") - 0.5) > 0.5).any():
            raise InputError("frames: a rigid_factor is out of range; give 0 to 1")

    def _field(self, name: str, *shape: int) -> FloatArray:
        return spread(finite(getattr(self, name), name), (len(self.cells), *shape), name)

    def lengths(self, points: FloatArray) -> FloatArray:
        """Return the distance between each member's joints."""
        return np.linalg.norm(points[self.cells[:, 1]] - points[self.cells[:, 0]], axis=1)

    def axes(self, points: FloatArray) -> FloatArray:
        """Return rows 1, 2, 3: from I to J; upward, or +X if vertical; and their cross product."""
        along = (points[self.cells[:, 1]] - points[self.cells[:, 0]]) / self.lengths(points)[
            :, None
        ]
        vertical = np.hypot(along[:, :1], along[:, 1:2]) < _VERTICAL
        third = np.cross(along, np.where(vertical, [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]))
        third /= np.linalg.norm(third, axis=1, keepdims=True)
        second = np.cross(third, along)
        angle = np.radians(self._field("angle"))[:, None]
        cos, sin = (
            np.where(abs(value) < 1e-15, 0.0, value) for value in (np.cos(angle), np.sin(angle))
        )
        return np.stack([along, cos * second + sin * third, cos * third - sin * second], axis=1)

    def nodal_volumes(self, points: FloatArray) -> FloatArray:
        return np.outer(self.lengths(points) * self._field("bulk"), [self.section.area / 2] * 2)

    def errors(self, points: FloatArray) -> dict[str, BoolArray]:
        length = self.lengths(points)
        short = ~(length > 1e-12 * np.abs(points[self.cells]).max(axis=(1, 2)))
        released = (self._field("releases", 2, 6) != 0) & (self._field("fixity", 2, 6) == 0)
        loose = released[:, :, :4].all(axis=1).any(axis=1)
        for dofs in PLANES:
            loose |= released.reshape(-1, 12)[:, dofs].sum(axis=1) > 2
        covered = self._field("offsets", 2).sum(axis=1) >= length * (1 - _BEYOND_END)
        return {
            "has no length": short,
            "has end offsets that leave no clear length": covered & ~short,
            "has releases that let it move freely": loose,
        }

    def _members(self, points: FloatArray, rows: Rows = slice(None)) -> Members:
        section, length = self.section, self.lengths(points)[rows]
        young, shear = self.material.E, self.material.G
        rigidities = (
            *(young * section.area, shear * section.shear2, shear * section.shear3),
            *(shear * section.torsion, young * section.i22, young * section.i33),
        )
        modifiers = self._field("modifiers", 6)[rows] * self.stiffness_factor
        axial, shear2, shear3, torsional, flexural2, flexural3 = (modifiers * rigidities).T
        axes = self.axes(points)[rows]
        if section.i23:
            product = section.i23 / np.sqrt(section.i22 * section.i33) * self._bends_skew()[rows]
            axes, flexural2, flexural3 = principal(axes, flexural2, flexural3, product)
        cut = self._field("releases", 2, 6)[rows].reshape(-1, 12) != 0
        springs = self._field("fixity", 2, 6)[rows].reshape(-1, 12) * cut
        released, soft = cut & (springs == 0), 1 / np.where(springs > 0, springs, np.inf)
        offsets, factor = self._field("offsets", 2)[rows], self._field("rigid_factor")[rows, None]
        planes = []
        for dofs, pair in zip(PLANES, ((flexural3, shear2), (flexural2, shear3)), strict=True):
            # A release lies at the support's face, and makes the whole offset behind it rigid.
            hinged = cut[:, dofs].reshape(-1, 2, 2).any(axis=2)
            zones = offsets * np.where(hinged, 1.0, factor)
            planes.append(Bending.of(length, zones, released[:, dofs], *pair, soft[:, dofs]))
        return Members(length, axes, released, soft, axial, torsional, tuple(planes))

    def _bends_skew(self) -> BoolArray:
        """Mark the members whose ends are alike in both planes, and so on the principal axes."""
        ends = (self._field("releases", 2, 6) != 0) * (1 + self._field("fixity", 2, 6))
        return np.asarray((ends[:, :, [1, 5]] == ends[:, :, [2, 4]]).all(axis=(1, 2)))

    def warnings(self) -> list[str]:
        if not self.section.i23 or self._bends_skew().all():
            return []
        return [
            Text(
                "the product of inertia of the section {name} is left out in frames that are "
                "released in one plane only; release both planes alike to include it"
            ).format(name=self.name)
        ]

    def stiffness(self, points: FloatArray, rows: Rows) -> FloatArray:
        members = self._members(points, rows)
        return members.matrices_to_global(members.stiffness())

    def consistent_mass(self, points: FloatArray, rows: Rows) -> FloatArray:
        members, section = self._members(points, rows), self.section
        # Rotary inertia belongs to Timoshenko's theory, not to a plane without shear strain.
        rotary = (section.i22 * (section.shear3 > 0), section.i33 * (section.shear2 > 0))
        inertia = np.array([*[section.area] * 3, section.i22 + section.i33, *rotary, 0.0, 0.0])
        inertia *= self.material.density * self.mass_factor
        out = np.zeros((len(members.length), 12, 12))
        for part, _, weight, shapes in members.stations():
            out[part] += weight[:, None, None] * (shapes.swapaxes(1, 2) * inertia) @ shapes
        return members.matrices_to_global(out * self._field("bulk")[rows, None, None])

    # Loads along the span, as (cells, 2, 6) equivalents at the joints

    def point_forces(
        self, points: FloatArray, rows: ArrayLike, at: ArrayLike, loads: ArrayLike
    ) -> FloatArray:
        """Load the cells ``rows`` with global [Fx Fy Fz Mx My Mz] at distances from joint I."""
        cells = self._loaded(points, rows)
        members = self._members(points, cells)
        x = _distances(at, cells.shape, members.length)
        local = _local_loads(loads, (len(cells), 6), members)
        return self._summed(cells, members, local @ members.shapes(np.arange(len(x)), x)[:, :6])

    def distributed_forces(
        self, points: FloatArray, rows: ArrayLike, between: ArrayLike, loads: ArrayLike
    ) -> FloatArray:
        """Load cells between two distances, linearly between two global loads a metre."""
        cells = self._loaded(points, rows)
        members = self._members(points, cells)
        ends = _distances(between, (len(cells), 2), members.length[:, None])
        if (ends[:, 1] < ends[:, 0]).any():
            raise InputError("a frame's load ends before it starts; give the nearer end first")
        local = _local_loads(loads, (len(cells), 2, 6), members)
        forces = np.zeros((len(cells), 1, 12))
        for part, x, weight, shapes in members.stations(ends):
            start, end = ends[part].T
            shares = np.column_stack([end - x, x - start]) * (weight / (end - start))[:, None]
            forces[part] += shares[:, None] @ local[part] @ shapes[:, :6]
        return self._summed(cells, members, forces)

    def gravity_forces(self, points: FloatArray, gravity: FloatArray) -> FloatArray:
        weight = self.section.area * self.material.unit_weight * self.weight_factor
        whole = np.outer(self.lengths(points), [0.0, 1.0])
        load = weight * np.r_[gravity, 0.0, 0.0, 0.0]
        forces = self.distributed_forces(points, np.arange(len(whole)), whole, load)
        return forces * self._field("bulk")[:, None, None]

    def thermal_forces(self, points: FloatArray, temperature: FloatArray) -> FloatArray:
        members = self._members(points)
        return members.to_global(self._thermal(points, slice(None), members, temperature))

    def _thermal(
        self, points: FloatArray, rows: Rows, members: Members, temperature: FloatArray
    ) -> FloatArray:
        strains = self.material.alpha * temperature[rows]
        if self.section.i23:
            strains = strains @ self.axes(points)[rows] @ members.axes.mT
        return members.thermal_forces(strains)

    def _loaded(self, points: FloatArray, rows: ArrayLike) -> IntArray:
        """Check the loaded cells now, since their loads are needed before the solver's checks."""
        cells, count = np.ravel(rows), len(self.cells)
        if cells.size and (cells.dtype.kind not in "iu" or cells.min() < 0 or cells.max() >= count):
            raise InputError(f"a load is on no frame of its block; give rows from 0 to {count - 1}")
        for cause, marked in self.errors(points).items():
            if marked.any():
                row = int(marked.argmax())
                name = self.labels[row] if self.labels else row
                raise ModelError(f"frame {name} {cause}; correct it before it is loaded")
        return cells.astype(np.int64)

    def _summed(self, cells: IntArray, members: Members, local: FloatArray) -> FloatArray:
        forces = np.zeros((len(self.cells), 2, 6))
        np.add.at(forces, cells, members.to_global(local))
        return forces

    # Results

    def _end_forces(
        self,
        points: FloatArray,
        members: Members,
        rows: Rows,
        moved: FloatArray,
        loads: ElementLoads,
    ) -> FloatArray:
        """Return (states, cells, 2, 6) for local displacements (states, cells, 12)."""
        forces = (moved.swapaxes(0, 1) @ members.stiffness()).swapaxes(0, 1)
        if loads.forces is not None:
            forces -= members.to_local(loads.forces[rows])
        if loads.temperature is not None:
            forces -= self._thermal(points, rows, members, loads.temperature)
        if self.section.i23:
            actions = forces.reshape(*moved.shape[:2], 4, 3) @ members.axes
            return self.section_forces(points, rows, actions.reshape(*moved.shape[:2], 2, 6))
        return forces.reshape(*moved.shape[:2], 2, 6) * _END_SIGNS

    def section_forces(self, points: FloatArray, rows: Rows, actions: FloatArray) -> FloatArray:
        """Turn what the joints do to the members, (..., cells, 2, 6) global, into their forces."""
        local = actions.reshape(*actions.shape[:-2], 4, 3) @ self.axes(points)[rows].mT
        return local.reshape(actions.shape) * _END_SIGNS

    def end_actions(self, points: FloatArray, forces: FloatArray) -> FloatArray:
        """Turn the (cells, 2, 6) forces of all the members back into global actions."""
        return ((forces * _END_SIGNS).reshape(-1, 4, 3) @ self.axes(points)).reshape(-1, 2, 6)

    def stresses(
        self, points: FloatArray, rows: Rows, displacements: FloatArray, loads: ElementLoads
    ) -> FloatArray:
        members = self._members(points, rows)
        moved = members.to_local(displacements[:, self.cells[rows]])
        return self._end_forces(points, members, rows, moved, loads)

    def geometric_stiffness(
        self, points: FloatArray, rows: Rows, displacements: FloatArray, loads: ElementLoads
    ) -> FloatArray:
        members = self._members(points, rows)
        moved = members.to_local(displacements[None, self.cells[rows]])
        ends = self._end_forces(points, members, rows, moved, loads)[0, :, :, 0]
        # The stretch gives the exact mean force; the ends alone miss it under a point load.
        stretched = self._end_forces(points, members, rows, moved, ElementLoads(loads.temperature))
        sliding = members.released[:, ::6].any(axis=1)
        mean = np.where(sliding, ends.mean(axis=1), stretched[0, :, 0, 0])
        change = ends[:, 1] - ends[:, 0]
        out = np.zeros((len(mean), 12, 12))
        for part, x, weight, shapes in members.stations():
            force = mean[part] + change[part] * (x / members.length[part] - 0.5)
            slopes = shapes[:, 6:]
            out[part] += (weight * force)[:, None, None] * slopes.swapaxes(1, 2) @ slopes
        return members.matrices_to_global(out)


def _distances(values: ArrayLike, shape: tuple[int, ...], length: FloatArray) -> FloatArray:
    x = spread(finite(values, "distance"), shape, "distance")
    outside = abs(x / length - 0.5) > 0.5 + _BEYOND_END
    if outside.any():
        raise InputError(
            f"a load at {x[outside][0]:g} m lies outside its frame; give a distance from 0 to"
            f" {np.broadcast_to(length, shape)[outside][0]:g} m"
        )
    return x.clip(0.0, length)


def _local_loads(loads: ArrayLike, shape: tuple[int, ...], members: Members) -> FloatArray:
    """Return (rows, 1 or 2, 6)."""
    values = finite(loads, "loads")
    if values.shape[-1:] != (6,):
        raise InputError(f"loads: its shape is {values.shape}; give Fx Fy Fz Mx My Mz")
    count = 2 if len(shape) == 3 else 1
    vectors = spread(values, shape, "loads").reshape(shape[0], 2 * count, 3)
    return (vectors @ members.axes.swapaxes(1, 2)).reshape(shape[0], count, 6)
