"""Minimum walls and steel, layers, bar sizes and spacings.

A rule that needs bars is checked where they are given, and is a condition where only a ratio is.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from femshell.codes import en1992
from femshell.codes.code import DesignCode, SeismicCode
from femshell.results.checks import Check, CheckKind, Place, Remedy, SteelPlace
from femshell.text import Text
from femshell.tower.checks.review import Review
from femshell.tower.checks.wall import Wall
from femshell.tower.forces.demands import Demands
from femshell.tower.model.outline import spire_segments


def _kind(key: str, title: str, unit: str = "", steel: SteelPlace | None = None) -> CheckKind:
    return CheckKind(key, title, unit, "detailing", Remedy(steel), bool(steel), by_height=True)


MINIMUM_STEEL = _kind("least steel", Text("minimum reinforcement"), steel="vertical")
MINIMUM_HOOPS = _kind("minimum hoop steel", Text("minimum hoop steel"), steel="hoop")
MAXIMUM_STEEL = _kind("maximum steel", Text("maximum steel"))
MINIMUM_WALL = _kind("minimum wall", Text("minimum wall"), "m")
TOP_HOOPS = _kind("hoops at the top", Text("hoops at the top"), steel="hoop")
LAYERS = _kind("layers", Text("layers of bars"))
OUTER_STEEL = replace(_kind("outer steel", Text("steel at the outer face")), compares_steel=True)
BAR_SIZE = _kind("bar size", Text("bar size"), "m")
VERTICAL_SPACING = _kind("vertical bar spacing", Text("vertical bar spacing"), "m")
HOOP_SPACING = _kind("hoop bar spacing", Text("hoop bar spacing"), "m")
AXIAL_STRESS = _kind("axial stress", Text("axial stress"), "Pa")

_TWO_LAYERS = Text(
    "The wall must have a layer of vertical bars at each face; give outer and inner."
)


def check_detailing(review: Review) -> Iterator[Check]:
    codes, seismic = review.codes, review.seismic_code
    spire = spire_segments(review.demands.geometry)
    for wall in review.concrete_walls:
        # A spire on a shaft is its roof, which may be thin and have one layer of bars.
        is_roof = wall.true.segment in spire
        if wall.ratio > en1992.MAXIMUM_RATIO:
            text = Text("There is over 4 % of vertical steel, which leaves no room for laps.")
            yield _rule(MAXIMUM_STEEL, wall, wall.ratio, en1992.MAXIMUM_RATIO, text)
        for code in codes:
            yield from _minimum_steel(wall, code.name, code.minimum_ratio, code.minimum_clause)
            if not is_roof:
                yield from _minimum_wall(wall, code)
                yield from _bars(wall, code)
        if seismic:
            yield from _seismic_bars(wall, seismic, is_roof)
            yield from _axial_stress(wall, review.demands, seismic)


def check_top_hoops(review: Review) -> Iterator[Check]:
    """ACI 307 4.4: over the top 0.2 diameters or 7.5 ft, twice the hoops that strength requires."""
    geometry = review.demands.geometry
    band = max(2.3, 0.2 * float(geometry.diameter(geometry.height, below=True)))
    doubling = {code.name: code for code in review.codes if code.bars.doubles_top_hoops}
    for ring in review.made if doubling and not geometry.has_spire else ():
        is_due = ring.code in doubling and (ring.z or 0.0) >= geometry.height - band
        if is_due and ring.capacity and (once := ring.columns.get("for_strength")):
            text = Text(
                "Near the top, the hoop steel must be twice the {once:.3g %} for strength."
            ).format(once=once)
            check = Check.of(
                TOP_HOOPS,
                2 * once,
                ring.capacity,
                place=ring.place,
                permutation=ring.permutation,
                code=ring.code,
                clause=doubling[ring.code].bars_clause,
                confirmed=False,
                required=2 * once,
                working=[text],
            )
            yield replace(check, note=text) if check.fails else check


def _rule(
    kind: CheckKind, wall: Wall, demand: float, capacity: float, text: str, **more: Any
) -> Check:
    check = Check.of(kind, demand, capacity, place=Place(wall.z), working=[text], **more)
    return replace(check, note=text) if check.fails else check


def _minimum_steel(wall: Wall, code: str, ratio: float, clause: str) -> Iterator[Check]:
    if wall.given:
        given = wall.true.steel_ratio(wall.ratio)
        text = Text("The vertical steel is {given:.3g %}, and the minimum {ratio:g %}.").format(
            given=given, ratio=ratio
        )
        yield _rule(
            MINIMUM_STEEL, wall, ratio, given, text, code=code, clause=clause, required=ratio
        )


def _minimum_wall(wall: Wall, code: DesignCode) -> Iterator[Check]:
    inside = max(max(wall.diameter, wall.true.depth) - 2 * wall.section.thickness, 0.0)
    if required := code.minimum_wall(inside):
        given = wall.true.thickness
        text = Text(
            "The wall is {given:.0f mm} thick. With an inside diameter of {inside:.4g m}, "
            "the minimum is {required:.0f mm}."
        ).format(given=given, inside=inside, required=required)
        yield _rule(
            MINIMUM_WALL,
            wall,
            required,
            given,
            text,
            code=code.name,
            clause=code.wall_clause,
            confirmed=False,
        )


def _bars(wall: Wall, code: DesignCode) -> Iterator[Check]:
    rules, steel = code.bars, wall.steel
    more: dict[str, Any] = {"code": code.name, "clause": code.bars_clause}
    if not rules.two_layers or wall.section.is_solid or not wall.given:
        return
    if steel.ratio is not None:
        text = Text(
            "The vertical bars must be at least {smallest_bar:.0f mm} thick and lie in two "
            "layers, with half or more of the steel in the outer one ({bars_clause})."
        ).format(smallest_bar=rules.smallest_bar, bars_clause=code.bars_clause)
        yield Check.condition(LAYERS, text, **more)
        return
    faces = [face for face in (steel.outer, steel.inner) if face]
    yield _rule(LAYERS, wall, 2, len(faces), _TWO_LAYERS, **more)
    share = (steel.outer.area if steel.outer else 0.0) / sum(face.area for face in faces)
    text = Text(
        "The outer face has {share:.0f %} of the vertical steel, and must have half."
    ).format(share=share)
    yield _rule(OUTER_STEEL, wall, 0.5, share, text, **more)
    thinnest = min(face.diameter for face in faces)
    text = Text(
        "The thinnest vertical bars are {thinnest:g mm}; the minimum is {smallest_bar:.3g mm}."
    ).format(thinnest=thinnest, smallest_bar=rules.smallest_bar)
    yield _rule(BAR_SIZE, wall, rules.smallest_bar, thinnest, text, **more)


def _seismic_bars(wall: Wall, code: SeismicCode, is_roof: bool) -> Iterator[Check]:
    ratio, widest = code.minimum_ratio, code.largest_spacing
    more: dict[str, Any] = {"code": code.name, "clause": code.bars_clause}
    yield from _minimum_steel(wall, code.name, ratio, code.bars_clause)
    if wall.hoop_ratio is not None:
        text = Text("The hoop steel is {hoop_ratio:.3g %}, and the minimum {ratio:g %}.").format(
            hoop_ratio=wall.hoop_ratio, ratio=ratio
        )
        yield _rule(MINIMUM_HOOPS, wall, ratio, wall.hoop_ratio, text, required=ratio, **more)
    hoops_apart = wall.given.hoops.spacing if wall.given and wall.given.hoops else None
    for kind, bars, spacing in (
        (VERTICAL_SPACING, Text("vertical bars"), _vertical_spacing(wall)),
        (HOOP_SPACING, Text("hoop bars"), hoops_apart),
    ):
        if spacing is None:
            text = Text(
                "The {bars} of each face must be at most {widest:g mm} apart ({bars_clause})."
            ).format(bars=bars, widest=widest, bars_clause=code.bars_clause)
            yield Check.condition(kind, text, **more)
        else:
            text = Text(
                "The {bars} are {spacing:.0f mm} apart, and must be at most {widest:g mm} apart."
            ).format(bars=bars, spacing=spacing, widest=widest)
            yield _rule(kind, wall, spacing, widest, text, **more)
    if wall.given and wall.steel.ratio is None and not (wall.section.is_solid or is_roof):
        faces = sum(face is not None for face in (wall.steel.outer, wall.steel.inner))
        yield _rule(LAYERS, wall, 2, faces, _TWO_LAYERS, **more)


def _axial_stress(wall: Wall, demands: Demands, code: SeismicCode) -> Iterator[Check]:
    forces = demands.bending(wall.z)
    axial = forces.values[:, 0] * (demands.forces.overstrengths[forces.permutation] > 0)
    if (stress := float(axial.max()) / wall.section.area) > 0:
        limit = code.axial_share * wall.fc
        text = Text(
            "With the earthquake, N/A = {stress:.3g MPa}. The limit is {axial_share:g} fck "
            "= {limit:.3g MPa}."
        ).format(stress=stress, axial_share=code.axial_share, limit=limit)
        yield _rule(
            AXIAL_STRESS,
            wall,
            stress,
            limit,
            text,
            code=code.name,
            clause=code.axial_clause,
            permutation=forces.acting(forces.worst(axial)),
        )


def _vertical_spacing(wall: Wall) -> float | None:
    """Return the widest spacing of the vertical bars, if bars are given."""
    steel, section, spacings = wall.steel, wall.true.wall, []
    for face, inside in ((steel.outer, False), (steel.inner, True)):
        if face:
            depth = (steel.cover + face.diameter / 2) / section.thickness
            line = section._line(1 - depth if inside else depth)
            spacings.append(float(np.abs(np.diff(line)).sum()) / face.bars)
    return max(spacings, default=None)
