"""What the checks of liners and piles must know of the earthquake in each load permutation."""

from __future__ import annotations

from dataclasses import dataclass

from femshell._types import FloatArray


@dataclass(frozen=True, eq=False)
class Shaking:
    """The arrays have one value for each permutation."""

    displacement_factors: FloatArray  # From the reduced displacements to those to design for.
    ground_accelerations: FloatArray  # The horizontal peak, in m/s².
