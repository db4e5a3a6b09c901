"""Packs a stick into the kernels' flat arrays, and steps it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from femshell._types import FloatArray, IntArray
from femshell.analysis.assembly import assemble_links
from femshell.analysis.excitation import Rayleigh
from femshell.nonlinear import joint_kernels as joint
from femshell.nonlinear.packing import pack_concrete, pack_joints, pack_steel, pack_tendons
from femshell.nonlinear.step_arrays import (
    ACCELERATION,
    DEFORMATION,
    ELASTIC,
    ENERGY_SCALE,
    VELOCITY,
    Chain,
    State,
    Trial,
)
from femshell.nonlinear.step_kernels import march
from femshell.nonlinear.stick import Stick

UNDAMPED = Rayleigh(0.0, 0.0)
_AFTER_IMPACT = 0.55  # `Chain.theta` of masonry. It damps the first mode by under 0.4 %.

StickDamping = Rayleigh | tuple[Rayleigh, Rayleigh]  # Alike all round, or along X and along Y.


@dataclass(frozen=True)
class Stretch:
    """Some steps in a row, each in equilibrium."""

    motion: FloatArray  # (steps, nodes, 6), relative to the ground
    deformation: FloatArray  # (steps, slices, 6)
    force: FloatArray  # (steps, slices, 6), tension positive, without the damping forces
    totals: FloatArray  # (steps, totals), by the names in `step_arrays`

    def __len__(self) -> int:
        return len(self.totals)

    def __getitem__(self, steps: slice) -> Stretch:
        return Stretch(*(array[steps] for array in vars(self).values()))


class Marcher:
    """One analysis of a stick, from its unloaded state."""

    def __init__(self, stick: Stick, damping: StickDamping = UNDAMPED) -> None:
        self.stick = stick
        # Nodes are numbered by height, which keeps the band narrow beside liners and dampers.
        self._order = np.argsort(stick.points[:, 2], kind="stable")
        self._rank = np.argsort(self._order)
        self._chain = self._pack_chain(*damping if isinstance(damping, tuple) else [damping] * 2)
        self._concrete, concrete_past = pack_concrete(stick)
        self._steel, steel_past = pack_steel(stick)
        size, count, bars = len(self._chain.first), len(stick.slices), steel_past.shape[1]
        self._state = State(
            np.zeros((5, size)),
            np.zeros((4, count, 6)),
            np.zeros((count, 9)),
            concrete_past,
            steel_past,
            np.zeros(len(self._steel.runs), dtype=np.int64),
            np.tile([0.0, 0.0, np.inf, 1.0, 1.0], (count, 1)),
            np.zeros(count),
            np.zeros(ELASTIC + 1),
        )
        band = int((np.arange(size) - self._chain.first).max()) + 1
        self._trial = Trial(
            np.zeros((5, size)),
            np.zeros((4, count, 6)),
            np.zeros((count, 9)),
            np.zeros((count, 3)),
            np.zeros((2, bars)),
            np.zeros((4, bars), dtype=np.float32),
            np.zeros((count, 5)),
            np.zeros(count),
            np.zeros((5, size)),
            np.zeros((size, band)),
            np.zeros((12, 12)),
            np.zeros(count),
        )
        # The work of the weight on the shortening, against which residuals count at first.
        weight = np.abs(stick.dead_load[:, 2]).sum()
        self._state.totals[ENERGY_SCALE] = weight**2 / stick.elastic[:, 2, 2].max()

    def anchor_tendons(self) -> None:
        """From here on, the tendons' force changes with their length."""
        for row, tendon in zip(self._chain.tendons, self.stick.tendons, strict=True):
            row[joint.STIFFNESS] = tendon.stiffness
            row[joint.STRESSED_AT] = self._state.slices[DEFORMATION, tendon.slices, 2].sum()

    def aim(self, pattern: FloatArray, control: FloatArray) -> None:
        """Set a pushover's (nodes, 6) forces, and the weights of the displacement that leads it."""
        self._chain.loads[4:] = pattern[self._order].ravel(), control[self._order].ravel()

    def march(self, drive: FloatArray, step: float) -> Stretch:
        """Return the steps that converge along `drive`, whose rows `step_kernels.march` tells."""
        count, size = len(drive) - 1, len(self._chain.first)
        motion, totals = np.empty((count, size)), np.empty((count, ELASTIC + 1))
        slices = np.empty((count, 2, len(self.stick.slices), 6))
        arrays = self._chain, self._concrete, self._steel, self._state, self._trial
        done = march(*arrays, np.ascontiguousarray(drive), float(step), motion, slices, totals)
        nodal = motion.reshape(count, -1, 6)[:, self._rank]
        return Stretch(nodal, slices[:, 0], slices[:, 1], totals)[:done]

    def halt(self) -> None:
        """Drop what is left of the motion, before static steps go on."""
        self._state.nodal[[VELOCITY, ACCELERATION]] = 0.0

    def now(self) -> Stretch:
        """Return the last converged state."""
        nodal, slices, totals = self._state.nodal, self._state.slices, self._state.totals
        parts = nodal[0].reshape(-1, 6)[self._rank], slices[0], slices[2], totals
        return Stretch(*(part[None].copy() for part in parts))

    def _pack_chain(self, x: Rayleigh, y: Rayleigh) -> Chain:
        stick, order = self.stick, self._order

        def total(groups: Sequence, tuned: bool = True) -> sparse.csr_array:
            return assemble_links(stick.points, [g for g in groups if tuned or not g.is_tuned])

        def scaled(matrix: sparse.csr_array, along_x: float, along_y: float) -> sparse.csr_array:
            roots = sparse.diags_array(np.tile(_roots(along_x, along_y), len(order)))
            return roots @ matrix @ roots

        springs = scaled(total(stick.springs, tuned=False), x.stiffness, y.stiffness)
        of_mass = scaled(total(stick.masses, tuned=False), x.mass, y.mass)
        linear = total(stick.springs), total(stick.dashpots) + springs, stick.mass, of_mass
        ordered = _dofs(order[None])[0]
        matrices = [sparse.csr_array(matrix)[ordered][:, ordered] for matrix in linear]
        row, column = (
            _coupled(matrices[0]) + _coupled(matrices[1]) + _coupled(matrices[2])
        ).nonzero()
        roots = _roots(x.stiffness, y.stiffness)
        dofs = _dofs(self._rank[stick.ends])
        first = np.arange(len(ordered))
        np.minimum.at(first, row, column)
        np.minimum.at(first, dofs, dofs[:, :1])
        lengths = np.array([part.length for part in stick.slices])
        shears = stick.elastic[:, [0, 1, 5], [0, 1, 5]]
        loads = np.zeros((6, len(ordered)))
        loads[:3], loads[3] = stick.inertia[:, order].reshape(3, -1), stick.dead_load[order].ravel()
        return Chain(
            dofs,
            np.ascontiguousarray(stick.arms),
            np.ascontiguousarray(np.column_stack([1 / lengths, stick.per_rise, shears])),
            np.ascontiguousarray(np.column_stack([row, column]), dtype=np.int64),
            np.array([matrix[row, column] for matrix in matrices]),
            first,
            loads,
            stick.hinge_windows,
            np.r_[roots[[0, 1, 5]] ** 2, np.outer(roots[2:5], roots[2:5])[np.triu_indices(3)]],
            pack_joints(stick),
            pack_tendons(stick),
            _AFTER_IMPACT if any(part.joint for part in stick.slices) else 0.5,
        )


def _coupled(matrix: sparse.csr_array) -> sparse.csr_array:
    """Return where a matrix has more than round-off."""
    scale = sparse.diags_array(1 / np.sqrt(np.maximum(np.abs(matrix.diagonal()), 1e-30)))
    return abs(scale @ matrix @ scale) > 1e-12


def _dofs(nodes: IntArray) -> IntArray:
    return np.ascontiguousarray((6 * nodes[..., None] + np.arange(6)).reshape(len(nodes), -1))


def _roots(along_x: float, along_y: float) -> FloatArray:
    """Return a coefficient's root for each of the six motions. Sway along X turns about Y."""
    mean = (along_x + along_y) / 2
    return np.sqrt([along_x, along_y, mean, along_y, along_x, mean])
