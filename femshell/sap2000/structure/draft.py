"""A model while it is being read: what the readers of the several tables share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from femshell._types import BoolArray, FloatArray, IntArray
from femshell.errors import InputError
from femshell.model.cases import LoadCase
from femshell.model.model import Model
from femshell.sap2000.tables.catalogue import FORMER_NAMES, USED, classify
from femshell.sap2000.tables.own_units import in_current_units
from femshell.sap2000.tables.table import Names, SapTable
from femshell.sap2000.tables.units import Units
from femshell.text import Text, about

# Fields that show the file's decimal mark.
_SURE_DECIMALS = (
    ("MATERIAL PROPERTIES 02 - BASIC MECHANICAL PROPERTIES", "U12"),
    ("PREFERENCES - DIMENSIONAL", "MergeTol"),
)


class Skipped(Exception):
    """A case cannot be run; the others can."""

    def __init__(self, row: SapTable | None, cause: str) -> None:
        self.cause = _placed(cause, row.place()) if row else cause
        super().__init__(self.cause)


def _placed(cause: str, place: str) -> str:
    return Text("{cause} ({place})").format(cause=cause, place=place)


@dataclass(frozen=True)
class Offspring:
    """Nodes made by automatic meshing, which take after the corners they lie between."""

    nodes: IntArray
    parents: IntArray  # (nodes, corners), with repeats.
    supported: BoolArray  # Whether it takes their restraints and constraints.

    def within(self, joints: BoolArray) -> BoolArray:
        """Mark the nodes whose parents are all marked."""
        return np.asarray(joints[self.parents].all(axis=1))


class Draft:
    """The file's tables, and the model that grows from them."""

    def __init__(self, tables: dict[str, SapTable], source: str, warnings: list[str]) -> None:
        self.source, self.warnings = source, warnings
        self.tables = {FORMER_NAMES.get(name, name): table for name, table in tables.items()}
        points = any("." in text for n, key in _SURE_DECIMALS for text in self[n].texts(key, ""))
        self.tables = {n: replace(t, name=n, decimal_points=points) for n, t in self.tables.items()}
        self.unsupported = classify(self.tables, warnings)
        for name in ("PROGRAM CONTROL", "JOINT COORDINATES"):
            if name not in self.tables:
                raise InputError(f'{source}: it has no table "{name}"; export all the input tables')
        self.units = Units.of(self["PROGRAM CONTROL"])
        self.tables = in_current_units(self.tables, self["DATABASE FORMAT TYPES"], self.units)
        self._check_options()
        tolerance = self["PREFERENCES - DIMENSIONAL"].amounts("MergeTol") * self.units.length
        self.tolerance = float(tolerance.max(initial=0.0)) or 1e-3

        self.joints = self["JOINT COORDINATES"].define("Joint", "joint")
        self.model = Model(np.empty((0, 3)))
        self.node_axes = np.empty((0, 3, 3))
        self.offspring: list[Offspring] = []
        self.anchors: dict[int, int] = {}  # A joint's node of moving ground, behind its springs.
        self.materials_in_use: set[str] = set()
        self.nonlinear: SapTable | None = None  # A row that a nonlinear case would act on.

        self.patterns = self["LOAD PATTERN DEFINITIONS"].define("LoadPat", "load pattern")
        self.loads = [LoadCase() for _ in self.patterns.labels]
        self.spoilt: dict[int, str] = {}  # Why a load pattern cannot be used.

    def __getitem__(self, name: str) -> SapTable:
        """Return a table of the catalogue, empty if the file has none."""
        assert name in USED, name
        return self.tables.get(name) or SapTable(name, self.source)

    def _check_options(self) -> None:
        options = self["ANALYSIS OPTIONS"]
        options.refuse(
            ~np.isin(options.words("GeomMod", "none"), ("none", "no")),
            "geometry modified by a case is not supported; reset it",
        )

    def warn(self, table: SapTable, rows: ArrayLike, text: str) -> None:
        """Warn once, at the first of the marked rows."""
        if np.any(rows) and len(table):
            self.warnings.append(about(table.place(int(np.argmax(rows))), text))

    def add_nodes(self, points: FloatArray) -> IntArray:
        self.node_axes = np.concatenate([self.node_axes, np.tile(np.eye(3), (len(points), 1, 1))])
        return self.model.add_nodes(points)

    def spoil(self, table: SapTable, rows: ArrayLike, cause: str) -> SapTable:
        """Rule out the load patterns of the marked rows, and return the other rows."""
        marked = np.broadcast_to(np.asarray(rows, dtype=bool), len(table))
        bad = table[marked]
        patterns, first = np.unique(bad.lookup("LoadPat", self.patterns), return_index=True)
        for pattern, row in zip(patterns.tolist(), first.tolist(), strict=True):
            self.spoilt.setdefault(pattern, _placed(cause, bad.place(row)))
        return table[~marked]

    def by_pattern(self, table: SapTable) -> Iterator[tuple[LoadCase, SapTable]]:
        for _, rows in table.split("LoadPat"):
            yield self.loads[rows[:1].lookup("LoadPat", self.patterns)[0]], rows

    def joint_pattern(self, table: SapTable, key: str, corners: IntArray) -> FloatArray:
        """Return the joint pattern that each row names at its (rows, corners) joints, or 1."""
        values = np.ones(corners.shape)
        named = np.flatnonzero(table.words(key, "none") != "none")
        assigned = self["JOINT PATTERN ASSIGNMENTS"]
        if len(named):
            defined = self["JOINT PATTERN DEFINITIONS"].texts("Pattern")
            names = Names(list(dict.fromkeys([*defined, *assigned.texts("Pattern")])), "pattern")
            wanted, given = table[named].lookup(key, names), assigned.lookup("Pattern", names)
            for pattern in np.unique(wanted):
                rows, field = assigned[given == pattern], np.zeros(len(self.joints))
                field[rows.lookup("Joint", self.joints, once=True)] = rows.numbers("Value")
                values[named[wanted == pattern]] = field[corners[named[wanted == pattern]]]
        return values
