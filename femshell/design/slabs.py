"""The choice of bars for balconies, the stair, platforms, the slabs at steps, and corbels."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

from femshell.design.drawing.slabs import corbel_views, draw_corbels, draw_steps, slab_views
from femshell.design.drawing.view import View
from femshell.design.marks import BarMark
from femshell.design.members import Member
from femshell.design.rules import Rules, bar_area
from femshell.design.slab_bars import corbel_bars, slab_bars
from femshell.results.checks import Check
from femshell.text import Text
from femshell.tower.checks.flues import CORBEL_MESH, CORBEL_SHEAR, CORBEL_TIES
from femshell.tower.checks.slab_forces import live_pressure
from femshell.tower.checks.slabs import SLAB_PUNCHING, SLAB_SHEAR, SLAB_STEEL
from femshell.tower.model.parts.corbels import corbel_levels
from femshell.tower.model.slabs import Slab, slabs_of
from femshell.tower.schema.design import SLAB_COVER
from femshell.tower.schema.tower_file import TowerFile

_MINIMUM = 0.0015  # Of the section, at each face and each way: more than TS 500 11 or ACI 318 ask.
_WIDEST, _CLOSEST = 0.2, 0.1  # m; the spacing that a slab's thickness may call for.
_MESH_APART = 0.4  # m; the bars that are added at a corbel lie among the wall's own.
_BETWEEN_FACES = 0.02  # m
_CORE_RATIO, _CORE_BARS = 0.01, 6
_MOST_BY_STEEL = 2.0  # The utilisation in shear that more bars can make up for, in some codes.
_Key = tuple[str, int, str]  # The slab's kind and index, and a face.


def _key(kind: str, index: int | None, face: str) -> _Key:
    return kind, 0 if kind == "steps" else index or 0, face


class Slabs(Member):
    """`areas` is what each face requires so far, in m² for each metre; it starts at the minimum."""

    keys = ("design.balconies", "design.stair", "design.platforms", "design.steps")

    def __init__(self, tower: TowerFile, rules: Rules) -> None:
        super().__init__(tower, rules)
        self._all = slabs_of(tower, tower.geometry())
        self._slabs = [slab for slab in self._all if slab.material.is_concrete]
        self.areas: dict[_Key, float] = {}
        self._in_shear: dict[_Key, Check] = {}  # The last check that bars were added for.
        for slab in self._all:
            for face, thickness in self._faces(slab).items():
                key = _key(slab.kind, slab.index, face)
                self.areas[key] = max(self.areas.get(key, 0.0), _MINIMUM * thickness)

    def _cover(self, slab: Slab) -> float:
        """A balcony is in the weather, as the wall is. A thin slab has what it has room for."""
        cover = self.rules.cover if slab.kind != "stair" else min(self.rules.cover, SLAB_COVER)
        return max(min(cover, round(slab.thickness / 4, 3)), min(0.02, cover))

    def _faces(self, slab: Slab) -> dict[str, float]:
        room = slab.thickness - 2 * self._cover(slab) - 4 * self.rules.stock[0]
        has_both = room >= _BETWEEN_FACES or slab.kind in ("platforms", "steps")
        faces = dict.fromkeys(("top", "bottom")[: 1 + has_both], slab.thickness)
        if slab.kind == "balconies" and (parapet := self.tower.balconies[slab.index].parapet):
            faces["parapet"] = 2 * parapet.thickness  # Its one layer stands for both faces.
        return faces

    def _spaced(self, slab: Slab, area: float) -> tuple[float, float] | None:
        # Radial bars spread toward a balcony's edge.
        spread = slab.tip / slab.root if slab.kind == "balconies" else 1.0
        widest = max(min(1.5 * slab.thickness, _WIDEST, 0.25 / spread), _CLOSEST)
        room = (slab.thickness - 2 * self._cover(slab) - _BETWEEN_FACES) / 4
        stock = self.rules.stock
        return self.rules.spaced(area, stock[stock <= max(room, stock[0]) + 1e-9], widest)

    def _links(self, slab: Slab, ratio: float) -> tuple[float, float] | None:
        """Return the thinnest links that give a ratio, at half the effective depth or closer."""
        step = 0.0254 if self.rules.is_us else 0.025
        apart = step * math.floor((slab.thickness - self._cover(slab) - 0.04) / 2 / step)
        sizes = (d for d in self.rules.stock.tolist() if bar_area(d) >= ratio * apart**2)
        size = next(sizes, math.inf)
        return (size, apart) if apart >= 4 * size else None

    def _wanted(self, check: Check) -> tuple[_Key, float] | None:
        """Return the face that a check asks more steel of, and how much, if bars can give it."""
        kind = check.columns.get("slab")
        slab = next((s for s in self._all if (s.kind, s.index) == (kind, check.place.index)), None)
        if slab is None:
            return None
        if check.kind is SLAB_STEEL:
            key, area = (
                _key(slab.kind, slab.index, check.columns["face"]),
                1.005 * (check.required or 0),
            )
        elif check.required:
            key = _key(slab.kind, slab.index, "links")
            return (
                (key, 1.02 * check.required) if self._links(slab, 1.02 * check.required) else None
            )
        elif check.kind in (SLAB_SHEAR, SLAB_PUNCHING) and 1 < check.severity <= _MOST_BY_STEEL:
            key = _key(slab.kind, slab.index, "bottom" if slab.kind == "platforms" else "top")
            last = self._in_shear.get(key, check)
            if last is not check and check.severity >= last.severity:
                return None  # More bars did not help.
            area = self.areas[key] * max(1.02 * check.severity**3, 1.15)
        else:
            return None
        return (key, area) if self._spaced(slab, area) else None

    def can_mend(self, check: Check) -> bool:
        return self._wanted(check) is not None

    def raise_for(self, checks: Sequence[Check]) -> bool:
        before = dict(self.areas)
        for check, wanted in [(check, self._wanted(check)) for check in checks]:
            if wanted:
                key, area = wanted
                self.areas[key] = max(self.areas.get(key, 0.0), area)
                if not check.required:
                    self._in_shear[key] = check
        return before != self.areas

    def raise_by(self, factor: float) -> None:
        """The cracked shell asks this, and of the slabs it has only those at steps."""
        self.areas |= {key: factor * area for key, area in self.areas.items() if key[0] == "steps"}

    def changes(self) -> dict[str, Any]:
        changes: dict[str, Any] = dict.fromkeys(self.keys)
        for kind in dict.fromkeys(slab.kind for slab in self._slabs):
            own = [slab for slab in self._all if slab.kind == kind]
            if kind == "steps":
                own = [min(own, key=lambda slab: slab.thickness)]
            tables = [self._table(slab) for slab in own]
            is_one = all(table == tables[0] for table in tables)
            changes[f"design.{kind}"] = tables[0] if is_one else tables
        return changes

    def _table(self, slab: Slab) -> dict[str, Any]:
        rules, table = self.rules, dict[str, Any]()
        for face in self._faces(slab):
            area = self.areas[_key(slab.kind, slab.index, face)]
            bars = self._spaced(slab, area) or rules.spaced(area, rules.stock, _WIDEST)
            table[face] = rules.written_spaced(*bars or (float(rules.stock[-1]), _WIDEST))
        if (ratio := self.areas.get(_key(slab.kind, slab.index, "links"))) and (
            links := self._links(slab, ratio)
        ):
            table["links"] = rules.written_spaced(*links)
        if slab.kind == "stair" and slab.tip:
            area, sizes = _CORE_RATIO * math.pi * slab.tip**2, rules.stock.tolist()
            size = next(
                (d for d in sizes if d >= 0.012 and _CORE_BARS * bar_area(d) >= area), sizes[-1]
            )
            count = max(math.ceil(area / bar_area(size)), _CORE_BARS if slab.tip > 0.09 else 1)
            table["core"] = {"bars": count, "diameter": rules.written(size)}
        return table | {"cover": rules.written(self._cover(slab))}

    def bars(self) -> Iterator[BarMark]:
        for slab in self._slabs:
            yield from slab_bars(self.tower, slab, self.rules)

    def views(self, schedule: Sequence[BarMark]) -> Iterator[View]:
        for slab in self._slabs:
            yield from slab_views(self.tower, slab, schedule, self.rules)

    def on_elevation(self, view: View, schedule: Sequence[BarMark]) -> None:
        draw_steps(view, self.tower, self._all, (-1, 1))

    def notes(self) -> Iterator[str]:
        loads: dict[float, list[str]] = {}
        for slab in (slab for slab in self._slabs if slab.kind != "steps"):
            pressure, is_assumed = live_pressure(self.tower, slab)
            if not is_assumed:  # The verdict's conditions state the others.
                loads.setdefault(pressure, []).append(Text("the {slab}").format(slab=slab.title))
        for pressure, names in loads.items():
            text = Text("The design takes a live load of {pressure:.3g kPa} on {names:and}.")
            yield text.format(pressure=pressure, names=names)
        if self._slabs:
            yield Text("Cast the slabs' bars into the wall as it rises.")
        if any(slab.kind in ("balconies", "stair") for slab in self._slabs):
            yield Text(
                "Keep the top bars of the balconies and the stair at their level, on chairs: they "
                "alone hold them up."
            )


class Corbels(Member):
    keys = ("design.corbels",)

    def __init__(self, tower: TowerFile, rules: Rules) -> None:
        super().__init__(tower, rules)
        levels = corbel_levels(tower)
        self._depth, self._area = (
            self._rounded(max(levels.values(), default=0.0)) * bool(levels),
            0.0,
        )
        self._mesh = 0.0  # What each face of the wall has added, in m² for each metre.

    def _rounded(self, depth: float) -> float:
        step = 0.0508 if self.rules.is_us else 0.05
        return step * math.ceil(max(depth, 0.3) / step - 1e-6)

    def _ties(self, area: float) -> tuple[float, float] | None:
        stock = self.rules.stock
        return self.rules.spaced(max(area, _MINIMUM * self._depth), stock[stock <= 0.0255], _WIDEST)

    def _mesh_bars(self, area: float) -> tuple[float, float] | None:
        return self.rules.spaced(area, self.rules.hoop_stock, _MESH_APART)

    def can_mend(self, check: Check) -> bool:
        is_tied = check.kind is CORBEL_TIES and self._ties(check.required or 0.0) is not None
        is_meshed = check.kind is CORBEL_MESH and self._mesh_bars(check.required or 0.0) is not None
        return is_tied or is_meshed or check.kind is CORBEL_SHEAR

    def raise_for(self, checks: Sequence[Check]) -> bool:
        depth, area, mesh = (
            max((check.required or 0.0 for check in checks if check.kind is kind), default=0.0)
            for kind in (CORBEL_SHEAR, CORBEL_TIES, CORBEL_MESH)
        )
        if is_raised := bool(mesh > self._mesh and self._mesh_bars(mesh)):
            self._mesh = 1.005 * mesh
        if depth > self._depth + 1e-6:  # Its ties are then checked anew.
            self._depth = self._rounded(depth)
        elif area > self._area and self._ties(area):
            self._area = 1.005 * area
        else:
            return is_raised
        return True

    def changes(self) -> dict[str, Any]:
        ties = self._ties(self._area) if self._depth else None
        table = ties and {
            "depth": self.rules.written(self._depth),
            "ties": self.rules.written_spaced(*ties),
        }
        if table and (mesh := self._mesh_bars(self._mesh)):
            table["mesh"] = self.rules.written_spaced(*mesh)
        return {"design.corbels": table}

    def bars(self) -> Iterator[BarMark]:
        return corbel_bars(self.tower, self.rules)

    def views(self, schedule: Sequence[BarMark]) -> Iterator[View]:
        return corbel_views(self.tower, schedule, self.rules)

    def on_elevation(self, view: View, schedule: Sequence[BarMark]) -> None:
        draw_corbels(view, self.tower, self.rules)
