"""Stresses in service and crack widths, by EN 1992-1-1 7.2 and 7.3.

Stresses are those of the characteristic combination: the permanent loads and the heat, with each
other static load in turn. Crack widths are those of the quasi-permanent one, which has no wind.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from femshell._types import FloatArray
from femshell.algebra import Case, Sum
from femshell.results.checks import Check, CheckKind, Permutation, Place, Remedy, SteelPlace
from femshell.sections.law import STEEL_MODULUS
from femshell.strength.cracked import Strip, Values, crack, section_strains, uncracked_tension
from femshell.text import Text, joined, listed
from femshell.tower.checks.heat import vertical_strip
from femshell.tower.checks.hoops import hoop_strip
from femshell.tower.checks.jacket_hoops import JacketHoops
from femshell.tower.checks.review import Review
from femshell.tower.checks.wall import Wall, design_of
from femshell.tower.forces.rings import RingForces
from femshell.tower.schema.combinations import CombinationSet
from femshell.tower.schema.materials import MaterialTable
from femshell.tower.schema.tower_file import TowerFile

if TYPE_CHECKING:
    from femshell.tower.forces.demands import Demands

CODE = "EN1992-1-1"
CRACK_WIDTH = 0.3e-3  # m; Table 7.1N, for every exposure but a dry interior.
CONCRETE_SHARE, STEEL_SHARE = 0.6, 0.8  # k1 and k3 of 7.2.
LASTING_SHARE = 0.3  # ψ2 of live loads.
BAR_SIZES = np.array([8, 10, 12, 14, 16, 20, 25, 32]) / 1e3
_ALIKE = 0.003  # By this share, the strains round a polygon of fibres may differ.


class _Limit(NamedTuple):
    """A limit in service, which both the vertical and the hoop steel are checked for."""

    key: str
    title: str
    clause: str
    remedy: Remedy
    unit: str = "Pa"

    def kind(self, steel: SteelPlace) -> CheckKind:
        title = joined(", ", [self.title, _DIRECTIONS[steel]])
        remedy = replace(self.remedy, steel=steel)
        return CheckKind(f"{self.key}, {steel}", title, self.unit, "service", remedy)


_DIRECTIONS = {"vertical": Text("vertical"), "hoop": Text("hoop")}
_CONCRETE = _Limit(
    "concrete stress in service",
    Text("concrete stress in service"),
    "7.2(2)",
    Remedy(None, 0.3, "most loaded"),
)
_STEEL = _Limit(
    "steel stress in service",
    Text("steel stress in service"),
    "7.2(5)",
    Remedy(None, 1.0, "most loaded"),
)
_AT_A_CRACK = _Limit(
    "steel stress at a crack", Text("steel stress at a crack"), "7.3.2", Remedy(None, 1.0)
)
_WIDTH = _Limit(
    "crack width", Text("crack width"), "7.3.4", Remedy(None, 1.0, closer_bars=True), "m"
)


class _Value(NamedTuple):
    check: _Limit
    steel: SteelPlace
    z: float
    demand: float
    limit: float
    under: Permutation
    working: str
    largest_bar: float | None = None  # Where only a ratio is given.

    @property
    def severity(self) -> tuple[bool, float, float]:
        fails = self.demand > self.limit
        return fails, 0.0 if fails else -(self.largest_bar or 1.0), self.demand / self.limit


@dataclass(frozen=True)
class _Combinations:
    """Factors by load, without the heat, which acts in them all."""

    lasting: dict[str, float]
    characteristic: list[dict[str, float]]
    heat: list[str]

    def title(self, factors: dict[str, float]) -> str:
        terms = [name if f == 1 else f"{f:g}{name}" for name, f in factors.items()]
        return joined("+", [*terms, listed(self.heat, "or")])


def check_service(review: Review) -> Iterator[Check]:
    """Yield the worst of each check over each entry of the reinforcement.

    They are made with EN 1992-1-1 or a given `crack_width`, and of a heated tower by any code.
    """
    tower, demands = review.tower, review.demands
    design, rings = design_of(tower), demands.ring_forces
    counts = any(code.checks_service for code in review.codes) or design.crack_width is not None
    combinations = _combinations(tower, list(rings.heating.loads))
    if not (counts or combinations.heat) or not combinations.lasting:
        return
    limit = design.crack_width or CRACK_WIDTH
    zones: dict[int, list[Wall]] = {}
    for wall in review.concrete_walls:
        if wall.given is not None and wall.ratio > 0:
            zones.setdefault(id(wall.given), []).append(wall)
    vertical = _Vertical(demands, combinations, limit)
    worst: dict[tuple[int, _Limit, str], _Value] = {}
    for zone, own in zones.items():
        values = [value for wall in own for value in vertical.values(wall)]
        for value in (*values, *_hoop_values(tower, rings, own[0], combinations, limit)):
            key = zone, value.check, value.steel
            if key not in worst or value.severity > worst[key].severity:
                worst[key] = value
    yield from (_check(value) for value in worst.values())


def _combinations(tower: TowerFile, heat: list[str]) -> _Combinations:
    sets = list(tower.combination_sets.values()) or [CombinationSet(code="EN1990")]
    roles = [chosen.roles(tower) for chosen in sets]
    dead, live = (dict.fromkeys(roles[0][role], 1.0) for role in ("dead", "live"))
    taken = {*dead, *live, *heat, *(name for each in roles for name in each["earthquake"])}
    others = [
        name
        for name, load in tower.loads.items()
        if name not in taken and not load.is_dynamic and load.role != "dead"
    ]
    bases = [dead, dead | live] if live else [dead]
    characteristic = [base | {name: 1.0} for base in bases for name in others] or bases
    return _Combinations(dead | dict.fromkeys(live, LASTING_SHARE), characteristic, heat)


class _Vertical:
    """The whole section, cracked under its forces, with the heat's curvature on its wall."""

    def __init__(self, demands: Demands, combinations: _Combinations, limit: float) -> None:
        def cases(rows: list[dict[str, float]]) -> dict[str, Case]:
            return {
                combinations.title(row): Sum([(f, demands.cases[n]) for n, f in row.items()])
                for row in rows
            }

        self._demands, self._limit = demands, limit
        self._lasting = demands.search(cases([combinations.lasting]))
        self._characteristic = demands.search(cases(combinations.characteristic))

    def values(self, wall: Wall) -> Iterator[_Value]:
        material, section, z = wall.material, wall.section, wall.station.level
        gradients = self._demands.ring_forces.heating.gradients(z)[:, 0] * (not section.is_solid)
        forces, lasting = self._characteristic.bending(z), self._lasting.bending(z)
        # Every direction is cracked: the worst one of the uncracked section is often another.
        strains = section_strains(section, wall.steel, material.E, forces.values)
        # Capped, so that a round tower's equal directions are named as they were given.
        pressed, pulled = (
            forces.worst(np.minimum(each, each.max() - _ALIKE * np.abs(each).max()))
            for each in (strains.concrete, -strains.steel)
        )
        steady = section_strains(section, wall.steel, material.E, lasting.values[0]).steel
        # The section's bending cracks the wall, though the steel then takes less than the wall did.
        tension = uncracked_tension(section, wall.steel, material.E, lasting.values[0])
        is_cracked = tension > material.tensile_strength
        for gradient in np.unique(gradients) if gradients.size else [0.0]:
            strip = vertical_strip(section, wall.steel, material.E, hot_inside=gradient >= 0)
            curvature = material.alpha * abs(gradient) / section.thickness
            concrete = strip.bent(curvature, strip.axial_force(strains.concrete.max())).concrete
            steel = strip.bent(curvature, strip.axial_force(strains.steel.min())).steel
            titles = forces.acting(pressed), forces.acting(pulled)
            stresses = float(concrete), float(steel)
            yield from _stresses("vertical", wall.z, stresses, titles, wall.fc, wall.steel.fy)
            face = wall.steel.outer if gradient >= 0 else wall.steel.inner
            actions = 0.0, float(strip.axial_force(steady)), curvature, 0.0
            bars = _Bars("vertical", face.diameter if face else None, wall.steel.fy)
            yield from _cracks(
                bars, wall.z, strip, actions, material, lasting.acting(0), self._limit, is_cracked
            )


def _hoop_values(
    tower: TowerFile, rings: RingForces, wall: Wall, combinations: _Combinations, limit: float
) -> Iterator[_Value]:
    """Yield the values of the rings that have this wall's reinforcement."""
    given = wall.given
    if given is None or not (given.hoops or given.hoop_ratio):
        return
    within = rings.between(*given.span(tower))
    bars = _Bars("hoop", given.hoops.diameter if given.hoops else None, given.hoop_fy)
    for segment in np.unique(rings.segment[within]):
        material = tower.material_of(tower.segments[segment])
        if not (material.is_concrete and material.fc):
            continue
        own = within[rings.segment[within] == segment]
        z, t = rings.z[own], rings.thickness[own]
        strip = hoop_strip(
            t, np.array([given.hoop_ratio_in(each) for each in t]), given, material.E
        )
        strip = JacketHoops.on(tower, rings.covered[:, own]).strip(strip)
        for heat in [rings.service.get(name) for name in combinations.heat] or [None]:
            curvature = material.alpha * np.abs(heat.gradient[0, own]) / t if heat else 0.0 * t
            stretch = np.maximum(heat.stretch[0, own], 0) if heat else 0.0 * t
            for factors in combinations.characteristic:
                moment, axial = _ring_actions(rings, factors)[:, own]
                state = strip.loaded(moment, axial, curvature, stretch)
                title = Permutation(combinations.title(factors))
                for i in {int(state.concrete.argmax()), int(state.steel.argmax())}:
                    stresses = float(state.concrete[i]), float(state.steel[i])
                    yield from _stresses(
                        "hoop", z[i], stresses, (title, title), material.fc, bars.fy
                    )
            moment, axial = _ring_actions(rings, combinations.lasting)[:, own]
            title = Permutation(combinations.title(combinations.lasting))
            yield from _cracks(
                bars, z, strip, (moment, axial, curvature, stretch), material, title, limit
            )


def _ring_actions(rings: RingForces, factors: dict[str, float]) -> FloatArray:
    """Return each ring's moment and compression. The loads' largest values are added."""
    total = np.zeros((2, len(rings.z)))
    for name, factor in factors.items():
        if loads := rings.service.get(name):
            total += factor * np.array([loads.moment.max(axis=0), -loads.tension.max(axis=0)])
    return total


def _stresses(
    steel: SteelPlace,
    z: float,
    found: tuple[float, float],
    titles: tuple[Permutation, Permutation],
    fc: float,
    fy: float,
) -> Iterator[_Value]:
    for check, name, stress, title, share, symbol, strength in (
        (_CONCRETE, Text("concrete"), found[0], titles[0], CONCRETE_SHARE, "fck", fc),
        (_STEEL, Text("steel"), max(found[1], 0.0), titles[1], STEEL_SHARE, "fyk", fy),
    ):
        working = Text(
            "On the cracked section the {name} has a stress of {stress:.4g MPa}. The limit "
            "is {share:g} {symbol} = {share:g} × {strength:.4g [MPa]} = {share2:.4g MPa}."
        ).format(
            name=name,
            stress=stress,
            share=share,
            symbol=symbol,
            strength=strength,
            share2=share * strength,
        )
        yield _Value(check, steel, z, stress, share * strength, title, working)


class _Bars(NamedTuple):
    name: SteelPlace
    diameter: float | None
    fy: float


def _cracks(
    bars: _Bars,
    z: Values,
    strip: Strip,
    actions: tuple[Values, Values, Values, Values],
    material: MaterialTable,
    title: Permutation,
    limit: float,
    is_cracked: bool = False,
) -> Iterator[_Value]:
    """Yield the widest crack of some strips, and the largest steel stress at a crack."""
    z, ft = np.atleast_1d(z), material.tensile_strength
    strip = replace(strip, thickness=np.atleast_1d(strip.thickness))
    state, cracks = strip.at_a_crack(*actions, ft, material.nu)
    if not (cracks := cracks | is_cracked).any():
        working: str = Text("The wall does not crack under the quasi-permanent loads.")
        yield _Value(_WIDTH, bars.name, z[0], 0.0, limit, title, working)
        return
    stress = np.maximum(state.steel, 0) * cracks
    i = int(stress.argmax())
    working = Text(
        "As the wall cracks, at fct = {ft:.3g MPa}, the steel takes {stress:.4g MPa}. It "
        "must not yield, at {fy:.4g MPa}."
    ).format(ft=ft, stress=stress[i], fy=bars.fy)
    yield _Value(_AT_A_CRACK, bars.name, z[i], stress[i], bars.fy, title, working)
    sizes = BAR_SIZES if bars.diameter is None else np.array([bars.diameter])
    found = crack(strip, state, sizes[:, None], ft)
    widths = found.width * cracks
    # Every smaller bar must do too: Eq. (7.14) can give less for thick bars far apart.
    size = max(int(np.logical_and.accumulate(widths.max(axis=1) <= limit).sum()) - 1, 0)
    i = int(widths[size].argmax())
    working = Text(
        "With bars of {sizes:g mm}, σs = {stress:.4g MPa}, ρp,eff = {effective_ratio:.4f}, "
        "kt = 0.4 and Es = {steel_modulus:g GPa}: wk = sr,max (εsm − εcm) = "
        "{spacing:.0f mm} × {strain:.3g} = {widths:.3f mm} (Eqs. 7.8 to 7.14)."
    ).format(
        sizes=sizes[size],
        stress=stress[i],
        effective_ratio=found.effective_ratio[i],
        steel_modulus=STEEL_MODULUS,
        spacing=found.spacing[size, i],
        strain=found.strain[i],
        widths=widths[size, i],
    )
    largest = None if bars.diameter else float(sizes[size])
    yield _Value(_WIDTH, bars.name, z[i], widths[size, i], limit, title, working, largest)


def _check(value: _Value) -> Check:
    kind, steel = value.check.kind(value.steel), _DIRECTIONS[value.steel]
    met = value.demand <= value.limit
    more: dict[str, Any] = {
        "code": CODE,
        "clause": Text("EN 1992-1-1 {clause}").format(clause=value.check.clause),
        "place": Place(float(value.z)),
        "permutation": value.under,
        "working": [value.working],
    }
    if value.largest_bar and met:
        text = Text(
            "For cracks of at most {limit:g mm}, the {steel} bars near z = {z:.4g m} may "
            "have a diameter of at most {largest_bar:g mm}."
        ).format(limit=value.limit, steel=steel, z=value.z, largest_bar=value.largest_bar)
        return Check.condition(kind, text, value.demand, **more)
    note = ""
    if not met:
        note = Text("Even bars of {size:.0f mm} do not meet the limit with this ratio. ").format(
            size=0.008
        ) * bool(value.largest_bar)
        note += (
            Text("Thicken the wall, or reduce the load or the gradient.")
            if value.check is _CONCRETE
            else Text("Add steel, or reduce the load or the gradient.")
        )
    return Check.of(kind, value.demand, value.limit, note=note, **more)
