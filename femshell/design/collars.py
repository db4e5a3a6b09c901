"""The collar under a step, where a wall overhangs the one below and no slab joins the two.

The upper wall is carried down for one lap, so that its bars pass those of the lower wall in the
same concrete. Ties across the collar take as much force as the lapped bars: EN 1992-1-1 8.7.4.1.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from femshell.design.bar_paths import WIDEST_CRANK
from femshell.design.drawing.view import View, level
from femshell.design.lifts import Lifts, face_line, length_of
from femshell.design.marks import BarMark, cross_tie, levels_between, rings_of
from femshell.design.members import Member
from femshell.design.rules import Rules, bar_area
from femshell.text import Text, joined
from femshell.tower.checks.wall import design_of
from femshell.tower.model.slabs import slabs_of
from femshell.tower.schema.design import Reinforcement
from femshell.tower.schema.fields import LEVEL_TOLERANCE
from femshell.tower.schema.tower_file import AnyTower, TowerFile
from femshell.tower.schema.writing import as_written

_RAYS = np.radians(np.arange(0.0, 360, 5))
_THICKEST_BAR = 1 / 8  # Of the wall; collars are placed and weighed before the bars are chosen.
_DEEPEST = 4.0  # m; more than any lap.
_TIES_APART = 0.075, 0.15  # m


@dataclass(frozen=True, eq=False)
class Collar:
    """Its faces are radii on rays round the wall, of which the first is +X."""

    z: float
    inner: np.ndarray
    outer: np.ndarray
    added_area: float  # Beyond that of the lower wall.
    fc: float

    def bottom(self, tower: TowerFile, rules: Rules) -> float:
        """Return the level of its underside, for the bars that a designed tower has."""
        entry = _entry_above(tower, self.z)
        assert entry.outer
        jambs = [
            rules.development(bars.jamb.diameter, self.fc)
            for index, opening in enumerate(tower.openings)
            if (bars := design_of(tower).bars_at(index)) and bars.jamb
            if opening.z - rules.lap(bars.jamb.diameter, self.fc) < self.z < opening.top
        ]
        depth = max([rules.lap(entry.outer.diameter, self.fc), *jambs]) + rules.cover
        return round(max(self.z - math.ceil(20 * depth - 1e-6) / 20, 0.0), 3)


def collars_of(tower: TowerFile, rules: Rules) -> list[Collar]:
    geometry = tower.geometry()
    lifts, collars = Lifts(tower, geometry), []
    slabs = [slab.z for slab in slabs_of(tower, geometry) if slab.kind == "steps"]
    for lift in np.flatnonzero(lifts.after_step & (lifts.low > 0)):
        z, joint = float(lifts.low[lift]), int(lifts.segment[lift])
        (low_in, low_out), (up_in, up_out) = (
            geometry.profile.faces(_RAYS, z, joint + i) for i in (-1, 0)
        )
        overhang = np.maximum(low_in - up_in, up_out - low_out)
        overlap = np.minimum(low_out, up_out) - np.maximum(low_in, up_in)
        # The bars can be cranked only where the two walls share room for them, jamb bars too.
        inset = rules.cover + rules.hoop_stock[0] + 1.5 * _THICKEST_BAR * lifts.thickness[0, lift]
        lacks_room = (overhang > WIDEST_CRANK) | ((overhang > rules.cover) & (overlap < 2 * inset))
        if lacks_room.any() and not np.isclose(slabs, z, atol=LEVEL_TOLERANCE).any():
            inner, outer = np.minimum(low_in, up_in), np.maximum(low_out, up_out)
            area = np.pi * float((outer**2 - inner**2 - low_out**2 + low_in**2).mean())
            collars.append(Collar(z, inner, outer, area, rules.lap_fc))
    return collars


def with_collars_weighed(tower: AnyTower) -> AnyTower:
    """Return the tower with its collars, each weighed as deep as the thickest likely bar laps."""
    rules, geometry = Rules(tower), tower.geometry()
    given = as_written(tower).get("masses", [])
    masses = list(given)
    for z in design_of(tower).collars or ():  # An earlier design has added a mass for each.
        spans = [each["z"] for each in masses]
        if own := [i for i, span in enumerate(spans) if _is_a_collars(span, z)]:
            del masses[own[-1]]
    collars = collars_of(tower, rules)
    for collar in collars:
        depth = rules.lap(_THICKEST_BAR * float(geometry.wall(collar.z)), collar.fc) + rules.cover
        span = [round(max(collar.z - depth, 0.0), 3), collar.z]
        density = tower.material_of(tower.segments[int(geometry.segment_at(collar.z))]).density
        masses.append({"z": span, "mass": round(density * collar.added_area * depth)})
    levels = [round(collar.z, 6) for collar in collars]
    if masses == given and levels == list(design_of(tower).collars or ()):
        return tower
    return tower.changed({"masses": masses or None, "design.collars": levels or None})


def _is_a_collars(span: object, z: float) -> bool:
    """Tell whether a mass hangs under a step as this module writes one."""
    match span:
        case [float(low), float(high)]:
            return abs(high - z) <= LEVEL_TOLERANCE and 0 < high - low < _DEEPEST
    return False


def _entry_above(tower: TowerFile, z: float) -> Reinforcement:
    return min(tower.reinforcement, key=lambda entry: abs(entry.z[0] - z))


class Collars(Member):
    def bars(self) -> Iterator[BarMark]:
        for collar in collars_of(self.tower, self.rules):
            yield from self._hoops(collar)
            yield self._ties(collar)

    def _hoops(self, collar: Collar) -> Iterator[BarMark]:
        """Those of the upper wall go on down, at each face that overhangs."""
        entry, geometry = _entry_above(self.tower, collar.z), self.tower.geometry()
        assert entry.hoops
        low, size, spacing = self._lowest_bar(collar), entry.hoops.diameter, entry.hoops.spacing
        under = geometry.profile.faces(_RAYS, collar.z, geometry.segment_at(collar.z, True))
        for is_inner, own, face in zip(
            (True, False), (collar.inner, collar.outer), under, strict=True
        ):
            if np.abs(own - face).max() > self.rules.cover:
                line = face_line(geometry, collar.z, entry.cover - size / 2, inner=is_inner)
                count = len(levels_between(low, collar.z, spacing))
                like = BarMark(
                    "collar", _place(collar), low, collar.z, "", size, count, 0, 0, spacing
                )
                lap = self.rules.lap(size, collar.fc, horizontal=True)
                girth = length_of(line)
                hoop = rings_of(like, girth, float(girth[0]) / (2 * np.pi), lap, self.rules)
                yield replace(hoop, is_inner=is_inner)

    def _ties(self, collar: Collar) -> BarMark:
        entry, rules, low = _entry_above(self.tower, collar.z), self.rules, self._lowest_bar(collar)
        assert entry.outer and entry.hoops
        around = (entry.inner or entry.outer).bars
        area = sum(face.area for face in (entry.outer, entry.inner) if face) / around
        stock = rules.hoop_stock[rules.hoop_stock >= entry.hoops.diameter - 1e-9].tolist()
        depth = collar.z - low
        size = next((d for d in stock if bar_area(d) * depth / area >= _TIES_APART[0]), stock[-1])
        rows = max(math.ceil(area / bar_area(size)), math.ceil(depth / _TIES_APART[1]))
        across = collar.outer - collar.inner - 2 * rules.cover - size
        tie = cross_tie("collar", _place(collar), low, collar.z, size, rows * around, across)
        note = Text("{count} round the ring").format(count=around)
        return replace(tie, spacing=depth / rows, note=joined("; ", [note, tie.note]))

    def _lowest_bar(self, collar: Collar) -> float:
        return collar.bottom(self.tower, self.rules) + self.rules.cover

    def on_elevation(self, view: View, schedule: Sequence[BarMark]) -> None:
        for collar in collars_of(self.tower, self.rules):
            for side in (-1, 1):
                draw_collar(view, collar, collar.bottom(self.tower, self.rules), side)

    def notes(self) -> Iterator[str]:
        for collar in collars_of(self.tower, self.rules):
            yield Text(
                "The wall above {top} overhangs the one below, and is carried down to {bottom} as "
                "a collar, in which its bars lap. Cast the collar with the lower wall."
            ).format(top=level(collar.z), bottom=level(collar.bottom(self.tower, self.rules)))


def draw_collar(view: View, collar: Collar, bottom: float, side: int) -> None:
    corners = complex(side * collar.inner[0], bottom), complex(side * collar.outer[0], collar.z)
    view.box_between("CONCRETE", *corners, is_cut=True)


def _place(collar: Collar) -> str:
    return Text("under {level}").format(level=level(collar.z))
