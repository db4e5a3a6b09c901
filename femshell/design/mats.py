"""The footing's bars: a mat at each face, in as many layers as it takes, and links."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from copy import deepcopy
from typing import Any

from femshell.design.drawing import foundation
from femshell.design.drawing.view import View
from femshell.design.footing_bars import footing_bars, patch_of
from femshell.design.footing_bars import footing_strength as footing_strength
from femshell.design.marks import BarMark
from femshell.design.members import Member
from femshell.design.rules import SMALLEST_ADDED_BAR, Rules, bar_area
from femshell.design.shortfall import NoSteelSuffices, Shortfall
from femshell.results.checks import Check, SteelPlace
from femshell.strength.bending import BEYOND
from femshell.text import Text
from femshell.tower.checks.footing_slab import FOOTING_SHEAR, FOOTING_STEEL, FootingCheck
from femshell.tower.checks.wall import design_of
from femshell.tower.schema.design import FOOTING_COVER
from femshell.tower.schema.tower_file import TowerFile
from femshell.tower.schema.writing import as_written
from femshell.units import INCH

_FACES: dict[SteelPlace | None, str] = {"bottom mat": "bottom", "top mat": "top"}
_WIDEST_SPACING = 0.25  # m
_ROOM = 3.5  # Diameters between a mat's bars, so that laps, starters and a vibrator pass.
_MOST_LAYERS = 4
_IN_ONE_LAYER = 0.95  # Of the densest, since spacings are rounded.
_A_LAYER = 1.15  # Another layer must save this much steel to be worth its fixing.
_LINK_RATIOS = 0.0009, 0.005  # The minimum of ACI 318-08 11.4.6.3, and the most that is practical.
_LINKS_APART = 0.15, 0.6  # m
_LARGEST_LINK = 0.0255  # m; a thicker bar cannot be hooked round the mats.


def _with_margin(known: float, required: float) -> float:
    """More layers lower the effective depth, and so require a little more again."""
    return known if known >= required else 1.02 * required


class Mats(Member):
    """`areas` is what each face requires so far, in m² for each metre; it starts at the minimum."""

    keys = ("design.footing",)

    def __init__(self, tower: TowerFile, rules: Rules) -> None:
        super().__init__(tower, rules)
        self._shape = shape = tower.foundation.footing_shape(tower)
        material = tower.materials[tower.foundation.footing_material(tower)]
        has_mats = shape.radius and shape.thickness and not material.is_masonry
        self.areas = rules.smallest_mats(shape.thickness) if has_mats else {}
        self._links = 0.0  # Their area over that of the plan.
        # Of each face and of the links: by radius, the steel that is required just within it.
        self._within: dict[str, dict[float, float]] = {}
        self._least = dict(self.areas)

    def raise_by(self, factor: float) -> None:
        self.areas = {face: factor * area for face, area in self.areas.items()}
        self._links *= factor

    def can_mend(self, check: Check) -> bool:
        if check.required is None or not self.areas:
            return False
        if check.kind is FOOTING_SHEAR:
            return self._link_bars(check.required) is not None
        return check.kind.remedy.steel in _FACES

    def raise_for(self, checks: Sequence[Check]) -> bool:
        before = dict(self.areas), self._links, deepcopy(self._within)
        for check in checks:
            if not (isinstance(check, FootingCheck) and check.required and self.can_mend(check)):
                continue
            if face := _FACES.get(check.kind.remedy.steel):
                self.areas[face] = _with_margin(self.areas[face], check.required)
            else:
                self._links = _with_margin(self._links, check.required)
            within = self._within.setdefault(face or "links", {})
            for radius, required in zip(check.radii.tolist(), check.within.tolist(), strict=True):
                # On the drawing's own grid, which does not move with the effective depth.
                radius = self._step * math.ceil(radius / self._step - 1e-6)
                within[radius] = _with_margin(within.get(radius, 0.0), required)
        return before != (self.areas, self._links, self._within)

    @property
    def _step(self) -> float:
        return 12 * INCH if self.rules.is_us else 0.25

    def _reach(self, key: str, given: float) -> float:
        """Return the radius beyond which so much steel suffices."""
        short = (radius for radius, area in self._within.get(key, {}).items() if area > given)
        return max([self._step, *short])

    def changes(self) -> dict[str, Any]:
        given = as_written(self.tower).get("design", {}).get("footing", {})
        steel: dict[str, Any] = {face: self._mat(face) for face in self.areas}
        if self._links and (links := self._link_bars(self._links)):
            steel["links"] = self.rules.written_spaced(*links)
            if (reach := self._reach("links", 0.0)) < self._shape.radius:
                steel["links"]["reach"] = self.rules.written(reach)
        kept = {key: given[key] for key in ("cover",) if key in given}
        return {"design.footing": steel | kept if steel else None}

    def _mat(self, face: str) -> dict[str, Any]:
        """Return the lightest mat. Its inner layers stop where the first can do without them."""
        rules, shape, area, options = self.rules, self._shape, self.areas[face], []
        usable = rules.stock[rules.stock >= min(SMALLEST_ADDED_BAR, rules.stock[-1]) - 1e-9]
        fc = self.tower.materials[self.tower.foundation.footing_material(self.tower)].fc or 25e6
        densest = math.pi * usable[-1] / 4 / _ROOM
        # Where one layer cannot give even the minimum, they all run right across.
        may_stop = self._least[face] <= _IN_ONE_LAYER * densest
        for layers in range(1, _MOST_LAYERS + 1):
            each = max(area / layers, self._least[face] * may_stop)
            if found := rules.spaced(
                each, usable[math.pi * usable / 4 / _ROOM >= each], _WIDEST_SPACING
            ):
                mat: dict[str, Any] = dict(rules.written_spaced(*found))
                one, share = bar_area(found[0]) / found[1], 1.0
                reach = self._reach(face, one)
                if layers > 1:
                    mat["layers"] = layers
                    if may_stop and (patch := patch_of(reach, found[0], shape, fc, rules)):
                        mat["reach"], share = rules.written(reach), (patch / shape.radius) ** 2
                options.append((one * (1 + (layers - 1) * share) * _A_LAYER**layers, mat))
        if options:
            return min(options, key=lambda option: option[0])[1]
        text = Text(
            "The footing requires {area:.0f mm²/m} each way at one face, which {layers} layers of "
            "the stocked bars cannot give."
        ).format(area=area, layers=_MOST_LAYERS)
        raise NoSteelSuffices([Shortfall(FOOTING_STEEL, -self._shape.thickness, BEYOND, text)])

    def _link_bars(self, ratio: float) -> tuple[float, float] | None:
        """Return the diameter and spacing of the fewest links that give a ratio, if any do."""
        ratio, step = max(ratio, _LINK_RATIOS[0]), INCH if self.rules.is_us else 0.025
        # Half the effective depth, ACI 318-08 11.4.5.1, where the footing is thinnest.
        widest = min((self._shape.edge - 2 * FOOTING_COVER) / 2, _LINKS_APART[1])
        stock = self.rules.stock[self.rules.stock <= _LARGEST_LINK].tolist()
        options = [
            (size, step * math.floor(min(math.sqrt(bar_area(size) / ratio), widest) / step))
            for size in stock
        ]
        size, apart = max(options, key=lambda each: (each[1], -each[0]), default=(0.0, 0.0))
        return (size, apart) if apart >= _LINKS_APART[0] and ratio <= _LINK_RATIOS[1] else None

    def bars(self) -> Iterator[BarMark]:
        if steel := design_of(self.tower).footing:
            yield from footing_bars(self.tower, steel, self.rules)

    def starter_depth(self) -> float | None:
        if (steel := design_of(self.tower).footing) is None:
            return None
        return self._shape.thickness - steel.cover - steel.bottom.height

    def views(self, schedule: Sequence[BarMark]) -> Iterator[View]:
        return foundation.views(self.tower, schedule, self.rules)

    def on_elevation(self, view: View, schedule: Sequence[BarMark]) -> None:
        foundation.draw_cut(view, self.tower, self.rules)

    def notes(self) -> Iterator[str]:
        if (steel := design_of(self.tower).footing) is None:
            return
        yield Text(
            "Cast the footing on blinding, in one pour. Carry its upper layers on "
            "chairs, which are "
            "not scheduled. Turn every second lapped bar end for end, to stagger the laps."
        )
        if steel.links:
            yield Text("Hook each link of the footing round the outermost bars of both mats.")
        if self.tower.foundation.piles:
            yield Text(
                "The piles' own bars are not scheduled. Anchor them in the cap for the uplift and "
                "the moment at their heads, and lay the bottom mat above the piles' concrete."
            )
