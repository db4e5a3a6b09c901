"""Where a wall may yield under a reduced earthquake, and how it must be confined there."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from femshell.codes import ductile_walls
from femshell.codes.ductile_walls import Confinement
from femshell.results.checks import Check, CheckKind, Place, Remedy
from femshell.text import Text
from femshell.tower.checks.review import Review
from femshell.tower.checks.wall import Wall, design_of
from femshell.tower.model.outline import spire_segments
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerGeometry

END_ZONE_STEEL = CheckKind(
    "end zone steel",
    Text("steel of the end zones"),
    category="detailing",
    remedy=Remedy("vertical"),
    compares_steel=True,
    by_height=True,
)
CONFINEMENT = CheckKind("confinement", Text("confinement"), category="detailing", by_height=True)
_TRANSITION = 0.1  # A segment that loses more diameter than this for its height is one.
SHORTEST_HINGE = 0.2  # In diameters, as in tested chimneys (Wilson 2000).


class Stretch(NamedTuple):
    """A length of the tower that TBDY 2018 7.6.2.2 takes as a wall of its own."""

    low: float
    high: float
    critical: float  # The top of its critical height.


def size_at(geometry: TowerGeometry, z: float, below: bool = False) -> float:
    return float(max(geometry.diameter(z, below), geometry.depth(z, below)))


def roof_level(geometry: TowerGeometry) -> float:
    """Return the base of a spire that stands on a shaft, or else the top."""
    spire = spire_segments(geometry)
    return float(geometry.joints[spire[0]]) if spire else geometry.height


def stretches(tower: TowerFile, geometry: TowerGeometry) -> list[Stretch]:
    """Return the walls that start at the base, above a support, and where the plan shrinks."""
    top = roof_level(geometry)

    def stiffness(z: float, below: bool = False) -> float:
        wall = float(geometry.wall(z, below))
        return (size_at(geometry, z, below) - wall) ** 3 * wall

    starts = {0.0, *(support.z[-1] for support in tower.supports)}
    for z in geometry.joints[1:-1].tolist():
        under = max(z - 2 * size_at(geometry, z, True), 0.0)
        shrinks = size_at(geometry, z) < ductile_walls.PLAN_SHRINKS * size_at(geometry, under)
        if shrinks or stiffness(z) < ductile_walls.STIFFNESS_FALLS * stiffness(under):
            starts.add(z)

    def end(low: float, z: float) -> float:
        """Return the top of a wall. The last diameter of a transition belongs to neither wall."""
        bottom = float(geometry.joints[geometry.segment_at(z, below=True)])
        size = size_at(geometry, bottom)
        is_transition = size - size_at(geometry, z, True) > _TRANSITION * (z - bottom)
        return foot if is_transition and (foot := max(bottom, z - size)) > low + 1e-6 else z

    lows = sorted(z for z in starts if z < top - 1e-6)
    heights = (
        ductile_walls.critical_height(size_at(geometry, z), geometry.height - z) for z in lows
    )
    return [
        Stretch(low, high, min(low + height, top))
        for low, high, height in zip(lows, [*map(end, lows, lows[1:]), top], heights, strict=True)
    ]


@dataclass(frozen=True, eq=False)
class DuctileWall:
    """The rules along a tower that yields between two heights."""

    geometry: TowerGeometry
    hinge: tuple[float, float] | None
    stretches: list[Stretch]  # Of TBDY 2018's highly ductile wall; none under other codes.

    @classmethod
    def of(cls, review: Review) -> DuctileWall | None:
        if not (hinge := design_of(review.tower).hinge):
            return None
        geometry = review.demands.geometry
        walls = stretches(review.tower, geometry) if review.seismic_code else []
        return cls(geometry, (hinge[0], hinge[1]), walls)

    def is_critical(self, z: float) -> bool:
        return any(each.low - 1e-6 <= z < each.critical - 1e-6 for each in self.stretches)

    def in_hinge(self, z: float) -> bool:
        return self.hinge is not None and self.hinge[0] - 1e-6 <= z < self.hinge[1] - 1e-6

    def confinement(self, z: float, thickness: float) -> Confinement:
        if z >= roof_level(self.geometry) - 1e-6:
            return Confinement()
        if not self.stretches:
            return ductile_walls.CRITICAL_WEB if self.in_hinge(z) else Confinement()
        middle = sum(self.hinge or ()) / 2
        yielding = (
            each
            for each in self.stretches
            if self.in_hinge(each.low) or each.low < middle < min(each.critical, each.high)
        )
        if self.in_hinge(z) or any(each.low <= z < each.critical - 1e-6 for each in yielding):
            return ductile_walls.end_zone(thickness)
        return ductile_walls.CRITICAL_WEB if self.is_critical(z) else ductile_walls.web(thickness)


def check_ductile_wall(review: Review) -> Iterator[Check]:
    if not (rules := DuctileWall.of(review)):
        return
    assert rules.hinge
    low, high = rules.hinge
    is_short = high - low < SHORTEST_HINGE * size_at(rules.geometry, low)
    if is_short or not any(rules.in_hinge(wall.z) for wall in review.concrete_walls):
        text: str = Text(
            "The capacity design was not checked, because design.hinge holds too little concrete "
            "wall to yield in. Give a length of about one diameter or more."
        )
        yield Check.not_made(CONFINEMENT, text, place=Place(low))
    for wall in (wall for wall in review.concrete_walls if wall.given):
        if rules.stretches and wall.z < roof_level(rules.geometry) - 1e-6:
            ratio = ductile_walls.end_zone_ratio(rules.is_critical(wall.z))
            text = Text(
                "Any part of the ring may be an end zone, so it must have {ratio:.2f %} of "
                "vertical steel. It has {given:.2f %}."
            ).format(ratio=ratio, given=wall.ratio)
            more: dict[str, Any] = {"required": ratio, "clause": "TBDY 2018 7.6.2.3, 7.6.5.1"}
            yield _rule(END_ZONE_STEEL, wall, ratio, wall.ratio, text, **more)
        confinement = rules.confinement(wall.z, wall.section.thickness)
        if confinement.ties:
            yield _confined(wall, confinement)


def _rule(
    kind: CheckKind, wall: Wall, demand: float, capacity: float, text: str, **more: Any
) -> Check:
    note = text * (demand > capacity)
    return Check.of(kind, demand, capacity, place=Place(wall.z), working=[text], note=note, **more)


def _confined(wall: Wall, rule: Confinement) -> Check:
    """Return the check of whichever of its rules is the most used."""
    assert wall.given
    hoops, ties, outer = wall.given.hoops, wall.given.ties, wall.given.outer
    if not (hoops and outer):
        text: str = Text(
            "Confinement was not checked, since design.hinge is given and the steel is only a "
            "ratio; give outer, inner, hoops and ties."
        )
        return Check.not_made(CONFINEMENT, text, place=Place(wall.z))
    thinnest = min(face.diameter for face in (outer, wall.given.inner) if face)
    widest, ratio = rule.widest_hoops(thinnest), rule.ratio * wall.fc / wall.hoop_fy
    core = wall.section.thickness - 2 * (wall.given.cover - hoops.diameter)
    used = [
        (
            hoops.spacing / widest,
            Text("The hoops are {spacing:.0f mm} apart, and may be {widest:.0f mm} apart.").format(
                spacing=hoops.spacing, widest=widest
            ),
        ),
        (
            ratio * core / (2 * hoops.area),
            Text("The hoops must be {ratio:.2f %} of the core.").format(ratio=ratio),
        ),
    ]
    if not wall.section.is_solid:
        count = rule.ties * (max(hoops.diameter / ties.diameter, 1.0) if ties else 1.0)
        text = Text("The wall must have {count:.3g [1/m²]} cross-ties in each {area:unit}.")
        used.append(
            (count * ties.along * ties.up if ties else np.inf, text.format(count=count, area="m²"))
        )
    if ties and ratio:
        apart = rule.ties_apart * ties.diameter
        text = Text(
            "The cross-ties must be {ratio:.2f %} of the wall's face, and at most {apart:.0f mm} "
            "apart round the ring and {widest:.0f mm} up it."
        ).format(ratio=ratio, apart=apart, widest=widest)
        used.append((max(ratio / ties.ratio, ties.along / apart, ties.up / widest), text))
    use, text = max(used, key=lambda pair: pair[0])
    return _rule(CONFINEMENT, wall, round(use, 9), 1.0, text, clause=rule.clause)
