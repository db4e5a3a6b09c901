"""Makes the cracked shell carry the loads that govern.

First the whole tower is pushed, which gives its stability and its second-order moments. Then each
stretch with openings, kinks or steps is pushed under its own loads with those moments: on a coarse
mesh, and again on one twice as fine if it comes near to governing.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import numpy as np

from femshell._jit import side_by_side
from femshell._types import FloatArray
from femshell.analysis.path import End
from femshell.progress import Counter
from femshell.strength.bending import BEYOND
from femshell.text import Text
from femshell.tower.checks.departures import is_recorded
from femshell.tower.checks.shell import DEPARTURE, lacks_steel
from femshell.tower.checks.wall import design_codes, design_of, find_walls
from femshell.tower.forces.demands import Demands, states_of
from femshell.tower.forces.proof import Carried, Proof
from femshell.tower.model.cracked import causes
from femshell.tower.model.cracked.build import CrackedTower
from femshell.tower.model.cracked.failure import picture_of
from femshell.tower.model.cracked.mesh import around_for, cracked_mesh
from femshell.tower.model.cracked.stretches import (
    PLANE_SECTIONS,
    Stretch,
    cracks_to,
    find_stretches,
    open_arc,
)
from femshell.tower.proof.choice import LoadChooser
from femshell.tower.proof.laws import HARDENING, anchorage_of
from femshell.tower.proof.loads import ShellLoad, moment_of
from femshell.tower.proof.rig import Pushed, Rig
from femshell.tower.proof.working import working_of
from femshell.tower.schema.tower_file import TowerFile
from meshes import GeometryError

_WHOLE_AROUND = 32  # At the coarse mesh's half of it, a plain tube is within 2 % of its sections.
_COARSE = 0.5
_COARSE_ERROR = 1.25  # A stretch that carries this many times a load on the coarse mesh carries it.
_MOST_COARSE_ERROR = 2.5
_RIVAL = 1.08  # A load within this of the worst on the coarse mesh may be the worst on the fine.
_MOST_RIVALS = 2
_EASY = 0.93
# Where a tower has strength to spare, a load that comes this near the worst is not pushed on.
_NEAR_ENOUGH = 0.96
_OBLIQUE = 15.0  # Degrees to each side of the worst direction, where sections do not find it.
_LEFT_OUT = 1.1  # On the whole tower's slopes, for the openings that its model leaves out.
_NEGLIGIBLE = 0.1  # Of the first-order moment. EN 1992-1-1 5.8.2(6).
_MOST_SHELLS = 30_000


@dataclass(frozen=True, eq=False)
class _Outcome:
    pushed: Pushed
    carried: Carried
    stretch: Stretch | None = None

    @property
    def severity(self) -> float:
        return self.carried.utilisation or 0.0


def prove(
    tower: TowerFile,
    demands: Demands,
    progress: Callable[[str], object] = lambda _: None,
    *,
    refine: float = 1.0,
    second_order: bool = True,
) -> Proof:
    """Prove a tower's steel, which may differ from that of the tower that gave the demands.

    `refine` and `second_order` are for studies of the method.
    """
    if is_recorded(tower, DEPARTURE):
        return Proof()
    walls = find_walls(tower, demands.geometry, [])
    states = states_of(tower, demands)
    if not any(len(state.demands.permutations) for state in states):
        return Proof()
    if not any(wall.material.fc for wall in walls) or any(map(lacks_steel, walls)):
        return Proof()  # The sections' own checks say what is missing.
    codes = [code.name for code in design_codes(tower)] or design_of(tower).code[:1]
    if not any(wall.is_concrete for wall in walls):
        codes = codes[:1]
    outcomes: list[_Outcome] = []
    gaps: list[str] = []
    slabs: list[Carried] = []
    for code in codes:
        prover = _Prover(
            tower, demands, LoadChooser(states, walls, code), code, refine, second_order
        )
        outcomes += prover.run(progress)
        gaps += prover.gaps
        slabs += prover.slabs.values()
    if not outcomes:
        return Proof(gaps=gaps)
    outcomes.sort(key=lambda each: (not each.carried.is_bound, each.severity), reverse=True)
    picture = _picture(outcomes)
    is_concrete = any(wall.is_concrete for wall in walls)
    carried = [
        o.carried if is_concrete else replace(o.carried, code="EN1996-1-1") for o in outcomes
    ]
    return Proof(carried, slabs, gaps, picture, max(map(_sway, outcomes)))


def _sway(outcome: _Outcome) -> float:
    """Return the eccentricity that the cracked tower adds to that of the linear base moment."""
    share, load = outcome.carried.second_order or 0.0, outcome.pushed.load
    if share < _NEGLIGIBLE or outcome.carried.fails or load.overstrength > 1:
        return 0.0
    if load.state.tower.supports:  # They take it, and the base does not.
        return 0.0
    added = max(share - load.elastic_sway, 0.0) * abs(moment_of(load.total[0]))
    return float(added / max(load.total[0, 2], 1.0))


def _picture(outcomes: Sequence[_Outcome]) -> dict[str, FloatArray]:
    """Return each stretch at its worst failure, and the whole tower at its own between them."""
    worst = {each.stretch: each for each in reversed(outcomes)}
    parts, drawn = [], list[tuple[float, float]]()
    for stretch in sorted(worst, key=lambda stretch: stretch is None):
        pushed = worst[stretch].pushed
        cells = picture_of(pushed.shell, pushed.path.best)
        cells["utilisation"] = cells.pop("stressed") * min(worst[stretch].severity, BEYOND)
        z = cells["corners"][..., 2].mean(axis=1)
        kept = ~np.any([z < -1, *((z > low) & (z < high) for low, high in drawn)], axis=0)
        drawn.append((cells["corners"][..., 2].min(), cells["corners"][..., 2].max()))
        parts.append({name: values[kept] for name, values in cells.items()})
    return {name: np.concatenate([each[name] for each in parts]) for name in parts[0]}


def _beside(least: float, rival: float = _RIVAL) -> float:
    """Return the factor that a load must reach, when another has failed at this one."""
    return max(min(rival * least, _COARSE_ERROR), _NEAR_ENOUGH * least)


def _alike(one: Pushed, other: Pushed) -> bool:
    """Tell whether two pushes fail in one way, so that a finer mesh would change them alike."""
    first, second = one.failure, other.failure
    reach = float(one.shell.tower.geometry.diameter(first.z)) / 4
    return first.cause is second.cause and abs(first.z - second.z) < reach


def _may_be_brittle(pushed: Pushed, required: float) -> bool:
    if pushed.path.end is End.DIVERGED:
        return pushed.factor < required
    return pushed.is_failure and pushed.failure.cause.is_brittle


class _Prover:
    """The proof by one code."""

    def __init__(
        self,
        tower: TowerFile,
        demands: Demands,
        chooser: LoadChooser,
        code: str,
        refine: float,
        second_order: bool,
    ) -> None:
        self._tower, self._geometry, self._chooser = tower, demands.geometry, chooser
        self._code, self._refine, self._second_order = code, refine, second_order
        self._stretches = find_stretches(tower, self._geometry)
        self._found: list[_Outcome] = []
        self._slopes: list[tuple[FloatArray, FloatArray]] = []  # Heights and slopes, by load.
        self.gaps: list[str] = []
        self.slabs: dict[float, Carried] = {}  # By height.
        self._loads: list[ShellLoad] = []  # Of one stretch, with its coarse mesh.
        self._coarse: Rig | None = None

    def run(self, progress: Callable[[str], object]) -> list[_Outcome]:
        """Each stretch is measured against the whole tower alone, so none waits for another."""
        provers = {stretch: copy.copy(self) for stretch in self._stretches}
        for prover in provers.values():
            prover.gaps, prover.slabs = [], {}
        preparing = (partial(prover._prepare, stretch) for stretch, prover in provers.items())
        tasks: list[Callable[[], object]] = [self._whole, *preparing]
        side_by_side(lambda task: task(), tasks)
        counter = Counter(progress, len(provers), "stretches of the cracked shell")

        def prove_one(stretch: Stretch) -> list[_Outcome]:
            own = [replace(each, stretch=stretch) for each in provers[stretch]._stretch(stretch)]
            counter.step()
            return own

        found = side_by_side(prove_one, provers)
        for prover in provers.values():
            self.gaps += prover.gaps
            self.slabs |= prover.slabs
        return [*self._found, *chain.from_iterable(found)]

    def _prepare(self, stretch: Stretch) -> None:
        self._loads = self._chooser.for_stretch(stretch)
        self._coarse = self._rig(stretch, _COARSE) if self._loads else None

    @property
    def _to_beat(self) -> float:
        """The factor under which a load would govern or fail."""
        worst = max((each.severity for each in self._found if not each.carried.is_bound), default=0)
        return 1 / min(worst, 1.0) if worst else np.inf

    def _rig(self, stretch: Stretch | None, refine: float, soil: float = 1.0) -> Rig | None:
        tower, geometry, top = self._tower, self._geometry, np.inf
        if stretch:
            openings, ends = list(stretch.openings), (stretch.low, stretch.high)
            around = around_for(geometry, openings)
        else:
            # The others hardly change its deflection, and are proved in their stretches.
            openings = [
                index
                for index, opening in enumerate(geometry.openings)
                if opening.z < geometry.height / 3 or open_arc(geometry, index) > PLANE_SECTIONS
            ]
            around, ends = _WHOLE_AROUND, None
            if geometry.has_spire and geometry.joints[-2] > 0.7 * geometry.height:
                top = float(geometry.joints[-2])
        try:
            mesh = cracked_mesh(tower, around, refine * self._refine, openings, ends or ())
        except GeometryError as error:
            text = Text("The cracked shell was not checked, since it could not be meshed: {error}")
            self.gaps.append(text.format(error=error))
            return None
        model = CrackedTower(
            tower,
            mesh,
            ends,
            anchorage=anchorage_of(self._code),
            soil_stiffness=soil,
            cracks_to=cracks_to(tower, geometry),
            top=top,
        )
        if (shells := sum(map(len, model.panels))) > _MOST_SHELLS:
            text = Text(
                "The cracked shell was not checked from z = {low:.4g [m]} to {high:.4g m}, because "
                "its openings would take {shells} elements, and the limit is {most}. Leave out "
                "the smallest of them."
            )
            low, high = model.levels[[0, -1]]
            self.gaps.append(text.format(low=low, high=high, shells=shells, most=_MOST_SHELLS))
            return None
        has_wall = any(panel.part == "wall" for panel in model.panels)
        return Rig(model, self._code, self._second_order) if has_wall else None

    def _whole(self) -> None:
        loads = self._chooser.for_the_whole()
        # The forces of any state are taken on the softest ground, which sways most.
        if not (rig := self._rig(None, _COARSE, self._chooser.softest_soil)):
            return
        # This mesh is too coarse for the shear there, which the stretches are checked for.
        rig.tower.untrusted += [each.trusted for each in self._stretches]
        # The first are the worst in bending, the heaviest, and the worst for a footing.
        swaying = 2 + bool(self._tower.foundation.diameter)
        for number, load in enumerate(loads):
            gives_slopes = number < swaying and load.is_lateral and self._second_order
            pushed = rig.push(load, _beside(self._to_beat, 1.0), at_once=number >= swaying)
            outcome = self._outcome(pushed)
            if gives_slopes and not pushed.collapsed:
                carried = replace(outcome.carried, second_order=self._keep_slopes(pushed))
                outcome = replace(outcome, carried=carried)
            self._found.append(outcome)

    def _keep_slopes(self, pushed: Pushed) -> float:
        """Keep the slopes under the design load. Return the share that they add at the base."""
        load, levels = pushed.load, pushed.shell.tower.levels
        # On its plateau a tower's slopes say nothing of the load.
        factor = 1.0 if pushed.factor >= 1 else max(0.9 * pushed.factor, 1e-9)
        self._slopes.append(((levels[1:] + levels[:-1]) / 2, pushed.sway_at(factor) / factor))
        added = load.tilted(pushed.tilt + np.interp(load.levels, *self._slopes[-1]))
        return abs(complex(moment_of(added[0]))) / max(abs(complex(moment_of(load.total[0]))), 1.0)

    def _left_out(self, stretch: Stretch, load: ShellLoad) -> FloatArray | float:
        """Return the tower's slopes, less those that the stretch's own model has."""
        if not (self._slopes and load.is_lateral):
            return 0.0

        def slopes(z: FloatArray | float) -> FloatArray:
            return np.max([np.interp(z, *each) for each in self._slopes], axis=0)

        within = load.levels < stretch.high
        return _LEFT_OUT * np.where(within, slopes(stretch.low), slopes(load.levels))

    def _stretch(self, stretch: Stretch) -> Iterator[_Outcome]:
        if not (coarse := self._coarse):
            return
        tried = self._screen(stretch, coarse, self._loads)
        brittle = self._brittle(stretch, coarse, tried)
        again = [each for each in tried if each.path.end is not End.REACHED]
        if not again:
            yield self._outcome(tried[0])
        if not (again or brittle) or not (fine := self._rig(stretch, 1.0)):
            return

        # The worst is pushed again on the fine mesh, and so is any that may be worse there.
        least, refined, pushed_again = np.inf, list[Pushed](), list[Pushed]()
        for first in again:
            is_known = any(_alike(first, each) for each in refined) or len(refined) > _MOST_RIVALS
            if first.is_failure and (is_known or first.factor > _RIVAL * least):
                continue
            enough = least if first.is_failure else min(least, _RIVAL * self._to_beat)
            pushed = fine.push(first.load, enough, self._left_out(stretch, first.load))
            pushed_again.append(first)
            if pushed.path.end is not End.REACHED or least == np.inf:
                yield self._outcome(pushed, first)
            if first.is_failure:
                refined.append(first)
            least = min(least, pushed.factor) if pushed.is_failure else least
        # If the fine mesh carries what failed on the coarse one, push the loads that stopped early.
        for first in tried if least >= 1 else ():
            if first.factor < 1 and first not in pushed_again:
                pushed = fine.push(
                    first.load, min(least, _RIVAL), self._left_out(stretch, first.load)
                )
                if pushed.path.end is not End.REACHED:
                    yield self._outcome(pushed, first)
        for first, required in brittle:
            slopes = self._left_out(stretch, first.load)
            pushed = fine.push(first.load, _COARSE_ERROR * required, slopes, hardened=True)
            if _may_be_brittle(pushed, required):
                yield self._outcome(pushed, first, required)

    def _screen(self, stretch: Stretch, coarse: Rig, loads: Sequence[ShellLoad]) -> list[Pushed]:
        """Push each load on the coarse mesh until it cannot govern. Return the weakest first."""
        tried: list[Pushed] = []

        def attempt(load: ShellLoad) -> None:
            # The coarse mesh may find a shear through the wall that the fine one does not.
            failed = [e for e in tried if e.is_failure and e.failure.cause is not causes.WALL_SHEAR]
            # The mesh's error is on the whole load, and all of it falls on the part that grows.
            heavy = max(self._chooser.weight_over_lateral(load, stretch), 1.0)
            error = min(1 + (_COARSE_ERROR - 1) * heavy, _MOST_COARSE_ERROR)
            enough = min([error * self._to_beat, *(_beside(e.factor) for e in failed)])
            tried.append(self._try(coarse, stretch, load, enough))
            self._check_slabs(tried[-1], 1.0)
            self._check_slabs(tried[-1], min(load.overstrength, tried[-1].factor))

        for load in loads:
            attempt(load)
        worst = min(tried, key=lambda each: each.factor)
        by_sections = self._chooser.by_sections(worst.load, stretch.low, stretch.high)
        is_local = worst.failure.opening is not None and worst.factor * by_sections < 0.9
        for by in (_OBLIQUE, -_OBLIQUE) if worst.is_failure and is_local else ():
            turned = self._chooser.turned(worst.load, by)
            if not self._chooser.is_among(turned, [each.load for each in tried]):
                attempt(turned)
        return sorted(tried, key=lambda each: each.factor)

    def _try(
        self, rig: Rig, stretch: Stretch, load: ShellLoad, enough: float, hardened: bool = False
    ) -> Pushed:
        """Push a load: in one step if its sections carry it, and no slab is to be checked."""
        used = self._chooser.by_sections(load, stretch.low, stretch.high)
        has_slab = any(panel.part == "slab" for panel in rig.tower.panels)
        at_once = used * enough < _EASY * (HARDENING if hardened else 1.0) and not has_slab
        return rig.push(load, enough, self._left_out(stretch, load), hardened, at_once)

    def _brittle(
        self, stretch: Stretch, coarse: Rig, tried: Sequence[Pushed]
    ) -> list[tuple[Pushed, float]]:
        """Return the worst brittle failure under an earthquake's overstrength, with its factor.

        TBDY 2018 4.3.5: it must not come before D times the load, unless the bars yield first.
        """
        found = []
        # One that has reached D without the stronger bars has nothing more to show.
        loads = [
            e.load
            for e in tried
            if e.load.overstrength > 1 and e.factor < _RIVAL * e.load.overstrength
        ]
        for load in dict.fromkeys([*loads[:1], *self._chooser.most_sheared(loads, stretch)]):
            used = self._chooser.by_sections(load, stretch.low, stretch.high)
            required = min(load.overstrength, max(HARDENING / max(used, 1e-9), 1.0))
            enough = required * _RIVAL
            pushed = self._try(coarse, stretch, load, enough, hardened=True)
            self._check_slabs(pushed, min(required, pushed.factor))
            if _may_be_brittle(pushed, required):
                found.append((pushed, required))
        found.sort(key=lambda each: each[0].factor / each[1], reverse=True)
        # The worst failure, and the worst that did not converge.
        return list({each[0].is_failure: each for each in found}.values())

    def _check_slabs(self, pushed: Pushed, factor: float) -> None:
        if not any(panel.part == "slab" for panel in pushed.shell.panels):
            return
        used, cell = pushed.slab_shear_at(factor)
        x, y, z = pushed.shell.centres[cell].round(6).tolist()
        if used > (self.slabs[z].utilisation or 0.0 if z in self.slabs else 0.0):
            load, cause = pushed.load, causes.SLAB_SHEAR
            angle = round(float(np.degrees(np.arctan2(y, x))), 1) % 360
            self.slabs[z] = Carried(
                load.permutation,
                self._code,
                load.direction,
                used,
                z,
                angle,
                cause,
                mend=cause.mend,
                overstrength=max(factor, 1.0),
            )

    def _outcome(
        self, pushed: Pushed, coarser: Pushed | None = None, required: float = 1.0
    ) -> _Outcome:
        """The error falls in step with the elements' size, so the last change is what is left."""
        allowance = 0.0
        if coarser and coarser.is_failure and pushed.is_failure:
            allowance = max(1 - pushed.factor / max(coarser.factor, 1e-9), 0.0)
        utilisation: float | None = required * (1 + allowance) / max(pushed.factor, 1 / BEYOND)
        is_bound = not pushed.is_failure
        is_short = pushed.collapsed or pushed.factor < max(_RIVAL, required)
        if pushed.path.end is End.DIVERGED and is_short:
            utilisation, is_bound = None, False
        failure, load = pushed.failure, pushed.load
        carried = Carried(
            load.permutation,
            self._code,
            load.direction,
            utilisation,
            failure.z,
            failure.angle,
            failure.cause,
            failure.opening,
            failure.mend,
            is_bound,
            required,
            allowance,
            working=list(working_of(pushed, coarser, allowance, required)),
            curve=pushed.curve,
        )
        return _Outcome(pushed, carried)
