"""Periods and mode shapes, with none missed and equal periods turned to the axes."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from femshell._types import FloatArray, IntArray
from femshell.analysis.mass_rule import MassRule, distinct_rules, largest_omitted_share
from femshell.analysis.response import States
from femshell.analysis.structure import Structure
from femshell.analysis.system import System
from femshell.errors import InputError, ModelError
from femshell.linalg.lanczos import Lanczos
from femshell.linalg.lanes import LANES
from femshell.linalg.products import multiply
from femshell.text import Text

if TYPE_CHECKING:
    from femshell.analysis.solver import Solver

LEAST_MODES = 12
MOST_MODES = 2000
_MOST_BY_DEFAULT = 300
_EQUAL = 2e-5  # Squared frequencies closer than this differ by round-off on a fine mesh.


@dataclass(frozen=True, eq=False, repr=False)
class Modes:
    """Modes of vibration, longest period first."""

    periods: FloatArray
    participation: FloatArray  # (modes, 3): shape' × mass × a unit translation
    free_mass: FloatArray  # Along X, Y and Z; the mass on supports is left out, as in SAP2000.
    groups: IntArray  # Modes of equal period share a number.
    states: States = field(repr=False)
    ritz_vectors: int = field(default=0, kw_only=True)  # So many of the last are not exact modes.

    def __len__(self) -> int:
        return len(self.periods)

    def __repr__(self) -> str:
        return f"<{len(self)} modes, periods {self.periods[0]:.4g} to {self.periods[-1]:.4g} s>"

    @property
    def frequencies(self) -> FloatArray:
        """In Hz."""
        return 1 / self.periods

    @property
    def shapes(self) -> FloatArray:
        """(modes, nodes, 6), with a modal mass of 1 kg."""
        return self.states.displacements

    @property
    def mass_ratios(self) -> FloatArray:
        """(modes, 3): each mode's share of the free mass along X, Y and Z."""
        return self.participation**2 / np.where(self.free_mass > 0, self.free_mass, np.inf)

    def mass_ratio_along(self, direction: FloatArray) -> float:
        """Return all these modes' share of the free mass along a unit vector."""
        return float(_cumulative_ratio(self.participation, self.free_mass, direction)[-1])


def _cumulative_ratio(participation: FloatArray, mass: FloatArray, along: FloatArray) -> FloatArray:
    total = mass @ np.square(along)
    held = np.cumsum((participation @ along) ** 2)
    return held / total if total > 0 else np.ones_like(held)


class _Search:
    """Shift-invert Lanczos about zero, which massless degrees of freedom do not disturb."""

    def __init__(self, solver: Solver, block: int) -> None:
        structure = solver.structure
        self.mass = mass = structure.reduced_mass
        if not mass.count_nonzero():
            raise ModelError("no free node has mass, so there are no modes; give a density or mass")
        self.solve = solve = structure.factor.solve
        diagonal = structure.mass.diagonal()
        self.root: sparse.csr_array | None = None
        if structure.mass.count_nonzero() == np.count_nonzero(diagonal):
            # With mass = root × root' the problem is a plain one over the massed directions.
            root = (sparse.diags_array(np.sqrt(diagonal)) @ structure.dofs.free).tocsr()
            root.eliminate_zeros()
            rows = root[np.diff(root.indptr) > 0]
            self.root = root = rows.T.tocsr()
            self.lanczos = Lanczos(
                lambda x: multiply(rows, solve(multiply(root, x))), rows.shape[0], block
            )
        else:
            stiffness = structure.reduced_stiffness
            self.lanczos = Lanczos(lambda x: solve(mass @ x), mass.shape[0], block, stiffness)

    def lowest(self, count: int) -> tuple[FloatArray, FloatArray, float]:
        """Return whole groups of squared frequencies, their vectors, and a bound above them."""
        extra = 1
        while True:
            inverses, vectors = self.lanczos.largest(count + extra)
            squares = 1 / inverses
            groups = _groups(squares)
            kept = int(np.sum(groups <= groups[min(count, len(groups)) - 1]))
            if kept < len(squares):
                return squares[:kept], vectors[:, :kept], float(squares[kept - 1 : kept + 1].mean())
            if len(squares) < count + extra:
                return squares, vectors, 1.01 * squares[-1]
            extra *= 2

    def shapes(self, vectors: FloatArray) -> FloatArray:
        shapes = vectors if self.root is None else self.solve(multiply(self.root, vectors))
        return shapes / np.sqrt(np.einsum("ij,ij->j", shapes, self.mass @ shapes))

    def participation(
        self, vectors: FloatArray, squares: FloatArray, inertia: FloatArray
    ) -> FloatArray:
        """Return shapes' × inertia. By reciprocity it takes one solve, and not one a mode."""
        if self.root is None:
            return self.shapes(vectors).T @ inertia
        return squares[:, None] * (vectors.T @ (self.root.T @ self.solve(inertia)))

    def residual(self, vectors: FloatArray, shapes: FloatArray, squares: FloatArray) -> float:
        """Return how far a mode is from the deflection under its own inertia, at worst.

        Unbalanced forces would mostly measure the round-off of the smallest elements.
        """
        if self.root is not None:  # The shapes are that deflection of the vectors already.
            return float(np.linalg.norm(self.root.T @ shapes - vectors, axis=0).max())
        inertia = self.mass @ shapes
        gaps = self.solve(inertia) * squares - shapes
        # The solve magnifies a trace of a slower mode by the ratio of their squared frequencies.
        excess = 1 - np.minimum(squares[:, None] / squares, 1)
        gaps -= shapes @ (inertia.T @ gaps * excess)
        return float(np.sqrt(np.abs(np.einsum("ij,ij->j", gaps, self.mass @ gaps)).max()))


def _groups(squares: FloatArray) -> IntArray:
    return np.r_[0, np.cumsum(np.diff(squares) > _EQUAL * squares[1:])]


def find_modes(solver: Solver, count: int | None, rules: list[MassRule]) -> Modes:
    """Find ``count`` modes or, without a count, enough to meet the rules."""
    modes = _find_modes(solver, count, rules)
    while count is None and len(modes) < _MOST_BY_DEFAULT and _omits_a_mode(solver, modes, rules):
        modes = _find_modes(solver, min(len(modes) * 3 // 2 + 1, _MOST_BY_DEFAULT), rules)
    return modes


def _omits_a_mode(solver: Solver, modes: Modes, rules: list[MassRule]) -> bool:
    return any(
        largest_omitted_share(solver.structure, modes.shapes, rule.direction, rule.single)
        > rule.single
        for rule in distinct_rules(rules)
        if 1 - modes.mass_ratio_along(rule.direction) > rule.single
        and not rule.leaves_only_rigid(modes.periods)
    )


def _find_modes(solver: Solver, count: int | None, rules: list[MassRule]) -> Modes:
    if count is not None and not (isinstance(count, int | np.integer) and 0 < count <= MOST_MODES):
        raise InputError(f"{count} modes are asked for; give a whole number up to {MOST_MODES}")
    structure = solver.structure

    block = LANES  # A solve takes as long for fewer.
    while True:
        search = _Search(solver, block)
        wanted = count or _enough_modes(search, *_inertia(structure), rules)
        squares, vectors, bound = search.lowest(wanted)
        missed = structure.count_below(bound, search.mass) - len(squares)
        if missed <= 0 or block > 100:
            break
        block *= 4  # More equal periods than the block has vectors.
    del search.lanczos  # Its basis is as large as the stiffness.
    shapes = search.shapes(vectors)

    energies = np.einsum("ij,ij->j", shapes, structure.free_stiffness @ shapes)
    residual = max(search.residual(vectors, shapes, squares), np.abs(energies / squares - 1).max())
    solver.record("eigen_residual", residual, 1e-3, Text("a mode's forces do not balance"))
    solver.record(
        "missed_modes", abs(missed), 0, Text("the count of modes by Sturm's test differs")
    )
    if count and len(squares) < count:
        solver.warnings.append(
            Text(
                "{count} modes were asked for, but the model has only {count2}: so few of its "
                "directions carry mass"
            ).format(count=count, count2=len(squares))
        )
    return modes_of(solver.system, squares, shapes)


def _inertia(structure: Structure) -> tuple[FloatArray, FloatArray]:
    """Return the forces of a unit acceleration along X, Y and Z, and the free mass along each."""
    dofs, translations = structure.dofs, np.tile(np.eye(6, 3), (len(structure.points), 1))
    inertia = dofs.free.T @ (structure.mass @ translations)
    return inertia, np.einsum("ij,ij->j", dofs.on_free(translations), inertia)


def modes_of(
    system: System,
    squares: FloatArray,
    shapes: FloatArray,
    pushes: FloatArray | None = None,
    ritz_vectors: int = 0,
) -> Modes:
    """Return modes from their squared circular frequencies and columns of unit modal mass.

    Shapes that are not exact modes come with the accelerations that push the model into them.
    """
    structure, groups = system.structure, _groups(squares)
    inertia, free_mass = _inertia(structure)
    squares = (np.bincount(groups, squares) / np.bincount(groups))[groups]
    turning = _turning(shapes, groups, inertia, free_mass, structure.reduced_mass.diagonal())

    def spread(columns: FloatArray) -> FloatArray:
        if pushes is not None:  # These stay in columns, which is how section cuts read them.
            return multiply(structure.dofs.free, columns @ turning).T.reshape(len(squares), -1, 6)
        return (turning.T @ multiply(structure.dofs.free, columns).T).reshape(len(squares), -1, 6)

    full = spread(shapes)
    states = States(
        system, full, -squares[:, None, None] * full if pushes is None else -spread(pushes)
    )
    participation = turning.T @ (shapes.T @ inertia)
    periods = 2 * np.pi / np.sqrt(squares)
    return Modes(periods, participation, free_mass, groups, states, ritz_vectors=ritz_vectors)


def _enough_modes(
    search: _Search, inertia: FloatArray, free_mass: FloatArray, rules: list[MassRule]
) -> int:
    count = LEAST_MODES
    while rules:
        squares, vectors, _ = search.lowest(count)
        participation = search.participation(vectors, squares, inertia)
        met = [_cumulative_ratio(participation, free_mass, r.direction) >= r.total for r in rules]
        for own, rule in zip(met, rules, strict=True):
            own[-1] |= rule.leaves_only_rigid(2 * np.pi / np.sqrt(squares))
        reached = np.all(met, axis=0)
        if reached.any():
            return max(LEAST_MODES, int(reached.argmax()) + 1)
        if len(squares) < count or count == _MOST_BY_DEFAULT:
            break
        count = min(count * 3 // 2, _MOST_BY_DEFAULT)
    return count


def _turning(
    shapes: FloatArray, groups: IntArray, inertia: FloatArray, mass: FloatArray, masses: FloatArray
) -> FloatArray:
    """Return the rotation within each group that fixes its basis and signs.

    The first mode of a group takes all its participation along X and the next along Y. Fixed
    random loads settle what translation does not, such as ovalling.
    """
    largest = int(np.bincount(groups).max())
    probes = np.random.default_rng(1).standard_normal((largest, len(masses))) * np.sqrt(masses)
    scaled = shapes.T @ inertia / np.sqrt(np.where(mass > 0, mass, np.inf))
    candidates = np.hstack([scaled, shapes.T @ probes.T])
    turning = np.eye(len(groups))
    for group in range(groups[-1] + 1):
        members = np.flatnonzero(groups == group)
        basis = np.empty((len(members), 0))
        # A small participation is mostly error, and must not set the sign.
        floor = max(1e-4, 0.3 * np.abs(scaled[members]).max())
        for number, column in enumerate(candidates[members].T):
            rest = column - basis @ (basis.T @ column)
            length = np.linalg.norm(rest)
            if basis.shape[1] < len(members) and length > (floor if number < 3 else 0.0):
                basis = np.column_stack([basis, rest / length])
        turning[np.ix_(members, members)] = basis
    return turning
