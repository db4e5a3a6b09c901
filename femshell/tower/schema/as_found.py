"""The strengths and the steel that a tower really has, which is what every analysis reads.

Rust, short laps and the knowledge factor are taken off here, once, as the file is read.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, TypeVar

from femshell.tower.schema.design import Design, Face, Reinforcement, SpacedBars
from femshell.tower.schema.fields import LEVEL_TOLERANCE, Schema, WholeTower
from femshell.tower.schema.materials import MaterialTable
from femshell.tower.schema.nonlinear import nonlinear_of

Table = TypeVar("Table", bound=Schema)


def knowledge_of(tower: WholeTower) -> float:
    return tower.design.knowledge_factor if tower.design else 1.0


def is_existing(tower: WholeTower) -> bool:
    return bool(tower.design and tower.design.existing)


def as_found(tower: WholeTower) -> dict[str, Any]:
    """Return the tables that differ from those of the file."""
    factor, found = knowledge_of(tower), dict[str, Any]()
    if factor < 1 or nonlinear_of(tower).laps or any(e.corrosion for e in tower.reinforcement):
        zones = (zone for entry in tower.reinforcement for zone in _lapped(tower, entry))
        found["reinforcement"] = [_weathered(zone, factor) for zone in zones]
    if factor < 1:
        assert tower.design is not None
        found["design"] = _with_old_bars(tower.design, factor)
        old = {tower.material_name(segment) for segment in tower.segments}
        new = {tower.material_name(jacket) for jacket in tower.jackets} - old
        found["materials"] = {
            name: table if name in new else _weaker(table, factor)
            for name, table in tower.materials.items()
        }
        for key in ("dowels", "clamps"):
            found[key] = [_times(each, factor, "fy") for each in getattr(tower, key)]
    return found


def _times(table: Table, factor: float, *keys: str) -> Table:
    given = {key: getattr(table, key) for key in keys}
    return table.model_copy(update={key: factor * value for key, value in given.items() if value})


def _weaker(material: MaterialTable, factor: float) -> MaterialTable:
    weaker = _times(material, factor, "given_fc", "ft", "cohesion", "fb")
    if material.is_masonry:
        return weaker.model_copy(update={"friction": factor * material.joint_friction})
    return weaker


def _weathered(entry: Reinforcement, factor: float) -> Reinforcement:
    left = 1 - entry.corrosion

    def thinner(bars: Face | SpacedBars | None) -> Any:
        return bars and _times(bars, math.sqrt(left), "diameter")

    hoops = entry.hoops and _times(thinner(entry.hoops), factor, "fy")
    bars = {"outer": thinner(entry.outer), "inner": thinner(entry.inner), "hoops": hoops}
    entry = entry.model_copy(update=bars | {"plain": entry.is_plain})
    return _times(_times(entry, left, "ratio", "hoop_ratio"), factor, "fy", "fu")


def _lapped(tower: WholeTower, entry: Reinforcement) -> Iterator[Reinforcement]:
    """Part a zone at its short laps, in which the bars develop less (TBDY 2018 15.4.13)."""
    low, high = entry.span(tower)
    laps = [(lap.z, lap.z + lap.length, lap.developed(tower)) for lap in nonlinear_of(tower).laps]
    laps = [(start, end, share) for start, end, share in laps if share < 1]
    top = min(high, tower.height) - LEVEL_TOLERANCE
    inside = {z for lap in laps for z in lap[:2] if low + LEVEL_TOLERANCE < z < top}
    for start, end in pairwise([low, *sorted(inside), high]):
        probe = start + 2 * LEVEL_TOLERANCE
        share = min((share for begin, stop, share in laps if begin <= probe < stop), default=1.0)
        z = [start, end] if math.isfinite(end) else [start]
        yield entry.developing(share).model_copy(update={"z": z})


def _with_old_bars(design: Design, factor: float) -> Design:
    """Bars with no fy of their own take the wall's, which is reduced already."""
    changes: dict[str, Any] = {}
    if design.footing:
        mats = {"bottom": design.footing.bottom, "top": design.footing.top}
        weaker = {key: _times(mat, factor, "fy") for key, mat in mats.items() if mat}
        changes["footing"] = design.footing.model_copy(update=weaker)
    if design.openings:
        changes["openings"] = [
            bars if bars.added else _times(bars, factor, "fy") for bars in design.openings
        ]
    return design.model_copy(update=changes)
