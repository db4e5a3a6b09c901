"""What the building that holds a tower must take from it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from femshell.algebra import HORIZONTAL
from femshell.results.checks import Check, CheckKind, Permutation, Place
from femshell.text import Text
from femshell.tower.checks.review import Review
from femshell.tower.checks.shear import ShearFactor
from femshell.tower.forces.demands import states_of
from femshell.tower.model.parts.supports import SUPPORT_FORCE

SUPPORT = CheckKind("support force", Text("force on the building"), "N")


def state_the_supports(review: Review) -> Iterator[Check]:
    supports, worst = review.tower.supports, dict[int, tuple[float, float, Permutation]]()
    for state in states_of(review.tower, review.demands) if supports else ():
        if not (len(state.demands.permutations) and state.tower.supports):
            continue
        along = np.tile([1.0, 0.0], (len(supports), 1, 1))
        # It must not fail before the tower yields, so it has the overstrength of the wall's shear.
        factors = np.vectorize(ShearFactor())(state.demands.forces.overstrengths)
        for index, forces in enumerate(
            state.demands.forces.by_row(SUPPORT_FORCE, HORIZONTAL, along)
        ):
            raised = factors[forces.permutation]
            sizes = raised * np.hypot(*forces.values.T)
            if sizes[i := forces.worst(sizes)] > worst.get(index, (0.0,))[0]:
                worst[index] = sizes[i], raised[i], replace(forces.acting(i), state=state.name)
    for index, (force, factor, under) in worst.items():
        support = supports[index]
        text = Text(
            "The building must take a factored horizontal force of {force:.0f kN} from "
            "the tower at "
            "z = {z:g m}, in any direction, down to its own foundation."
        )
        if support.direction is not None:
            text = Text(
                "The building must take a factored horizontal force of {force:.0f kN} from the "
                "tower at z = {z:g m}, either way along {direction:g}°, down to its own foundation."
            )
        z = sum(support.z) / 2
        note = text.format(force=force, z=z, direction=support.direction or 0.0)
        note += Text(" That includes an overstrength of {factor:.3g}.").format(
            factor=factor
        ) * bool(factor > 1)
        yield Check.condition(SUPPORT, note, force, place=Place(z, index=index), permutation=under)
