"""The general finite-element model."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeVar, get_args

import numpy as np
from numpy.typing import ArrayLike

from femshell._types import BoolArray, FloatArray, IntArray
from femshell.arguments import choice, finite, lookup, node_numbers, spectrum_table, spread
from femshell.elements.block import ElementBlock
from femshell.elements.shell import ShellBlock
from femshell.errors import InputError
from femshell.materials import Bars, Material, OrthotropicMaterial
from femshell.model.boundary import GroundBoundary
from femshell.model.cases import (
    CaseDefinition,
    Combination,
    CombinationRule,
    LoadCase,
    ModalRule,
    Patch,
    SpectrumCase,
    direction_vector,
)
from femshell.model.joints import Links, Tie, dof_mask, link_constants, to_local
from meshes import Mesh

if TYPE_CHECKING:
    from femshell.analysis.modal import Modes
    from femshell.analysis.pushed import Pushed
    from femshell.analysis.solution import Solution
    from femshell.elements.frame_section import FrameSection

Nodes = str | ArrayLike  # The name of a set, or node numbers from 0.
Cells = str | Mapping[str, IntArray] | ArrayLike  # A set's name, a set, or rows of node numbers.
Block = TypeVar("Block", bound=ElementBlock)


class Model:
    """A general finite-element model: nodes, elements, supports, ties and cases, in SI units.

    Start from a mesh with named sets, or from an array of points. An analysis returns its results
    and leaves the model unchanged.
    """

    def __init__(self, mesh: Mesh | ArrayLike) -> None:
        if not isinstance(mesh, Mesh):
            mesh = Mesh(finite(mesh, "points"), {})
        self.mesh = mesh
        self.points = np.empty((0, 3))
        self.node_labels: Sequence[str] | None = None  # The user's names, for messages.
        self.node_axes: dict[int, FloatArray] = {}  # Rows 1, 2, 3; supports act along them.
        self.fixed: BoolArray = np.empty((0, 6), dtype=bool)
        self.active: BoolArray = np.ones(6, dtype=bool)  # A plane model switches some off.
        self.blocks: list[ElementBlock] = []
        self.springs: list[Links] = []
        self.dashpots: list[Links] = []
        self.masses: list[Patch] = []  # They have weight too.
        self.inertias: list[Links] = []  # Masses by direction and rotary ones; no weight.
        self.site: GroundBoundary | None = None  # Absorbing boundaries, which only dynamics sees.
        self.cases: dict[str, CaseDefinition] = {}
        self.ties = [Tie(a.nodes, a.hosts, a.weights, dof_mask("all")) for a in mesh.attachments]
        self.add_nodes(mesh.points)

    def __repr__(self) -> str:
        elements = sum(len(block.cells) for block in self.blocks)
        return f"<Model: {len(self.points)} nodes, {elements} elements, cases {list(self.cases)}>"

    def snapshot(self) -> Model:
        """Return a copy that later changes of the structure do not reach; it shares the cases."""
        other = copy.copy(self)
        parts = {name: copy.copy(part) for name, part in vars(self).items() if name != "cases"}
        vars(other).update(parts)
        return other

    def add_nodes(self, points: ArrayLike) -> IntArray:
        """Add points and return their node numbers."""
        new = np.atleast_2d(finite(points, "points"))
        if new.ndim != 2 or new.shape[1] != 3:
            raise InputError(f"points have the shape {new.shape}; give a row of x, y, z for each")
        first = len(self.points)
        self.points = np.vstack([self.points, new])
        self.fixed = np.vstack([self.fixed, np.zeros((len(new), 6), dtype=bool)])
        return np.arange(first, len(self.points))

    def nodes(self, nodes: Nodes) -> IntArray:
        """Return the node numbers of a named set, or check the given ones."""
        if not isinstance(nodes, str):
            return node_numbers(nodes, len(self.points))
        if nodes not in self.mesh.node_sets and nodes in self.mesh.cell_sets:
            parts = self.mesh.cell_sets[nodes].items()
            return np.unique(np.concatenate([self.mesh.cells[k][r].ravel() for k, r in parts]))
        return lookup(self.mesh.node_sets, nodes, "node set")

    def describe_node(self, node: int) -> str:
        """Name a node and its place, for a message."""
        labels = self.node_labels or ()
        name = f"joint {labels[node]}" if node < len(labels) else f"node {node}"
        if node >= len(labels) > 0:
            gaps = np.linalg.norm(self.points[: len(labels)] - self.points[node], axis=1)
            name = f"a point of the mesh near joint {labels[int(gaps.argmin())]},"
        return "{} at ({:.4g}, {:.4g}, {:.4g})".format(name, *self.points[node].round(9) + 0.0)

    # Elements

    def add(self, block: Block) -> Block:
        """Add a ready block of elements."""
        self.nodes(block.cells)
        self.blocks.append(block)
        return block

    def add_shells(
        self,
        cells: Cells,
        material: Material | OrthotropicMaterial,
        thickness: float | str | ArrayLike | None = None,
        *,
        theory: Literal["thin", "thick"] = "thin",
        stiffness_factor: float = 1.0,
        bars: Bars | Sequence[Bars] = (),
    ) -> list[ShellBlock]:
        """Add shell elements on quads and triangles, and return a block for each kind.

        `thickness` is one value, one for each node of the model, or one for each corner of each
        cell. By default it is the mesh's. `bars` need a material with `fc`, and act in `push`.
        """
        bars = tuple(bars) if isinstance(bars, Iterable) else (bars,)
        if not all(isinstance(layer, Bars) for layer in bars):
            raise InputError("bars: give a list of Bars, as [Bars('z', ratio=0.01, fy=420e6)]")
        if bars and not (isinstance(material, Material) and material.fc):
            raise InputError("the shells have bars, but cannot crack; give their Material an fc")
        choice(theory, ("thin", "thick"), "theory")
        blocks = []
        for kind, part in self._parts(cells, ShellBlock):
            corners = part["cells"]
            if thickness is not None:
                values = finite(thickness, "thickness", "length")
                values = values[corners] if values.shape == (len(self.points),) else values
            elif part["mesh_rows"] is not None and kind in self.mesh.thickness:
                values = self.mesh.thickness[kind][part["mesh_rows"]]
            else:
                raise InputError("the shells have no thickness; give one, as thickness='18 cm'")
            block = ShellBlock(
                **part,
                material=material,
                thickness=spread(values, corners.shape, "thickness"),
                thick=theory == "thick",
                stiffness_factor=stiffness_factor,
                bars=bars,
            )
            blocks.append(self.add(block))
        return blocks

    def add_solids(
        self, cells: Cells, material: Material, *, stiffness_factor: float = 1.0
    ) -> list[ElementBlock]:
        """Add solid elements: bricks, wedges and ten-node tetrahedra."""
        from femshell.elements.solid import SolidBlock

        return [
            self.add(SolidBlock(**part, material=material, stiffness_factor=stiffness_factor))
            for _, part in self._parts(cells, SolidBlock)
        ]

    def add_frames(
        self, cells: Cells, material: Material, section: FrameSection, *, angle: float = 0.0
    ) -> list[ElementBlock]:
        """Add frames on two-node lines. `angle` turns the section about them, in degrees."""
        from femshell.elements.frame import FrameBlock

        return [
            self.add(FrameBlock(**part, material=material, section=section, angle=angle))
            for _, part in self._parts(cells, FrameBlock)
        ]

    def _parts(
        self, cells: Cells, family: type[ElementBlock]
    ) -> Iterator[tuple[str, dict[str, Any]]]:
        """Yield each kind of the selected cells with the arguments of its block."""
        name = cells if isinstance(cells, str) else ""
        if isinstance(cells, str):
            cells = lookup(self.mesh.cell_sets, cells, "cell set")
        parts: list[tuple[str, IntArray, IntArray | None]]
        if isinstance(cells, Mapping):
            parts = [(k, self.mesh.cells[k][r], r) for k, r in cells.items() if len(r)]
        else:
            corners = np.atleast_2d(self.nodes(cells))
            count = corners.shape[1]
            parts = [(family.kinds.get(count, f"{count}-node"), corners, None)]
        foreign = [kind for kind, _, _ in parts if kind not in family.kinds.values()]
        if foreign or not parts:
            raise InputError(
                f"the {family.family}s {name} hold {' and '.join(foreign) or 'no'} cells;"
                f" select {' or '.join(family.kinds.values())} cells"
            )
        for kind, corners, rows in parts:
            yield kind, {"cells": corners, "name": name, "mesh_rows": rows}

    # Supports and joints

    def fix(self, nodes: Nodes, dofs: str = "all") -> None:
        """Restrain nodes in all directions, or in some, such as "ux uy uz"."""
        self.fixed[self.nodes(nodes)] |= dof_mask(dofs)

    def tie(self, nodes: Nodes, to: Nodes, dofs: str = "all", *, rigid: bool = True) -> None:
        """Constrain nodes to follow one node, or one node each.

        With `rigid` they move as a rigid body, and otherwise with equal displacements. A rigid tie
        in "ux uy rz" is a floor diaphragm.
        """
        tied = self.nodes(nodes).ravel()
        hosts = spread(self.nodes(to).ravel(), tied.shape, "to")
        tied, hosts = tied[tied != hosts], hosts[tied != hosts, None]
        self.ties.append(Tie(tied, hosts, np.ones(hosts.shape), dof_mask(dofs), rigid))

    def add_springs(
        self,
        nodes: Nodes,
        stiffness: ArrayLike,
        *,
        to: Nodes | None = None,
        axes: ArrayLike | None = None,
        at: ArrayLike | None = None,
    ) -> None:
        """Add a spring from each node to the ground, or `to` another node.

        `stiffness` is 3 or 6 values, a row of them for each node, or (nodes, 6, 6) matrices, along
        the rows of `axes`. The spring acts `at` a point, which by default is its node or midway
        between its two nodes.
        """
        self.springs.append(self._links(nodes, stiffness, "stiffness", to, axes, at))

    def add_dashpots(
        self,
        nodes: Nodes,
        damping: ArrayLike,
        *,
        to: Nodes | None = None,
        axes: ArrayLike | None = None,
        at: ArrayLike | None = None,
    ) -> None:
        """Add viscous dashpots, given as springs are.

        They act in time histories and harmonic loads, but not in modes or spectra.
        """
        self.dashpots.append(self._links(nodes, damping, "damping", to, axes, at))

    def add_masses(self, nodes: Nodes, mass: float | str | ArrayLike) -> None:
        """Add a mass, which has weight too, at each node."""
        at = self._facets(nodes)
        values = finite(mass, "mass", "mass")
        values = values[:, None] if values.ndim == 1 else values
        if (values < 0).any():
            raise InputError("mass: a value is negative; give 0 or more")
        self.masses.append(Patch(at, spread(values, at.shape, "mass")[..., None]))

    def add_inertias(
        self, nodes: Nodes, inertia: ArrayLike, *, axes: ArrayLike | None = None
    ) -> None:
        """Add weightless mass by direction and rotary inertia, given as springs are."""
        self.inertias.append(self._links(nodes, inertia, "inertia", None, axes, None))

    def _links(
        self,
        nodes: Nodes,
        values: ArrayLike,
        what: str,
        to: Nodes | None,
        axes: ArrayLike | None,
        at: ArrayLike | None,
    ) -> Links:
        ends = self.nodes(nodes).reshape(-1, 1)
        if to is not None:
            ends = np.hstack([ends, spread(self.nodes(to).reshape(-1, 1), ends.shape, "to")])
        constants = link_constants(finite(values, what), len(ends), what)
        if axes is not None:
            turn = to_local(spread(finite(axes, "axes"), (len(ends), 3, 3), "axes"))
            constants = turn.transpose(0, 2, 1) @ constants @ turn
        middle = self.points[ends].mean(axis=1)
        place = middle if at is None else spread(finite(at, "at"), middle.shape, "at")
        return Links(ends, constants, place)

    def _facets(self, nodes: Nodes) -> IntArray:
        numbers = self.nodes(nodes)
        return numbers[:, None] if numbers.ndim == 1 else numbers

    # Loads

    def load_case(self, name: str) -> LoadCase:
        """Return the static case of this name, made empty if it is new."""
        case = self.cases.setdefault(name, LoadCase())
        if not isinstance(case, LoadCase):
            raise InputError(f"case {name!r} is not a static load case; choose another name")
        return case

    def add_self_weight(self, case: str, factor: float = 1.0) -> None:
        """Load a case with the weight of all elements and masses, toward -Z."""
        self.load_case(case).gravity[2] -= finite(factor, "factor")

    def add_forces(self, case: str, nodes: Nodes, forces: ArrayLike) -> None:
        """Load each node with [Fx, Fy, Fz] and, if there are six values, [Mx, My, Mz].

        With (facets, corners) nodes the forces stand for a load spread over those facets.
        """
        self.load_case(case).forces.append(self._patch(nodes, forces, "forces"))

    def add_settlement(self, case: str, nodes: Nodes, displacements: ArrayLike) -> None:
        """Add support displacements, of 3 or 6 values, to a case."""
        self.load_case(case).settlements.append(self._patch(nodes, displacements, "displacements"))

    def _patch(self, nodes: Nodes, values: ArrayLike, what: str) -> Patch:
        at, given = self._facets(nodes), finite(values, what)
        if given.ndim == 0 or given.shape[-1] not in (3, 6):
            raise InputError(f"{what}: give 3 or 6 values for a node, not the shape {given.shape}")
        count = given.shape[-1]
        padded = np.zeros((*at.shape, 6))
        given = given[:, None] if given.ndim == 2 else given
        padded[..., :count] = spread(given, (*at.shape, count), what)
        return Patch(at, padded)

    def add_pressure(
        self,
        case: str,
        cells: Cells,
        pressure: float | str | ArrayLike,
        *,
        direction: float | str | ArrayLike | None = None,
    ) -> None:
        """Add a pressure on facets, against their normal or along `direction`.

        `pressure` is one value, one for each node of the model, or one for each corner.
        """
        from femshell.elements.surface import pressure_forces

        values = finite(pressure, "pressure", "pressure")
        along = None if direction is None else direction_vector(direction)
        for _, part in self._parts(cells, ShellBlock):
            corners = part["cells"]
            given = values[corners] if values.shape == (len(self.points),) else values
            given = spread(given, corners.shape, "pressure")
            self.add_forces(case, corners, pressure_forces(self.points[corners], given, along))

    def add_temperature(
        self,
        case: str,
        blocks: Sequence[ElementBlock],
        change: float | ArrayLike = 0.0,
        *,
        difference: float | ArrayLike = 0.0,
    ) -> None:
        """Add a temperature `change` to blocks: one value, or one for each node of the model.

        For shells, `difference` is the temperature of the face that the normal points to, minus
        that of the other face.
        """
        temperatures = self.load_case(case).temperatures
        mean = spread(finite(change, "change"), (len(self.points),), "change")
        across = spread(finite(difference, "difference"), mean.shape, "difference")
        for block in blocks:
            values = np.zeros((*block.cells.shape, 3))
            values[..., 0] = mean[block.cells]
            if isinstance(block, ShellBlock):
                values[..., 2] = across[block.cells] / block.flexural_thickness
            elif across[block.cells].any():
                raise InputError("difference is for shells; give other blocks a change by node")
            temperatures[block] = temperatures.get(block, 0.0) + values

    def add_spectrum(
        self,
        name: str,
        spectrum: Callable[[FloatArray], ArrayLike] | ArrayLike,
        direction: float | str | ArrayLike = 0.0,
        *,
        damping: float = 0.05,
        combine: ModalRule = "CQC",
        missing_mass: bool = False,
        scale: float = 1.0,
    ) -> None:
        """Add a response-spectrum case: rows of [period, Sa/g], or a function of periods."""
        choice(combine, get_args(ModalRule), "combine")
        if not 0 <= damping < 1:
            raise InputError(f"damping is {damping:g}; give a ratio, as 0.05 for 5 %")
        curve = spectrum if callable(spectrum) else spectrum_table(spectrum)
        along = direction_vector(direction)
        self.add_case(name, SpectrumCase(curve, along, damping, combine, missing_mass, scale))

    def add_combination(
        self, name: str, factors: Mapping[str, float], rule: CombinationRule = "linear"
    ) -> None:
        """Add a combination of the model's cases, which may include other combinations.

        `rule` is "linear", "envelope", "SRSS" or "ABS".
        """
        choice(rule, get_args(CombinationRule), "rule")
        if not factors:
            raise InputError(f"combination {name!r} is empty; give it a case and its factor")
        for case in factors:
            lookup(self.cases, case, "case")
        checked = {case: float(finite(factor, "factor")) for case, factor in factors.items()}
        self.add_case(name, Combination(checked, rule))

    def add_case(self, name: str, case: CaseDefinition) -> None:
        """Add a case, such as a `HistoryCase`, under a new name."""
        if name in self.cases:
            raise InputError(f"the model has a case {name!r} already; choose another name")
        self.cases[name] = case

    # Analyses

    def solve(
        self,
        *,
        modes: int | None = None,
        p_delta: str | None = None,
        mass: Literal["lumped", "consistent"] = "lumped",
    ) -> Solution:
        """Analyse every case.

        `modes` is the number of modes; by default a spectrum gets enough for a modal mass
        participation of 90 %. The stresses of the case `p_delta` give the geometric stiffness of
        all cases.
        """
        from femshell.analysis.solver import Solver

        return Solver(self, modes=modes, p_delta=p_delta, mass=mass).solve_all()

    def modes(
        self,
        count: int = 12,
        *,
        p_delta: str | None = None,
        mass: Literal["lumped", "consistent"] = "lumped",
    ) -> Modes:
        """Return the lowest modes; one more if `count` would split a pair of equal periods."""
        from femshell.analysis.solver import Solver

        return Solver(self, modes=count, p_delta=p_delta, mass=mass).modes

    def buckling(self, case: str, count: int = 3) -> FloatArray:
        """Return the lowest buckling factors on a static case."""
        from femshell.analysis.solver import Solver

        return Solver(self).buckling(case, count).factors

    def push(
        self,
        case: str,
        *,
        after: str | None = None,
        to: float | str,
        steps: int = 25,
        second_order: bool = True,
    ) -> Pushed:
        """Hold the case `after`, and scale `case` until its nodes have moved `to` metres further.

        Shells whose material has `fc` crack, yield and crush, and all else stays elastic. The
        displacement is the mean along the case's forces, weighted by their sizes. It is reached
        in `steps` or more, past any peak.
        """
        from femshell.analysis.pushed import push

        return push(self, case, after, to, steps, second_order)
