"""Kinks, steps and openings that carry their loads, but would spoil the capacity design.

The rest of the wall is made stronger than the hinge by its sections, and the cracked shell can be
much weaker than those, or brittle. It is pushed here with mean strengths, as for a nonlinear load.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from femshell.design.steel import Choice, SteelChooser
from femshell.results.checks import Permutation
from femshell.tower.analysis import find_modes
from femshell.tower.forces.proof import Carried
from femshell.tower.model.cracked.causes import CRUSHING
from femshell.tower.nonlinear.shared_stick import sticks_of

_CLEARLY_STRONGER = 1.05


def weak_links(chooser: SteelChooser[Any], choice: Choice[Any]) -> Iterator[Carried]:
    """Yield each with the factor by which it must be stronger, as its utilisation."""
    if not (hinge := choice.hinge):
        return
    needs = chooser.seismic_needs
    reserve = np.full(len(needs.z), np.inf)  # The factor on the earthquake that sections resist.
    for zone in choice.zones:
        own = (needs.z >= zone.low - 1e-6) & (needs.z < zone.high)
        reserve[own] = needs.factor(zone.area)[own]

    def least(low: float, high: float) -> float:
        apart = np.maximum(np.maximum(low - needs.z, needs.z - high), 0.0)
        return float(reserve[apart <= apart.min()].min())

    places = sticks_of(find_modes(choice.tower)).weak_places
    resisted = {each: each.weakening.factor * least(*each.weakening[:2]) for each in places}
    within = [each for each in places if hinge.low <= sum(each.weakening[:2]) / 2 <= hinge.high]
    yields_at = min([least(hinge.low, hinge.high), *(resisted[each] for each in within)])
    for place in places:
        wanted = _CLEARLY_STRONGER * yields_at
        if place in within:  # It may be the one that yields, but must not break instead.
            wanted = resisted[place] / place.weakening.factor * place.weakening.brittle
        # What resists the earthquake without its reduction does not give way at all.
        if (lack := min(wanted, chooser.reduction) / resisted[place]) > 1:
            cause, z, angle, opening, mend = place.failure
            if cause is CRUSHING and opening is None:
                mend = ("hoop",)  # A kink crushes as it bends the wall, which rings prevent.
            yield Carried(Permutation(), "", place.direction, lack, z, angle, cause, opening, mend)
