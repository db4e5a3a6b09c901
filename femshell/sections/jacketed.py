"""A wall with the jackets that are bonded to it. Plane sections stay plane through all of them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from femshell._cached import cached_property
from femshell.sections.section import Bonded, Fibres, Floats, Points, Section


class Jacketed(Section):
    """The area, centroid and bending strength of wall and jackets together.

    ``concrete`` holds the wall and each concrete jacket, with its strength over the `fc` that the
    section is checked with. The thickness, the shear stress and a `Steel` stay the wall's own.
    ``is_even`` tells whether all that is added goes the whole way round.
    """

    def __init__(
        self,
        wall: Section,
        concrete: Sequence[tuple[Section, float]],
        bonded: Sequence[Bonded],
        is_even: bool = True,
    ) -> None:
        self.thickness, self.bonded, self.is_even = wall.thickness, tuple(bonded), is_even
        self._outer, self._inner, self._wall = wall._outer, wall._inner, wall._wall
        self._bare, self._parts = wall, tuple(concrete)

    @cached_property
    def unjacketed(self) -> Section | None:
        """The wall alone, if concrete has been cast on it."""
        return Jacketed(self._bare, self._parts[:1], ()) if len(self._parts) > 1 else None

    @cached_property
    def _concrete(self) -> Fibres:
        return Fibres(
            np.concatenate([part._concrete.at for part, _ in self._parts]),
            np.concatenate([part._concrete.area * weight for part, weight in self._parts]),
        )

    @cached_property
    def _corners(self) -> Points:
        return np.concatenate([part._corners for part, _ in self._parts])

    def shear_stress(self, vx: Floats, vy: Floats, torque: Floats) -> Floats:
        return self._bare.shear_stress(vx, vy, torque)
