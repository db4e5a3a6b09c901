"""A pushover of the whole cracked shell, with the loads and the limits of the stick."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from femshell._types import FloatArray
from femshell.analysis.assembly import assemble_links
from femshell.analysis.path import End
from femshell.analysis.pushing import Pusher
from femshell.elements.layered import LayeredShells
from femshell.elements.resisting import Equilibrium
from femshell.errors import InputError
from femshell.nonlinear.analysis import Keeper, Run
from femshell.nonlinear.criteria import CAUSES, PERFORMANCE_LEVELS
from femshell.nonlinear.damage import Event, Watch
from femshell.nonlinear.marcher import Stretch
from femshell.nonlinear.pushover import REMAINING, Pushover
from femshell.nonlinear.stick import Stick
from femshell.sections.section import plane_basis
from femshell.text import Text
from femshell.tower.model.cracked import causes
from femshell.tower.model.cracked.build import CrackedTower
from femshell.tower.model.cracked.failure import Failure
from femshell.tower.model.cracked.mesh import around_for, cracked_mesh
from femshell.tower.model.cracked.shell import CrackedShell
from femshell.tower.model.cracked.stretches import cracks_to
from femshell.tower.model.parts.supports import Supports
from femshell.tower.nonlinear.shell.forces import dead_forces, forces_above, section_levels
from femshell.tower.nonlinear.shell.laws import MeanLaws
from femshell.tower.nonlinear.shell.reading import ShellMeter, StickView
from femshell.tower.nonlinear.shell.weak_places import mechanism_of
from femshell.tower.nonlinear.stick.layout import refinement
from femshell.tower.schema.tower_file import TowerFile

_FIRST_STEP, _FURTHEST = 2e-5, 0.15  # Shares of the height.
_STEPS = 30  # To the end that is asked for, at least.
_MOST_SHELLS = 30_000
_LOST = Text("{cause}, and the lateral force falls to {share:g %} of its peak")


def push_shell(
    tower: TowerFile,
    stick: Stick,
    along: FloatArray,
    shape: FloatArray,
    top: float | None,
    levels: FloatArray,
) -> Pushover:
    """Push with forces of mass times each stick node's `shape`: as far as `top`, or to collapse."""
    masses = stick.inertia[0, :, 0]
    pattern = shape[:, None] * np.tensordot(along, stick.inertia, 1) / (masses @ shape)
    run = _ShellPush(tower, replace(stick, readings={}), along, pattern).run(top, levels)
    return Pushover(run, float(masses @ shape / (masses @ shape**2)), float(masses @ shape))


def _cracked_tower(tower: TowerFile) -> CrackedTower:
    geometry = tower.geometry()
    around = around_for(geometry, range(len(geometry.openings)))
    mesh = cracked_mesh(tower, around, refinement(tower))
    has_cap = geometry.has_spire and geometry.joints[-2] > 0.7 * geometry.height
    top = float(geometry.joints[-2]) if has_cap else np.inf
    model = CrackedTower(tower, mesh, cracks_to=cracks_to(tower, geometry), top=top)
    if not any(panel.part == "wall" for panel in model.panels):
        raise InputError('the wall is too stout for a shell; write model = "stick"')
    if (count := sum(map(len, model.panels))) > _MOST_SHELLS:
        raise InputError(
            f"the cracked shell would have {count:,} elements, and the limit is {_MOST_SHELLS:,}; "
            'lower nonlinear.refine, or write model = "stick"'
        )
    return model


def _cast_jackets(shell: CrackedShell, stick: Stick) -> None:
    """A jacket is free of stress at the strain that the wall had when it was put on."""
    points = shell.tower.model.points
    high = stick.points[stick.ends[stick.in_shell, 1], 2]
    planes = np.array([stick.slices[index].cast for index in stick.in_shell])
    for at, (panel, laws) in enumerate(zip(shell.panels, shell.laws, strict=True)):
        if panel.part == "jacket":
            own, free = planes[np.searchsorted(high, panel.z)], np.zeros((len(panel), 6))
            free[:, 1] = (own.T * plane_basis(panel.centres[:, :2] @ np.array([1, 1j]))).sum(axis=0)
            shell.parts[at] = LayeredShells(panel.block, points, [laws.concrete], laws.steel, free)


class _ShellPush:
    def __init__(
        self, tower: TowerFile, stick: Stick, along: FloatArray, pattern: FloatArray
    ) -> None:
        model = _cracked_tower(tower)
        self._own_nodes, own_springs = len(model.model.points), len(model.model.springs)
        Supports(tower).attach(model.model, model.tower_mesh)
        self._springs = assemble_links(model.model.points, model.model.springs[own_springs:])
        levels, held = section_levels(stick), dead_forces(stick, tower)
        self._shell = shell = CrackedShell(model, MeanLaws(tower, levels, held[:, 2]))
        _cast_jackets(shell, stick)
        self._pusher, self._stick, self._along = Pusher(model.model, shell.parts), stick, along
        parts = [stick.slices[index] for index in stick.in_shell]
        above = (
            stick.points[:, 2] > stick.points[stick.ends[stick.in_shell], 2].mean(axis=1)[:, None]
        )
        scaled = forces_above(
            stick.points, pattern, 1.0 * above, np.array([p.origin for p in parts])
        )
        self._loads = model.ring_loads(levels, held), model.ring_loads(levels, scaled)
        self._view, self._meter = StickView(stick, shell), ShellMeter(stick, shell)

    def _step(self, state: Equilibrium) -> Stretch:
        """Return a state as a step of the stick, and leave its strains in the meter."""
        loads, points = state.loads.copy(), self._shell.tower.model.points
        if len(hubs := self._own_nodes + np.flatnonzero(points[self._own_nodes :, 2] > 0)):
            pulled = (self._springs @ state.moved.ravel()).reshape(-1, 6)
            loads[hubs] += (self._pusher.reactions(state) - pulled)[hubs]
        self._meter.take(state)
        return self._view.step(state, loads)

    def _top(self, state: Equilibrium) -> float:
        return float(self._view.motion(state)[self._stick.axis[-1], :3] @ self._along)

    def run(self, top: float | None, levels: FloatArray) -> Run:
        stick, watch = self._stick, Watch(self._stick, self._meter)
        keeper: Keeper | None = None
        holding = 0.0  # The force that the tower has shown it can hold.

        def start(state: Equilibrium) -> Keeper:
            watch.stand(standing := self._step(state))
            return Keeper(stick, standing, levels)

        def is_over(states: Sequence[Equilibrium]) -> bool:
            nonlocal keeper, holding
            keeper = keeper or start(states[0])
            keeper.keep(watch.see(self._step(states[-1]), ()))
            last, force = states[-2].factor, states[-1].factor
            # Light steel lets the force drop at each new crack, and then takes over: no collapse.
            is_damaged = PERFORMANCE_LEVELS[0] in watch.events
            holding = max(holding, last) if is_damaged else 0.0
            if force <= REMAINING * holding and "collapse" not in watch.events:
                share = np.clip((last - REMAINING * holding) / (last - force or 1.0), 0, 1)
                failure = mechanism_of(self._shell, states)
                cause = _LOST.format(cause=failure.cause.title, share=REMAINING)
                watch.events["collapse"] = Event(len(states) - 2 + share, failure.z, cause)
            moved = self._top(states[-1]) - self._top(states[0])
            return "collapse" in watch.events or moved >= (top or np.inf)

        to = 1.5 * top if top else _FURTHEST * stick.height
        first = min(_FIRST_STEP * stick.height, to / _STEPS)
        path = self._pusher.push(*self._loads, to, _STEPS, first=first, until=is_over)
        states = path.states if path.held_share >= 1 else path.states[-1:]
        keeper = keeper or start(states[0])
        if path.end is End.COLLAPSED:
            failure = mechanism_of(self._shell, path.states)
            watch.events["collapse"] = Event(0.0, failure.z, failure.cause.title)
        elif len(states) > 1:
            peak = int(path.factor.argmax())
            failure = mechanism_of(self._shell, states[: peak + 2])
            cause, yielding = failure.cause.title, watch.events.get("first yield")
            if failure.cause is causes.INSTABILITY and yielding and peak <= yielding.step:
                cause = CAUSES["cracking"]  # Light steel does not take up what the concrete sheds.
            watch.events["peak"] = Event(peak, failure.z, _placed(cause, failure))
        if fall := watch.events.get("collapse"):
            watch.events["collapse"] = self._explained(fall, path.states)
        at = np.array([self._top(state) for state in states]) - self._top(states[0])
        failed = path.end is End.DIVERGED
        return keeper.result(watch, at, failed, not failed and at[-1] >= (top or 0.0))

    def _explained(self, fall: Event, states: Sequence[Equilibrium]) -> Event:
        """Add the place round the wall to a collapse, if the shell's mechanism is at its height."""
        failure = mechanism_of(self._shell, states)
        if fall.criterion == "local":
            in_slab = failure.cause is causes.SLAB_SHEAR
            fall = replace(fall, cause=(failure.cause if in_slab else causes.WALL_SHEAR).title)
        if abs(fall.z - failure.z) > self._shell.tower.geometry.diameter(failure.z) / 2:
            return fall
        return replace(fall, cause=_placed(fall.cause, failure))


def _placed(cause: str, failure: Failure) -> str:
    text = Text("{cause} ({angle:.0f}° from +X)")
    if failure.opening is not None:
        text = Text("{cause} ({angle:.0f}° from +X, beside opening {opening})")
    return text.format(cause=cause, angle=failure.angle, opening=failure.opening)
