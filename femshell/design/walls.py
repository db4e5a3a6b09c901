"""The search for the cheapest walls and footing. Each trial is analysed and reinforced afresh.

Concrete costs more than the steel that it saves in most towers, so the search starts from the
thinnest walls, thickens what fails, and then moves one size at a time while that saves money. It
runs on a coarse mesh. Only the cheapest sizes are tried on the file's own, and on the shell.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, Generic

import numpy as np

from femshell.design.footing_size import FootingSizer
from femshell.design.needs import column
from femshell.design.rules import Rules
from femshell.design.shortfall import REFUSED, NoSteelSuffices, Shortfall
from femshell.design.sizes import Size, Sizes, SizeSteps
from femshell.design.steel import SteelChooser
from femshell.design.trial import SizeTrial, draft_of, proved, try_tower
from femshell.errors import FemshellError
from femshell.progress import Count
from femshell.strength.bending import BEYOND
from femshell.text import Text
from femshell.tower.checks.quantities import STEEL_DENSITY
from femshell.tower.checks.shell import SHELL
from femshell.tower.model.modes import Progress
from femshell.tower.schema.tower_file import AnyTower

_MOST_REPAIRS = 6
_ENOUGH_ANALYSES = 8  # After these, no more are spent on saving money.
_MOST_PROVED = 4
_CROWDED = 0.015  # The steel ratio beyond which a much thinner wall has no room for its bars.
_WORTH_A_MOVE = 0.002  # Of the cost.
_WORTH_A_FOOTING = 0.03  # Of its volume.


class WallSearch(Generic[AnyTower]):
    def __init__(
        self,
        tower: AnyTower,
        start: SizeTrial[AnyTower],
        progress: Progress,
        *,
        only_growing: bool = False,
    ) -> None:
        self._tower, self._start, self._progress = tower, start, progress
        self._sizes = Sizes(
            tower, start.chooser.rules if start.chooser else Rules(tower), only_growing
        )
        self.sizes = self._sizes.each
        self._given = tuple(size.at_least(size.given) for size in self.sizes)
        self._trials: dict[SizeSteps, SizeTrial[AnyTower]] = {}
        self._drafts = self._trials  # Those on the coarse mesh, if the file's is finer.
        self.analyses = 1
        if all(s.value(n) == s.given for s, n in zip(self.sizes, self._given, strict=True)):
            self._trials[self._given] = start

    def trial(
        self, steps: SizeSteps, draft: SteelChooser[AnyTower] | None = None
    ) -> SizeTrial[AnyTower]:
        if steps not in self._trials:
            expected = max(_ENOUGH_ANALYSES, self.analyses) + 1  # The last is on the file's mesh.
            self._progress(Count(self.analyses, expected, "analyses of other sizes"))
            self.analyses += 1
            try:
                tower = self._sizes.tower(steps)
                tower = draft_of(tower) if self._drafts is self._trials else tower
                found = try_tower(tower, lambda _: None, draft)
            except FemshellError as error:  # Such as a stair that no longer fits.
                cause = str(error).removeprefix(f"{self._tower.source}: ").rstrip(".")
                refusal = Shortfall(
                    REFUSED, None, BEYOND, Text("With other sizes: {cause}.").format(cause=cause)
                )
                found = SizeTrial(failure=NoSteelSuffices([refusal]))
            self._trials[steps] = found
            self._forget_forces(but=steps)
        return self._trials[steps]

    def remedy(self) -> dict[Size, float] | None:
        """Return larger sizes with which the given tower passes, if any are found."""
        if not (self._mended(self._given) and (steps := self._proved())):
            return None
        values = {size: size.value(n) for size, n in zip(self.sizes, steps, strict=True)}
        return {size: value for size, value in values.items() if value != size.given}

    def cheapest(self) -> SizeSteps | None:
        grown = self._thickened(self._given, self._start) if self._start.failure else None
        sized = list(zip(self.sizes, grown or self._given, self._given, strict=True))
        # Where the given walls are too thin, the thinnest are not worth their analyses.
        is_thin = any(steps > given for size, steps, given in sized if not size.footing)
        if chooser := self._start.chooser:
            ratios = chooser.required.vertical / chooser.lifts.gross.min(axis=0)
            is_thin |= bool((ratios[~chooser.lifts.in_spire] > _CROWDED).any())
        self._mended(tuple(n if size.footing or is_thin else size.least for size, n, _ in sized))
        if self._best() is None:
            self._mended(self._given)
        before = None
        while (best := self._best()) is not None and (
            before is None or self.trial(best).cost < (1 - 5 * _WORTH_A_MOVE) * before
        ):
            before = self.trial(best).cost
            self._fit_the_footing(best)
            for index in self._walls_by_volume(best):
                if not self._move(index, -1) and self._may_save_by_growing(index):
                    self._move(index, 1)
        return self._proved()

    def _walls_by_volume(self, steps: SizeSteps) -> list[int]:
        """The few analyses go first to the walls in which a step is worth most."""

        def with_a_step(index: int) -> float:
            return self._concrete((*steps[:index], steps[index] + 1, *steps[index + 1 :]))

        walls = (index for index, size in enumerate(self.sizes) if not size.footing)
        return sorted(walls, key=with_a_step, reverse=True)

    def nearest(self) -> SizeTrial[AnyTower]:
        """Return the trial that fails by least."""
        failed = [t for t in (self._start, *self._trials.values()) if t.failure]
        best = min(reversed([t for t in failed if t.chooser] or failed), key=_lack)
        # Where the file refuses every size, the given ones are shown with that cause.
        return best if best.chooser else replace(self._start, choice=None, failure=best.failure)

    def _proved(self) -> SizeSteps | None:
        """Return the cheapest sizes whose cracked shell passes too."""
        if (best := self._best()) and draft_of(self._tower) is not self._tower:
            draft, self._trials = self._trials[best].chooser, {}
            self._drafts = {key: replace(t, chooser=None) for key, t in self._drafts.items()}
            self.trial(best, draft)
            self._mended(best)
        for _ in range(_MOST_PROVED):
            if (best := self._best()) is None:
                return None
            if self._trials[best].chooser is None:
                del self._trials[best]
            self._trials[best] = trial = proved(self.trial(best), self._progress)
            if trial.choice:
                return best
            self._rule_out_like(best)
            self._mended(best)
        return None

    def _rule_out_like(self, failed: SizeSteps) -> None:
        """Spend no proof on sizes whose walls are hardly thicker where this one has failed."""
        failure = self._trials[failed].failure
        assert failure
        segments = {segment for each in failure.shortfalls for segment in each.segments}
        own = [index for index, size in enumerate(self.sizes) if size.segments & segments]
        for steps, trial in self._trials.items():
            if own and trial.choice and all(steps[i] <= failed[i] + 1 for i in own):
                self._trials[steps] = SizeTrial(failure=failure)

    def _forget_forces(self, but: SizeSteps) -> None:
        """They take memory, and only the two cheapest or the nearest to passing are used again."""
        ranked = sorted(self._trials, key=lambda s: (self._trials[s].cost, _lack(self._trials[s])))
        for steps in {*ranked[2:]} - {but}:
            self._trials[steps] = replace(self._trials[steps], chooser=None)

    def _fit_the_footing(self, steps: SizeSteps) -> None:
        """Try the footing that these forces call for, unless it would save little."""
        trial = self.trial(steps)
        fitted = self._with_its_footing(steps, trial)
        if self._footing_volume(fitted) < (1 - _WORTH_A_FOOTING) * self._footing_volume(steps):
            self._mended(fitted, repairs=2)

    def _footing_volume(self, steps: SizeSteps) -> float:
        sized = zip(self.sizes, steps, strict=True)
        powers = {"diameter": 2, "thickness": 1, "": 0}
        return math.prod(size.value(count) ** powers[size.footing] for size, count in sized)

    def _with_its_footing(self, steps: SizeSteps, trial: SizeTrial[AnyTower]) -> SizeSteps:
        """Return the sizes with the cheapest footing that passes under a trial's forces."""
        own = {size.footing: index for index, size in enumerate(self.sizes) if size.footing}
        if not (own and trial.chooser):
            return steps
        keys, fitted = ("diameter", "thickness"), list(steps)
        ranges = [
            self.sizes[own[key]] if key in own else Size.fixed(getattr(self._tower.foundation, key))
            for key in keys
        ]
        for key, count in zip(keys, FootingSizer(trial).cheapest(*ranges) or (), strict=False):
            if key in own:
                fitted[own[key]] = count
        return tuple(fitted)

    def table(self, steps: SizeSteps) -> list[dict[str, Any]]:
        return [
            {
                "size": size.title,
                "before": size.given,
                "after": size.value(steps[index]),
                "governs": self._governs(index, steps),
            }
            for index, size in enumerate(self.sizes)
        ]

    def _governs(self, index: int, steps: SizeSteps) -> str:
        """Return what keeps a size from being smaller."""
        if steps[index] == self.sizes[index].least:
            return self.sizes[index].why_least
        trials = self._drafts | self._trials
        smaller = [key for key in trials if key[index] < steps[index]]
        nearest = min(smaller, key=lambda key: np.abs(np.subtract(key, steps)).sum(), default=None)
        if nearest and (failure := trials[nearest].failure):
            return failure.worst.kind.title
        if self.sizes[index].footing:
            return Text("the cost of the footing that passes its checks")
        if not nearest:
            return Text("the search, which tried no smaller size")
        return Text("cost: a smaller size takes more steel than it saves in concrete")

    def _best(self) -> SizeSteps | None:
        passing = [steps for steps, trial in self._trials.items() if trial.choice]
        return min(passing, key=lambda steps: self._trials[steps].cost, default=None)

    def _move(self, index: int, sign: int) -> bool:
        """Change one size while that saves money, in strides that double and then halve."""
        size, stride, moved, may_double = self.sizes[index], 1, False, True
        while stride and self.analyses < _ENOUGH_ANALYSES and (best := self._best()):
            count = min(max(best[index] + sign * stride, size.least), size.most)
            if count == best[index]:
                break
            cost, steps = self.trial(best).cost, (*best[:index], count, *best[index + 1 :])
            trial = self.trial(steps)
            if trial.failure and stride == 1:
                trial = self._exchanged(steps, index, trial.failure)
            if trial.cost < cost:
                moved = True
                stride = 2 * stride if may_double else max(stride // 2, 1)
            else:
                stride, may_double = stride // 2, False
        return moved

    def _exchanged(
        self, steps: SizeSteps, index: int, failure: NoSteelSuffices
    ) -> SizeTrial[AnyTower]:
        """Return the trial in which another wall makes up for the stiffness that one has lost."""
        if failure.worst.needs_stiffness and not self.sizes[index].footing:
            other = self._stiffened(list(steps), failure.worst, but=index)
            if other != steps and self._concrete(other) < self._concrete(self._best() or steps):
                return self.trial(other)
        return self.trial(steps)

    def _may_save_by_growing(self, index: int) -> bool:
        """Tell whether there is enough steel above the minimum to pay for more concrete."""
        best, size = self._best(), self.sizes[index]
        choice = self.trial(best).choice if best else None
        if choice is None:
            return False
        profile, prices = choice.checked.profile, choice.rules.choices
        segment = choice.tower.geometry().segment_at(column(profile, "z"))
        steel = np.nan_to_num(column(profile, "ratio") + column(profile, "hoop_ratio"))
        # A wall's weight relieves the steel of all that lies under it.
        ratio = float(steel[segment <= max(size.segments)].mean())
        return STEEL_DENSITY * ratio * prices.steel_price > 0.7 * prices.concrete_price

    def _mended(self, steps: SizeSteps, repairs: int = _MOST_REPAIRS) -> SizeSteps | None:
        like = None
        for _ in range(repairs):
            if not (trial := self.trial(steps, like)).failure:
                return steps
            if not (thicker := self._thickened(steps, trial)):
                break
            sized = zip(self.sizes, steps, thicker, strict=True)
            # The same walls require the same steel on another footing.
            is_alike = all(size.footing or old == new for size, old, new in sized)
            steps, like = (
                thicker,
                trial.chooser if is_alike and self._drafts is not self._trials else None,
            )
        return None

    def _thickened(self, steps: SizeSteps, trial: SizeTrial[AnyTower]) -> SizeSteps | None:
        """Return the sizes that should mend a trial's failures, or None if no size can."""
        grown, failure = list(steps), trial.failure
        assert failure
        if any(each.kind.remedy.size == "none" for each in failure.shortfalls):
            return None
        for each in failure.shortfalls:
            key, power = each.kind.remedy.size.partition("footing ")[2], each.kind.remedy.size_power
            factor = (
                1.3
                if each.utilisation >= BEYOND
                else min(1.01 * each.utilisation ** (1 / power), 2.2 if key else 1.6)
            )
            for index, size in enumerate(self.sizes):
                if size.footing == key and (key or size.segments & {*each.segments}):
                    now = size.value(steps[index])
                    if not each.needs_stiffness and self._is_to_blame(size, each, steps):
                        wanted = size.at_least(max(now * factor, now + 1e-4))
                        grown[index] = max(grown[index], wanted)
        if any(each.kind.remedy.size.startswith("footing") for each in failure.shortfalls):
            fitted = self._with_its_footing(steps, trial)
            if fitted != steps and (fitted not in self._trials or self._trials[fitted].choice):
                sized = zip(self.sizes, fitted, grown, strict=True)
                grown = [own if size.footing else wall for size, own, wall in sized]
        whole = [each for each in failure.shortfalls if each.needs_stiffness]
        walls = [i for i, size in enumerate(self.sizes) if not size.footing]
        if whole and all(grown[i] == steps[i] for i in walls):
            grown = list(self._stiffened(grown, max(whole, key=lambda each: each.utilisation)))
        return tuple(grown) if tuple(grown) != steps else None

    def _is_to_blame(self, size: Size, shortfall: Shortfall, steps: SizeSteps) -> bool:
        """Spare the far end of a tapering wall, unless the near end can grow no more."""
        if size.footing or shortfall.z is None or len(shortfall.segments) > 1:
            return True
        segment = shortfall.segments[0]
        low, high = self._tower.geometry().joints[segment : segment + 2]
        near = segment, int(shortfall.z > (low + high) / 2)
        sized = zip(self.sizes, steps, strict=True)
        return near in size.ends or not any(near in s.ends and n < s.most for s, n in sized)

    def _stiffened(
        self, steps: list[int], shortfall: Shortfall, but: int | None = None
    ) -> SizeSteps:
        """Add steps where they take most off the top displacement for their concrete."""
        wanted = self._flexibility(tuple(steps)) / min(1.002 * shortfall.utilisation, 1.6)
        if shortfall.utilisation <= 1:
            wanted *= 0.9
        walls = [i for i, size in enumerate(self.sizes) if not size.footing and i != but]
        while (now := self._flexibility(tuple(steps))) > wanted:
            options = [
                (*steps[:i], steps[i] + 1, *steps[i + 1 :])
                for i in walls
                if steps[i] < self.sizes[i].most
            ]
            if not options:
                break
            volume = self._concrete(tuple(steps))
            gains = [(now - self._flexibility(o)) / (self._concrete(o) - volume) for o in options]
            steps = list(options[int(np.argmax(gains))])
        return tuple(steps)

    def _rings(self, steps: SizeSteps) -> tuple[np.ndarray, ...]:
        """Return the height, length, outer and inner diameter of slices of an equivalent tube."""
        segments, share = self._tower.segments, (np.arange(6) + 0.5) / 6
        walls = np.array([segment.thickness for segment in segments])
        for size, count in zip(self.sizes, steps, strict=True):
            for end in size.ends:
                walls[end] = size.value(count)
        heights, along = np.array([[s.height] for s in segments]), np.array([1 - share, share])
        outer = np.array([segment.diameter for segment in segments]) @ along
        z = np.cumsum(heights)[:, None] - heights * (1 - share)
        return z, heights / 6, outer, np.maximum(outer - 2 * walls @ along, 0)

    def _flexibility(self, steps: SizeSteps) -> float:
        """Return what the top displacement under an even load is proportional to."""
        z, length, outer, inner = self._rings(steps)
        return float(((self._tower.height - z) ** 3 * length / (outer**4 - inner**4)).sum())

    def _concrete(self, steps: SizeSteps) -> float:
        _, length, outer, inner = self._rings(steps)
        return float((length * (outer**2 - inner**2)).sum())


def _lack(trial: SizeTrial[Any]) -> tuple[bool, float, int]:
    """Sizes whose sections all pass have come nearer than any whose sections do not."""
    if not (failure := trial.failure):
        return False, 0.0, 0
    reached_the_shell = any(each.kind.key == SHELL.key for each in failure.shortfalls)
    return not reached_the_shell, failure.worst.utilisation, len(failure.shortfalls)
