"""A tower file as it would be without its retrofit, or before any work is done on it."""

from __future__ import annotations

from typing import Any

from femshell.tower.schema.tower_file import AnyTower, TowerFile


def has_retrofit(tower: TowerFile) -> bool:
    entries = tower.design.openings if tower.design else None
    return bool(tower.jackets) or any(entry.added for entry in entries or ())


def without_retrofit(tower: AnyTower) -> AnyTower:
    """Return the tower with all its openings, but with no jackets and no added bars."""
    return _with_openings(tower, list(range(len(tower.openings))))


def as_it_stands(tower: AnyTower) -> AnyTower:
    """Return the tower that bears its weight before the jackets are cast and new openings cut."""
    return _with_openings(tower, [i for i, each in enumerate(tower.openings) if not each.new])


def _with_openings(tower: AnyTower, kept: list[int]) -> AnyTower:
    if not has_retrofit(tower) and len(kept) == len(tower.openings):
        return tower
    given = tower.as_given
    openings = [given.openings[index].model_dump(exclude_none=True) for index in kept]
    changes: dict[str, Any] = {"jackets": [], "openings": openings}
    if len(walls := tower.wall_materials()) == 1:
        # Left in the file, a jacket's material would be taken for that of a second wall.
        unused = {jacket.material for jacket in tower.jackets} - {None, *walls}
        unused -= {liner.material for liner in tower.liners} | {tower.foundation.material}
        changes |= {f"materials.{name}": None for name in unused}
    if (design := given.design) and design.openings:
        changes["design.openings"] = [
            bars.model_dump(exclude_none=True) | {"opening": now}
            for now, index in enumerate(kept)
            if (bars := design.bars_at(index)) and not bars.added
        ]
    return tower.changed(changes)
