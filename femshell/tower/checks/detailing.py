"""Minimum walls and steel, layers, bar sizes and spacings.

A rule that needs bars is checked where they are given, and is a condition where only a ratio is.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from femshell.codes import aci307, en1992, tbdy2018
from femshell.tower.checks.rows import Row, check_row, condition
from femshell.tower.checks.shear import has_tbdy_walls
from femshell.tower.checks.wall import Wall, design_codes
from femshell.tower.forces.demands import Demands
from femshell.tower.schema.tower_file import TowerFile


def detailing_rows(tower: TowerFile, demands: Demands, walls: Sequence[Wall]) -> Iterator[Row]:
    codes, by_tbdy = design_codes(tower), has_tbdy_walls(tower, demands)
    spire = len(tower.segments) - 1 if demands.geometry.has_spire else None
    for wall in (wall for wall in walls if wall.is_concrete):
        if wall.ratio > en1992.MAXIMUM_RATIO:
            text = "There is over 4 % of vertical steel; the bars and their laps must fit the wall."
            yield condition("maximum steel", text)
        for code in codes:
            yield from _minimum_steel(wall, code.name, code.minimum_ratio, code.minimum_clause)
            if isinstance(code, aci307.Aci307):
                # A spire on a shaft is its roof.
                if not (spire and wall.true.segment == spire):
                    yield _minimum_wall(wall, code.name)
                yield from _aci_bars(wall, code)
        if by_tbdy:
            yield from _tbdy_wall(wall, demands)


def _rule(
    name: str, wall: Wall, demand: float, capacity: float, unit: str, text: str, **more: Any
) -> Row:
    more = {"kind": "detailing", "profile": "", "z": wall.z, "working": [text]} | more
    row = check_row(name, demand, capacity, unit, **more)
    return row if row["passes"] else row | {"note": text}


def _minimum_steel(wall: Wall, code: str, ratio: float, clause: str) -> Iterator[Row]:
    if wall.given:
        given = wall.true.steel_ratio(wall.ratio)
        text = f"The vertical steel is {100 * given:.3g} %, and the minimum {100 * ratio:g} %."
        more = {"code": code, "clause": clause, "required": ratio, "steel": "vertical"}
        yield _rule("least steel", wall, ratio, given, "", text, **more)


def _minimum_wall(wall: Wall, code: str) -> Row:
    inside = max(max(wall.diameter, wall.true.depth) - 2 * wall.section.thickness, 0.0)
    required, given = aci307.minimum_wall(inside), wall.true.thickness
    text = (
        f"The wall is {1e3 * given:.0f} mm thick. With an inside diameter of {inside:.4g} m, the "
        f"minimum is 203 + 10.4 × max({inside:.4g} − 8.53, 0) = {1e3 * required:.0f} mm."
    )
    more = {"code": code, "clause": "ACI 307 4.1.3", "confirmed": False}
    return _rule("minimum wall", wall, required, given, "m", text, **more)


def _aci_bars(wall: Wall, code: aci307.Aci307) -> Iterator[Row]:
    more: dict[str, Any] = {"code": code.name, "clause": "ACI 307 4.4"}
    text = "Near the top, the hoop steel must be twice what is required there (ACI 307 4.4)."
    yield condition("hoops at the top", text, confirmed=False, **more)
    steel = wall.steel
    if wall.section.is_solid or not wall.given:
        return
    if steel.ratio is not None or not isinstance(code, aci307.Aci307Of2008):
        text = (
            "The vertical bars must be at least 13 mm thick and lie in two layers, with half or "
            "more of the steel in the outer one (ACI 307-08 4.4)."
        )
        yield condition("layers", text, **more)
        return
    faces = [face for face in (steel.outer, steel.inner) if face]
    text = "The wall must have a layer of vertical bars at each face; give outer and inner."
    yield _rule("layers", wall, 2, len(faces), "", text, **more)
    share = (steel.outer.area if steel.outer else 0.0) / sum(face.area for face in faces)
    text = f"The outer face has {100 * share:.0f} % of the vertical steel, and must have half."
    yield _rule("outer steel", wall, 0.5, share, "", text, **more)
    thinnest = min(face.diameter for face in faces)
    text = f"The thinnest vertical bars are {1e3 * thinnest:g} mm; the minimum is No. 4, or 13 mm."
    yield _rule("bar size", wall, aci307.SMALLEST_BAR, thinnest, "m", text, **more)


def _tbdy_wall(wall: Wall, demands: Demands) -> Iterator[Row]:
    ratio, widest = tbdy2018.MINIMUM_RATIO, tbdy2018.LARGEST_SPACING
    more: dict[str, Any] = {"code": "TBDY2018", "clause": "TBDY 2018 7.6.3.1"}
    yield from _minimum_steel(wall, "TBDY2018", ratio, more["clause"])
    if wall.hoop_ratio is not None:
        text = (
            f"The hoop steel is {100 * wall.hoop_ratio:.3g} %, and the minimum {100 * ratio:g} %."
        )
        hoops = more | {"required": ratio, "steel": "hoop"}
        yield _rule("minimum hoop steel", wall, ratio, wall.hoop_ratio, "", text, **hoops)
    hoops_apart = wall.given.hoops.spacing if wall.given and wall.given.hoops else None
    for name, spacing in (("vertical", _vertical_spacing(wall)), ("hoop", hoops_apart)):
        limit = f"at most {1e3 * widest:g} mm apart"
        if spacing is None:
            text = f"The {name} bars of each face must be {limit} (TBDY 2018 7.6.3.1)."
            yield condition(f"{name} bar spacing", text, **more)
        else:
            text = f"The {name} bars are {1e3 * spacing:.0f} mm apart, and must be {limit}."
            yield _rule(f"{name} bar spacing", wall, spacing, widest, "m", text, **more)
    if wall.given and wall.steel.ratio is None and not wall.section.is_solid:
        text = "The wall must have a layer of vertical bars at each face; give outer and inner."
        faces = sum(face is not None for face in (wall.steel.outer, wall.steel.inner))
        yield _rule("layers", wall, 2, faces, "", text, **more)
    forces = demands.bending(wall.z)
    axial = forces.values[:, 0] * (demands.forces.overstrengths[forces.permutation] > 0)
    if (stress := float(axial.max()) / wall.section.area) > 0:
        limit_stress = tbdy2018.AXIAL_SHARE * wall.fc
        text = (
            f"With the earthquake, N/A = {stress / 1e6:.3g} MPa. The limit is 0.35 fck = "
            f"{limit_stress / 1e6:.3g} MPa."
        )
        more |= {"clause": "TBDY 2018 7.6.1.1", "combination": forces.title(forces.worst(axial))}
        yield _rule("axial stress", wall, stress, limit_stress, "Pa", text, **more)


def _vertical_spacing(wall: Wall) -> float | None:
    """Return the widest spacing of the vertical bars, if bars are given."""
    steel, section, spacings = wall.steel, wall.true.wall, []
    for face, inside in ((steel.outer, False), (steel.inner, True)):
        if face:
            depth = (steel.cover + face.diameter / 2) / section.thickness
            line = section._line(1 - depth if inside else depth)
            spacings.append(float(np.abs(np.diff(line)).sum()) / face.bars)
    return max(spacings, default=None)
