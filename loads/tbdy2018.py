"""Spectra of the Turkish building earthquake code of 2018 (TBDY)."""

import numpy as np

from femshell.text import Text

from ._checks import Array, LoadError, at_least, choice, positive, squeeze
from .factors import Trace
from .spectrum import Spectrum, decay, turkish_static_method, two_parameter_shape

__all__ = ["site_factors", "spectrum", "vertical_spectrum"]

SS_COLUMNS = (0.25, 0.5, 0.75, 1.0, 1.25, 1.5)
S1_COLUMNS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
# Tables 2.1 and 2.2: Fs and F1.
SOILS = {
    "ZA": ((0.8,) * 6, (0.8,) * 6),
    "ZB": ((0.9,) * 6, (0.8,) * 6),
    "ZC": ((1.3, 1.3, 1.2, 1.2, 1.2, 1.2), (1.5, 1.5, 1.5, 1.5, 1.5, 1.4)),
    "ZD": ((1.6, 1.4, 1.2, 1.1, 1.0, 1.0), (2.4, 2.2, 2.0, 1.9, 1.8, 1.7)),
    "ZE": ((2.4, 1.7, 1.3, 1.1, 0.9, 0.8), (4.2, 3.3, 2.8, 2.4, 2.2, 2.0)),
}
TL = 6.0  # s, 2.3.4.1


def site_factors(Ss: float, S1: float, soil: str) -> tuple[float, float]:
    """Return Fs and F1. 2.3.3, Tables 2.1 and 2.2."""
    positive(Ss=Ss, S1=S1)
    if squeeze(soil) == "ZF":
        raise LoadError(
            "soil",
            "class ZF needs a study of the site (TBDY 2018 2.4 and 16.5); "
            'give its spectrum with code = "table"',
        )
    short, long = SOILS[choice("soil", soil, SOILS)]
    return float(np.interp(Ss, SS_COLUMNS, short)), float(np.interp(S1, S1_COLUMNS, long))


def spectrum(
    Ss: float,
    S1: float,
    soil: str,
    R: float = 1.0,
    D: float = 1.0,
    I: float = 1.0,
    storeys: int = 0,
    irregular: bool = False,
) -> Spectrum:
    """Return the horizontal spectrum Sae(T) and its reduction by Ra(T). 2.3.4 and 4.2.1.

    `storeys` sets the extra lateral force at the top, and `irregular` raises the minimum base
    shear.
    """
    positive(I=I)
    at_least(1, Text("TBDY 2018 Table 4.1"), R=R, D=D)
    trace, SDS, SD1 = _site(Ss, S1, soil)
    TA = trace.add("TA", 0.2 * SD1 / SDS, "s", "2.3.4", Text("start of the plateau"))
    TB = trace.add("TB", SD1 / SDS, "s", "2.3.4", Text("end of the plateau"))
    trace.add("TL", TL, "s", "2.3.4", Text("start of constant displacement"))
    trace.add("I", I, "", Text("Table 3.1"), Text("importance factor"))
    trace.add("R", R, "", "4.2.1", Text("behaviour factor"))
    trace.add("D", D, "", "4.2.1", Text("overstrength factor"))
    trace.add(
        "displacement factor", R / I, "", "4.9.1.2", Text("R/I: design over reduced displacement")
    )
    if not 1 <= I <= 1.5:
        trace.warn(
            Text("Table 3.1"), Text("I is {I:g} and the table runs from 1 to 1.5").format(I=I)
        )
    if D > R:
        trace.warn(
            Text("Table 4.1"),
            Text("D = {D:g} is above R = {R:g}, which no system has").format(D=D, R=R),
        )

    def elastic(T: Array) -> Array:
        return two_parameter_shape(T, SDS, SD1, TL)

    def design(T: Array) -> Array:
        return elastic(T) / np.interp(T, (0, TB), (D, R / I))

    clauses = ("4.7.1", "4.7.2", "4.8.4", Text("Table 4.4"))
    static = turkish_static_method(
        trace.standard, clauses, design, 0.04 * I * SDS, 28 if irregular else 42, storeys, irregular
    )
    return Spectrum(
        trace.standard,
        (TA, TB, TL),
        R / I,
        trace.factors,
        tuple(trace.warnings),
        elastic,
        design,
        static,
    )


def vertical_spectrum(Ss: float, S1: float, soil: str) -> Spectrum:
    """Return the vertical spectrum, which is never reduced. 2.3.5 and 4.4.3.1."""
    trace, SDS, SD1 = _site(Ss, S1, soil)
    TAD = trace.add("TAD", 0.2 * SD1 / SDS / 3, "s", "2.3.5", Text("start of the plateau"))
    TBD = trace.add("TBD", SD1 / SDS / 3, "s", "2.3.5", Text("end of the plateau"))
    TLD = trace.add("TLD", TL / 2, "s", "2.3.5", Text("end of the spectrum"))
    trace.add("Ra", 1, "", "4.4.3.1", Text("no reduction: R/I = 1 and D = 1"))

    def elastic(T: Array) -> Array:
        return SDS * np.minimum(0.32 + 0.48 * T / TAD, 0.8 * decay(T, TBD))

    return Spectrum(
        trace.standard,
        (TAD, TBD, TLD),
        1.0,
        trace.factors,
        tuple(trace.warnings),
        elastic,
        elastic,
        period_range=(0.0, TLD),
    )


def _site(Ss: float, S1: float, soil: str) -> tuple[Trace, float, float]:
    Fs, F1 = site_factors(Ss, S1, soil)
    trace = Trace("TBDY 2018")
    trace.add("Ss", Ss, "g", "2.3.2", Text("mapped acceleration at short periods"))
    trace.add("S1", S1, "g", "2.3.2", Text("mapped acceleration at 1 s"))
    trace.note("soil", choice("soil", soil, SOILS), Text("Table 16.1"), Text("local site class"))
    trace.add("Fs", Fs, "", Text("Table 2.1"), Text("site factor at short periods"))
    trace.add("F1", F1, "", Text("Table 2.2"), Text("site factor at 1 s"))
    SDS = trace.add("SDS", Ss * Fs, "g", "2.3.2", Text("design acceleration at short periods"))
    SD1 = trace.add("SD1", S1 * F1, "g", "2.3.2", Text("design acceleration at 1 s"))
    if Ss < S1:
        trace.warn(
            "2.3.2",
            Text("S1 = {S1:g} is above Ss = {Ss:g}: are they swapped?").format(S1=S1, Ss=Ss),
        )
    return trace, SDS, SD1
