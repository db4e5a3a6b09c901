"""The floors that automatic lateral loads act on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from femshell._types import FloatArray, IntArray
from femshell.model.cases import Patch
from femshell.sap2000.structure.draft import Draft, Skipped
from femshell.sap2000.tables.table import SapTable, alike
from femshell.text import Text


@dataclass(frozen=True, eq=False)
class Diaphragm:
    """The joints of one level of a diaphragm constraint."""

    name: str
    joints: IntArray
    points: FloatArray

    @property
    def z(self) -> float:
        return float(self.points[0, 2])

    def extent(self, along: FloatArray) -> tuple[float, FloatArray]:
        """Return the width across a horizontal direction, and a point midway across it."""
        across = np.cross([0.0, 0.0, 1.0], along)
        places = self.points @ across
        return float(np.ptp(places)), across * (places.min() + places.max()) / 2

    def load(self, force: FloatArray, at: FloatArray, torque: float = 0.0) -> Patch:
        """Return a horizontal force through a point in plan, and a torque, as a joint's load."""
        torque += np.cross(at - self.points[0], force)[2]
        return Patch(self.joints[None, :1], np.r_[force, 0.0, 0.0, torque][None, None])


def horizontal_diaphragms(draft: Draft) -> list[Diaphragm]:
    """Return the diaphragms, lowest first."""
    defined, assigned = (
        draft["CONSTRAINT DEFINITIONS - DIAPHRAGM"],
        draft["JOINT CONSTRAINT ASSIGNMENTS"],
    )
    defined = defined[np.isin(defined.words("Axis", "z"), ("z", "auto"))]
    found = []
    for name, stacked in zip(defined.texts("Name"), defined.flags("MultiLevel"), strict=True):
        joints = assigned[assigned.words("Constraint") == name.lower()].lookup(
            "Joint", draft.joints
        )
        heights, level = np.unique(draft.model.points[joints, 2], return_inverse=True)
        floors = np.cumsum(np.r_[0, np.diff(heights) > draft.tolerance])[level]
        if stacked or not floors.any():
            found += [
                Diaphragm(name, joints[rows], draft.model.points[joints[rows]])
                for rows in alike(floors)
            ]
    return sorted(found, key=lambda floor: floor.z)


def nearest_floor(points: FloatArray, floors: list[Diaphragm]) -> IntArray:
    """Return the diaphragm that each point belongs to: the nearest in height, then in plan."""
    gaps = [
        np.abs(points[:, 2] - floor.z) + 1e-6 * KDTree(floor.points).query(points)[0]
        for floor in floors
    ]
    return np.asarray(np.argmin(gaps, axis=0) if floors else np.full(len(points), -1))


def named_by(draft: Draft, row: SapTable, floors: list[Diaphragm]) -> Diaphragm | None:
    """Return the diaphragm of a row, or None for one that has no joints."""
    name = row.words("Diaphragm")[0]
    own = [floor for floor in floors if floor.name.lower() == name]
    if len(own) == 1:
        return own[0]
    if row.has("DiaphragmZ")[0]:
        z = row.numbers("DiaphragmZ")[0] * draft.units.length
        for floor in floors:
            if name.startswith(floor.name.lower()) and abs(floor.z - z) < 2 * draft.tolerance:
                return floor
    defined = name in draft["CONSTRAINT DEFINITIONS - DIAPHRAGM"].words("Name")
    if defined and name not in draft["JOINT CONSTRAINT ASSIGNMENTS"].words("Constraint"):
        return None
    raise Skipped(
        row,
        Text("{name} is not one horizontal diaphragm").format(name=row.texts("Diaphragm")[0][:80]),
    )


def height_range(draft: Draft, row: SapTable) -> tuple[float, float]:
    """Return the base and the top that an automatic load is worked out between."""
    if not row.flags("UserZ")[0]:
        heights = draft.model.points[: len(draft.joints), 2]
        return float(heights.min()), float(heights.max())
    low, high = row.vectors("MinZ MaxZ", None)[0] * draft.units.length
    row.refuse(high <= low, "MaxZ is not above MinZ; correct them")
    return float(low), float(high)
