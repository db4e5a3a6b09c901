"""Supports that hold a tower sideways above its base, as a mosque holds its minaret."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.analysis import quantities
from femshell.analysis.cuts import about_origin
from femshell.analysis.response import States
from femshell.model.model import Model
from femshell.text import Text

_SLENDER = 3  # Height over width.
_MOST_LEVELS = 3  # Supports at more levels than this stand for soil.


@dataclass(frozen=True)
class Props:
    """A prop's reaction opposes the ground's, so their sum understates the base shear."""

    level: float  # Between the ground's supports and the props.
    top: float

    @classmethod
    def of(cls, model: Model, supports: IntArray) -> Props | None:
        """Find supports above z = 0 and above the foot, if the model is a tower that can stand."""
        z, sizes = model.points[:, 2], np.ptp(model.points, axis=0)
        carries = model.fixed[:, 2].copy()
        for links in (links for links in model.springs if links.nodes.shape[1] == 1):
            carries[links.nodes[links.constants[:, 2, 2] > 0, 0]] = True
        if sizes[2] < _SLENDER * sizes[:2].max() or not carries.any():
            return None
        ground = max(0.0, z[carries].min() + 0.02 * sizes[2])
        above = np.unique(z[supports][z[supports] > ground].round(3))
        is_one_pin = carries[z <= ground].sum() < 2 and not model.fixed[z <= ground, 3:5].any()
        is_on_springs = not model.fixed[z <= ground].any() and (z[supports] <= ground).sum() == 1
        if not 0 < len(above) <= _MOST_LEVELS or (is_one_pin and not is_on_springs):
            return None
        return cls(ground, float(above.max()))

    def base(self, states: States) -> FloatArray:
        """(states, 6): the sum of the ground's reactions about the origin."""
        points = states.system.structure.points
        held = np.flatnonzero(points[:, 2] <= self.level)
        return about_origin(points[held], states.get(quantities.reactions)[:, held]).sum(axis=1)

    @property
    def warning(self) -> str:
        return Text(
            "the model is also supported above its base, up to {top:.4g m}. The base forces are "
            "what the ground takes, whereas SAP2000's base reaction is the sum over all supports"
        ).format(top=self.top)
