"""The search for the cheapest walls and footing. Each trial is analysed and reinforced afresh.

Concrete costs more than the steel that it saves in most towers, so the search starts from the
thinnest walls, thickens what fails, and then moves one size at a time while that saves money.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Generic

import numpy as np

from femshell.design.marks import BarMark
from femshell.design.needs import column
from femshell.design.outline import scaled_to_minimum
from femshell.design.schedule import make_schedule
from femshell.design.shortfall import REFUSED, NoSteelSuffices, Shortfall
from femshell.design.sizes import Size, Sizes, SizeSteps
from femshell.design.steel import Choice, SteelChooser, analyse
from femshell.errors import FemshellError
from femshell.strength.bending import BEYOND
from femshell.text import Text
from femshell.tower.checks.quantities import STEEL_DENSITY
from femshell.tower.model.modes import Progress
from femshell.tower.schema.tower_file import AnyTower

_MOST_REPAIRS = 10
_WORTH_A_MOVE = 0.002  # Of the cost.


@dataclass(frozen=True, eq=False)
class SizeTrial(Generic[AnyTower]):
    """One set of sizes: its steel and cost, or else why it cannot pass."""

    chooser: SteelChooser[AnyTower] | None = None
    choice: Choice[AnyTower] | None = None
    cost: float = np.inf
    failure: NoSteelSuffices | None = None


def cost_of(choice: Choice[AnyTower], schedule: list[BarMark]) -> float:
    """Return the price of the concrete, and of the steel with its laps."""
    prices, steel = choice.rules.choices, sum(bar.weight for bar in schedule)
    return (
        choice.checked.quantities["concrete"] * prices.concrete_price + steel * prices.steel_price
    )


def try_tower(tower: AnyTower, progress: Progress) -> SizeTrial[AnyTower]:
    demands = analyse(tower, progress)
    if unscaled := demands.shaking.shortfalls:
        tower = scaled_to_minimum(tower, unscaled)
        demands = analyse(tower, progress)
    progress("Choosing the steel")
    try:
        chooser = SteelChooser(tower, demands)
        choice = chooser.choose()
    except NoSteelSuffices as failure:
        return SizeTrial(failure=failure.with_traceback(None))
    return SizeTrial(chooser, choice, cost_of(choice, make_schedule(choice)))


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
        self._sizes = Sizes(tower, only_growing)
        self.sizes = self._sizes.each
        self._given = tuple(size.at_least(size.given) for size in self.sizes)
        self._trials: dict[SizeSteps, SizeTrial[AnyTower]] = {}
        self.analyses = 1
        if all(s.value(n) == s.given for s, n in zip(self.sizes, self._given, strict=True)):
            self._trials[self._given] = start

    def trial(self, steps: SizeSteps) -> SizeTrial[AnyTower]:
        if steps not in self._trials:
            self.analyses += 1
            title = Text("Walls, analysis {analyses}").format(analyses=self.analyses)
            try:
                found = try_tower(self._sizes.tower(steps), lambda _: self._progress(title))
            except FemshellError as error:  # Such as a stair that no longer fits.
                cause = str(error).removeprefix(f"{self._tower.source}: ").rstrip(".")
                refusal = Shortfall(
                    REFUSED, None, BEYOND, Text("With other sizes: {cause}.").format(cause=cause)
                )
                found = SizeTrial(failure=NoSteelSuffices([refusal]))
            # Only the cheapest may be strengthened later, and the others' forces take memory.
            for key, other in self._trials.items():
                if other.chooser and other.cost > found.cost:
                    self._trials[key] = replace(other, chooser=None)
            is_dearer = any(other.cost <= found.cost for other in self._trials.values())
            self._trials[steps] = replace(found, chooser=None) if is_dearer else found
        return self._trials[steps]

    def remedy(self) -> dict[Size, float] | None:
        """Return larger sizes with which the given tower passes, if any are found."""
        if not (steps := self._mended(self._given)):
            return None
        values = {size: size.value(n) for size, n in zip(self.sizes, steps, strict=True)}
        return {size: value for size, value in values.items() if value != size.given}

    def cheapest(self) -> SizeSteps | None:
        sized = zip(self.sizes, self._given, strict=True)
        self._mended(tuple(given if size.footing else size.least for size, given in sized))
        if self._best() is None:
            self._mended(self._given)
        before = None
        while (best := self._best()) is not None and (
            before is None or self.trial(best).cost < (1 - 5 * _WORTH_A_MOVE) * before
        ):
            before = self.trial(best).cost
            for index in reversed(range(len(self.sizes))):
                if not self._move(index, -1) and self._may_save_by_growing(index):
                    self._move(index, 1)
        return best

    def last_failure(self) -> NoSteelSuffices:
        return next(t.failure for t in (*reversed(self._trials.values()), self._start) if t.failure)

    def governs(self, index: int, steps: SizeSteps) -> str:
        """Return what keeps a size from being smaller."""
        if steps[index] == self.sizes[index].least:
            return self.sizes[index].why_least
        smaller = [key for key in self._trials if key[index] < steps[index]]
        nearest = min(smaller, key=lambda key: np.abs(np.subtract(key, steps)).sum(), default=None)
        if nearest and (failure := self._trials[nearest].failure):
            return failure.worst.kind.title
        return Text("cost: a smaller size takes more steel than it saves in concrete")

    def _best(self) -> SizeSteps | None:
        passing = [steps for steps, trial in self._trials.items() if trial.choice]
        return min(passing, key=lambda steps: self._trials[steps].cost, default=None)

    def _move(self, index: int, sign: int) -> bool:
        """Change one size while that saves money, in strides that double and then halve."""
        size, stride, moved, may_double = self.sizes[index], 1, False, True
        while stride and (best := self._best()):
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
        if choice is None or size.footing:
            return size.footing == "thickness"
        profile, prices = choice.checked.profile, choice.rules.choices
        segment = choice.tower.geometry().segment_at(column(profile, "z"))
        steel = np.nan_to_num(column(profile, "ratio") + column(profile, "hoop_ratio"))
        # A wall's weight relieves the steel of all that lies under it.
        ratio = float(steel[segment <= max(size.segments)].mean())
        return STEEL_DENSITY * ratio * prices.steel_price > 0.7 * prices.concrete_price

    def _mended(self, steps: SizeSteps) -> SizeSteps | None:
        for _ in range(_MOST_REPAIRS):
            if not (failure := self.trial(steps).failure):
                return steps
            if not (thicker := self._thickened(steps, failure)):
                break
            steps = thicker
        return None

    def _thickened(self, steps: SizeSteps, failure: NoSteelSuffices) -> SizeSteps | None:
        """Return the sizes that should mend these failures, or None if no size can."""
        grown = list(steps)
        for each in failure.shortfalls:
            key, power = each.kind.remedy.size.partition("footing ")[2], each.kind.remedy.size_power
            factor = (
                1.3 if each.utilisation >= BEYOND else min(each.utilisation ** (1 / power), 1.6)
            )
            for index, size in enumerate(self.sizes):
                if size.footing == key and (key or size.segments & {*each.segments}):
                    now = size.value(steps[index])
                    if not each.needs_stiffness and self._is_to_blame(size, each, steps):
                        wanted = size.at_least(max(now * factor, now + 1e-4))
                        grown[index] = max(grown[index], wanted)
        whole = [each for each in failure.shortfalls if each.needs_stiffness]
        if whole and tuple(grown) == steps:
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
