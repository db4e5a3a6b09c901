"""Axial force with bending about any direction: capacity, utilisation and required steel."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from femshell._cached import cached_property
from femshell.codes import CODES, law_of
from femshell.errors import InputError
from femshell.sections.bonded import until_debonding
from femshell.sections.jacketed import Jacketed
from femshell.sections.section import Floats, Points, Section, Steel
from femshell.sections.surface import Surface, crossings
from femshell.text import Text

# The utilisation where nothing is resisted, and the greatest that is ever given.
BEYOND = 999.0
# No more steel than this is looked for.
MOST_RATIO = 0.08

_shared_law = lru_cache(maxsize=32)(law_of)


@dataclass(frozen=True)
class SectionCheck:
    """One value for each demand. ``direction`` is the moment vector's, in degrees from +X."""

    moment: Floats
    direction: Floats
    capacity: Floats
    utilisation: Floats
    notes: list[str]

    @property
    def passes(self) -> NDArray[np.bool_]:
        return self.utilisation <= 1


class Strength:
    """The design strength of a reinforced section by one code.

    Forces are those of a section cut: the axial force is positive in compression, and the moments
    are about the tower's axis, so that a force N at (x, y) has Mx = N·y and My = −N·x. `phi`
    overrides ACI 307's strength reduction factor.
    """

    def __init__(
        self, section: Section, steel: Steel, fc: float, code: str, phi: float | None = None
    ) -> None:
        self.section, self.code = section, code
        self._materials = fc, steel.fy
        self.ratio = section.steel_ratio(steel)
        self._law = law = _shared_law(code, fc, steel.fy, phi)
        self.least_ratio = law.least_ratio
        self._surfaces = [Surface(section, steel, law, strain) for strain in law.crushing]
        if bonded := until_debonding(section, law):
            self._surfaces.insert(0, Surface(section, steel, bonded, law.crushing[-1], True))
        self._whole, self._factors = self._surfaces[-1], [1.0] * len(self._surfaces)
        self._bare: Surface | None = None
        bare = section.unjacketed if isinstance(section, Jacketed) else None
        if bare and (jacketed := CODES[code].jacketed) < 1:
            # The factor is for the joint between the concretes, which cannot weaken the old wall.
            self._bare = Surface(bare, steel, law, law.crushing[-1])
            self._factors = [*(jacketed for _ in self._surfaces), 1.0]
            self._surfaces.append(self._bare)
        self._centroid = complex(*section.centroid)

    def __repr__(self) -> str:
        return f"<Strength by {self.code}: steel ratio {self.ratio:.4g}>"

    @property
    def axial_limits(self) -> tuple[float, float]:
        """The greatest tension (negative) and compression."""
        tension, compression = self._limits(np.array(self.ratio))
        return float(tension), float(compression)

    @cached_property
    def depth(self) -> float:
        """The diameter of the circle round the section."""
        return 2 * float(np.abs(self.section._corners).max())

    def capacity(self, axial: ArrayLike, direction: ArrayLike = 0.0) -> Floats:
        """The greatest moment along ``direction`` (degrees from +X); 0 if none is resisted."""
        force, angle = _flat(axial, direction)
        _, most = self._range(force, np.exp(1j * np.radians(angle)), self.ratio)
        return np.maximum(most, 0).reshape(np.broadcast(axial, direction).shape)

    def curve(self, direction: float = 0.0, points: int = 41) -> tuple[Floats, Floats]:
        """The interaction curve: axial forces from tension to compression, and their moments."""
        tension, compression = self.axial_limits
        spacing = (1 - np.cos(np.linspace(0, np.pi, points - 2))) / 2
        axial = np.clip(tension + (compression - tension) * spacing, tension, compression)
        moment = self.capacity(axial, direction)
        return np.r_[tension, axial, compression], np.r_[0.0, moment, 0.0]

    def check(self, axial: ArrayLike, mx: ArrayLike, my: ArrayLike = 0.0) -> SectionCheck:
        """Check each demand against the moment resisted in its direction at its axial force."""
        force, moment, along = self._demands(axial, mx, my)
        least, most = self._range(force, along, self.ratio)
        carried = (most > 0) & (moment >= least)
        capacity = np.where(carried, most, 0.0)
        utilisation = np.divide(moment, capacity, np.full_like(moment, BEYOND), where=carried)
        tension, compression = self.axial_limits
        notes = [""] * force.size
        for i in np.flatnonzero(~carried):
            if force[i] > compression or force[i] < tension:
                kind = Text("tension") if force[i] < 0 else Text("compression")
                limit = tension if force[i] < 0 else compression
                notes[i] = Text(
                    "the axial {kind} of {force:.0f kN} is beyond the section's {limit:.0f kN}"
                ).format(kind=kind, force=abs(force[i]), limit=abs(limit))
            else:
                notes[i] = Text(
                    "the axial force of {force:.0f kN} is beyond what the section carries "
                    "at this eccentricity"
                ).format(force=force[i])
        direction = np.degrees(np.angle(along)) % 360
        return SectionCheck(moment, direction, capacity, np.minimum(utilisation, BEYOND), notes)

    def estimate(self, axial: ArrayLike, mx: ArrayLike, my: ArrayLike = 0.0) -> Floats:
        """The utilisations within about 0.1 %, which is quicker for many demands."""
        force, moment, along = self._demands(axial, mx, my)
        # Demands of nearly the same axial force share one contour.
        unit = 2.0 ** (np.floor(np.log2(np.abs(force) + 1e-30)) - 9)
        force = np.round(force / unit) * unit
        least, most = self._range(force, along, self.ratio)
        carried = (most > 0) & (moment >= least)
        return np.minimum(
            np.divide(moment, most, np.full_like(moment, BEYOND), where=carried), BEYOND
        )

    def working(self, axial: float, direction: float) -> list[str]:
        """The steps from the laws of the materials to the capacity, for a checker."""
        lines = [CODES[self.code].describe(*self._materials)]
        along = np.exp(1j * np.radians(direction))
        states = [surface.state(axial, self.ratio, along) for surface in self._surfaces]
        if not self.capacity(axial, direction) or not any(states):
            return lines
        factor, state = max(
            ((factor, state) for factor, state in zip(self._factors, states, strict=True) if state),
            key=lambda pair: pair[0] * pair[1].moments.sum(),
        )
        phi = factor * self._law.phi
        if factor < 1:
            lines.append(
                Text("A jacketed section takes φ = {factor:g} (TBDY 2018 15.10.2).").format(
                    factor=factor
                )
            )
        elif self._bare:
            lines.append(
                Text("The wall alone resists more than the jacketed section's reduced strength.")
            )
        (concrete, steel), moments = state.forces, state.moments
        top, bottom = state.strains.tolist()
        jackets = Text(", with the bars and FRP of its jackets,") * bool(self.section.bonded)
        axis = ""
        if top > 0 > bottom:
            share = top / (top - bottom)
            axis = Text(", so the compression zone c is {share:.4f} of the section's depth").format(
                share=share
            )
        lines += [
            Text(
                "At failure the strain runs from {top:.3g ‰} to {bottom:.3g ‰} across the "
                "section, with compression positive{axis}."
            ).format(top=top, bottom=bottom, axis=axis),
            Text(
                "Equilibrium: the concrete{jackets} carries {concrete:.0f kN} and the steel, "
                "less the concrete that it displaces, {steel:.0f kN}; together "
                "{concrete2:.0f kN} = N."
            ).format(jackets=jackets, concrete=concrete, steel=steel, concrete2=concrete + steel),
            Text("Their moments about the axis give Mr = {value}(Mc + Ms) = ").format(
                value="φ " * (phi != 1)
            )
            + f"{phi:g} × " * (phi != 1)
            + Text("({moments:.0f [kN·m]} + {moments2:.0f [kN·m]}) = {phi:.0f kN·m}.").format(
                moments=moments[0], moments2=moments[1], phi=phi * moments.sum()
            ),
        ]
        return lines

    def ratio_needed(self, axial: ArrayLike, mx: ArrayLike, my: ArrayLike = 0.0) -> Floats:
        """The steel ratio, in the same layout, that each demand requires.

        The minimum reinforcement is not applied. The ratio is infinite where 8 % is not enough.
        """
        force, moment, along = self._demands(axial, mx, my)

        def margin(rows: NDArray[np.int64], ratio: float | Floats) -> Floats:
            least, most = self._range(force[rows], along[rows], ratio)
            return np.minimum(most - moment[rows], moment[rows] - least)

        needed = np.zeros_like(force)
        rows = np.arange(force.size)
        ends = np.repeat([0.0, MOST_RATIO], rows.size)
        short, spare = margin(np.tile(rows, 2), ends).reshape(2, -1)
        rows, short, spare = rows[short < 0], short[short < 0], spare[short < 0]
        needed[rows] = np.where(spare < 0, np.inf, MOST_RATIO)
        rows, short, spare = rows[spare >= 0], short[spare >= 0], spare[spare >= 0]
        low = np.zeros(rows.size)
        # False position, aimed a little high so that it soon lands on the safe side; bisection
        # where the axial force is beyond the section and the margin has no finite value.
        for step in range(60):
            if not rows.size:
                break
            high, close = needed[rows], 2e-4 * moment[rows]
            usable = np.isfinite(short) & (step < 8)
            finite = np.where(usable, short, -1.0)
            share = np.where(usable, (close / 2 - finite) / (spare - finite), 0.5)
            trial = low + np.clip(share, 1e-4, 1 - 1e-4) * (high - low)
            found = margin(rows, trial)
            safe = found >= 0
            needed[rows[safe]] = trial[safe]
            low, short = np.where(safe, low, trial), np.where(safe, short, found)
            spare = np.where(safe, found, spare)
            open_ = (spare > close) & (needed[rows] - low > 1e-7)
            rows, low, short, spare = rows[open_], low[open_], short[open_], spare[open_]
        return needed

    def _demands(
        self, axial: ArrayLike, mx: ArrayLike, my: ArrayLike
    ) -> tuple[Floats, Floats, Points]:
        """Axial forces, the sizes of the moments, and their unit directions."""
        force, about_x, about_y = _flat(axial, mx, my)
        moment = np.hypot(about_x, about_y)
        # A moment that is only round-off has no direction: take that toward the openings.
        none = moment <= 1e-8 * np.abs(force) * self.section.thickness
        weak = np.angle(1j * self._centroid) if abs(self._centroid) > 1e-9 else 0.0
        return force, moment, np.exp(1j * np.where(none, weak, np.arctan2(about_y, about_x)))

    def _limits(self, ratio: Floats) -> tuple[Floats, Floats]:
        # ACI 307 reduces only the moment, which would leave a force on the axis with no margin.
        law = self._law
        tension, compression = (self._factors[0] * end for end in self._whole.ends(ratio))
        greatest = law.axial_stress * self.section.area
        if self._bare:
            least, most = self._bare.ends(ratio)
            tension, compression = np.minimum(tension, least), np.maximum(compression, most)
        return law.phi * tension, np.minimum(law.phi * compression, greatest)

    def _range(self, axial: Floats, along: Points, ratio: float | Floats) -> tuple[Floats, Floats]:
        """The least and greatest moment along each direction; (+inf, -inf) if there is none.

        The least is negative unless openings make the force on the axis too eccentric.
        """
        ratios = np.full(axial.shape, ratio)
        tension, compression = self._limits(ratios)
        rows = np.flatnonzero((axial >= tension) & (axial <= compression))
        least, most = np.full(axial.size, np.inf), np.full(axial.size, -np.inf)
        distinct, index = rows, np.arange(rows.size)
        if rows.size > 16 and np.ndim(ratio) == 0:
            _, first, index = np.unique(axial[rows], return_index=True, return_inverse=True)
            distinct = rows[first]
        for factor, surface in zip(self._factors, self._surfaces, strict=True):
            contour = surface.contour(axial[distinct], ratios[distinct])[index]
            enters, leaves = crossings(factor * self._law.phi * contour, along[rows])
            if surface is self._bare:  # It carries less axial force than the whole.
                low, high = surface.ends(ratios[rows])
                beyond = (axial[rows] < low) | (axial[rows] > high)
                enters[beyond], leaves[beyond] = np.inf, -np.inf
            least[rows], most[rows] = (
                np.minimum(least[rows], enters),
                np.maximum(most[rows], leaves),
            )
        return least, most


def _flat(*values: ArrayLike) -> list[Floats]:
    arrays = [a.astype(float).ravel() for a in np.broadcast_arrays(*values)]
    if not all(np.isfinite(a).all() for a in arrays):
        raise InputError("forces, moments and directions must be finite numbers")
    return arrays
