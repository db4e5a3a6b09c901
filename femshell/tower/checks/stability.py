"""Buckling, and the second-order moments that the analysis leaves out of the wall."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from femshell.results.checks import Check, CheckKind, Remedy
from femshell.text import Text
from femshell.tower.checks.bending import BENDING
from femshell.tower.checks.review import Review

_STIFFER = Remedy(size="stiffness")
BUCKLING = CheckKind("buckling", Text("buckling"), remedy=_STIFFER)
SECOND_ORDER = CheckKind("second-order effects", Text("second-order effects"), remedy=_STIFFER)


def check_stability(review: Review) -> Iterator[Check]:
    stability = review.demands.stability
    if np.isfinite(stability.factor):
        note = stability.note + Text(", as estimated from its first bending mode") * (
            not stability.is_solved
        )
        working = [
            Text("The buckling factor is λ = {factor:.4g}: {note}.").format(
                factor=stability.factor, note=note
            )
        ]
        yield Check.of(
            BUCKLING, 1.0, stability.factor, permutation=stability.under, note=note, working=working
        )
    bending = max(
        (each.utilisation or 0.0 for each in review.made if each.kind is BENDING), default=0.0
    )
    if bending <= 1 < bending * (1 + stability.ignored):
        yield Check.not_made(
            SECOND_ORDER,
            Text(
                "Second-order effects were not checked. They add about {ignored:.0f %}, too "
                "much for a utilisation of {bending:.2f}. Set analysis.p_delta to the dead "
                "load."
            ).format(ignored=stability.ignored, bending=bending),
        )
