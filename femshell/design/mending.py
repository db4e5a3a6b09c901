"""More steel where the cracked shell falls short: at openings, kinks and steps."""

from __future__ import annotations

from typing import Any

import numpy as np

from femshell.design.shortfall import Shortfall
from femshell.design.steel import Choice, SteelChooser
from femshell.design.zone import zone_at
from femshell.text import Text
from femshell.tower.checks.critical_heights import size_at
from femshell.tower.checks.shell import SHELL
from femshell.tower.checks.wall import design_codes, design_of
from femshell.tower.forces.proof import Carried, Proof
from femshell.tower.model.cracked.causes import Mend
from femshell.tower.model.cracked.laws import ties_in_shear
from femshell.tower.schema.design import reinforcement_at

# A later run finds its forces at the zones' own heights, and may differ by a trace.
_MOST_USED = 0.995
_TO_SPARE = 1.025  # A proof takes seconds, so each step aims past its mark.
_WITHOUT_CONVERGENCE = 1.1  # The utilisation that is assumed then.
_BEYOND_STEEL = 2.5
_FOR_TIES = 1.15  # The shear grows as the tower is pushed further.


class ShellMender:
    """It tries the best remedy of each place first, and all of them if that place fails again."""

    def __init__(self, chooser: SteelChooser[Any]) -> None:
        self._chooser, self._geometry = chooser, chooser.demands.geometry
        self._earlier: list[tuple[Carried, bool]] = []  # With whether all its remedies were tried.

    @staticmethod
    def weak_places(proof: Proof | None) -> list[Carried]:
        carried = (*proof.carried, *proof.slabs) if proof else ()
        return [
            each
            for each in carried
            if each.utilisation is None or (each.utilisation > _MOST_USED and not each.is_bound)
        ]

    def mend(self, weak: list[Carried], choice: Choice[Any]) -> bool:
        """Raise the steel, or tell that some place needs a thicker wall instead."""
        before, done = list(self._earlier), set[tuple[Mend, int | None, float]]()
        for each in weak:
            use, reach = _use(each), size_at(self._geometry, each.z) / 2
            steel = [mend for mend in each.mend or ("vertical", "hoop") if mend != "wall"]
            tried = [(c, was_all) for c, was_all in before if abs(c.z - each.z) < reach]
            is_stuck = any(
                was_all and c.cause is each.cause and use - 1 > 0.8 * (_use(c) - 1) > 0.02
                for c, was_all in tried
            )
            if not steel or is_stuck or use > _BEYOND_STEEL:
                return False
            if "ties" in steel:
                self._earlier.append((each, True))
                if not self._tie(each.z, reach, _FOR_TIES * use, choice):
                    return False
                continue
            takes_all = bool(tried) or use > 1.15 or each.utilisation is None
            self._earlier.append((each, takes_all))
            for mend in steel if takes_all else steel[:1]:
                if (key := (mend, each.opening, round(each.z / reach))) not in done:
                    done.add(key)
                    self._raise(mend, each, _TO_SPARE * use, reach, choice)
        return True

    def unproved(self, weak: list[Carried]) -> list[Shortfall]:
        text = Text("The cracked shell's analysis does not converge near z = {z:.3g m}.")
        return [
            Shortfall(
                SHELL, c.z, _use(c), text.format(z=c.z), (int(self._geometry.segment_at(c.z)),)
            )
            for c in weak
        ]

    def _tie(self, z: float, reach: float, factor: float, choice: Choice[Any]) -> bool:
        """Raise the strength in shear through the wall by a factor, or tell that ties cannot."""
        chooser, zone = self._chooser, zone_at(choice.zones, z)
        lifts, entry = chooser.lifts, reinforcement_at(choice.tower, z)
        lift = int(lifts.at(z))
        if entry is None or zone.inner is None:
            return False
        depth = float(self._geometry.wall(z)) - zone.cover - zone.outer.diameter / 2
        steel, ratio = zone.area / float(lifts.gross[:, lift].max()) / 2, 0.0
        for code in design_codes(choice.tower):
            shear = code.shear(zone.fc, chooser.rules.fy, np.zeros(1), steel, depth)
            wanted = factor * shear.resisted(ties_in_shear(entry.ties, depth))
            if wanted.max() > shear.crushing:
                return False
            ratio = max(ratio, float(shear.hoop_needed(wanted).max()))
        near = lifts.within(z - reach, z + reach) & (~lifts.in_spire | lifts.in_spire[lift])
        near &= ~lifts.is_solid
        chooser.required.ties[near] = np.maximum(chooser.required.ties[near], ratio)
        return True

    def _raise(
        self, mend: Mend, weak: Carried, use: float, reach: float, choice: Choice[Any]
    ) -> None:
        chooser, zones = self._chooser, choice.zones
        local = min(1 + 5 * (use - 1), 2.5)  # Local bars carry only a share of the load.
        joints = self._geometry.joints[1:-1].tolist()
        joint = min(joints, key=lambda z: abs(z - weak.z), default=None)
        if mend == "vertical":
            chooser.required.strengthen(zones, weak.z, reach, min(use, 1.5))
            chooser.required.explain(chooser.lifts.at(weak.z), SHELL.title)
        elif mend == "slab":
            chooser.raise_members(min(use**2, 2.0), "design.steps")
        elif mend != "hoop":
            if weak.opening is not None:
                chooser.at_openings[weak.opening, mend] = local * _added_area(
                    choice, weak.opening, mend
                )
        elif joint is not None and abs(joint - weak.z) < reach / 2 and not weak.cause.is_brittle:
            given = [r.area for r in design_of(choice.tower).rings or () if r.z[0] < joint < r.z[1]]
            own = 2 * zone_at(zones, weak.z).hoop_area * reach / 2
            chooser.rings[joint] = local * (sum(given) + own) - own
        else:
            chooser.required.tighten(zones, weak.z, reach, min(use**2, 1.8))


def _use(carried: Carried) -> float:
    return max(carried.utilisation or _WITHOUT_CONVERGENCE, 1.0)


def _added_area(choice: Choice[Any], opening: int, part: str) -> float:
    bars = getattr(design_of(choice.tower).bars_at(opening), part, None)
    return float(bars.area) if bars else 0.0
