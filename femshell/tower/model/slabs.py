"""The tower's slabs as their checks and their bars see them: rings that span from a wall."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from femshell.text import Text
from femshell.tower.schema.design import SlabSteel
from femshell.tower.schema.fields import LEVEL_TOLERANCE
from femshell.tower.schema.materials import MaterialTable
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerGeometry

SlabKind = Literal["balconies", "stair", "platforms", "steps"]  # The key of its steel in [design].
_TITLES: dict[SlabKind, Text] = {
    "balconies": Text("balcony at z = {z:g m}"),
    "stair": Text("stair"),
    "platforms": Text("platform at z = {z:g m}"),
    "steps": Text("slab at the step at z = {z:g m}"),
}
_RAYS = np.radians(np.arange(0.0, 360, 5))
_MOSTLY = 0.75  # Of a wall's girth. With less of it off the wall below, it stands on the rest.


@dataclass(frozen=True)
class Slab:
    """It spans from the face of the wall that carries it, at the radius `root`, to its `tip`.

    The tip of a slab at a step is the face of the wall that stands on it.
    """

    kind: SlabKind
    index: int  # In its list; for a step, of the segment above.
    z: float
    thickness: float
    material: MaterialTable
    root: float
    tip: float
    wall: float  # The thickness of the wall that carries it.

    @property
    def title(self) -> str:
        return _TITLES[self.kind].format(z=round(self.z, 2))

    @property
    def span(self) -> float:
        return abs(self.tip - self.root)

    @property
    def outward(self) -> int:
        return 1 if self.tip > self.root else -1

    def steel(self, tower: TowerFile) -> SlabSteel | None:
        given = getattr(tower.design, self.kind, None)
        if isinstance(given, SlabSteel | None):
            return given
        return given[min(self.index, len(given) - 1)]


def slabs_of(tower: TowerFile, geometry: TowerGeometry) -> list[Slab]:
    """Return them all, whatever their material."""

    def material(z: float, below: bool = False) -> MaterialTable:
        return tower.material_of(tower.segments[int(geometry.segment_at(z, below))])

    def inside(z: np.ndarray | float) -> np.ndarray:
        """A wall with corners counts as the round one of its mean radius."""
        at = np.atleast_1d(z)[:, None]
        return np.asarray(
            geometry.profile.faces(_RAYS, at, geometry.segment_at(at))[0].mean(axis=1)
        )

    slabs = []
    for index, balcony in enumerate(tower.balconies):
        z = balcony.z
        below = bool(geometry.diameter(z, True) >= geometry.diameter(z))
        face = float(min(geometry.diameter(z, below), geometry.depth(z, below))) / 2
        sizes = face, face + balcony.width, float(geometry.wall(z, below))
        slabs.append(Slab("balconies", index, z, balcony.thickness, material(z, True), *sizes))
    if stair := tower.stair:
        heights = np.linspace(stair.z[0], stair.z[1] - 2e-3, 41)
        widest = int(inside(heights).argmax())
        z = float(heights[widest])
        sizes = float(inside(z)[0]), stair.core / 2, float(geometry.wall(z))
        slabs.append(Slab("stair", 0, z, stair.thickness, material(sum(stair.z) / 2), *sizes))
    for index, slab in enumerate(tower.platforms):
        own = tower.materials[slab.material] if slab.material else material(slab.z)
        sizes = float(inside(slab.z)[0]), slab.hole / 2, float(geometry.wall(slab.z))
        slabs.append(Slab("platforms", index, slab.z, slab.thickness, own, *sizes))
    return [*slabs, *_at_steps(tower, geometry)]


def _at_steps(tower: TowerFile, geometry: TowerGeometry) -> Iterator[Slab]:
    """The mesher puts these slabs where a wall does not stand on the one below."""
    for joint, z in enumerate(geometry.joints[1:-1].tolist(), start=1):
        (low_in, low_out), (up_in, up_out) = (
            geometry.profile.faces(_RAYS, z, joint + i) for i in (-1, 0)
        )
        for root, tip, gap in (
            (low_in, up_out, low_in - up_out),
            (low_out, up_in, up_in - low_out),
        ):
            if (gap > -LEVEL_TOLERANCE).mean() >= _MOSTLY:
                walls = [float(geometry.wall(z, below)) for below in (True, False)]
                floors = [b.thickness for b in tower.balconies if abs(b.z - z) <= b.thickness / 2]
                material = tower.material_of(tower.segments[joint - 1])
                ends = float(root.mean()), float(tip.mean() + 1e-6 * (1 if tip is up_in else -1))
                yield Slab("steps", joint, z, max(floors or walls), material, *ends, walls[0])
