"""One cracked model of a tower or a stretch of it, and the pushes that are made on it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from femshell._cached import cached_property
from femshell._types import FloatArray
from femshell.analysis.path import End, Path
from femshell.analysis.pushing import Pusher
from femshell.tower.checks.wall import Wall
from femshell.tower.forces.pressures import ORDERS
from femshell.tower.model.cracked import causes
from femshell.tower.model.cracked.build import CrackedTower
from femshell.tower.model.cracked.failure import Failure, failure_of
from femshell.tower.model.cracked.shell import CrackedShell
from femshell.tower.proof.laws import CREEP, HARDENING, DesignLaws, phi_of, tilt_of
from femshell.tower.proof.loads import ShellLoad, moment_of
from femshell.tower.schema.masonry_ties import prestress_at

_ON_MOMENTS = np.array([1, 1, 0, 1, 1, 1], bool)
_BEFORE_THE_END = 0.8  # Of the last displacement: the steps since then show the mechanism.


@dataclass(frozen=True, eq=False)
class Pushed:
    load: ShellLoad
    shell: CrackedShell
    path: Path
    tilt: float
    creep: float

    @property
    def factor(self) -> float:
        """The largest that was carried: on the lateral load, or on the held one if that is not."""
        return float(self.path.held_share if self.collapsed else self.path.best.factor)

    @property
    def collapsed(self) -> bool:
        return self.path.held_share < 1 or self.path.end is End.COLLAPSED

    @property
    def is_failure(self) -> bool:
        return self.path.end not in (End.REACHED, End.DIVERGED)

    @cached_property
    def failure(self) -> Failure:
        states, best = self.path.states, self.path.best
        last = states[-1] if self.path.end is End.PEAK else best
        earlier = [
            each for each in states if each.displacement <= _BEFORE_THE_END * last.displacement
        ]
        found = failure_of(self.shell, (earlier or states)[-1], last)
        if self.is_failure:
            return found
        cause = causes.NOT_FAILED if self.path.end is End.REACHED else causes.NOT_CONVERGED
        return found._replace(cause=cause, mend=())

    def sway_at(self, factor: float) -> FloatArray:
        """Return the slope of each row at a factor, as the size of its two components."""
        rising = self.path.states[: self.path.states.index(self.path.best) + 1]
        sways = np.array([self.shell.tower.sway(state.moved) for state in rising])
        factors = np.maximum.accumulate([state.factor for state in rising])
        sway = np.array([np.interp(factor, factors, ring) for ring in sways.T])
        return np.abs(np.diff(sway)) / np.diff(self.shell.tower.levels)

    def slab_shear_at(self, factor: float) -> tuple[float, int]:
        """Return the use of the slabs' strength in shear, and the cell. Past the path, in line."""
        rising = self.path.states[: self.path.states.index(self.path.best) + 1]
        beyond = next((at for at, state in enumerate(rising) if state.factor >= factor), None)
        first, last = (rising[0], rising[-1]) if not beyond else rising[beyond - 1 : beyond + 1]
        low, high = (self.shell.usage(state).slab_shear for state in (first, last))
        used = low + (high - low) * (factor - first.factor) / max(last.factor - first.factor, 1e-9)
        return float(used.max()), int(used.argmax())

    @property
    def curve(self) -> FloatArray:
        """Rows of the displacement of the model's top along the load, and the factor."""
        tops = [self.shell.tower.sway(state.moved)[-1] for state in self.path.states]
        return np.column_stack([np.abs(np.subtract(tops, tops[0])), self.path.factor])


class Rig:
    def __init__(self, tower: CrackedTower, code: str, second_order: bool = True) -> None:
        self.tower, self._code, self._second_order = tower, code, second_order
        self._pusher: Pusher | None = None
        self._walls: dict[float, Wall] = {}

    def push(
        self,
        load: ShellLoad,
        enough: float = np.inf,
        slopes: FloatArray | float = 0.0,
        hardened: bool = False,
        at_once: bool = False,
    ) -> Pushed:
        """Raise a load to failure, or to a factor that is enough.

        `slopes`, at the load's levels, are those of the deflected tower that the model leaves out.
        With `at_once`, `enough` is first tried in one step, which is quicker if it is carried.
        """
        tower, model = self.tower.tower, self.tower
        tilt = tilt_of(tower, self._code) * self._second_order
        held, scaled = load.held + load.tilted(tilt), load.lateral + load.tilted(slopes)
        held[:, 2] += [prestress_at(tower, z) for z in load.levels.tolist()]
        # EN 1992-1-1 (5.19): only the lasting share of the moment creeps.
        lasting, whole = (abs(complex(moment_of(each[load.row]))) for each in (held, held + scaled))
        creep = CREEP * min(lasting / max(whole, 1.0), 1.0) * self._second_order
        # ACI 307 reduces the moment that is resisted, which is to raise the one that acts.
        # Where the weight acts alone, it is what bends a slab or stretches a kink.
        phi, raised = phi_of(tower, self._code), _ON_MOMENTS | (not load.is_lateral)
        held, scaled = (np.where(raised, each / phi, each) for each in (held, scaled))
        held, scaled = (model.ring_loads(load.levels, each) for each in (held, scaled))
        if load.pressure is not None:
            waves = load.pressure.on_rings(model.levels) / phi
            is_masonry = [
                tower.material_of(tower.segments[index]).is_masonry
                for index in model.geometry.segment_at(model.levels)
            ]
            scaled += model.wave_loads(ORDERS, waves * ~np.array(is_masonry)[:, None])
        if not load.is_lateral:
            held, scaled = 0 * held, held + scaled

        laws = DesignLaws(tower, self._code, load, creep, walls=self._walls)
        shell = CrackedShell(model, replace(laws, hardening=HARDENING) if hardened else laws)
        if self._pusher is None:
            self._pusher = Pusher(model.model, shell.parts, self._second_order)
        pusher = self._pusher.with_parts(shell.parts)
        state = pusher.carry(held + enough * scaled) if at_once and enough < np.inf else None
        if state and pusher.system.factor(definite=False) and shell.most_used(state) <= 1:
            path = Path([replace(state, factor=enough)])
        else:
            path = pusher.push(held, scaled, enough=enough, usage=shell.most_used)
        return Pushed(load, shell, path, tilt, creep)
