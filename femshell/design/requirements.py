"""The steel that each lift of the wall requires so far. Checks that fail raise it."""

from __future__ import annotations

from typing import Any

import numpy as np

from femshell._types import FloatArray
from femshell.codes.en1992 import MAXIMUM_RATIO
from femshell.design.lifts import Lifts, gross_area
from femshell.design.needs import Needs, column
from femshell.design.rules import Rules
from femshell.design.zone import Zone, zone_at
from femshell.results.checks import Check
from femshell.strength.bending import MOST_RATIO
from femshell.tower.checks.profile import DesignProfile
from femshell.tower.forces.rings import RingForces

_TOP_BAND = 2.3  # m; with 0.2 diameters, the length in which ACI 307 4.4 doubles the hoops.
# The cracked shell finds second-order moments that the sections do not have. Allowing for them
# at once saves most towers a second proof.
_FOR_THE_SHELL = 1.04


class Requirements:
    """`vertical` is in m², and `hoops` in m² for each metre of one face."""

    def __init__(
        self, lifts: Lifts, rules: Rules, needs: Needs, profile: DesignProfile, rings: RingForces
    ) -> None:
        self._lifts, self._needs, self._rings = lifts, needs, rings
        geometry, z = lifts.geometry, column(profile, "z")
        is_concrete = np.isfinite(column(profile, "shear"))
        # Where no steel suffices, the most that is looked for is asked.
        ratio, hoops = (
            np.nan_to_num(column(profile, name), nan=MOST_RATIO) * is_concrete
            for name in ("required_ratio", "required_hoop_ratio")
        )
        by_station = ratio * gross_area(geometry, z)
        self.vertical = np.maximum(
            lifts.largest(z, 1.002 * by_station),
            lifts.largest(needs.z, needs.area(_FOR_THE_SHELL)),
        )
        band = max(_TOP_BAND, 0.2 * float(geometry.diameter(geometry.height, below=True)))
        self.hoops = lifts.largest(z, 1.002 * hoops * geometry.wall(z) / 2)
        if rules.doubles_top_hoops and not geometry.has_spire:
            # The check has doubled those of its own stations, and the band may start between two.
            in_band = lifts.high > geometry.height - band + 1e-6
            least = 1.002 * hoops[hoops > 0].min(initial=MOST_RATIO) * lifts.thickness[0] / 2
            self.hoops[in_band] = np.maximum(self.hoops, 2 * least)[in_band].max(initial=0.0)
        self.ties = np.zeros(len(lifts))  # Their ratio, for the shear through the wall.
        # For each lift, any check but bending that has raised its vertical steel.
        self.reasons = np.full(len(lifts), "", dtype=object)
        self._earlier: dict[tuple[str, int], tuple[float, float]] = {}

    def state(self) -> tuple[float, ...]:
        return *self.vertical, *self.hoops

    def explain(self, where: Any, reason: str) -> None:
        lifts = np.atleast_1d(np.arange(len(self.reasons))[where])
        self.reasons[lifts] = np.array([reason], dtype=object)  # A Text stays one.

    def raise_all(self, zones: list[Zone], factor: float) -> None:
        own = [zone_at(zones, z) for z in self._lifts.low]
        self.vertical = factor * np.array([zone.area for zone in own])
        self.hoops = factor * np.array([zone.hoop_area for zone in own])

    def raise_to(self, profile: DesignProfile, zones: list[Zone]) -> None:
        """Raise the steel to what a check of these zones says that they require."""
        lifts, z = self._lifts, column(profile, "z")
        vertical = column(profile, "required_ratio") / column(profile, "ratio")
        # The steel that is required is found for few of the forces, which may miss the worst.
        vertical = np.fmax(vertical, np.minimum(column(profile, "bending"), 1.1) ** 2)
        hoops = column(profile, "required_hoop_ratio") / column(profile, "hoop_ratio")
        # Between the stations too, or a zone would only end a lift further on, and fail there.
        given = np.array([zone_at(zones, at).hoop_area for at in z])
        _raise(self.hoops, slice(None), lifts.largest(z, np.nan_to_num(hoops) * given))
        # A ring of the mesh may be thicker than the station that it is checked at.
        hoops = np.fmax(hoops, column(profile, "hoop"))
        for i in np.flatnonzero(vertical > 1):
            _raise(self.vertical, lifts.at(z[i]), 1.004 * vertical[i] * zone_at(zones, z[i]).area)
        # The shear grows with the bars' strength, also where these hoops happen to suffice.
        for i in np.flatnonzero(hoops > 0):
            area = 1.004 * hoops[i] * zone_at(zones, z[i]).hoop_area
            if not 0.99 < hoops[i] <= 1:
                _raise(self.hoops, lifts.at(z[i]), area)

    def strengthen(self, zones: list[Zone], z: float, reach: float, use: float) -> None:
        """Raise the vertical steel near a height, so that it resists that much more moment."""
        lifts, needs = self._lifts, self._needs
        given = np.array([zone_at(zones, at).area for at in needs.z])
        reserve, near = needs.factor(given), np.abs(needs.z - z) <= reach
        near[np.abs(needs.z - z).argmin()] = True
        # What is weaker than the mended place would only fail next.
        wanted = use * float(reserve[near].min())
        factors = np.where(near, wanted, min(wanted, use * float(reserve.min())))
        _raise(self.vertical, slice(None), lifts.largest(needs.z, needs.area(factors)))
        _raise(self.vertical, lifts.at(z), min(use, 1.3) * zone_at(zones, z).area)

    def tighten(self, zones: list[Zone], z: float, reach: float, factor: float) -> None:
        """Raise the hoops near a height by a factor."""
        for lift in np.flatnonzero(self._lifts.within(z - reach, z + reach)):
            _raise(self.hoops, lift, factor * zone_at(zones, self._lifts.low[lift]).hoop_area)

    def raise_for_service(self, failed: Check, zones: list[Zone]) -> None:
        """Raise the steel for a check that tells its utilisation, but not what it requires."""
        lifts, use, z, remedy = self._lifts, failed.severity, failed.z or 0.0, failed.kind.remedy
        is_hoop = remedy.steel == "hoop"
        sharing = self._checked_at(z, zones) if is_hoop else [zone_at(zones, z)]
        zone, at = min(sharing, key=lambda zone: zone.hoop_area), int(lifts.at(z))
        steel, size = (self.hoops, lifts.thickness) if is_hoop else (self.vertical, lifts.gross)
        given, size = zone.hoop_area if is_hoop else zone.area, size.max(axis=0)
        # How fast the utilisation falls with the steel is learnt from the check before.
        power = remedy.steel_power or 1.0
        area, earlier = self._earlier.get((failed.kind.key, at), (given, use))
        if given > 1.01 * area:
            power = float(np.clip(np.log(earlier / use) / np.log(given / area), 0.1, 2.0))
        self._earlier[failed.kind.key, at] = given, use
        stride = min(1.02 + 4 * (use - 1), 1.4)
        required = given * float(np.clip(1.01 * use ** (1 / power), 1.02, stride))
        if required > MAXIMUM_RATIO * size[at] / (1 + is_hoop):
            return
        if not is_hoop:
            self.explain(at, failed.kind.title)
        if remedy.extent == "level":
            beside = (lifts.low <= z + 1e-6) & (lifts.high >= z - 1e-6)
            for i in np.flatnonzero(beside):
                own = zone_at(zones, lifts.low[i])
                has = own.hoop_area if is_hoop else own.area
                _raise(steel, i, min(required, has * required / given))
            return
        alike = (lifts.low >= sharing[0].low) & (lifts.high <= sharing[-1].high)
        if remedy.extent == "most loaded" and not is_hoop:
            loaded = lifts.largest(self._needs.z, 1 / self._needs.factor(zone.area))
            alike &= loaded >= 0.9 * loaded[at]
        _raise(steel, alike, np.minimum(required * size[alike] / size[at], required))

    def _checked_at(self, z: float, zones: list[Zone]) -> list[Zone]:
        """Return the zones that a ring of the mesh is checked with. It may serve several."""
        rings = self._rings
        heights = (rings.z[rings.between(zone.low, zone.high)] for zone in zones)
        own = [zone for zone, at in zip(zones, heights, strict=True) if np.isclose(at, z).any()]
        return own or [zone_at(zones, z)]


def _raise(steel: FloatArray, where: Any, area: float | FloatArray) -> None:
    steel[where] = np.maximum(steel[where], area)
