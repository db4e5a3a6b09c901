"""The spectrum of China's GB 50011-2010."""

import numpy as np

from femshell.text import Text

from ._checks import Array, LoadError, damping_ratio, positive
from .factors import Trace
from .spectrum import Spectrum, decay

__all__ = ["spectrum"]

RISE, LONGEST = 0.1, 6.0  # s


def spectrum(alpha_max: float, Tg: float, damping: float = 0.05) -> Spectrum:
    """Return the seismic influence coefficient α. 5.1.5, Figure 5.1.5.

    The code ends at 6 s and asks for a special study beyond; there α keeps its last value.
    """
    positive(alpha_max=alpha_max, Tg=Tg)
    if Tg < RISE:
        raise LoadError("Tg", f"{Tg:g} s is too short; Table 5.1.4-2 gives 0.2 to 0.9 s")
    trace, ratio = Trace("GB 50011-2010"), damping_ratio(damping)
    lack = 0.05 - ratio
    trace.add(
        "alpha_max", alpha_max, "g", Text("Table 5.1.4-1"), Text("largest influence coefficient")
    )
    trace.add("Tg", Tg, "s", Text("Table 5.1.4-2"), Text("characteristic period"))
    gamma = trace.add(
        "gamma", 0.9 + lack / (0.3 + 6 * ratio), "", Text("Eq. (5.1.5-1)"), Text("decay index")
    )
    eta1 = max(0.02 + lack / (4 + 32 * ratio), 0.0)
    trace.add("eta1", eta1, "", Text("Eq. (5.1.5-2)"), Text("slope of the straight branch"))
    eta2 = max(1 + lack / (0.08 + 1.6 * ratio), 0.55)
    trace.add("eta2", eta2, "", Text("Eq. (5.1.5-3)"), Text("damping correction"))

    def alpha(period: Array) -> Array:
        T = np.minimum(period, LONGEST)
        curve = np.interp(T, (0, RISE), (0.45, eta2)) * decay(np.minimum(T, 5 * Tg), Tg) ** gamma
        return alpha_max * (curve - eta1 * np.maximum(T - 5 * Tg, 0))

    corners = (RISE, Tg, 5 * Tg, LONGEST)
    return Spectrum(
        trace.standard, corners, 1.0, trace.factors, (), alpha, alpha, period_range=(0.0, LONGEST)
    )
