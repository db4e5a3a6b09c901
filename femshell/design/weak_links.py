"""Kinks, steps and openings that would give way before the hinge, although they carry their loads.

The rest of the wall is made stronger than the hinge by its sections, and the cracked shell can be
much weaker than those. It is pushed here with mean strengths, as for a nonlinear load.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from femshell.design.needs import column
from femshell.design.steel import Choice
from femshell.results.checks import Permutation
from femshell.tower.analysis import find_modes
from femshell.tower.forces.proof import Carried
from femshell.tower.nonlinear.shared_stick import sticks_of

_CLEARLY_STRONGER = 1.05


def weak_links(choice: Choice[Any], reduction: float) -> Iterator[Carried]:
    """Yield each with the factor by which it must be stronger, as its utilisation."""
    if not (hinge := choice.hinge):
        return
    places = sticks_of(find_modes(choice.tower)).weak_places
    z, bending = (np.nan_to_num(column(choice.checked.profile, name)) for name in ("z", "bending"))

    def most_used(low: float, high: float) -> float:
        return float(np.interp(np.linspace(low, high, 21), z, bending).max())

    used = {p: most_used(*p.weakening[:2]) / p.weakening.factor for p in places}
    within = [place for place in places if hinge.low <= sum(place.weakening[:2]) / 2 <= hinge.high]
    # What resists the earthquake without its reduction does not give way at all.
    first = max(most_used(hinge.low, hinge.high), 1 / reduction, *(used[each] for each in within))
    for place in places:
        if place not in within and (lack := _CLEARLY_STRONGER * used[place] / first) > 1:
            cause, level, angle, opening, mend = place.failure
            yield Carried(
                Permutation(), "", place.direction, lack, level, angle, cause, opening, mend
            )
