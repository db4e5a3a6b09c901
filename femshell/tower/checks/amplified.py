"""Whether masonry and the foundation would still pass with moments that the analysis omits.

Their stresses grow faster than the moment once a joint opens, so they are checked again.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from femshell._types import FloatArray
from femshell.results.checks import Check
from femshell.text import Text
from femshell.tower.checks.footing import check_footing
from femshell.tower.checks.masonry import check_masonry
from femshell.tower.checks.piles import check_piles
from femshell.tower.checks.review import Review
from femshell.tower.checks.stability import SECOND_ORDER


@dataclass(frozen=True, eq=False, kw_only=True)
class SecondOrderGap(Check):
    amplified: Check  # The check that fails only with the omitted moments.


def check_second_order(review: Review) -> Iterator[Check]:
    if not (added := review.demands.stability.ignored):
        return
    for failed in amplified_failures(review, np.full(len(review.demands.permutations), 1 + added)):
        text = Text(
            "Second-order effects were not checked. They add about {added:.0f %}, too much "
            "for the check of {title}. Set analysis.p_delta to the dead load."
        ).format(added=added, title=failed.kind.title)
        yield SecondOrderGap.not_made(SECOND_ORDER, text, amplified=replace(failed, note=text))


def amplified_failures(review: Review, factors: FloatArray) -> list[Check]:
    """Return the checks that fail only with these factors on each permutation's moments."""
    failed = _failures(replace(review, demands=replace(review.demands, moment_factors=factors)))
    anyway = _failures(review) if failed else {}
    return [check for key, check in failed.items() if key not in anyway]


def _failures(review: Review) -> dict[Hashable, Check]:
    """Return the worst of each check that fails."""
    checks = (*check_masonry(review), *check_footing(review), *check_piles(review))
    failed = sorted((each for each in checks if each.fails), key=lambda each: each.severity)
    return {(each.kind, each.code, each.place.index): each for each in failed}
