"""The layers of a shell that cracks. Each value is one number, or one for each cell."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from femshell._types import FloatArray
from femshell.elements.shell import ShellBlock

ByCell: TypeAlias = float | FloatArray


@dataclass(frozen=True, eq=False)
class Concrete:
    """Concrete or masonry with a rotating crack. The defaults give the law for design.

    In compression it follows EN 1992-1-1 (3.14) to ``peak_strain``, and then a plateau. Without
    ``E`` that curve is the parabola of (3.17).
    """

    thickness: ByCell  # Zero where there is none.
    fc: ByCell
    offset: ByCell = 0.0  # Of its middle, along the shell's axis 3.
    peak_strain: ByCell = 0.002
    E: ByCell | None = None
    ft: ByCell = 0.0
    softens: bool = True  # Across cracks, to fc / (0.8 + 170 ε1): Vecchio and Collins (1986).
    softest: ByCell = 0.0  # The least share of fc that this leaves.
    # The plateau falls and spends `crushing_energy`, and softening is Belarbi and Hsu's (1995).
    crushes: bool = False
    # Beds along axis 1 slide at cohesion + friction × their compression, without opening.
    cohesion: ByCell = np.inf
    friction: ByCell = 0.0
    points: int = 7  # Gauss points through the thickness.
    # In N/m. By default 73 fc^0.18 (fib Model Code 2010, 5.1-9) and 8800 √fc (Nakamura and
    # Higai 2001), with fc in MPa.
    cracking_energy: ByCell | None = None
    crushing_energy: ByCell | None = None
    poisson: ByCell = 0.0  # It acts until the concrete cracks.

    @classmethod
    def mean(
        cls,
        thickness: ByCell,
        fc: ByCell,
        E: ByCell,
        ft: ByCell | None = None,
        offset: ByCell = 0.0,
        poisson: ByCell = 0.0,
    ) -> Concrete:
        """Return the law for what concrete is expected to do: it carries tension, and crushes."""
        peak = np.minimum(0.7e-3 * (fc / 1e6) ** 0.31, 2.8e-3)  # EN 1992-1-1 Table 3.1.
        peak = np.maximum(peak, 1.2 * fc / E)
        ft = cracking_stress(fc) if ft is None else ft
        return cls(thickness, fc, offset, peak, E, ft, crushes=True, poisson=poisson)


@dataclass(frozen=True, eq=False)
class Steel:
    """Parallel bars or fibres, smeared over each cell."""

    area: ByCell  # In m² for each metre across them; zero where there are none.
    angle: ByCell  # In degrees from the shell's axis 1.
    offset: ByCell
    fy: ByCell
    E: ByCell = 200e9
    fu: ByCell | None = None  # It hardens to this in a straight line, by a strain of 10 %.
    rupture: ByCell = np.inf  # Past this strain it loses its force, by half as much again.
    compression: bool = True
    # What the concrete between cracks adds to the bars' stress. The sum is the stress at a crack,
    # so it is the sum that yields.
    stiffening: ByCell = 0.0
    prestrain: ByCell = 0.0


def cracking_stress(fc: ByCell) -> ByCell:
    """Return 0.33 √fc in MPa, at which panels crack (Vecchio and Collins 1986)."""
    return 0.33e3 * fc**0.5


def stiffening_stress(ft: ByCell, ratio: ByCell) -> ByCell:
    """Return `Steel.stiffening` for bars that are this share of the section.

    It is 0.4 ft / ρ, as in EN 1992-1-1 (7.9). Sparse bars hold only the concrete near them, which
    is taken as at most 100 times their area.
    """
    return 0.4 * ft / np.maximum(ratio, 0.01)


def angle_of(block: ShellBlock, points: FloatArray, vector: ArrayLike) -> FloatArray:
    """Return the degrees from each cell's axis 1 to the projection of a global vector."""
    along = np.einsum(
        "cij,cj->ic", block.axes(points), np.broadcast_to(vector, (len(block.cells), 3))
    )
    return np.asarray(np.degrees(np.arctan2(along[1], along[0])))
