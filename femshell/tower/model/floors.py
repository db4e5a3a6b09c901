"""The elements that live loads stand on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from femshell._types import FloatArray
from femshell.elements.block import ElementBlock
from femshell.tower.schema.live import Floors, live_loads
from femshell.tower.schema.tower_file import TowerFile
from femshell.units import GRAVITY


def floor_blocks(
    tower: TowerFile, blocks: Iterable[ElementBlock]
) -> Iterator[tuple[ElementBlock, Floors, float]]:
    """Yield each block that is a floor, with its kind and its area in plan for each m³."""
    floors: dict[str, tuple[Floors, float]] = {}
    floors |= {f"balcony.{i}": ("balconies", b.thickness) for i, b in enumerate(tower.balconies)}
    floors |= {f"platform.{i}": ("platforms", p.thickness) for i, p in enumerate(tower.platforms)}
    if tower.stair:
        floors["stair"] = "stair", tower.stair.thickness
    for block in (block for block in blocks if block.name in floors):
        kind, thickness = floors[block.name]
        yield block, kind, block.weight_factor / thickness


def add_live_mass(tower: TowerFile, blocks: Iterable[ElementBlock]) -> None:
    """Give the floors the mass of their live loads' share, and none of its weight."""
    for block, kind, area in floor_blocks(tower, blocks):
        pressure = sum(load.mass_share * load.pressure for load in live_loads(tower, kind))
        if block.material.density:
            block.mass_factor += pressure * area / (GRAVITY * block.material.density)


def live_mass(tower: TowerFile, blocks: Iterable[ElementBlock], points: FloatArray) -> float:
    return sum(
        float(block.lumped_mass(points).sum()) * (1 - block.weight_factor / block.mass_factor)
        for block, _, _ in floor_blocks(tower, blocks)
    )
