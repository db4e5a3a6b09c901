"""The mesh of the cracked shell. femshell chooses it, whatever the file's [mesh] says.

It is always of shells. Balconies, platforms and the stair are left out, since they could only add
strength; their weight and inertia are in the loads.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

import meshes
from femshell._types import BoolArray, FloatArray
from femshell.tower.schema import shape
from femshell.tower.schema.attached import attached_levels
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerGeometry, TowerMesh
from meshes.levels import FINE

AROUND, _MOST_AROUND = 24, 72
_ACROSS_A_PIER = 4
_STOUT = 0.3  # A wall's thickness over its width.
_DECAYS = 3.0  # Times √(r t): the bending at a ring dies out within it.
_ROWS = 24  # Over the height, at least.
# A row of elements has the strength of the section at its middle. Where the bars or the wall
# change, the first row is therefore this share of the height.
_THIN_ROW = 1 / 160


def cracked_mesh(
    tower: TowerFile,
    around: int = AROUND,
    refine: float = 1.0,
    openings: Collection[int] | None = None,
    levels: Collection[float] = (),
) -> TowerMesh:
    """Mesh the wall, its jackets and the slabs at its steps, with some or all of its openings."""
    whole = shape.geometry_of(tower)
    kept = [o for i, o in enumerate(whole.openings) if openings is None or i in openings]
    geometry = replace(whole, openings=tuple(kept), balconies=(), stair=None)
    height = geometry.height
    starts = {0.0, *(z for entry in tower.reinforcement for z in entry.z)}
    loaded = {*attached_levels(tower), *(z for load in tower.loads.values() for z in load.levels())}
    exact = [*geometry.joints, *starts, *(z for o in kept for z in (o.z, o.top))]
    exact += [z for jacket in geometry.jackets for z in jacket.z]
    thin = _THIN_ROW * height / refine
    for z in (*(z + rows * thin for rows in (1, 3.5) for z in starts), *loaded, *levels):
        if np.abs(np.subtract(exact, z)).min() > thin / 2:
            exact.append(z)
    size = min(height / _ROWS, 0.75 * float(geometry.diameter(height / 3)))
    inside = tuple(sorted({float(z) for z in exact if 0 < z < height}))
    return meshes.mesh_tower(
        geometry, meshes.MeshOptions("shell", around, size, refine=refine, levels=inside)
    )


def around_for(geometry: TowerGeometry, openings: Collection[int]) -> int:
    """Return the elements round a ring that put enough across the narrowest pier."""
    chosen, narrowest = [geometry.openings[index] for index in openings], 360.0
    for z in {opening.z + opening.height / 2 for opening in chosen}:
        if gaps := sorted((start % 360, end - start) for start, end in geometry.gaps(z)):
            starts, arcs = np.transpose(gaps)
            piers = np.diff(starts, append=starts[0] + 360) - arcs
            narrowest = min(narrowest, piers[piers > 0.1].min(initial=360.0))
    needed = 8 * math.ceil(_ACROSS_A_PIER * FINE * 360 / narrowest / 8 - 1e-6)
    return min(max(needed, AROUND), _MOST_AROUND)


def disturbed_rings(geometry: TowerGeometry) -> list[float]:
    """Return the heights of the kinks, the steps and the ends of jackets."""
    profile, joints = geometry.profile, range(1, len(geometry.segments))
    rings = [float(geometry.joints[j]) for j in joints if profile.is_step(j) or profile.is_kink(j)]
    return rings + [z for each in geometry.jackets for z in each.z if 0 < z < geometry.height]


def can_crack(geometry: TowerGeometry, z: FloatArray) -> BoolArray:
    """Mark the heights at which the wall is a shell, and no block with plane sections."""
    return geometry.wall(z) <= _STOUT * np.minimum(geometry.diameter(z), geometry.depth(z))


def is_disturbed(geometry: TowerGeometry, z: FloatArray) -> BoolArray:
    """Mark the heights whose elastic ring forces come from an opening, a kink or a step."""
    diameter, near = geometry.diameter(z), np.zeros(len(z), bool)
    reach = np.minimum(_DECAYS * np.sqrt(diameter / 2 * geometry.wall(z)), diameter)
    for ring in disturbed_rings(geometry):
        near |= np.abs(z - ring) < reach
    for opening in geometry.openings:
        near |= (z > opening.z - diameter) & (z < opening.top + diameter)
    return near & can_crack(geometry, z)
