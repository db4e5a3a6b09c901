"""The mass source: the elements' own mass, added masses, and loads taken as mass."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from femshell._types import FloatArray
from femshell.io.nodal_loads import at_nodes, nodal_loads
from femshell.model.cases import LoadCase, Patch
from femshell.model.model import Model
from femshell.sap2000.structure.distributed import add_mass
from femshell.sap2000.structure.draft import Draft
from femshell.sap2000.tables.table import SapTable
from femshell.text import Text
from femshell.units import GRAVITY


class MassSource:
    """The file's default source."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self.name, self.own, self.added = "", True, True
        self.unknown: str | None = None  # Why the mass cannot be known.
        table, early = draft["MASS SOURCE"], draft["MASSES 1 - MASS SOURCE"]
        self._loads: SapTable = table[:0]
        if len(table):
            default = table[[int(table.flags("IsDefault").argmax())]]
            self.name = default.texts("MassSource")[0]
            rows = table[table.texts("MassSource") == self.name]
            self.own, self.added, loads = rows[:1].switches("Elements Masses Loads", True)[0]
            self._loads = rows[rows.has("LoadPat") & loads]
        elif len(early):
            kind = early[:1].choices("MassFrom", ("Elements", "Loads", "All"))[0]
            self.own = self.added = kind != 1
            self._loads = early[early.has("LoadPat") & (kind > 0)]

    def apply(self, own: Callable[[], None], added: Iterable[Callable[[], None]]) -> None:
        """Give the model its mass, once its loads are read."""
        draft, model = self._draft, self._draft.model
        if self.own:
            own()
        for block in () if self.own else model.blocks:
            block.mass_factor = 0.0
        for add in added if self.added else ():
            add()
        total = LoadCase()
        patterns = self._loads.lookup("LoadPat", draft.patterns).tolist()
        for pattern, factor in zip(patterns, self._loads.numbers("Multiplier"), strict=True):
            total.add(draft.loads[pattern], factor)
            if pattern in draft.spoilt:
                self.unknown = Text("the mass source has an unsupported load: {cause}").format(
                    cause=draft.spoilt[pattern]
                )
        draft.warn(
            self._loads,
            self.own and total.gravity[2] < 0,
            Text(
                "as in SAP2000, the elements' mass counts twice: as their own, and as self weight"
            ),
        )
        if patterns:
            # As in SAP2000, a joint whose net load is upward gets no mass.
            weight = -nodal_loads(model, total)[:, 2]
            add_mass(draft, np.arange(len(weight)), weight.clip(min=0) / GRAVITY)


def masses_along(model: Model, direction: FloatArray) -> FloatArray:
    """Return each node's mass in a direction."""
    forces = at_nodes(acceleration_load(model, -direction).forces, len(model.points), 6)
    return forces[:, :3] @ direction


def acceleration_load(model: Model, direction: FloatArray) -> LoadCase:
    """Return the inertia forces of a unit acceleration of the ground."""
    along = np.r_[-direction, 0.0, 0.0, 0.0]
    forces = [Patch(b.cells, b.lumped_mass(model.points)[..., None] * along) for b in model.blocks]
    forces += [Patch(links.nodes, (links.constants @ along)[:, None]) for links in model.inertias]
    return LoadCase(forces=forces)
