"""Buckling, and the second-order moments that the analysis leaves out of the wall."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from femshell.results.checks import Check, CheckKind, Remedy
from femshell.tower.checks.bending import BENDING
from femshell.tower.checks.review import Review

_STIFFER = Remedy(size="stiffness")
BUCKLING = CheckKind("buckling", "buckling", remedy=_STIFFER)
SECOND_ORDER = CheckKind("second-order effects", "second-order effects", remedy=_STIFFER)


def check_stability(review: Review) -> Iterator[Check]:
    stability = review.demands.stability
    if np.isfinite(stability.factor):
        note = stability.note + ", as estimated from its first bending mode" * (
            not stability.is_solved
        )
        working = [f"The buckling factor is λ = {stability.factor:.4g}: {note}."]
        yield Check.of(
            BUCKLING, 1.0, stability.factor, permutation=stability.under, note=note, working=working
        )
    bending = max(
        (each.utilisation or 0.0 for each in review.made if each.kind is BENDING), default=0.0
    )
    if bending <= 1 < bending * (1 + stability.ignored):
        yield Check.not_made(
            SECOND_ORDER,
            "Second-order effects were not checked. They add about "
            f"{100 * stability.ignored:.0f} %, too much for a utilisation of {bending:.2f}. Set "
            "analysis.p_delta to the dead load.",
        )
