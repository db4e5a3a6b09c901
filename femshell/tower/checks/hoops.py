"""The hoop steel at every station, against the ring's own bending and tension."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from femshell.codes.code import DesignCode
from femshell.results.checks import Check, CheckKind, Permutation, Place, Remedy
from femshell.sections.law import STEEL_MODULUS
from femshell.strength.cracked import Strip, Values
from femshell.text import Text
from femshell.tower.checks.heat import LEAST_SHARE
from femshell.tower.checks.jacket_hoops import JacketHoops
from femshell.tower.checks.review import Review
from femshell.tower.checks.wall import Wall
from femshell.tower.forces.permutations import redirected
from femshell.tower.forces.rings import RingForces
from femshell.tower.schema.design import DEFAULT_COVER, DEFAULT_FY, Reinforcement
from femshell.tower.schema.tower_file import TowerFile

HOOP_STEEL = CheckKind(
    "hoop steel",
    Text("hoop steel"),
    remedy=Remedy("hoop"),
    compares_steel=True,
    by_height=True,
    profile="hoop",
)
_MINIMUM_GOVERNS = replace(HOOP_STEEL, category="detailing")
RING_MOMENTS = CheckKind("ring moments", Text("ring moments"))
_USUAL_HOOP = 0.012  # m


def check_hoops(review: Review) -> Iterator[Check]:
    demands = review.demands
    acting = list(map(demands.permutations.as_given, range(len(demands.permutations))))
    if not demands.rings_from_any_side and review.concrete_walls:
        yield Check.not_made(
            RING_MOMENTS,
            Text(
                "Loads from other directions may require more hoop steel. They are analysed "
                "once hoops are given."
            ),
        )
    if demands.forces.turning.any_side and demands.rings_from_any_side:
        acting = [replace(each, label=redirected(each.label, _from_any_side)) for each in acting]
    for code in review.codes:
        for wall in review.concrete_walls:
            if check := _hoops_of(review.tower, wall, demands.ring_forces, code, acting):
                yield check


def _from_any_side(wind: Text) -> str:
    if "order" in wind.values:
        return Text("mode {order}, wind from any side").format(order=wind.values["order"])
    return Text("from any side")


def hoop_strip(
    thickness: Values, ratio: Values, steel: Reinforcement | None, modulus: float
) -> Strip:
    """Return a metre of the ring's height, with half of the hoop steel at each face."""
    bar = steel.hoops.diameter if steel and steel.hoops else _USUAL_HOOP
    inset = np.minimum((steel.cover if steel else DEFAULT_COVER) + bar / 2, thickness / 2)
    area = ratio * thickness / 2
    return Strip(thickness, modulus, area, inset, area, inset)


def _hoops_of(
    tower: TowerFile, wall: Wall, rings: RingForces, code: DesignCode, acting: Sequence[Permutation]
) -> Check | None:
    """Return the check of the hoops up to the next station.

    The thermal stresses of the cracked wall come off fc and fy, and the rest carries the loads.
    """
    own, loads = rings.between(wall.station.z, wall.next_z), rings.factored
    material, steel = wall.material, wall.given
    if not own.size:
        return None
    assert material.fc is not None
    t, moment, tension = rings.thickness[own], loads.moment[:, own], loads.tension[:, own]
    jackets = JacketHoops.on(tower, rings.covered[:, own])
    minimums = jackets.minimum(code.minimum_hoop_ratio(wall.ratio), t)
    curvature = material.alpha * np.abs(loads.gradient[:, own]) / t
    stretch = STEEL_MODULUS * np.maximum(loads.stretch[:, own], 0)
    fc, fy = material.fc, steel.hoop_fy if steel else DEFAULT_FY
    heated = bool(curvature.any() or stretch.any())
    ratio = np.broadcast_to(minimums, moment.shape)
    # More steel deepens the compression zone, which changes the thermal stresses a little.
    for _ in range(3 if heated else 1):
        strip = hoop_strip(t, np.clip(ratio, np.maximum(minimums, 1e-4), 0.1), steel, material.E)
        in_concrete = in_steel = np.zeros(moment.shape)
        if heated:
            state = strip.bent(curvature)
            in_concrete, in_steel = state.concrete, state.steel + stretch
        left = np.maximum(fc - in_concrete, LEAST_SHARE * fc)
        yielding = np.maximum(fy - in_steel, LEAST_SHARE * fy)
        depth = t - strip.inset
        ratio = 2 * jackets.wall_steel(code, (left, yielding), strip, moment, tension) / t
    given = [steel.hoop_ratio_in(float(each)) if steel else None for each in t]
    provided = np.array([max(each or 0.0, 1e-9) for each in given])
    # Of rings that the minimum governs alike, the one with most load tells most.
    severity = (np.maximum(ratio, minimums) + 1e-9 * np.minimum(ratio, 1)) / provided
    at = np.unravel_index(severity.argmax(), severity.shape)
    permutation, i = map(int, at)
    minimum = float(minimums[i])
    required = max(float(ratio[at]), minimum)
    note = Text("Strength requires {ratio:.3f %}, and the minimum is {minimum:.3g %}.").format(
        ratio=ratio[at], minimum=minimum
    )
    if np.isinf(required):
        note = Text("The wall is too thin for this ring moment.")
    elif given[i] is None:
        note = Text(
            "Hoop steel was not checked, because none is given. Required: "
            "{required:.2f %}; give hoops or hoop_ratio."
        ).format(required=required)
    working = [
        Text(
            "Ring moment M = {moment:.4g kN·m/m} and ring tension N = {tension:.4g kN/m}, "
            "factored, on a wall of t = {t:.0f mm} with d = {depth:.0f mm}."
        ).format(moment=moment[at], tension=max(float(tension[at]), 0), t=t[i], depth=depth[i])
    ]
    working += jackets.working(i)
    if is_hot := bool(in_steel[at] > 1e3):
        working.append(
            Text(
                "The factored gradient of {gradient:.4g K} imposes κ = α ΔT/t = "
                "{curvature:.4g 1/m} on the cracked wall. That leaves fc − E κ x = "
                "{left:.4g MPa}, and with {stretch:.3g MPa} from restrained ring strain, fy − "
                "σs = {fy:.4g [MPa]} − {in_steel:.3g [MPa]} = {yielding:.4g MPa}."
            ).format(
                gradient=abs(loads.gradient[permutation, own[i]]),
                curvature=curvature[at],
                left=left[at],
                stretch=stretch[at],
                fy=fy,
                in_steel=in_steel[at],
                yielding=yielding[at],
            )
        )
    if np.isfinite(required):
        working.append(
            Text(
                "With the design strengths of {name}, each face requires As = M/(fyd z) + N/(2 "
                "fyd) = {area:.0f mm²/m}. Both faces: 2 As/t = {ratio2:.3f %}, and at least "
                "{minimum:.3g %}."
            ).format(name=code.name, area=ratio[at] * t[i] / 2, ratio2=ratio[at], minimum=minimum)
        )
    most = float(np.maximum(ratio, minimums).max())
    return Check.of(
        _MINIMUM_GOVERNS if required == minimum else HOOP_STEEL,
        required,
        given[i],
        place=Place(wall.z, part=Text("z = {z:.4g m}").format(z=rings.z[own[i]])),
        permutation=acting[permutation],
        code=code.name,
        clause=code.ring_clause,
        confirmed=not is_hot,
        note=note,
        working=working,
        required=most if np.isfinite(most) else None,
        tie_break=float(moment[at]),
        columns={
            "for_strength": float(ratio[at]) if np.isfinite(required) else None,
            "ring_moment": float(moment[at]),
            "thermal_stress": float(in_steel[at]),
        },
    )
