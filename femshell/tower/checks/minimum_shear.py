"""Whether a tower would still pass with its spectra scaled to the code's minimum base shear."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from femshell.results.checks import Check
from femshell.text import Text
from femshell.tower.checks.amplified import amplified_failures
from femshell.tower.checks.gaps import LOADS_GAP
from femshell.tower.checks.review import Review


def check_minimum_shear(review: Review) -> Iterator[Check]:
    """The utilisation under earthquake grows at least in step with the base shear."""
    demands = review.demands
    if not (factors := demands.shaking.shortfalls):
        return
    shaken = zip(demands.permutations.names, demands.shaking.ground_accelerations, strict=True)
    names = {name for name, acceleration in shaken if acceleration > 0}
    checks = [*(check for each in review.bent for check in each.checks), *review.made]
    seismic = (check for check in checks if check.permutation.combination in names)
    utilisation = max(
        (each.utilisation or 0.0 for each in seismic if each.kind.category == "strength"),
        default=0.0,
    )
    factor = max(factors.values())
    with_second_order = factor * (1 + demands.stability.ignored)
    on_moments = np.where(demands.shaking.ground_accelerations > 0, with_second_order, 1.0)
    if utilisation <= 1 and (
        utilisation * with_second_order > 1 or amplified_failures(review, on_moments)
    ):
        yield Check.not_made(
            LOADS_GAP,
            Text(
                "The code's minimum base shear would raise {factors} by a factor of up to "
                "{factor:.2f}, which could fail the tower. Set scale_to_minimum = true."
            ).format(factors=factors, factor=factor),
        )
