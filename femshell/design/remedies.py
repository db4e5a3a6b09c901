"""What makes a tower pass when no steel does. A remedy is proved before it is named."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from femshell.design.shortfall import NoSteelSuffices
from femshell.design.trial import SizeTrial, proved, try_tower
from femshell.design.walls import WallSearch
from femshell.errors import FemshellError
from femshell.text import Text, listed
from femshell.tower.checks.wall import design_of
from femshell.tower.model.modes import Progress
from femshell.tower.schema.tower_file import AnyTower, TowerFile

_BOUNDS = ("wall", "keep", "footing_diameter", "footing_thickness")
_STRONG_CONCRETE = 50e6  # Pa; the highest class to which TS 500's rules apply.
_Remedy = tuple[str, dict[str, Any]]  # What it is, and its changes to the file.


def find_remedy(tower: AnyTower, start: SizeTrial[AnyTower], progress: Progress) -> str:
    """Return a sentence on the first change that passes, or on those that were tried."""
    assert start.failure
    if tower.detailing:
        tower = tower.changed({f"detailing.{key}": None for key in _BOUNDS})
    if sizes := _larger_sizes(tower, start, progress):
        text = Text("It passes with {changes}. Change these, or let --walls choose them.")
        return text.format(changes=listed(sizes))
    tried: list[str] = [Text("thicker walls and a larger footing")]
    for title, changes in _other_remedies(tower, start.failure):
        try:
            other = tower.changed(changes)
            trial = proved(try_tower(other, progress), progress)
        except FemshellError:  # Such as piles that no longer fit under their cap.
            continue
        sizes = [] if trial.choice else _larger_sizes(other, trial, progress)
        if trial.choice or sizes:
            return Text("It passes with {changes}.").format(changes=listed([title, *sizes]))
        tried.append(title)
    return Text("These were tried, and do not make it pass: {tried:and}.").format(tried=tried)


def _larger_sizes(tower: AnyTower, start: SizeTrial[AnyTower], progress: Progress) -> list[str]:
    sizes = WallSearch(tower, start, progress, only_growing=True).remedy() or {}
    text = Text("{new:g m} for {size}, not {given:g [m]}")
    return [text.format(new=new, size=size.title, given=size.given) for size, new in sizes.items()]


def _other_remedies(tower: TowerFile, failure: NoSteelSuffices) -> Iterator[_Remedy]:
    beyond_sizes = [each for each in failure.shortfalls if each.kind.remedy.size == "none"]
    if of_piles := [
        each for each in beyond_sizes if (each.z or 0.0) <= 0 and tower.foundation.piles
    ]:
        use = min(max(each.utilisation for each in of_piles), 3.0)
        yield _more_piles(tower, 1.1 * use, 1.0)
        yield from (_more_piles(tower, share * use, share * use) for share in (1.0, 1.3))
    elif beyond_sizes:
        use = min(max(each.utilisation for each in beyond_sizes), 3.0)
        yield from (_thicker_slabs(tower, share * use) for share in (1.1, 1.6))
    else:
        if tower.supports:
            yield Text("a joint that frees it from its supports"), {"supports": None}
        if not all(each.needs_stiffness for each in failure.shortfalls):
            yield from _stronger_concrete(tower)
        yield from (_wider(tower, factor) for factor in (1.2, 1.5))
        if all(each.needs_stiffness for each in failure.shortfalls) and (
            limit := design_of(tower).deflection_limit
        ):
            limit *= 1.05 * failure.worst.utilisation
            title = Text("design.deflection_limit = {limit:.3g m}").format(limit=limit)
            yield title, {"design.deflection_limit": limit}


def _more_piles(tower: TowerFile, more: float, wider: float) -> _Remedy:
    foundation, changes, rings = tower.foundation, dict[str, Any](), []
    for index, ring in enumerate(foundation.piles):
        count, radius = math.ceil(more * ring.count), round(math.sqrt(wider) * ring.radius, 1)
        changes |= {f"foundation.piles.{index}.count": count}
        changes |= {f"foundation.piles.{index}.radius": radius} if wider > 1 else {}
        text = Text("{count} piles on a radius of {radius:g m}")
        rings.append(text.format(count=count, radius=radius if wider > 1 else ring.radius))
    if wider > 1:
        outermost = max(ring.radius for ring in foundation.piles)
        diameter = round(2 * foundation.radius + 2 * (math.sqrt(wider) - 1) * outermost + 0.1, 1)
        changes["foundation.diameter"] = diameter
        rings.append(Text("a cap {diameter:g m} across").format(diameter=diameter))
    return listed(rings), changes


def _thicker_slabs(tower: TowerFile, factor: float) -> _Remedy:
    slabs = {
        f"{table}.{index}": part.thickness
        for table in ("balconies", "platforms")
        for index, part in enumerate(getattr(tower, table))
    }
    slabs |= {"stair": tower.stair.thickness} if tower.stair else {}
    changes = {f"{key}.thickness": math.ceil(100 * factor * t) / 100 for key, t in slabs.items()}
    text = Text("{key} = {value:g m}")
    return listed(text.format(key=key, value=value) for key, value in changes.items()), changes


def _stronger_concrete(tower: TowerFile) -> Iterator[_Remedy]:
    used = [tower.material_of(segment) for segment in tower.segments]
    weaker = [
        name
        for name, material in tower.materials.items()
        if material in used and material.is_concrete and (material.fc or 0.0) < _STRONG_CONCRETE
    ]
    if weaker:
        title = Text("concrete of {fc:.0f MPa}").format(fc=_STRONG_CONCRETE)
        yield title, {f"materials.{name}.fc": _STRONG_CONCRETE for name in weaker}


def _wider(tower: TowerFile, factor: float) -> _Remedy:
    changes: dict[str, Any] = {}
    for index, segment in enumerate(tower.segments):
        for key in ("diameter", "depth"):
            if ends := getattr(segment, key):
                changes[f"segments.{index}.{key}"] = [round(factor * end, 3) for end in ends]
    if tower.foundation.diameter and not tower.foundation.piles:
        changes["foundation.diameter"] = round(factor * tower.foundation.diameter, 1)
    return Text("all its diameters {more:.0f %} larger").format(more=factor - 1), changes
