"""A plane frame that was left free to fall over, analysed in its plane."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from femshell._types import BoolArray
from femshell.analysis.history import HistoryCase
from femshell.analysis.structure import Structure
from femshell.io.nodal_loads import nodal_loads
from femshell.model.cases import CaseDefinition, LoadCase, SpectrumCase
from femshell.model.model import Model
from femshell.sap2000.structure.draft import Skipped
from femshell.text import Text

_ROUND_OFF = 1e-9


@dataclass(frozen=True, eq=False)
class Plane:
    """A model with its out-of-plane directions switched off."""

    model: Model
    name: str
    outward: BoolArray  # Of the six directions.

    @classmethod
    def of(cls, model: Model) -> Plane | None:
        """Return the global plane that holds the whole model, if nothing couples it outward."""
        sizes = np.ptp(model.points, axis=0)
        flat = sizes <= 1e-6 * sizes.max()
        frames = all(block.family == "frame" for block in model.blocks)
        joints = model.points[: len(model.node_labels or ())]
        in_line = np.linalg.matrix_rank(joints - joints[0], tol=1e-6 * sizes.max()) < 2
        if flat.sum() != 1 or in_line or not frames or not model.active.all() or model.node_axes:
            return None
        outward = np.r_[flat, ~flat]
        stiffness = Structure(model, "lumped", None, []).stiffness.tocoo()
        scale = np.sqrt(np.abs(stiffness.diagonal()))
        rows, columns = stiffness.coords
        coupled = np.abs(stiffness.data) > 1e-6 * scale[rows] * scale[columns]
        if (coupled & (outward[rows % 6] != outward[columns % 6])).any():
            return None
        held = model.snapshot()
        held.active = ~outward
        return cls(held, "".join(np.array(list("XYZ"))[~flat]), outward)

    def check(self, case: CaseDefinition) -> None:
        """Skip a case that acts out of the plane."""
        if self._leaves(case):
            raise Skipped(
                None,
                Text("it acts out of the {plane} plane, where the model is unstable").format(
                    plane=self.name
                ),
            )

    def _leaves(self, case: object) -> bool:
        if isinstance(case, LoadCase):
            forces = nodal_loads(self.model, case)
            for block, change in case.temperatures.items():
                np.add.at(forces, block.cells, block.thermal_forces(self.model.points, change))
            arrays = [forces, *(patch.values for patch in case.settlements)]
            return any(
                np.abs(a[..., self.outward]).max() > _ROUND_OFF * np.abs(a).max() for a in arrays
            )
        if isinstance(case, HistoryCase):
            return any(self._leaves(getattr(each, "load", each)) for each in case.excitations)
        direction = case.direction if isinstance(case, SpectrumCase) else vars(case)["direction"]
        return bool(np.abs(direction[self.outward[:3]]).max() > _ROUND_OFF)
