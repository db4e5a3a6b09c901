"""Buckling of the tower as a column."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from femshell.results.checks import Check, CheckKind, Remedy
from femshell.text import Text
from femshell.tower.checks.review import Review

_STIFFER = Remedy(size="stiffness")
BUCKLING = CheckKind("buckling", Text("buckling"), remedy=_STIFFER)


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
