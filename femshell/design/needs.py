"""The vertical steel that each height requires, under its moments times any factor."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from femshell._types import FloatArray
from femshell.strength.bending import MOST_RATIO
from femshell.tower.checks.profile import DesignProfile
from femshell.tower.checks.wall import Wall, design_codes, design_of, find_walls
from femshell.tower.forces.demands import Demands
from femshell.tower.schema.tower_file import TowerFile

_FACTORS = np.array([0.5, 1.0, 1.25, 1.6, 2.2, 3.2, 5.0, 9.0])


def column(profile: DesignProfile, name: str) -> FloatArray:
    """Return a column of a profile, with NaN where it has no value."""
    return np.array(profile[name], dtype=float)


class Needs:
    """A table by station and factor, in m². It only guides the choice, which is then checked."""

    def __init__(self, z: FloatArray, areas: FloatArray) -> None:
        self.z, self._areas = z, areas

    def area(self, factor: FloatArray | float) -> FloatArray:
        factors = np.broadcast_to(factor, self.z.shape)
        rows = zip(factors, self._areas, strict=True)
        return np.array([np.interp(each, _FACTORS, areas) for each, areas in rows])

    def factor(self, area: FloatArray | float) -> FloatArray:
        """Return the factor on the moments that each station resists with that steel."""
        rising = self._areas + 1e-12 * _FACTORS
        rows = zip(np.broadcast_to(area, self.z.shape), rising, strict=True)
        return np.array([np.interp(each, areas, _FACTORS) for each, areas in rows])


def find_needs(tower: TowerFile, states: Sequence[Demands]) -> tuple[Needs, Needs]:
    """Return the tables of all the loads, and of the reduced earthquakes alone."""
    walls = find_walls(tower, states[0].geometry, states[0].cut_levels)
    walls = [wall for wall in walls if wall.is_concrete]
    areas = np.array([list(_tables(tower, wall, states)) for wall in walls])
    z = np.array([wall.z for wall in walls])
    return Needs(z, areas[:, 0]), Needs(z, areas[:, 1])


def _tables(tower: TowerFile, wall: Wall, states: Sequence[Demands]) -> Iterator[FloatArray]:
    forces = [state.bending(wall.z) for state in states]
    values = np.concatenate([each.values for each in forces])
    is_reduced = np.concatenate(
        [
            state.shaking.displacement_factors[each.permutation] > 1
            for state, each in zip(states, forces, strict=True)
        ]
    )
    moments = values[:, 1] + 1j * values[:, 2]
    sector = np.round(np.angle(moments) / np.radians(15)) % 24
    pull = np.abs(moments) - 0.3 * wall.diameter * values[:, 0]
    strengths = [wall.strength(code.name, design_of(tower).phi) for code in design_codes(tower)]
    for rows in (np.arange(len(values)), np.flatnonzero(is_reduced)):
        ratios = np.zeros(len(_FACTORS))
        # In each direction, the forces that pull hardest on the bars; then the worst of those.
        order = rows[np.lexsort((-pull[rows], sector[rows]))]
        leaders = values[order[np.diff(sector[order], prepend=-1) > 0]]
        for strength in strengths * bool(rows.size):
            axial, mx, my = leaders[strength.estimate(*leaders.T).argmax()]
            ratios = np.maximum(ratios, strength.ratio_needed(axial, _FACTORS * mx, _FACTORS * my))
        yield np.minimum(ratios, 2 * MOST_RATIO) * wall.section.gross_area
