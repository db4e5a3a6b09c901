"""What vortices do to one bending mode, by either code."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace

import numpy as np

from femshell._cached import cached_property
from femshell.errors import ModelError
from femshell.text import Text, beyond_code
from femshell.tower.actions.vortex_dampers import AddedDamping
from femshell.tower.actions.vortex_directions import Excited
from femshell.tower.actions.wind import code_mode
from femshell.tower.actions.wind_codes import aci_site, eurocode_site
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.outline import tower_outline
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.wind import AciWind, EurocodeVortex, EurocodeWind, VortexLoad, WindLoad
from loads import aci307, en1991_1_4, en1991_1_4_vortex
from loads.factors import Trace

# δs where the wind gives none. Table F.2 has no masonry tower; 0.06 is a damping ratio of 1 %.
_DECREMENTS = {"masonry": 0.06, "steel": 0.012}
_FAR = 15.0  # Diameters, beyond which neither code counts a neighbour.


class Vortices:
    """The modes of one tower under one vortex load."""

    def __init__(self, load: VortexLoad, modes: TowerModes) -> None:
        self.load, self.modes, tower = load, modes, modes.tower_model.tower
        wind = tower.loads[load.wind]
        assert isinstance(wind, WindLoad)
        self.wind = wind
        self.spacings = [None, *{n.spacing for n in tower.neighbours if n.spacing <= _FAR}]
        self._paces: dict[Hashable, float] = {}

    @cached_property
    def site(self) -> en1991_1_4.Site:
        return eurocode_site(self.wind, self.modes.tower_model.geometry.height)

    @property
    def orders(self) -> list[int]:
        highest = 4 if isinstance(self.load, EurocodeVortex) else 2
        return [only] if (only := vars(self.load)["mode"]) else list(range(1, highest + 1))

    def mode(self, direction: float, order: int) -> ShedMode | None:
        """Return the mode across a wind toward that direction, if it can be found."""
        kind = _ByEurocode if isinstance(self.load, EurocodeVortex) else _ByAci
        try:
            return kind(self, self.modes if order == 1 else self.modes.higher, direction, order)
        except ModelError:
            if order == 1:
                raise
            return None

    def toward(self, direction: float) -> Iterator[Excited]:
        """Yield each mode in a wind toward that direction, up to the first that is too fast."""
        for order in self.orders:
            if (mode := self.mode(direction, order)) is None:
                warning = Text(
                    "bending mode {order} was not found among the tower's modes, so its vortex "
                    "shedding is not checked; check it on a fixed base or on a coarser mesh"
                ).format(order=order)
                yield Excited(direction, order, Trace("", warnings=[beyond_code(warning)]))
                return
            alike = order, mode.shape.period, round(float(mode.outline.diameters.sum()), 6)
            if alike not in self._paces:
                self._paces[alike] = _worst_within(self.modes.band or (1.0, 1.0), mode.moment)
            yield (excited := mode.excited(self._paces[alike]))
            if order > 1 and self.modes.higher is not self.modes:
                meaning = Text("the soil on which this mode was found")
                excited.trace.note("soil", Text("massless"), "", meaning)
            if mode.is_too_fast(excited):
                return


def _worst_within(band: tuple[float, float], size: Callable[[float], float]) -> float:
    """Return the factor that makes a size largest. The codes' loads jump, so it closes in."""
    if band[0] == band[1]:
        return band[0]
    tried = {pace: size(pace) for pace in (1.0, *np.linspace(*band, 4).tolist())}
    step = (band[1] - band[0]) / 3
    for _ in range(5 if any(tried.values()) else 0):
        best, step = max(tried, key=tried.__getitem__), step / 2
        tried |= {p: size(p) for p in (best - step, best + step) if band[0] < p < band[1]}
    return max(tried, key=tried.__getitem__)


class ShedMode:
    """One bending mode across one wind. A `pace` is a factor on its frequency."""

    period_key: str  # In the derivation.

    def __init__(self, vortices: Vortices, modes: TowerModes, direction: float, order: int) -> None:
        self._vortices, self._direction, self._order = vortices, direction, order
        self._model, self.shape = vortices.modes.tower_model, modes.bending(direction + 90, order)
        self.outline = tower_outline(self._model.geometry, direction)
        self._sway = code_mode(modes, direction + 90, order)
        self._period = vortices.wind.period if order == 1 else None
        if self._period:
            self._sway = replace(self._sway, frequency=1 / self._period)
        # The nodes' accelerations when the top moves 1 m forward, and their base moment.
        self._inertia = (2 * math.pi * self._sway.frequency) ** 2 * self.shape.at_nodes(self._model)
        self._inertia *= math.copysign(1, self.shape.shape[-1])
        levers = self._model.nodal_mass * self._model.model.points[:, 2]
        self._unit_moment = abs(float(self._inertia @ levers))

    def moment(self, pace: float) -> float:
        """Return the base moment of the inertia forces, alone or beside the worst neighbour."""
        return max(self._beside(spacing, pace).moment for spacing in self._vortices.spacings)

    def excited(self, pace: float) -> Excited:
        every = (self._beside(spacing, pace) for spacing in self._vortices.spacings)
        worst = max(every, key=lambda each: each.moment)
        factors = worst.trace.factors
        if self._period:
            factors[self.period_key] = replace(factors[self.period_key], overruled=True)
        if worst.moment:
            if (allowance := self._vortices.modes.allowances.get("across_wind", 1.0)) > 1:
                meaning = Text("factor on the load, for the stiffnesses between those analysed")
                worst.moment *= worst.trace.add("allowance", allowance, "", "", meaning)
            worst.accelerations = self._inertia * (worst.moment / self._unit_moment)
            worst.period = self.shape.period
            self._added.describe(worst.trace, worst.moment / self._unit_moment / pace**2)
        return worst

    def is_too_fast(self, excited: Excited) -> bool:
        return not excited.moment

    @cached_property
    def _added(self) -> AddedDamping:
        return AddedDamping(self._model, self.shape, self._sway.frequency, self._damping)

    @property
    def _damping(self) -> float:
        raise NotImplementedError

    def _beside(self, spacing: float | None, pace: float) -> Excited:
        raise NotImplementedError


class _ByEurocode(ShedMode):
    period_key = "n"

    @property
    def _kind(self) -> str:
        tower = self._model.tower
        return tower.material_of(max(tower.segments, key=lambda each: each.height)).kind

    @property
    def _damping(self) -> float:
        wind, usual = (
            self._vortices.wind,
            _DECREMENTS.get(self._kind, en1991_1_4.CONCRETE_DECREMENT),
        )
        of_wind = wind.log_decrement if isinstance(wind, EurocodeWind) else usual
        return (vars(self._vortices.load)["log_decrement"] or of_wind) / (2 * math.pi)

    def _beside(self, spacing: float | None, pace: float) -> Excited:
        load, wind, site = self._vortices.load, self._vortices.wind, self._vortices.site
        assert isinstance(load, EurocodeVortex)
        outline = self.outline
        if wind.height is not None and outline.height > en1991_1_4.HIGHEST and not site.above_200m:
            outline = outline.cut_at(wind.height)
        sway = replace(self._sway, frequency=pace * self._sway.frequency)
        decrement = 2 * math.pi * (self._damping + self._added.ratio)
        cracks = self._kind in ("concrete", "masonry")
        check = en1991_1_4_vortex.shedding(
            outline,
            sway,
            site,
            decrement,
            self._order,
            load.approach,
            load.strouhal,
            spacing,
            cracks,
        )
        trace = Trace("", dict(check.factors), list(check.warnings))
        if not isinstance(wind, EurocodeWind):
            meaning = Text("basic speed in terrain {terrain} that matches this wind")
            trace.add("vb", site.vb, "m/s", "EN 1991-1-4 4.3", meaning.format(terrain=site.terrain))
        if moment := check.amplitude * self._unit_moment * pace**2:
            meaning = Text("base moment of the inertia forces")
            trace.add("base moment", moment, "N·m", "EN 1991-1-4 E.1.4", meaning)
        return Excited(self._direction, self._order, trace, moment=moment)


class _ByAci(ShedMode):
    period_key = "T"

    @property
    def _damping(self) -> float:
        return 0.01

    def is_too_fast(self, excited: Excited) -> bool:
        return float(excited.trace.factors["Vcr/Vz"].value) > 1.3

    def _beside(self, spacing: float | None, pace: float) -> Excited:
        wind, period = self._vortices.wind, 1 / (pace * self._sway.frequency)
        assert isinstance(wind, AciWind)
        site, mass = aci_site(wind, self._vortices.load.code_name), _upper_mass(self._model)
        check = aci307.across_wind(
            self.outline, period, mass, site, self._order, self._added.ratio, spacing
        )
        trace = Trace("", dict(check.factors), list(check.warnings))
        return Excited(
            self._direction, self._order, trace, moment=check.moment, mean_share=check.mean_share
        )


def _upper_mass(tower_model: TowerModel) -> float:
    """Return the top third's mass per height; a ring's mass reaches halfway to the next."""
    z = tower_model.levels
    reaches = np.concatenate([z[:1], (z[1:] + z[:-1]) / 2, z[-1:]])
    below = np.concatenate([[0], np.cumsum(tower_model.level_mass)])
    return float(below[-1] - np.interp(2 * z[-1] / 3, reaches, below)) / (z[-1] / 3)
