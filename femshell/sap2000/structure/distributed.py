"""What frames, areas and solids share: springs, masses, and gravity and temperature loads."""

from __future__ import annotations

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.elements.block import ElementBlock
from femshell.elements.frame import FrameBlock
from femshell.elements.frame_spans import SpanLoads, weight_loads
from femshell.elements.surface import pressure_forces
from femshell.model.cases import LoadCase
from femshell.sap2000.structure.axes import row_axes, unit
from femshell.sap2000.structure.draft import Draft
from femshell.sap2000.structure.family import Family
from femshell.sap2000.tables.table import SapTable
from femshell.text import Text


def facet_forces(
    points: FloatArray, facets: IntArray, pressure: FloatArray, direction: FloatArray | None = None
) -> FloatArray:
    """Return the (facets, 4, 3) forces of a pressure. A triangle repeats one of its nodes."""
    forces = np.zeros((*facets.shape, 3))
    distinct = facets != np.roll(facets, 1, axis=1)
    for count in (3, 4):
        used = distinct & (distinct.sum(axis=1) == count)[:, None]
        if used.any():
            xyz, values = points[facets[used].reshape(-1, count)], pressure[used].reshape(-1, count)
            forces[used] = pressure_forces(xyz, values, direction).reshape(-1, 3)
    return forces


def facet_areas(points: FloatArray, facets: IntArray) -> FloatArray:
    """Return each corner's share of its facet's area."""
    return facet_forces(points, facets, np.ones(facets.shape), np.eye(3)[0])[..., 0]


def add_springs(
    draft: Draft,
    table: SapTable,
    nodes: IntArray,
    shares: FloatArray,
    axes: FloatArray,
    normals: FloatArray | None = None,
) -> None:
    """Lump line or surface springs at (rows, corners) nodes with those shares of the stiffness."""
    if not len(table):
        return
    table.choices("Type", ("Simple",), "Simple")
    both = "Tension and Compression"
    one_way = table.choices("SimpleType", (both, "Compression Only", "Tension Only"), both) > 0
    draft.warn(table, one_way, Text("as in SAP2000's linear cases, this spring acts both ways"))
    if one_way.any():
        draft.nonlinear = table[one_way]
    ways = ("Object Axes", "User Vector", *(() if normals is None else ("Normal To Face",)))
    way = table.choices("Dir1Type", ways, ways[0])
    along = np.zeros((len(table), 3)) if normals is None else normals.copy()
    axis = table[way == 0].choices("Dir", ("1", "2", "3", "-1", "-2", "-3")) % 3
    along[way == 0] = axes[way == 0][np.arange(len(axis)), axis]
    given = table[way == 1]
    vectors = given.vectors("VecX VecY VecZ")[:, None] @ row_axes(draft, given, axes[way == 1])
    along[way == 1] = vectors[:, 0]
    along = unit(table, along)
    stiffness = table.amounts("Stiffness", None) * shares
    joints, at = np.unique(nodes, return_inverse=True)
    matrices = np.zeros((len(joints), 6, 6))
    each = np.einsum("rc,ri,rj->rcij", stiffness, along, along)
    np.add.at(matrices[:, :3, :3], at.reshape(nodes.shape), each)
    draft.model.add_springs(joints, matrices)


def add_mass(draft: Draft, nodes: IntArray, mass: FloatArray) -> None:
    """Add weightless mass; a node may come many times."""
    total = np.bincount(nodes.ravel(), mass.ravel())
    if len(joints := np.flatnonzero(total > 0)):
        draft.model.add_inertias(joints, np.repeat(total[joints, None], 3, axis=1))


def accumulate(
    loads: dict[ElementBlock, FloatArray], block: ElementBlock, rows: IntArray, values: FloatArray
) -> None:
    total = loads.setdefault(block, np.zeros((*block.cells.shape, values.shape[-1])))
    np.add.at(total, rows, values)


def add_span_loads(
    case: LoadCase,
    block: ElementBlock,
    points: FloatArray,
    rows: IntArray,
    between: FloatArray,
    loads: FloatArray,
) -> None:
    """Load frames at one distance from joint I, or linearly between two."""
    assert isinstance(block, FrameBlock)
    if between.shape[1] == 1:
        forces = block.point_forces(points, rows, between[:, 0], loads[:, 0])
    else:
        forces = block.distributed_forces(points, rows, between, loads)
    along = SpanLoads(block, rows, between, loads)
    case.add(LoadCase(span_forces={block: forces}, span_loads=[along]))


def multipliers(draft: Draft, table: SapTable, local: FloatArray) -> FloatArray:
    """Return the global factors on self weight of a table of gravity loads."""
    given = table.vectors("MultiplierX MultiplierY MultiplierZ")
    return np.einsum("ri,rij->rj", given, row_axes(draft, table, local))


def add_gravity_loads(draft: Draft, family: Family) -> None:
    for case, table in draft.by_pattern(draft[f"{family.kind.upper()} LOADS - GRAVITY"]):
        table, elements = family.expand(table)
        factors = multipliers(draft, table, family.axes[elements])
        for number, positions, rows in family.by_block(elements):
            block = family.blocks[number]
            if isinstance(block, FrameBlock):
                weights = weight_loads(block, draft.model.points, rows, factors[positions])
                case.add(LoadCase(span_loads=[weights]))
            for direction, factor in zip(np.eye(3), factors[positions].T, strict=True):
                if factor.any():
                    forces = block.gravity_forces(draft.model.points, direction)[rows]
                    accumulate(case.span_forces, block, rows, factor[:, None, None] * forces)


def add_temperatures(draft: Draft, family: Family) -> None:
    types = {"Temperature": 0} | {
        "Frame": {"Gradient2": 1, "Gradient3": 2},
        "Area": {"Gradient": 2},
        "Solid": {},
    }[family.kind]
    units = draft.units
    for case, table in draft.by_pattern(draft[f"{family.kind.upper()} LOADS - TEMPERATURE"]):
        table, elements = family.expand(table)
        part = np.array(list(types.values()))[table.choices("Type", list(types), "Temperature")]
        given = np.zeros((len(table), 3))
        for column, key in enumerate(("Temp", "TempGrad2", "TempGrad3")):
            given[part == column, column] = table[part == column].numbers(key)
        given *= units.temperature / np.array([1.0, units.length, units.length])
        values = family.patterned(draft, table, elements)[..., None] * given[:, None]
        for number, positions, rows in family.by_block(elements):
            corners = values[positions][:, family.orders[number]]
            accumulate(case.temperatures, family.blocks[number], rows, corners)
