"""A rigid footing on the ground: overturning, bearing, uplift and sliding."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from femshell.codes import tbdy2018
from femshell.results.checks import Check, CheckKind, Remedy
from femshell.text import Text
from femshell.tower.checks.footing_slab import check_slab
from femshell.tower.checks.ground_loads import GroundLoads
from femshell.tower.checks.review import Review
from femshell.tower.checks.wall import design_of
from femshell.tower.schema.footing_shape import base_extent
from femshell.units import GRAVITY


def _wider(power: float) -> Remedy:
    return Remedy(size="footing diameter", size_power=power)


FOOTING = CheckKind("footing", Text("footing"))
FRICTION = CheckKind("friction", Text("friction"))
OVERTURNING = CheckKind("overturning", Text("overturning"), "N·m", remedy=_wider(2.0))
BEARING_PRESSURE = CheckKind("bearing pressure", Text("bearing pressure"), "Pa", remedy=_wider(3.5))
UPLIFT = CheckKind("uplift", Text("uplift"), "m", remedy=_wider(2.0))
FOOTING_SLIDING = CheckKind("sliding", Text("sliding"), "N", remedy=_wider(1.5))

_ASSUMED_FRICTION = 0.4  # The least of TBDY 2018 Table 16.3.
_CONTACT = 0.5
_PASSIVE_SHARE, _PASSIVE_FACTOR = 0.3, 1.4  # TBDY 2018 Eq. (16.9), and γRp of Table 16.2.


def state_the_ground(review: Review) -> Iterator[Check]:
    """Say once, for all the states, what the verdict takes of the ground."""
    foundation = review.tower.foundation
    slides = [each.required or 0.0 for each in review.made if each.kind is FOOTING_SLIDING]
    if slides and design_of(review.tower).friction is None and max(slides) <= 1:
        text = Text("The friction under the footing, tan δ, must be at least {required:.2f}.")
        yield Check.condition(FRICTION, text.format(required=max(slides) + 0.005))
    if slides and (foundation.fill or foundation.friction_angle):
        text = Text(
            "The soil round the footing, up to z = {fill:g m}, must be compacted, must weigh at "
            "least {density:.0f kg/m³}, and must never be dug away."
        )
        density = foundation.soil_density(review.tower)
        yield Check.condition(FOOTING, text.format(fill=foundation.fill, density=density))


def check_footing(review: Review) -> Iterator[Check]:
    tower, walls, design = review.tower, review.walls, design_of(review.tower)
    if tower.foundation.diameter is None:
        if design.bearing or design.friction or design.contact or design.footing:
            text: str = Text("The footing was not checked, because foundation.diameter is missing.")
            yield Check.not_made(FOOTING, text)
        return
    base, _ = base_extent(tower, square=tower.foundation.shape == "square")
    if tower.foundation.diameter < base - 1e-6:
        text = Text(
            "The footing was not checked, because it is narrower than the tower's {base:.4g m}."
        ).format(base=base)
        yield Check.not_made(FOOTING, Text("{text} Correct foundation.diameter.").format(text=text))
        return
    loads = GroundLoads(tower, review.demands, walls[0])
    yield from check_ground(loads)
    yield from check_slab(loads)


def check_ground(loads: GroundLoads) -> Iterator[Check]:
    if not loads.tower.foundation.piles:
        footing = _Footing(loads)
        yield from (footing.overturning(), footing.bearing(), footing.uplift())
        yield from footing.sliding()


class _Footing:
    def __init__(self, loads: GroundLoads) -> None:
        self._loads, self._design, self._plan = loads, design_of(loads.tower), loads.plan

    def overturning(self) -> Check:
        i, safety = (
            self._loads.forces.worst(self._loads.eccentricity),
            self._design.overturning,
        )
        # A load checked without any dead load has nothing to hold it down.
        axial, radius = max(self._loads.axial[i], 0.0), self._plan.radius
        note = Text(
            "The capacity is the resisting moment over a factor of safety of {safety:g}."
        ).format(safety=safety)
        capacity = axial * radius / safety
        working = [
            Text(
                "Mr = N R/F = {axial:.0f [kN]} × {radius:g}/{safety:g} = {capacity:.0f kN·m}."
            ).format(axial=axial, radius=radius, safety=safety, capacity=capacity)
        ]
        return self._loads.check(
            OVERTURNING, i, self._loads.moment[i], capacity, note=note, working=working
        )

    def bearing(self) -> Check:
        pressure, contact = self._plan.pressure(self._loads.axial, self._loads.moment)
        i, limit = self._loads.forces.worst(pressure), self._design.bearing
        note = Text("{contact:.0f %} of the diameter stays in contact.").format(contact=contact[i])
        if np.isinf(pressure[i]):
            note = Text("The resultant lies outside the footing, which overturns.")
        elif limit is None:
            note = Text(
                "The bearing pressure was not checked, because design.bearing is missing. "
                "Required: {pressure:.0f kPa}."
            ).format(pressure=pressure[i])
        working = [
            Text(
                "With e = M/N = {eccentricity:.3g m} on {area:.4g m²}, a linear pressure "
                "without tension acts over {contact:.0f %} of the diameter and reaches "
                "{pressure:.4g kPa}."
            ).format(
                eccentricity=self._loads.eccentricity[i],
                area=self._plan.area,
                contact=contact[i],
                pressure=pressure[i],
            )
        ]
        if np.isinf(pressure[i]):
            working = [note]
        return self._loads.check(
            BEARING_PRESSURE, i, pressure[i], limit, note=note, working=working
        )

    def uplift(self) -> Check:
        i, share = (
            self._loads.forces.worst(self._loads.eccentricity),
            self._design.contact or _CONTACT,
        )
        limit, lifts = self._plan.eccentricity_at(share), self._loads.axial[i] < 0
        demand = np.inf if lifts else self._loads.eccentricity[i]
        note = Text(
            "The limit is the eccentricity with {share:g %} of the diameter in contact."
        ).format(share=share)
        working = [
            Text("e = M/N = {demand:.4g m}, against {limit:.3f} R = {limit2:.4g m}.").format(
                demand=demand, limit=limit / self._plan.radius, limit2=limit
            )
        ]
        if lifts:
            note = Text("The loads lift the footing off the ground.")
            working = [note]
        more: dict[str, Any] = {
            "note": note,
            "working": working,
            "confirmed": self._design.contact is not None,
        }
        return self._loads.check(UPLIFT, i, demand, limit, **more)

    def _passive(self) -> tuple[float, list[str]]:
        """Return the share of Rankine's resistance on the footing's edge that counts."""
        tower, shape = self._loads.tower, self._loads.shape
        if not (angle := tower.foundation.friction_angle):
            return 0.0, []
        kp, weight = (
            np.tan(np.radians(45 + angle / 2)) ** 2,
            GRAVITY * tower.foundation.soil_density(tower),
        )
        middle = shape.fill + shape.thickness - shape.edge / 2
        whole = kp * weight * middle * shape.edge * 2 * shape.radius
        counted = _PASSIVE_SHARE * whole / _PASSIVE_FACTOR
        working = Text(
            "With Kp = {kp:.3g} on an edge {edge:.3g m} high, whose middle is "
            "{middle:.3g m} under the "
            "ground, Rpk = {whole:.0f kN}. Of that, 0.3 Rpk/1.4 = {counted:.0f kN} counts."
        ).format(kp=kp, edge=shape.edge, middle=middle, whole=whole, counted=counted)
        return float(counted), [working]

    def sliding(self) -> Iterator[Check]:
        loads, given, factor = self._loads, self._design.friction, tbdy2018.SLIDING_FACTOR
        # TBDY 2018 16.7.3.1 loads the ground with the weights and with what the structure hands
        # down by 4.10.3. A buried footing moves with its soil, so its own inertia is left out.
        inertia = np.where(loads.overstrength > 0, 0.0, loads.inertia)
        pressing, pushing = np.maximum(loads.axial, 1e-9), loads.shear + inertia
        friction, (passive, beside) = given or _ASSUMED_FRICTION, self._passive()
        rubbing = friction * pressing / factor
        i = loads.forces.worst(pushing / (rubbing + passive))
        required = float((factor * np.maximum(pushing - passive, 0) / pressing).max())
        working = [
            Text(
                "Rth = N tan δ/γRh = {pressing:.0f [kN]} × {friction:g}/{factor:g} = "
                "{resisted:.0f kN}."
            ).format(pressing=pressing[i], friction=friction, factor=factor, resisted=rubbing[i]),
            *beside,
        ]
        if inertia[i]:
            added = Text("The footing's mass at the ground's peak adds {inertia:.0f kN} to V.")
            working.insert(0, added.format(inertia=inertia[i]))
        elif loads.inertia[i]:
            working.insert(
                0,
                Text(
                    "V is what the tower hands down, without the buried footing's own inertia "
                    "(TBDY 2018 16.7.3.1)."
                ),
            )
        capacity, note = rubbing[i] + passive, ""
        if given is None and friction < required <= 1:
            capacity = None
            note = Text(
                "Sliding was not checked, because design.friction is missing. Required: "
                "tan δ = {required:.2f}."
            ).format(required=required)
        elif given is None:
            note = Text(
                "A friction of tan δ = {friction:g} is assumed; design.friction sets it."
            ).format(friction=friction)
        more: dict[str, Any] = {"clause": "TBDY 2018 16.8.4", "note": note, "working": working}
        yield loads.check(FOOTING_SLIDING, i, pushing[i], capacity, required=required, **more)
