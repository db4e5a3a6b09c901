"""The modes of a structure, from those of the same mesh with another stiffness."""

from __future__ import annotations

import numpy as np
from scipy import linalg

from femshell._types import FloatArray
from femshell.analysis.modal import Modes, modes_of
from femshell.analysis.solver import Solver
from femshell.linalg.blas import single_threaded_blas
from femshell.linalg.products import multiply

_SETTLED = 0.02  # How far a mode's inertia may be from the forces that hold its shape.
_MOST_STEPS = 3


@single_threaded_blas()
def modes_near(solver: Solver, known: Modes) -> Modes:
    """Return modes by subspace iteration (Bathe 1971), which from so near takes a step or two.

    Each shape is the exact deflection under its own forces, so its section cuts balance them.
    """
    structure = solver.structure
    mass, solve = structure.reduced_mass, structure.factor.solve
    pushes = structure.dofs.on_free(known.shapes.reshape(len(known), -1).T)
    matters = (known.participation**2).max(axis=1) > 1e-3 * (known.participation**2).max()
    for step in range(_MOST_STEPS):
        inertia = multiply(mass, np.ascontiguousarray(pushes))
        shapes = solve(inertia)
        stiffness, masses = shapes.T @ inertia, shapes.T @ multiply(mass, shapes)
        scale = stiffness.diagonal() ** -0.5
        inverses, mixes = linalg.eigh(*(scale[:, None] * m * scale for m in (masses, stiffness)))
        squares, mixes = 1 / inverses[::-1], (scale[:, None] * mixes / np.sqrt(inverses))[:, ::-1]
        shapes, pushes = shapes @ mixes, pushes @ mixes
        errors = np.einsum("ij,ij->j", pushes, inertia @ mixes) / squares**2 - 1
        if step == _MOST_STEPS - 1 or errors[: len(known)][matters].max() < _SETTLED**2:
            break
        # A change of the supports brings in shapes that the known modes lack.
        pushes = shapes if step else np.hstack([shapes, _rigid_remainder(solver, shapes)])
    return modes_of(solver.system, squares, shapes, pushes)


def _rigid_remainder(solver: Solver, shapes: FloatArray) -> FloatArray:
    """Return what the shapes leave of the model's translations and rocking, with unit mass."""
    structure = solver.structure
    shifts = np.eye(6)[:3, None] * np.ones((len(structure.points), 1))
    motions = np.vstack([shifts, shifts[:2] * structure.points[:, 2:]])
    rest, mass = structure.dofs.on_free(motions.reshape(5, -1).T), structure.reduced_mass
    rest = structure.factor.solve(mass @ rest)  # Smoothed, so that it meets the supports.
    rest /= np.sqrt(np.einsum("ij,ij->j", rest, mass @ rest)).clip(1e-300)
    for _ in range(2):
        rest = rest - shapes @ (shapes.T @ (mass @ rest))
    squares, mixes = np.linalg.eigh(rest.T @ (mass @ rest))
    return rest @ (mixes[:, squares > 1e-12] / np.sqrt(squares[squares > 1e-12]))
