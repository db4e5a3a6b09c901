"""Links: springs and dashpots between two joints, or from one to the ground."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from femshell._types import BoolArray, FloatArray, IntArray
from femshell.model.cases import force_patch
from femshell.model.joints import DOF_NAMES
from femshell.sap2000.structure import distributed
from femshell.sap2000.structure.axes import advanced, line_axes, turned
from femshell.sap2000.structure.draft import Draft
from femshell.sap2000.tables.catalogue import SIX
from femshell.sap2000.tables.table import Names, SapTable, alike
from femshell.text import Text

# The directions that act at the place of each shear spring, which has its own distance from J.
_PLANES = (([1, 1, 0, 1, 0, 1], 1), ([0, 0, 1, 0, 1, 0], 2))


@dataclass
class _Properties:
    """By link property, in SI."""

    stiffness: FloatArray  # (properties, 6)
    damping: FloatArray
    fixed: BoolArray
    from_j: FloatArray  # (properties, 6): where each spring lies.


class LinkObjects:
    """Reads the links into the model when made."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        table = draft["CONNECTIVITY - LINK"]
        self.names = table.define("Link", "link")
        first = table.lookup("JointI", draft.joints)
        self._ends = np.column_stack([first, first])
        two = table.words("JointJ", "none") != "none"
        self._ends[two, 1] = table[two].lookup("JointJ", draft.joints)
        self._axes = self._local_axes()

        assigned = draft["LINK PROPERTY ASSIGNMENTS"]
        links = assigned.lookup("Link", self.names, once=True)
        table.refuse(~np.isin(np.arange(len(table)), links), "it has no property; assign one")
        assigned = assigned[np.argsort(links)]
        general = draft["LINK PROPERTY DEFINITIONS 01 - GENERAL"]
        names = general.define("Link", "link property")
        kind = assigned.lookup("LinkProp", names)
        self._general = general[kind]
        self._factors = assigned.amounts("PropMod", 1.0)
        self._add(kind, self._properties(general, names, np.unique(kind)))

    def _local_axes(self) -> FloatArray:
        draft = self._draft
        start, end = draft.model.points[self._ends].swapaxes(0, 1)
        short = np.linalg.norm(end - start, axis=1) <= draft.tolerance
        axes = line_axes(np.where(short[:, None], [0.0, 0.0, 1.0], end - start))
        table = draft["LINK LOCAL AXES ASSIGNMENTS 2 - ADVANCED"]
        which = table.lookup("Link", self.names, once=True)
        table.choices("LocalPlane", ("12", "13"))
        for rows in alike(short[which]):
            links = which[rows]
            first = None if short[links[0]] else axes[links, 0]
            axes[links] = advanced(draft, table[rows], (start + end)[links] / 2, first)
        table = draft["LINK LOCAL AXES ASSIGNMENTS 1 - TYPICAL"]
        which = table.lookup("Link", self.names, once=True)
        axes[which] = turned(axes[which], 0, table.numbers("Angle", 0.0))
        return axes

    def _properties(self, general: SapTable, names: Names, used: IntArray) -> _Properties:
        draft, shape = self._draft, (len(names), 6)
        rows = general[used]
        nonlinear = rows.words("LinkType", "linear") != "linear"
        rows.refuse(
            nonlinear & ~np.isin(rows.words("StiffLOpt", ""), ("", "effective from zero")),
            "this StiffLOpt is not supported; use the effective stiffness in linear cases",
        )
        for row in np.flatnonzero(nonlinear).tolist():
            draft.nonlinear = rows[[row]]
            draft.warnings.append(
                Text(
                    "{place}: the nonlinearity of a {texts} link is not supported; as in "
                    "SAP2000's linear cases, its effective values are used"
                ).format(place=rows.place(row), texts=rows.texts("LinkType")[row])
            )
        found = _Properties(
            np.zeros(shape), np.zeros(shape), np.zeros(shape, bool), np.zeros(shape)
        )
        for name, table in draft.tables.items():
            if not re.match(r"LINK PROPERTY DEFINITIONS (?!01)\d", name):
                continue
            table = table[np.isin(table.lookup("Link", names), used)]
            effective = table.has("Fixed") | table.has("TransKE") | table.has("RotKE")
            # Further points of a force-displacement curve carry no effective values.
            owners = table.lookup("Link", names)
            table.refuse(
                ~effective & (name.endswith("02 - LINEAR") | ~np.isin(owners, owners[effective])),
                "it gives no TransKE or RotKE; use a linear link with uncoupled directions",
            )
            table = table[effective]
            dof = table.choices("DOF", SIX.split())
            at, unit = (table.lookup("Link", names), dof), draft.units.constant[dof]
            for target, suffix in ((found.stiffness, "KE"), (found.damping, "CE")):
                values = table.amounts(f"Trans{suffix} Rot{suffix}")
                target[at] = values[np.arange(len(table)), dof // 3] * unit
            found.fixed[at] = table.flags("Fixed")
            found.from_j[at] = table.numbers("DJ", 0.0) * draft.units.length
        return found

    def _add(self, kind: IntArray, properties: _Properties) -> None:
        model, (first, last) = self._draft.model, self._ends.T
        rigid = properties.fixed[kind].all(axis=1)
        if (rigid & (first == last)).any():
            model.fix(first[rigid & (first == last)])
        if (rigid & (first != last)).any():
            model.tie(last[rigid], first[rigid])
        partly = np.flatnonzero(properties.fixed[kind].any(axis=1) & ~rigid)
        for rows in alike(kind[partly], first[partly] == last[partly]):
            own = kind[partly[rows[0]]]
            self._fix_partly(partly[rows], properties.fixed[own], properties.from_j[own])
        for add, values in (
            (model.add_springs, properties.stiffness),
            (model.add_dashpots, properties.damping),
        ):
            for dofs, shear in _PLANES:
                constants = values[kind] * dofs * self._factors
                at = model.points[last] - properties.from_j[kind, shear, None] * self._axes[:, 0]
                acts = constants.any(axis=1) & ~rigid
                for rows, to in ((acts & (first == last), None), (acts & (first != last), first)):
                    if rows.any():
                        other = None if to is None else to[rows]
                        add(
                            last[rows],
                            constants[rows],
                            to=other,
                            axes=self._axes[rows],
                            at=at[rows],
                        )

    def _fix_partly(self, links: IntArray, fixed: BoolArray, from_j: FloatArray) -> None:
        """Hold some directions of links of one property, which all have one joint or all two."""
        draft, model, axes = self._draft, self._draft.model, self._axes[links]
        first, last = self._ends[links].T
        grounded, rows = first[0] == last[0], self._general[links]
        turn = axes @ draft.node_axes[last].swapaxes(1, 2) if grounded else axes
        for dofs, shear in _PLANES:
            shares = ((fixed * dofs).reshape(2, 3) @ turn**2).reshape(-1, 6)
            rows.refuse(
                (np.abs(shares - shares.round()) > 1e-9).any(axis=1)
                | (grounded and fixed[shear] and from_j[shear] != 0),
                "a link fixed in some directions only must lie along the global axes or, with one"
                " joint, along that joint's and have DJ=0; give those directions a stiffness",
            )
            held = shares > 0.5
            if grounded:
                np.logical_or.at(model.fixed, last, held)
            elif held.any():
                # Rigid arms lead from both joints to where the spring would lie.
                at = model.points[last] - from_j[shear] * axes[:, 0]
                near, far = draft.add_nodes(at), draft.add_nodes(at)
                model.tie(np.r_[near, far], np.r_[first, last])
                for same in alike(*held.T):
                    names = " ".join(np.array(DOF_NAMES)[held[same[0]]])
                    model.tie(far[same], near[same], names, rigid=False)

    def add_own_mass(self) -> None:
        inertia = self._general.amounts("Mass Mass Mass RotInert1 RotInert2 RotInert3")
        inertia *= self._draft.units.constant * self._factors / 2
        if inertia.any():
            for end in self._ends.T:
                self._draft.model.add_inertias(end, inertia, axes=self._axes)

    def add_loads(self) -> None:
        draft = self._draft
        halves = self._general.amounts("Weight") * self._factors * draft.units.force / 2
        loaded = [
            (case, np.arange(len(halves)), case.gravity)
            for case in draft.loads
            if case.gravity.any()
        ]
        for case, table in draft.by_pattern(draft["LINK LOADS - GRAVITY"]):
            links = table.lookup("Link", self.names)
            loaded.append((case, links, distributed.multipliers(draft, table, self._axes[links])))
        for case, links, factors in loaded if halves.any() else ():
            forces = np.repeat((halves[links] * factors)[:, None], 2, axis=1)
            case.forces.append(force_patch(self._ends[links], forces))
