"""Groups, as the mesh's named sets, and the section cuts that are defined by them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.analysis.quantities import GroupCut
from femshell.elements.block import ElementBlock
from femshell.sap2000.structure.axes import euler
from femshell.sap2000.structure.draft import Draft
from femshell.sap2000.structure.family import Family
from femshell.sap2000.tables.table import Names, SapTable
from femshell.text import Text

if TYPE_CHECKING:
    from femshell.analysis.response import States


@dataclass(frozen=True)
class Group:
    joints: IntArray
    nodes: IntArray  # The joints, and the nodes that meshing put between them.
    cells: dict[ElementBlock, IntArray]
    has_links: bool


@dataclass(frozen=True, eq=False)
class SectionCut:
    """A quantity, (states, 6): F1 F2 F3 M1 M2 M3 in the cut's own axes."""

    forces: GroupCut
    axes: FloatArray

    def __call__(self, states: States) -> FloatArray:
        return (self.forces(states).reshape(-1, 2, 3) @ self.axes.T).reshape(-1, 6)


def read_groups(draft: Draft, families: list[Family]) -> dict[str, Group]:
    groups = {}
    for name, rows in draft["GROUPS 2 - ASSIGNMENTS"].split("GroupName"):
        kinds = rows.words("ObjectType")
        joints = np.unique(rows[kinds == "joint"].lookup("ObjectLabel", draft.joints))
        marked = np.isin(np.arange(len(draft.model.points)), joints)
        between = [offspring.nodes[offspring.within(marked)] for offspring in draft.offspring]
        cells: dict[ElementBlock, IntArray] = {}
        for family in families:
            elements = np.unique(
                family.expand(rows[kinds == family.kind.lower()], "ObjectLabel")[1]
            )
            cells |= {family.blocks[number]: at for number, _, at in family.by_block(elements)}
        nodes = np.unique(np.concatenate([joints, *between]))
        groups[name] = Group(joints, nodes, cells, "link" in kinds)
    return groups


def read_section_cuts(draft: Draft, groups: dict[str, Group]) -> dict[str, SectionCut]:
    table, names = draft["SECTION CUTS 1 - GENERAL"], Names(list(groups), "group")
    turned = draft["SECTION CUTS 2 - ADVANCED LOCAL AXES"]
    turned_names = {*turned.texts("CutName", ""), *turned.texts("SectionCut", "")}
    cuts = {}
    for number, name in enumerate(table.define("CutName", "section cut").labels):
        row = table[[number]]
        found = names.find(row.texts("Group", "")[0])
        group = groups[names.labels[found]] if found >= 0 else None
        if row.words("DefinedBy", "group")[0] != "group":
            cause = Text("a cut by quadrilaterals is not supported; define it by a group")
        elif group is None or not (group.cells and len(group.joints)):
            cause = Text("its group must hold both elements and joints")
        elif group.has_links or name in turned_names:
            cause = Text("links in its group, and advanced axes, are not supported")
        else:
            cuts[name] = _cut(draft, row, group)
            continue
        draft.warn(row, True, Text("this section cut is skipped: {cause}").format(cause=cause))
    return cuts


def _cut(draft: Draft, row: SapTable, group: Group) -> SectionCut:
    if row.flags("DefaultLoc", True)[0]:
        about = draft.model.points[group.joints].mean(axis=0)
    else:
        about = row.vectors("GlobalX GlobalY GlobalZ", None)[0] * draft.units.length
    design = row.words("ResultType", "analysis") != "analysis"
    draft.warn(row, design, Text("its forces are given as an analysis cut's, not in design axes"))
    axes = euler(np.eye(3), row.vectors("AngleA AngleB AngleC"))[0]
    return SectionCut(GroupCut(group.nodes, group.cells, about), axes)
