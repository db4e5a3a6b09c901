"""Spectra of the Turkish earthquake code of 2007 (DBYBHY)."""

import numpy as np

from femshell.text import Text

from ._checks import Array, at_least, choice, positive
from .factors import Trace
from .spectrum import Spectrum, decay, turkish_static_method

__all__ = ["spectrum"]

# Table 2.4: (TA, TB) in s.
SOILS = {"Z1": (0.10, 0.30), "Z2": (0.15, 0.40), "Z3": (0.15, 0.60), "Z4": (0.20, 0.90)}


def spectrum(
    A0: float, soil: str, R: float = 1.0, I: float = 1.0, storeys: int = 0, irregular: bool = False
) -> Spectrum:
    """Return the spectrum A0 · I · S(T) and its reduction by Ra(T). 2.4 and 2.5.

    Ra starts at 1.5, or at R if that is less. `storeys` sets the extra lateral force at the top,
    and `irregular` raises the minimum base shear.
    """
    positive(A0=A0, I=I)
    at_least(1, "TEC 2007 2.5", R=R)
    soil = choice("soil", soil, SOILS)
    TA, TB = SOILS[soil]
    trace = Trace("TEC 2007")
    trace.add("A0", A0, "g", Text("Table 2.2"), Text("effective ground acceleration"))
    trace.add("I", I, "", Text("Table 2.3"), Text("importance factor"))
    trace.note("soil", soil, Text("Table 6.2"), Text("local site class"))
    trace.add("TA", TA, "s", Text("Table 2.4"), Text("start of the plateau"))
    trace.add("TB", TB, "s", Text("Table 2.4"), Text("end of the plateau"))
    trace.add("R", R, "", Text("2.5, Table 2.8"), Text("behaviour factor"))
    # Eq. (2.3) starts at 1.5; a tower with less ductility than that cannot be granted it.
    at_zero = trace.add("Ra(0)", min(1.5, R), "", "2.5", Text("reduction at T = 0"))
    trace.add("displacement factor", R, "", "2.10.1.2", Text("R: design over reduced displacement"))
    if not 0.1 <= A0 <= 0.4:
        trace.warn(
            Text("Table 2.2"),
            Text("A0 is {A0:g} and the seismic zones run from 0.1 to 0.4").format(A0=A0),
        )
    if not 1 <= I <= 1.5:
        trace.warn(
            Text("Table 2.3"), Text("I is {I:g} and the table runs from 1 to 1.5").format(I=I)
        )

    def elastic(T: Array) -> Array:
        return A0 * I * np.minimum(1 + 1.5 * T / TA, 2.5 * decay(T, TB) ** 0.8)

    def design(T: Array) -> Array:
        return elastic(T) / np.interp(T, (0, TA), (at_zero, R))

    clauses = ("2.7.1", "2.7.2", "2.8.5", Text("Table 2.6"))
    static = turkish_static_method(
        trace.standard, clauses, design, 0.10 * A0 * I, 40, storeys, irregular
    )
    return Spectrum(
        trace.standard, (TA, TB), R, trace.factors, tuple(trace.warnings), elastic, design, static
    )
