"""The equations of motion, M a + C v + K u = f, of a model on its site."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from femshell._cached import cached_property
from femshell._types import FloatArray, IntArray
from femshell.analysis.assembly import assemble, assemble_links
from femshell.analysis.excitation import Damping, GroundMotion, Rayleigh, check_damping
from femshell.analysis.free_field import free_field
from femshell.analysis.response import States, StaticResponse
from femshell.errors import InputError
from femshell.linalg.products import Projection, multiply, project
from femshell.model.boundary import GroundBoundary
from femshell.model.cases import LoadCase

if TYPE_CHECKING:
    from femshell.analysis.solver import Solver

_LONG_ROW = 10_000  # Longer states are spread one by one, which spares two transposes.

# What drives the model: the ground, or a static load by name or in full.
Source = GroundMotion | str | LoadCase


@dataclass(frozen=True)
class Drive:
    """Sources of unit size."""

    forces: FloatArray  # (6 nodes, sources)
    directions: FloatArray  # (sources, 3) of the ground's acceleration; 0 for a load.
    static: list[States]  # Each source, held steady.

    @classmethod
    def of(cls, solver: Solver, sources: Sequence[Source]) -> Drive:
        structure = solver.structure
        forces, directions, static = [], np.zeros((len(sources), 3)), []
        for index, source in enumerate(sources):
            if isinstance(source, GroundMotion):
                directions[index] = source.direction
                rigid = rigid_motion(source.direction[None], len(solver.model.points))
                force = -(structure.mass @ rigid.ravel())
                state = States(solver.system, structure.solve(force).reshape(rigid.shape), rigid)
            else:
                state = _static_state(solver, source)
                assert state.loading is not None
                force = state.loading.forces.ravel()
            forces.append(force)
            static.append(state)
        return cls(np.column_stack(forces), directions, static)


def rigid_motion(directions: FloatArray, nodes: int) -> FloatArray:
    """Return (directions, nodes, 6) translations."""
    motion = np.zeros((len(directions), nodes, 6))
    motion[:, :, :3] = directions[:, None]
    return motion


def _static_state(solver: Solver, load: str | LoadCase) -> States:
    loads = solver.static_loads(load) if isinstance(load, str) else load
    if loads.settlements:
        raise InputError(
            "a load that varies in time holds settlements; move the supports with a ground motion"
        )
    response = solver.respond(loads)
    assert isinstance(response, StaticResponse)
    return response.state


def has_dashpots(solver: Solver) -> bool:
    site = solver.model.site or GroundBoundary()
    return bool(solver.model.dashpots or site.dashpots or site.sides or site.bottom)


class Equations:
    """Matrices on the unknowns q, u = free @ q, with the site's supports released.

    The damping is ``viscosity`` × the stiffness + ``other_damping``, so that the stiffness is not
    copied. A damping ratio is in neither: it is left to the modes, as ``modal_damping``.
    """

    def __init__(
        self, solver: Solver, drive: Drive, damping: Damping, soil_damping: Rayleigh | None = None
    ) -> None:
        check_damping(damping)
        self.system, self.drive = solver.system, drive
        model, structure = solver.model, solver.structure
        self.site = model.site or GroundBoundary()
        self.free, self.free_ids = self._unknowns()
        if self.free is structure.dofs.free:
            self.stiffness, self.mass = structure.free_stiffness, structure.reduced_mass
        else:
            self.stiffness = Projection(structure.stiffness, self.free)
            self.mass = self._reduce(structure.mass)
        self.modal_damping = None if isinstance(damping, Rayleigh) else damping
        own = damping if isinstance(damping, Rayleigh) else Rayleigh(0.0, 0.0)
        soil = soil_damping or own
        dashpots = assemble_links(
            model.points, [*model.dashpots, *self.site.all_dashpots(model.points)]
        )
        self.viscosity = soil.stiffness if self.site.soil else own.stiffness
        self.other_damping = self._material_damping(own, soil) + self._reduce(dashpots)
        if self.tuned:
            self.other_damping -= own.stiffness * self.tuned[0] + own.mass * self.tuned[1]
        self.other_damping.eliminate_zeros()
        self.forces = self.free.T @ drive.forces
        self.field = free_field(self.site, model.points, drive.directions, soil)
        self.field_forces = sparse.csr_array(self.free.T @ self.field.forces)

    def _unknowns(self) -> tuple[sparse.csr_array, IntArray]:
        model, nodes = self.system.model, self.site.released
        free, ids = self.system.structure.dofs.free, self.system.structure.dofs.free_ids
        if not len(nodes):
            return free, ids
        tied = [np.isin(part, nodes).any() for tie in model.ties for part in (tie.nodes, tie.hosts)]
        if any(tied) or not model.node_axes.keys().isdisjoint(nodes.tolist()):
            raise InputError("a support that dynamics releases is tied or has axes of its own")
        row, axis = np.nonzero(model.fixed[nodes, :3] & model.active[:3])
        released = 6 * nodes[row] + axis
        extra = sparse.eye_array(free.shape[0], format="csc")[:, released]
        return sparse.hstack([free, extra], format="csr"), np.r_[ids, released]

    def solver_of(
        self, damping: float, mass: float, *, stepping: bool = False
    ) -> Callable[[FloatArray], FloatArray]:
        """Factor K + damping × C + mass × M, and return its solve."""
        structure, scale = self.system.structure, 1 + damping * self.viscosity
        structure.stiffness_factorizer.make_room()
        factorizer = structure.factorizer(self.stiffness, self.free_ids)
        added = damping / scale * self.other_damping + mass / scale * self.mass
        factor = factorizer.factorize(self.stiffness, added, stepping=stepping)
        return lambda loads: factor.solve(loads / scale)

    def resistance(self, u: FloatArray | float, v: FloatArray, a: FloatArray) -> FloatArray:
        """Return K u + C v + M a."""
        forces = multiply(self.other_damping, v) + multiply(self.mass, a)
        strained = u + self.viscosity * v
        return forces + self.stiffness @ strained if strained.any() else forces

    def _reduce(self, matrix: sparse.csr_array) -> sparse.csr_array:
        return project(matrix, self.free)

    def _material_damping(self, own: Rayleigh, soil: Rayleigh) -> sparse.csr_array:
        if own == soil or not self.site.soil:
            return own.mass * self.mass
        return (
            own.mass * self.mass
            + (soil.mass - own.mass) * self._soil_mass()
            + (own.stiffness - soil.stiffness) * self.structure_stiffness
        )

    @cached_property
    def tuned(self) -> tuple[sparse.csr_array, sparse.csr_array] | None:
        """The stiffness and the mass of the tuned masses, which only their dashpots damp."""
        model, structure = self.system.model, self.system.structure
        if not (springs := [links for links in model.springs if links.is_tuned]):
            return None
        masses = np.zeros((len(model.points), 6))
        for nodes in (links.nodes[:, 1] for links in springs):
            masses[nodes, :2] = structure.nodal_mass[nodes, None]
        mass = sparse.diags_array(masses.ravel(), format="csr")
        return self._reduce(assemble_links(model.points, springs)), self._reduce(mass)

    def _soil_mass(self) -> sparse.csr_array:
        points = self.system.model.points
        if not self.system.structure.lumped:
            parts = [(b, partial(b.consistent_mass, points)) for b in self.site.soil]
            return self._reduce(assemble(points, parts))
        lumped = np.zeros((len(points), 6))
        for block in self.site.soil:
            masses = block.lumped_mass(points).ravel()
            lumped[:, :3] += np.bincount(block.cells.ravel(), masses, len(points))[:, None]
        return self._reduce(sparse.diags_array(lumped.ravel(), format="csr"))

    @cached_property
    def structure_stiffness(self) -> sparse.csr_array:
        """The stiffness of the elements that are not soil."""
        model = self.system.model
        blocks = [block for block in model.blocks if block not in self.site.soil]
        if not blocks:
            return sparse.csr_array(self.stiffness.shape)
        parts = [(b, partial(b.stiffness, model.points)) for b in blocks]
        return self._reduce(assemble(model.points, parts))

    def first_frequency(self) -> float:
        """Estimate the lowest circular frequency that is driven, by Rayleigh's quotient."""
        structure = self.system.structure
        shapes = np.column_stack([state.displacements.ravel() for state in self.drive.static])
        strain = np.einsum("is,is->s", shapes, structure.stiffness @ shapes)
        kinetic = np.einsum("is,is->s", shapes, structure.mass @ shapes)
        moved = (kinetic > 0) & (strain > 0)
        return float(np.sqrt(strain[moved] / kinetic[moved]).min()) if moved.any() else 2 * np.pi

    def states(self, u: FloatArray, a: FloatArray) -> States:
        """Return the states of (states, unknowns) displacements and relative accelerations.

        What damping and the boundaries do keeps them in equilibrium, so that the force through
        a cut is the elastic one, as the stresses are.
        """
        others = self._spread(self._outer, (self.stiffness @ u.T + self.mass @ a.T).T)
        moved, accelerated = self._spread(self.free, u), self._spread(self.free, a)
        return States(self.system, moved, accelerated, forces=others)

    def loadings(self) -> list[States]:
        """Return each source on a model that has not moved: the rest of ``states``."""
        others = self._spread(self._outer, -self.forces.T)
        return [
            replace(state, displacements=0 * state.displacements, forces=other[None], _known={})
            for state, other in zip(self.drive.static, others, strict=True)
        ]

    @cached_property
    def _outer(self) -> sparse.csr_array:
        """From forces on the unknowns to forces at nodes; released supports show reactions."""
        dofs = self.system.structure.dofs
        unreleased = sparse.eye_array(len(dofs.free_ids), len(self.free_ids))
        return sparse.csr_array(dofs.axes[:, dofs.free_ids] @ unreleased)

    @staticmethod
    def _spread(matrix: sparse.csr_array, rows: FloatArray) -> FloatArray:
        if matrix.shape[0] < _LONG_ROW:
            return np.ascontiguousarray((matrix @ rows.T).T).reshape(len(rows), -1, 6)
        spread = np.empty((len(rows), matrix.shape[0]))
        for row, values in zip(spread, rows, strict=True):
            row[:] = matrix @ values
        return spread.reshape(len(rows), -1, 6)
