"""A model's matrices and the factor of its stiffness, each made once and on demand."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse

from femshell._cached import cached_property
from femshell._types import FloatArray, IntArray
from femshell.analysis import stability
from femshell.analysis.assembly import assemble, assemble_links, strain_forces
from femshell.analysis.dofs import Dofs, find_dofs
from femshell.arguments import choice
from femshell.elements.block import ElementBlock
from femshell.errors import ModelError
from femshell.linalg.factor import Factor, Factorizer
from femshell.linalg.products import Matrix, Projection, project
from femshell.linalg.rings import find_rings
from femshell.model.cases import Patch, lumped_masses
from femshell.model.model import Model

_MOST_REFINEMENTS = 5


class Structure:
    """Full matrices have six rows a node, in global axes; reduced ones a row an unknown."""

    def __init__(self, model: Model, mass: str, library: str | None, warnings: list[str]) -> None:
        choice(mass, ("lumped", "consistent"), "mass")
        stability.check_elements(model)
        self.model = model
        self.points = model.points
        self.lumped = mass == "lumped"
        self._library = library
        self._warnings = warnings
        # With P-delta: the couple that each cell's stresses make of its nodes' displacements.
        self.couples: list[Patch] = []
        self.geometric: sparse.csr_array | None = None
        # With P-delta: the geometric stiffness of rows of a block's cells.
        self.geometric_of: Callable[[ElementBlock, slice], FloatArray] | None = None

    @cached_property
    def _of_elements(self) -> sparse.csr_array:
        parts = [(block, partial(block.stiffness, self.points)) for block in self.model.blocks]
        return assemble(self.points, parts)

    @cached_property
    def _of_others(self) -> sparse.csr_array:
        """The stiffness that a rigid motion may strain: springs and P-delta."""
        return assemble_links(self.points, self.model.springs)

    @cached_property
    def stiffness(self) -> sparse.csr_array:
        matrix = self._of_elements + self._of_others if self._of_others.nnz else self._of_elements
        if not np.isfinite(matrix.data).all():
            node = matrix.indices[~np.isfinite(matrix.data)][0] // 6
            raise ModelError(
                f"the stiffness at {self.model.describe_node(node)} is not a finite number;"
                " check the shape, section and material of the elements there"
            )
        return matrix

    @cached_property
    def ground_springs(self) -> sparse.csr_array:
        grounded = [links for links in self.model.springs if links.nodes.shape[1] == 1]
        return assemble_links(self.points, grounded)

    @cached_property
    def damping(self) -> sparse.csr_array:
        return assemble_links(self.points, self.model.dashpots)

    @cached_property
    def mass_patches(self) -> list[Patch]:
        """The lumped masses of the blocks, then the added ones."""
        own = lumped_masses(self.model.blocks, self.points)
        return own + self.model.masses

    @cached_property
    def nodal_mass(self) -> FloatArray:
        """Lumped; a mass that differs by direction counts with its largest value."""
        total = self._sum_at_nodes(self.mass_patches)
        inertias = assemble_links(self.points, self.model.inertias).diagonal()
        return total + inertias.reshape(-1, 6)[:, :3].max(axis=1)

    def _sum_at_nodes(self, patches: list[Patch]) -> FloatArray:
        total = np.zeros(len(self.points))
        for patch in patches:
            total += np.bincount(patch.nodes.ravel(), patch.values.ravel(), len(total))
        return total

    @cached_property
    def mass(self) -> sparse.csr_array:
        at_nodes = self._sum_at_nodes(self.mass_patches if self.lumped else self.model.masses)
        matrix = sparse.diags_array(np.kron(at_nodes, [1.0, 1, 1, 0, 0, 0]), format="csr")
        if not self.lumped:
            parts = [(b, partial(b.consistent_mass, self.points)) for b in self.model.blocks]
            matrix = matrix + assemble(self.points, parts)
        return matrix + assemble_links(self.points, self.model.inertias)

    @cached_property
    def dofs(self) -> Dofs:
        dofs = find_dofs(self.model, self.stiffness)
        if not len(dofs.free_ids) and not len(dofs.held_ids):
            raise ModelError("nothing in the model is stiff; add elements or springs")
        stability.warn_of_idle_translations(self.model, dofs, self._warnings)
        return dofs

    def reduce(self, matrix: sparse.csr_array) -> sparse.csr_array:
        """Return a full matrix in terms of the free degrees of freedom."""
        return project(matrix, self.dofs.free)

    @cached_property
    def free_stiffness(self) -> Projection:
        """The reduced stiffness, for products and factors, which need no copy of it."""
        return Projection(self.stiffness, self.dofs.free)

    @property
    def reduced_stiffness(self) -> sparse.csr_array:
        return self.free_stiffness.whole

    @cached_property
    def reduced_mass(self) -> sparse.csr_array:
        idle = self.dofs.idle
        masses = idle.multiply(idle).T @ self.mass.diagonal()
        stability.refuse_idle(self.model, self.dofs, masses, self.mass.diagonal(), "has mass")
        return self.reduce(self.mass)

    def factorizer(self, pattern: Matrix, ids: IntArray | None = None) -> Factorizer:
        """Prepare to factor matrices within this pattern, on the free or the given directions."""
        ids = self.dofs.free_ids if ids is None else ids
        points, axes = self.points, self.dofs.axes
        return Factorizer(
            pattern,
            self.points[ids // 6],
            self._library,
            rings=lambda: find_rings(points, axes[:, ids]),
            warnings=self._warnings,
        )

    def factorize(self, matrix: sparse.csr_array) -> Factor:
        """Factor any reduced matrix that is symmetric and positive definite."""
        matrix = sparse.csr_array(matrix)
        return self.factorizer(matrix).factorize(matrix)

    @cached_property
    def stiffness_factorizer(self) -> Factorizer:
        return self.factorizer(self.free_stiffness)

    @cached_property
    def factor(self) -> Factor:
        """The factor of the reduced stiffness, which is proved stable first."""
        return stability.stable_factor(self, self._warnings)

    def release_factor(self) -> None:
        """Free the factor's memory. It is made again if it is asked for."""
        for name in ("factor", "stiffness_factorizer", "free_stiffness", "stiffness"):
            vars(self).pop(name, None)

    def solve(self, forces: FloatArray, start: FloatArray | None = None) -> FloatArray:
        """Return full displacements under full forces, with the supports as in ``start``.

        The solution is refined until it settles, which takes one step unless it is ill-conditioned.
        Several loads, as rows, take little longer than one.
        """
        free = self.dofs.free
        moved = np.zeros_like(forces) if start is None else start.copy()
        loads, rows = np.atleast_2d(forces), np.atleast_2d(moved)
        unsettled = np.arange(len(rows))
        for _ in range(_MOST_REFINEMENTS if free.shape[1] else 0):
            own = rows[unsettled]
            resisted = [strain_forces(self._of_elements, self.points, each) for each in own]
            residuals = (loads[unsettled] - resisted).T - self._of_others @ own.T
            change = (free @ self.factor.solve(free.T @ residuals)).T
            rows[unsettled] = own = own + change
            unsettled = unsettled[np.abs(change).max(axis=1) > 1e-6 * np.abs(own).max(axis=1)]
            if not len(unsettled):
                break
        return moved

    def count_below(self, shift: float, other: sparse.csr_array) -> int:
        """Count the eigenvalues of stiffness = λ × other between 0 and ``shift`` (Sturm)."""
        return self.stiffness_factorizer.count_negative(self.free_stiffness, -shift * other)

    def stiffened(self, geometric: sparse.csr_array, couples: list[Patch]) -> Structure:
        """Return this structure with a geometric stiffness added."""
        mass = "lumped" if self.lumped else "consistent"
        other = Structure(self.model, mass, self._library, self._warnings)
        other._of_elements, other._of_others = self._of_elements, self._of_others + geometric
        other.dofs, other.couples, other.geometric = self.dofs, couples, geometric
        return other

    def stiffened_like(self, other: Structure) -> Structure:
        """Return it with the geometric stiffness of the same mesh under the same stresses."""
        assert other.geometric is not None and other.geometric_of is not None
        blocks = (block for block in self.model.blocks if not block.is_ground)
        couples = [
            Patch(b.cells, each.values) for b, each in zip(blocks, other.couples, strict=True)
        ]
        stiffened, of_other = self.stiffened(other.geometric, couples), other.geometric_of
        twins = dict(zip(self.model.blocks, other.model.blocks, strict=True))
        stiffened.geometric_of = lambda block, rows: of_other(twins[block], rows)
        return stiffened
