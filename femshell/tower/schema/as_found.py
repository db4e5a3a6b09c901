"""The strengths and the steel that a tower really has, which is what every analysis reads.

Rust, short laps and the knowledge factor are taken off here, once, as the file is read.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from femshell.tower.schema.design import (
    DEFAULT_FY,
    Design,
    OpeningBars,
    Reinforcement,
    SpacedBars,
    reinforcement_at,
)
from femshell.tower.schema.fields import LEVEL_TOLERANCE, Schema, WholeTower, scaled
from femshell.tower.schema.materials import MaterialTable
from femshell.tower.schema.nonlinear import nonlinear_of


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
        if tower.design:
            found["design"] = _with_old_bars(tower, tower.design, factor)
    if factor < 1:
        old = {tower.material_name(segment) for segment in tower.segments}
        new = {tower.material_name(jacket) for jacket in tower.jackets} - old
        found["materials"] = {
            name: table if name in new else _weaker(table, factor)
            for name, table in tower.materials.items()
        }
        for key in ("dowels", "clamps"):
            found[key] = [scaled(each, factor, "fy") for each in getattr(tower, key)]
    return found


def _weaker(material: MaterialTable, factor: float) -> MaterialTable:
    weaker = scaled(material, factor, "given_fc", "ft", "cohesion", "fb")
    if material.is_masonry:
        return weaker.model_copy(update={"friction": factor * material.joint_friction})
    return weaker


def _rusted(bars: Any, corrosion: float) -> Any:
    return bars and scaled(bars, math.sqrt(1 - corrosion), "diameter")


def _weathered(entry: Reinforcement, factor: float) -> Reinforcement:
    keys = "outer", "inner", "hoops", "ties"
    bars = {key: _rusted(getattr(entry, key), entry.corrosion) for key in keys}
    bars["hoops"] = bars["hoops"] and scaled(bars["hoops"], factor, "fy")
    entry = entry.model_copy(update=bars | {"plain": entry.is_plain})
    return scaled(scaled(entry, 1 - entry.corrosion, "ratio", "hoop_ratio"), factor, "fy", "fu")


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


def _with_old_bars(tower: WholeTower, design: Design, factor: float) -> Design:
    """Bars with no fy of their own take the wall's, which is reduced already, if it has any."""
    default = None if tower.reinforcement else DEFAULT_FY
    keys = "balconies", "stair", "platforms", "steps", "corbels"
    changes = {key: _less_known(getattr(design, key), factor, default) for key in keys}
    default = None if reinforcement_at(tower, 0.0) else DEFAULT_FY
    changes["footing"] = _less_known(design.footing, factor, default)
    changes["rings"] = design.rings and [
        _rusted(rings, _corrosion(tower, *rings.z)) for rings in design.rings
    ]
    changes["openings"] = design.openings and [
        bars if bars.added else _round_openings(tower, bars, factor) for bars in design.openings
    ]
    return design.model_copy(update=changes)


def _less_known(steel: Any, factor: float, default: float | None) -> Any:
    """Return a table, or a list of them, with the factor on the fy of all its bars."""
    if isinstance(steel, SpacedBars):
        fy = steel.fy or default
        return steel.model_copy(update={"fy": factor * fy}) if fy and factor < 1 else steel
    if isinstance(steel, Schema):
        parts = {key: _less_known(value, factor, default) for key, value in vars(steel).items()}
        return steel.model_copy(update=parts)
    if isinstance(steel, list | tuple):
        return [_less_known(each, factor, default) for each in steel]
    return steel


def _round_openings(tower: WholeTower, bars: OpeningBars, factor: float) -> OpeningBars:
    """They have rusted as much as the wall beside the worst of their openings."""
    assert tower.design
    own = (each for at, each in enumerate(tower.openings) if tower.design.bars_at(at) is bars)
    lost = max((_corrosion(tower, each.z, each.z + each.height) for each in own), default=0.0)
    rusted = {key: _rusted(getattr(bars, key), lost) for key in ("jamb", "head", "corner")}
    return scaled(bars.model_copy(update=rusted), factor, "fy")


def _corrosion(tower: WholeTower, low: float, high: float) -> float:
    """Return the largest loss of the wall's bars between two heights."""
    spans = ((entry.corrosion, *entry.span(tower)) for entry in tower.reinforcement)
    within = (
        lost for lost, start, end in spans if min(end, high) - max(start, low) > LEVEL_TOLERANCE
    )
    return max(within, default=0.0)
