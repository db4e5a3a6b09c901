"""A code's rule for the number of modes: their modal mass participation, and what is left out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import eigh_tridiagonal
from scipy.sparse.linalg import cg

from femshell._types import BoolArray, FloatArray
from femshell.analysis.structure import Structure

MASS_TARGET = 0.9
_STEPS = 24
# Modes above 33 Hz move with the ground, as in the missing-mass method of NRC RG 1.92.
_RIGID, _LEAST_FLEXIBLE = 1 / 33, 30


@dataclass(frozen=True, eq=False)
class MassRule:
    """Along a unit vector, the modes must reach `total`, and include every mode above `single`."""

    direction: FloatArray
    total: float = MASS_TARGET
    single: float = 1.0
    adds_the_rest: bool = False  # The missing mass is added.

    def leaves_only_rigid(self, periods: FloatArray) -> bool:
        """Tell whether the missing mass stands for all the modes beyond these."""
        return self.adds_the_rest and len(periods) >= _LEAST_FLEXIBLE and periods.min() <= _RIGID


def distinct_rules(rules: list[MassRule]) -> list[MassRule]:
    """Return each rule once; the opposite direction asks for the same modes."""
    known = {
        (
            *np.outer(rule.direction, rule.direction).round(12).flat,
            rule.total,
            rule.single,
            rule.adds_the_rest,
        ): rule
        for rule in rules
    }
    return list(known.values())


def _nearest_motion(mass: sparse.csr_array, inertia: FloatArray, guess: FloatArray) -> FloatArray:
    diagonal = mass.diagonal()
    scaling = sparse.diags_array(1 / np.where(diagonal > 0, diagonal, np.inf))
    return np.asarray(cg(mass, inertia, guess, rtol=1e-4, maxiter=200, M=scaling)[0])


def largest_omitted_share(
    structure: Structure,
    shapes: FloatArray,
    direction: FloatArray,
    limit: float = 0.0,
    moving: BoolArray | None = None,
) -> float:
    """Return an upper bound on the mass participation of any one mode that is not among `shapes`.

    Lanczos steps from the omitted mass give a Gauss quadrature of its spread over the periods. By
    the Chebyshev–Markov–Stieltjes inequalities, no mode has more than two neighbouring weights.
    The steps end once the bound is under `limit`. Only the mass of the `moving` nodes is counted.
    """
    dofs, mass = structure.dofs, structure.reduced_mass
    rigid = np.outer(
        np.ones(len(structure.points)) if moving is None else moving, [*direction, 0, 0, 0]
    )
    rest = dofs.on_free(rigid.ravel())
    if not dofs.plain:
        # Where a support holds a mean of many nodes, the mass that is free is a projection.
        inertia = dofs.free.T @ (structure.mass @ rigid.ravel())
        rest = _nearest_motion(mass, inertia, rest)
    total = rest @ (mass @ rest)
    if not total:
        return 0.0
    known = dofs.on_free(shapes.reshape(len(shapes), -1).T).T
    rest = rest - (known @ (mass @ rest)) @ known
    omitted = bound = float(rest @ (mass @ rest) / total)
    basis: list[FloatArray] = []
    diagonal: list[float] = []
    norms: list[float] = []
    while bound > max(limit, 1e-9) and len(basis) < _STEPS:
        norms.append(np.sqrt(max(rest @ (mass @ rest), 0.0)))
        if basis and norms[-1] <= 1e-8 * diagonal[-1]:
            break
        basis.append(rest / norms[-1])
        inertia = mass @ basis[-1]
        rest = structure.factor.solve(inertia[:, None])[:, 0]
        diagonal.append(float(rest @ inertia))
        for vectors in (known, np.array(basis)):
            rest = rest - (vectors @ (mass @ rest)) @ vectors
        weights = eigh_tridiagonal(np.array(diagonal), np.array(norms[1:]))[1][0] ** 2
        bound = min(bound, omitted * float(np.convolve(weights, [1, 1]).max()))
    return bound
