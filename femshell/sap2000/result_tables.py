"""The CSV tables of a SAP2000 model's results, under the file's own labels, in SI."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.algebra import Case
from femshell.model.joints import DOF_NAMES
from femshell.results.tables import ResultTable

if TYPE_CHECKING:
    from femshell.sap2000.reader import SapModel


def result_tables(
    read: SapModel, cases: dict[str, Case], supports: IntArray
) -> dict[str, ResultTable]:
    model = read.model
    joints = list(model.node_labels or ())
    motions, ranges = [], {}
    for name, case in cases.items():
        moved = case.value("joint")
        motions.append(np.abs(moved) if read._plan.reported.get(name) == "history" else moved)
        if case.kind == "range":
            ranges[name, "min"], ranges[name, "max"] = case.bounds("joint")
    tables: dict[str, ResultTable] = {
        "joint_displacements": _table({"case": list(cases)}, {"joint": joints}, DOF_NAMES, motions)
    }
    if ranges:
        states = dict(zip(("case", "bound"), zip(*ranges, strict=True), strict=True))
        tables["joint_displacement_ranges"] = _table(
            states, {"joint": joints}, DOF_NAMES, list(ranges.values())
        )
    # SAP2000 marks the joints that its meshing adds with a tilde.
    held = [joints[n] if n < len(joints) else f"~{n + 1 - len(joints)}" for n in supports.tolist()]
    frames = [name for b in model.blocks if b.family == "frame" for name in b.labels or ()]
    stations = {"frame": [name for name in frames for _ in "IJ"], "station": read._stations.ravel()}
    for name, key, objects, titles in (
        ("joint_reactions", "reaction", {"joint": held}, "Fx Fy Fz Mx My Mz"),
        ("frame_forces", "frame", stations, "P V2 V3 T M2 M3"),
        ("section_cuts", "cut", {"cut": list(read._section_cuts)}, "F1 F2 F3 M1 M2 M3"),
    ):
        rows = [
            (label, bound, values)
            for label, case in cases.items()
            if key in case
            for bound, values in (
                zip(("min", "max"), case.bounds(key), strict=True)
                if case.kind == "range"
                else [("", case.value(key))]
            )
        ]
        if rows:
            labels, bounds, values = zip(*rows, strict=True)
            tables[name] = _table(
                {"case": labels, "bound": bounds}, objects, titles.split(), values
            )
    return tables


def _table(
    states: Mapping[str, Sequence[str]],
    objects: Any,
    titles: Sequence[str],
    values: Sequence[FloatArray],
) -> dict[str, Any]:
    """Return the columns of a row for each object in each state."""
    count = len(next(iter(objects.values())))
    numbers = np.reshape(values, (-1, 6)) + 0.0
    columns: dict[str, Any] = {
        title: [label for label in labels for _ in range(count)] for title, labels in states.items()
    }
    for title, labels in objects.items():
        is_text = isinstance(labels, list)
        columns[title] = labels * len(values) if is_text else np.tile(labels, len(values))
    return columns | dict(zip(titles, numbers.T, strict=True))
