"""Richardson extrapolation of a figure computed on finer and finer meshes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from femshell.errors import InputError
from femshell.text import Text

# The factor of safety of the grid convergence index, after Roache.
SAFETY = 1.25
# The elements' own order. A faster fall of the changes is luck, and is not relied on.
FORMAL_ORDER = 2.0
# Changes that fall more slowly than this cannot be told from a singularity's.
LEAST_ORDER = 0.5


@dataclass(frozen=True)
class Estimate:
    """An extrapolated `value`, its absolute `error`, and any observed `order` of convergence.

    Where the result does not converge, `value` is the finest mesh's and `error` is not a bound.
    """

    value: float
    error: float
    converges: bool
    order: float | None = None
    note: str = ""


def extrapolate(sizes: ArrayLike, values: ArrayLike, tolerance: float = 0.0) -> Estimate:
    """Estimate a result's limit by Richardson extrapolation from the three finest meshes.

    The element sizes must be in falling order. Values that lie within `tolerance` of one another
    count as converged, whatever their trend.
    """
    h, f = np.asarray(sizes, dtype=float), np.asarray(values, dtype=float)
    if h.ndim != 1 or h.shape != f.shape or h.size < 3:
        raise InputError("extrapolation needs a size and a value for each of three meshes or more")
    if not (np.isfinite([h, f]).all() and (np.diff(h) < 0).all() and h[-1] > 0):
        raise InputError("the element sizes must be positive and falling, and the values finite")
    h, f = h[-3:] / h[-1], f[-3:]
    first, second = (float(change) for change in np.diff(f))
    finest, spread = float(f[2]), float(np.ptp(f))
    round_off = 1e-9 * float(np.abs(f).max())
    if spread <= round_off:
        return Estimate(finest, round_off, True, note=Text("the same on every mesh"))

    def fall(order: float) -> float:
        """The first change over the second, if the error is proportional to size**order."""
        return float((h[0] ** order - h[1] ** order) / (h[1] ** order - 1))

    # What is left of a first-order error that made the whole spread.
    loose = spread * max(SAFETY / float(h[0] - 1), 1.0)
    if abs(first) < fall(LEAST_ORDER) * abs(second):
        if spread <= tolerance:
            return Estimate(
                finest, 2 * loose, True, note=Text("the changes are small but irregular")
            )
        note = Text("does not converge: the changes do not die away as the mesh is refined")
        return Estimate(finest, 2 * loose, False, note=note)
    if first * second <= 0:
        return Estimate(
            finest, loose, True, note=Text("the changes alternate in sign and die away")
        )
    orders = np.linspace(LEAST_ORDER, 8, 751)
    order = float(np.interp(np.log(first / second), np.log([fall(p) for p in orders]), orders))
    rest = second / float(h[1] ** min(order, FORMAL_ORDER) - 1)
    # Two errors of opposite sign can make the last change small by chance; the first one tells.
    at_formal_order = abs(first) / float(h[0] ** FORMAL_ORDER - h[1] ** FORMAL_ORDER)
    return Estimate(finest + rest, SAFETY * max(abs(rest), at_formal_order), True, order)
