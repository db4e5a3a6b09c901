"""What femshell does not check at all, for the report's first page."""

from __future__ import annotations

from collections.abc import Iterator

from femshell.tower.checks.rows import Row
from femshell.tower.checks.shear import has_tbdy_walls
from femshell.tower.checks.wall import design_of, exempt_segments
from femshell.tower.forces.demands import Demands
from femshell.tower.model.stations import checked_height
from femshell.tower.schema.nonlinear import is_nonlinear
from femshell.tower.schema.tower_file import TowerFile

_ACTIONS = {"wind": ("wind",), "earthquake": ("spectrum", "record", "suite")}


def outside_scope(tower: TowerFile, demands: Demands, rows: list[Row]) -> Iterator[str]:
    types = {load.type for load in tower.loads.values()}
    named = {
        r for c in tower.combination_sets.values() for r, names in c.roles(tower).items() if names
    }
    absent = [name for name, kinds in _ACTIONS.items() if not (types & {*kinds} or name in named)]
    absent += ["vortex shedding"] * ("wind" in types and "vortex" not in types)
    if absent:
        yield f"Loads that the file does not have: {', '.join(absent)}."
    if design_of(tower).directions == "given":
        yield 'Wind and earthquake from other sides, since design.directions is "given".'
    elif types & {"force", "line", "pressure"}:
        yield "Other directions of a force, line or pressure load, unless a set makes it a wind."
    yield from demands.forces.turning.notes
    if any(is_nonlinear(load) for load in tower.loads.values()):
        yield "Other directions of the nonlinear loads, and shear in a pushover."
        if tower.foundation.diameter or tower.liners:
            yield "The footing, piles and liners under the nonlinear loads."
    yield from _under_the_minimum(demands)
    if tower.combinations and not tower.combination_sets:
        yield "Whether the combinations are all that the code requires; they are taken as written."
        if any(getattr(load, "code", "") == "TBDY2018" for load in tower.loads.values()):
            yield "TBDY 2018's second direction and vertical action, unless they are written in."
    if (top := checked_height(demands.geometry)) < demands.geometry.height:
        yield f"The tip of the spire, above z = {top:.4g} m."
    spacing = "" if has_tbdy_walls(tower, demands) else "bar spacing, "
    yield f"Laps, anchorage, {spacing}cover for durability, and construction joints and stages."
    cracks = any(
        row["check"].startswith("crack width") and row["passes"] is not None for row in rows
    )
    yield f"Fatigue, creep, shrinkage, fire{'' if cracks else ', crack widths'} and imperfections."
    local = "" if tower.analysis.buckling else "Local buckling of the wall, and "
    yield f"{local}{'ring' if local else 'Ring'} moments from an earthquake."
    if tower.openings:
        yield "The jambs and lintels of openings as separate members."
    parts = [name for name in ("balconies", "stair", "platforms", "liners") if getattr(tower, name)]
    parts += ["fixings of the dampers"] * bool(tower.dampers)
    parts += ["structure that supports the tower"] * bool(tower.supports)
    parts += [tower.segments[i].name or f"segment {i}" for i in sorted(exempt_segments(tower))]
    if any(tower.material_of(segment).is_masonry for segment in tower.segments):
        yield "Diagonal and vertical cracking of masonry, its ring bending and its separate leaves."
    if parts:
        *others, last = (f"the {part}" for part in parts)
        yield f"The strength of {', '.join(others)}{' and ' * bool(others)}{last}."
    if has_tbdy_walls(tower, demands):
        yield (
            "TBDY 2018's minimum wall thickness, end zones, cross-ties and, for a highly ductile "
            "wall, its design moment diagram (7.6.1 to 7.6.6.1)."
        )
    if tower.foundation.diameter is None:
        yield "The footing and the ground, since foundation.diameter is not given."
    else:
        yield "Settlement, liquefaction, groundwater, and the footing's minimum steel."


def _under_the_minimum(demands: Demands) -> Iterator[str]:
    for name, factor in demands.shaking.shortfalls.items():
        yield (
            f"The code's minimum base shear, which would raise {name} by a factor of {factor:.2f}; "
            "set scale_to_minimum = true."
        )
