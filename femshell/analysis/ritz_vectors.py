"""Load-dependent Ritz vectors (Wilson, Yuan and Dickens 1982), to follow the lowest modes.

Soil has thousands of modes below a tower's second one, and a ground motion excites few of them.
These vectors span only what it can move, and each stands for the modes near its period.
"""

from __future__ import annotations

import numpy as np
from scipy import linalg

from femshell._types import BoolArray, FloatArray
from femshell.analysis.modal import Modes, modes_of
from femshell.analysis.solver import Solver
from femshell.analysis.spectrum import cqc_correlation
from femshell.analysis.structure import Structure
from femshell.linalg.memory import require_memory
from femshell.text import Text

MOST_VECTORS = 400
_PARTICIPATION = 0.97  # So no mode that is left out has 3 %, as TBDY 2018 4.8.1.2 requires.
_TOLERANCE = 0.01  # On the base shear and moment, when the vectors grow by half.
_DAMPING = 0.05
_FIRST_STEPS = 8
_SPENT = 1e-14  # Of a vector's squared length: less than this is left of one that adds nothing.


class _Basis:
    """Rows of accelerations, orthonormal in the mass, and the deflections under their inertia.

    The first rows are exact modes. The others are a block Krylov sequence.
    """

    def __init__(self, structure: Structure, modes: Modes, start: FloatArray) -> None:
        self._solve, self._mass = structure.factor.solve, structure.reduced_mass
        self.known = self.count = len(modes)
        self.squares = (2 * np.pi / modes.periods) ** 2
        size = (self.known + MOST_VECTORS + len(start), self._mass.shape[0])
        require_memory(16.0 * size[0] * size[1], "the Ritz vectors", "make the soil massless")
        self.pushes, self.deflections = np.empty(size), np.empty(size)
        self.pushes[: self.known] = _reduced(structure, modes.shapes)
        self.deflections[: self.known] = self.pushes[: self.known] / self.squares[:, None]
        self._block = start

    @property
    def is_spent(self) -> bool:
        return not len(self._block)

    def grow(self, vectors: int) -> None:
        while not self.is_spent and self.count - self.known < vectors:
            block, basis = self._block, self.pushes[: self.count]
            lengths = np.sqrt(np.einsum("ij,ji->i", block, self._mass @ block.T))
            block = block[lengths > 0] / lengths[lengths > 0, None]
            for _ in range(2):
                block = block - (basis @ (self._mass @ block.T)).T @ basis
                squares, mixes = np.linalg.eigh(block @ (self._mass @ block.T))
                block = (mixes[:, squares > _SPENT] / np.sqrt(squares[squares > _SPENT])).T @ block
            if len(block):
                rows = slice(self.count, self.count + len(block))
                self.pushes[rows], self.count = block, rows.stop
                self.deflections[rows] = block = self._solve(self._mass @ block.T).T
            self._block = block

    def modes(self) -> tuple[FloatArray, FloatArray]:
        """Return squared circular frequencies, and the mixes of deflections that have unit mass."""
        known, deflections = self.known, self.deflections[: self.count]
        inertia = self._mass @ deflections.T
        mass, stiffness = deflections @ inertia, self.pushes[: self.count] @ inertia
        apart = np.eye(self.count)[:, known:]  # Orthogonal to the exact modes.
        apart[:known] = -mass[:known, known:] / mass.diagonal()[:known, None]
        inverses, mixes = linalg.eigh(apart.T @ mass @ apart, apart.T @ stiffness @ apart)
        kept = np.flatnonzero(inverses > 1e-13 * inverses.max(initial=0))[::-1]
        exact = np.eye(self.count, known) * self.squares
        mixes = np.hstack([exact, apart @ mixes[:, kept] / np.sqrt(inverses[kept])])
        return np.r_[self.squares, 1 / inverses[kept]], mixes


def _reduced(structure: Structure, motions: FloatArray) -> FloatArray:
    return structure.dofs.on_free(motions.reshape(len(motions), -1).T).T


def with_ritz_vectors(solver: Solver, modes: Modes, above: BoolArray, *, vertical: bool) -> Modes:
    """Follow the modes with vectors for ground motion along X and Y, and Z if ``vertical``.

    They are added until the nodes ``above`` the ground have their modal mass participation, and
    their base shear and moment under a flat spectrum have settled.
    """
    structure, axes = solver.structure, 2 + vertical
    everything = np.eye(6)[:axes, None] * np.ones((len(above), 1))
    tower = everything * above[:, None]
    motions = _reduced(structure, np.vstack([everything, tower, tower * structure.points[:, 2:]]))
    inertia = structure.reduced_mass @ motions.T
    tower_mass = np.einsum("ij,ji->i", motions, inertia)[axes : 2 * axes]
    basis = _Basis(structure, modes, motions[: 2 * axes])

    vectors, before, change = _FIRST_STEPS * 2 * axes, None, np.inf
    while True:
        basis.grow(vectors)
        squares, mixes = basis.modes()
        pushes, deflections = basis.pushes[: basis.count], basis.deflections[: basis.count]
        shaken, moved, _ = np.split(mixes.T @ (deflections @ inertia), 3, axis=1)
        forces = (mixes.T @ (pushes @ inertia))[:, axes:] * np.tile(shaken, 2) / squares[:, None]
        correlation = cqc_correlation(squares**-0.5, _DAMPING)
        peaks = np.sqrt(np.einsum("mq,mq->q", forces, correlation @ forces))
        if before is not None:
            change = float(np.max(np.abs(peaks - before) / np.maximum(peaks, 1e-300)))
        participates = ((moved**2).sum(axis=0) >= _PARTICIPATION * tower_mass).all()
        if basis.is_spent or vectors == MOST_VECTORS or (participates and change < _TOLERANCE):
            break
        vectors, before = min(vectors * 3 // 2, MOST_VECTORS), peaks
    if change >= _TOLERANCE and not basis.is_spent:
        solver.warnings.append(
            Text(
                "the base shear or moment still changed by {change:.1%} with the last of "
                "{vectors} Ritz vectors, so a spectrum's results may be that far off; make the "
                "soil massless"
            ).format(change=change, vectors=vectors)
        )
    shapes, pushes = deflections.T @ mixes, pushes.T @ mixes
    return modes_of(solver.system, squares, shapes, pushes, len(squares) - basis.known)
