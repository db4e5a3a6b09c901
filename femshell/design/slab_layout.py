"""Where the bars of a slab or a corbel lie in its radial section, as points r + iz.

The schedule and the details both read this, so they cannot differ.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from femshell.design.rules import HOOK, Rules
from femshell.text import Text
from femshell.tower.model.slabs import Slab
from femshell.tower.schema.design import BalconySteel, CorbelSteel, SlabSteel, SpacedBars
from femshell.tower.schema.tower_file import TowerFile

FACES = {"top": Text("top at {z:+.2f [m]}"), "bottom": Text("bottom at {z:+.2f [m]}")}
RINGS = {"top": Text("top rings at {z:+.2f [m]}"), "bottom": Text("bottom rings at {z:+.2f [m]}")}
_OF_A_STAIR = {
    "top": (Text("top"), Text("top, helical")),
    "bottom": (Text("bottom"), Text("bottom, helical")),
}
_BEARING = 0.1  # m; from a liner's bearing to the nose of its corbel.


@dataclass(frozen=True, eq=False)
class Layer:
    """Radial bars of one shape, and the rings that lie against them."""

    place: str
    ring_place: str
    bars: SpacedBars
    line: np.ndarray
    spaced_at: float  # The radius at which the radial bars have their spacing.
    anchorage: float  # How much of the line is anchorage or bend.
    rings: np.ndarray


def _spread(start: complex, end: complex, spacing: float) -> np.ndarray:
    return np.linspace(start, end, math.ceil(abs(end - start) / spacing - 1e-6) + 1)


def faces_of(steel: SlabSteel) -> Iterator[tuple[str, int, SpacedBars]]:
    for face, up, bars in (("top", 1, steel.top), ("bottom", -1, steel.bottom)):
        if bars:
            yield face, up, bars


def layers_of(tower: TowerFile, slab: Slab, rules: Rules) -> Iterator[Layer]:
    """Yield those of a balcony, a stair or a step, with z from the slab's mid-plane."""
    if (steel := slab.steel(tower)) is None:
        return
    out, half, fc = slab.outward, slab.thickness / 2, slab.material.fc or 0.0
    for face, up, bars in faces_of(steel):
        size = bars.diameter
        z = 1j * up * (half - steel.cover - size / 2)
        # It reaches the far layer of the wall's bars, and the lower one stops short of the upper.
        embedded = max(slab.wall - rules.cover - 0.03 - 2 * size * (up < 0), slab.wall / 2)
        heel, nose = slab.root - out * embedded, slab.tip - out * (steel.cover + size / 2)
        leg = max(HOOK * size, rules.development(size, fc, horizontal=True) - embedded)
        across = slab.thickness - 2 * steel.cover - size
        line = [heel + z - 1j * leg, heel + z, nose + z]
        place, ring_place, spaced_at = (
            FACES[face].format(z=slab.z),
            RINGS[face].format(z=slab.z),
            slab.root,
        )
        if slab.kind == "balconies" and up > 0:
            line.append(nose + z - 1j * (across - 2 * size))
        elif slab.kind == "stair":
            place, ring_place = _OF_A_STAIR[face]
            line[-1] = (slab.tip / 2 if slab.tip else slab.root / 8) + z
        elif slab.kind == "steps":
            upper = float(tower.geometry().wall(slab.z))
            nose = slab.tip + out * (upper - rules.cover - size / 2 - 2 * size * (up < 0))
            line[-1], spaced_at = nose + z, (slab.root + slab.tip) / 2
            line.append(nose + z + 1j * leg)
        first = slab.root + out * 0.05
        last = nose - out * 2 * size if slab.kind != "stair" else max(slab.tip, slab.root / 8) + 0.1
        rings = _spread(first, last, bars.spacing) + z - 1j * up * size
        yield Layer(place, ring_place, bars, np.array(line), spaced_at, leg + embedded, rings)
    if isinstance(steel, BalconySteel) and steel.parapet:
        yield from _parapet(tower, slab, steel, rules)


def _parapet(tower: TowerFile, slab: Slab, steel: BalconySteel, rules: Rules) -> Iterator[Layer]:
    if (parapet := tower.balconies[slab.index].parapet) and (bars := steel.parapet):
        radius, half, size = slab.tip - parapet.thickness / 2, slab.thickness / 2, bars.diameter
        foot, top = (
            radius + 1j * (steel.cover + 2.5 * size - half),
            half + parapet.height - steel.cover,
        )
        leg = min(rules.development(size, slab.material.fc or 0.0), radius - slab.root)
        rings = _spread(1j * (half + 0.05), 1j * (top - size), bars.spacing) + radius + size
        line = np.array([foot - leg, foot, radius + 1j * top])
        places = (
            text.format(z=slab.z)
            for text in (Text("parapet at {z:+.2f [m]}"), Text("parapet rings at {z:+.2f [m]}"))
        )
        yield Layer(next(places), next(places), bars, line, radius, leg, rings)


def corbel_outline(face: float, reach: float, depth: float) -> np.ndarray:
    """Return its top at the wall, its nose, and its foot at the wall, with z from its top."""
    nose = face - reach - _BEARING
    return np.array([face, nose, nose - 0.5j * depth, face - 1j * depth])


def corbel_layer(
    z: float, outline: np.ndarray, wall: float, steel: CorbelSteel, rules: Rules
) -> Layer:
    """Return a closed tie, which follows the corbel and hooks behind the wall's outer bars."""
    size, inset = steel.ties.diameter, rules.cover + steel.ties.diameter / 2
    top, nose, chin, foot = outline
    back, slope = top + wall - inset, (foot - chin) / abs(foot - chin)
    under = chin + 1j * slope * inset  # A point of the tie's sloping leg.
    front, toe = (
        under + slope * (x - under.real) / slope.real for x in (nose.real + inset, top.real)
    )
    corners = [back - 1j * inset, nose + inset - 1j * inset, front, toe, back + 1j * toe.imag]
    line = np.array([corners[0] - 1j * HOOK * size, *corners, corners[0]])
    rings = _spread(corners[1] + size - 1j * size, top - 1j * (inset + size), steel.ties.spacing)
    places = Text("ties at {z:+.2f [m]}").format(z=z), Text("rings at {z:+.2f [m]}").format(z=z)
    return Layer(
        *places, steel.ties, line, top.real, HOOK * size, np.append(rings, front + size + 1j * size)
    )
