"""Principal stresses on a face."""

from __future__ import annotations

import numpy as np

from femshell.sections.section import Floats


def principal_bounds(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Return the least and greatest principal stress of any state between two (..., 3) bounds.

    The components are two normal stresses and their shear. The result is exact where the bounds
    are equal; otherwise each component takes its worse end at once.
    """
    shear = np.maximum(-lower[..., 2], upper[..., 2]) ** 2

    def principal(stress: Floats, sign: int) -> Floats:
        first, second = stress[..., 0], stress[..., 1]
        return (first + second + sign * np.sqrt((first - second) ** 2 + 4 * shear)) / 2

    return principal(lower, -1), principal(upper, 1)
