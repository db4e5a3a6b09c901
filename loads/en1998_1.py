"""Spectra of EN 1998-1:2004, with its recommended values."""

import math

import numpy as np

from femshell.text import Text

from ._checks import Array, LoadError, at_least, choice, damping_ratio, positive, squeeze
from .factors import Trace
from .spectrum import LateralForce, OfPeriod, Spectrum, StaticMethod, decay, record_weight

__all__ = ["damping_correction", "spectrum"]

# Tables 3.2 and 3.3: (S, TB, TC, TD) by spectrum type and ground type.
GROUNDS = {
    1: {
        "A": (1.0, 0.15, 0.4, 2.0),
        "B": (1.2, 0.15, 0.5, 2.0),
        "C": (1.15, 0.20, 0.6, 2.0),
        "D": (1.35, 0.20, 0.8, 2.0),
        "E": (1.4, 0.15, 0.5, 2.0),
    },
    2: {
        "A": (1.0, 0.05, 0.25, 1.2),
        "B": (1.35, 0.05, 0.25, 1.2),
        "C": (1.5, 0.10, 0.25, 1.2),
        "D": (1.8, 0.10, 0.30, 1.2),
        "E": (1.6, 0.05, 0.25, 1.2),
    },
}
# Table 3.4: avg/ag by spectrum type; S, TB, TC and TD.
VERTICAL_SHARE, VERTICAL = {1: 0.90, 2: 0.45}, (1.0, 0.05, 0.15, 1.0)


def damping_correction(damping: float) -> float:
    """Return η for a damping ratio. 3.2.2.2, Eq. (3.6)."""
    return max(math.sqrt(10 / (5 + 100 * damping_ratio(damping))), 0.55)


def _curve(
    T: Array, peak: float, TB: float, TC: float, TD: float, factors: tuple[float, float]
) -> Array:
    """`factors` are those on the ground's peak at T = 0 and on the plateau."""
    return peak * np.interp(T, (0, TB), factors) * decay(T, TC) * decay(T, TD)


def design_acceleration(
    T: Array, ag: float, S: float, TB: float, TC: float, TD: float, q: float, beta: float
) -> Array:
    """Return Sd in g. 3.2.2.5, Eqs. (3.13) to (3.16)."""
    curve = _curve(T, ag * S, TB, TC, TD, (2 / 3, 2.5 / q))
    return np.maximum(curve, np.where(T >= TC, beta * ag, 0.0))


def spectrum(
    ag: float,
    ground: str,
    spectrum_type: int = 1,
    q: float | None = None,
    beta: float = 0.2,
    I: float = 1.0,
    damping: float = 0.05,
    vertical: bool = False,
) -> Spectrum:
    """Return the elastic spectrum (3.2.2.2, 3.2.2.3) and the design spectrum for `q` (3.2.2.5).

    `ag` is in g and `I` is γI. The design spectrum has no damping correction, so the elastic one
    takes its place without `q`, and with q = 1 at a damping other than 5 %.
    """
    positive(ag=ag, I=I)
    at_least(1, "EN 1998-1 3.2.2.5", q=q)
    if not 0 <= beta <= 1:
        raise LoadError("beta", f"{beta:g} is impossible; give 0 to 1 (0.2 is recommended)")
    if spectrum_type not in GROUNDS:
        raise LoadError("spectrum_type", f"{spectrum_type!r} is not known; use 1 or 2")
    if squeeze(ground) in ("S1", "S2"):
        raise LoadError(
            "ground",
            f"type {squeeze(ground)} needs a study of the site (EN 1998-1 3.1.2(4)); "
            'give its spectrum with code = "table"',
        )
    ground = choice("ground", ground, GROUNDS[spectrum_type])
    trace = Trace("EN 1998-1")
    trace.add("gamma_I", I, "", "4.2.5", Text("importance factor"))
    ag = trace.add("ag", ag * I, "g", "3.2.1", Text("design ground acceleration, with γI"))
    trace.note("ground", ground, Text("Table 3.1"), Text("ground type"))
    trace.add("type", spectrum_type, "", "3.2.2.2", Text("type of spectrum"))
    source = (
        Text("Table 3.4")
        if vertical
        else Text("Table 3.{spectrum_type}").format(spectrum_type=spectrum_type + 1)
    )
    if vertical:
        ag = trace.add("avg", VERTICAL_SHARE[spectrum_type] * ag, "g", source, Text("vertical ag"))
    S, TB, TC, TD = VERTICAL if vertical else GROUNDS[spectrum_type][ground]
    trace.add("S", S, "", source, Text("soil factor"))
    trace.add("TB", TB, "s", source, Text("start of the plateau"))
    trace.add("TC", TC, "s", source, Text("end of the plateau"))
    trace.add("TD", TD, "s", source, Text("start of constant displacement"))
    eta = trace.add(
        "eta", damping_correction(damping), "", "3.2.2.2", Text("damping correction, elastic")
    )

    def elastic(T: Array) -> Array:
        return _curve(T, ag * S, TB, TC, TD, (1.0, (3.0 if vertical else 2.5) * eta))

    corners = [TB, TC, TD]
    five_per_cent = math.isclose(damping, 0.05)
    if q is None or (q == 1 and not five_per_cent):
        trace.note(
            "spectrum", "elastic", "3.2.2.3" if vertical else "3.2.2.2", Text("spectrum applied")
        )
        design, reduction, longest = elastic, 1.0, 4.0
    else:
        if vertical and q > 1.5:
            trace.warn(
                "3.2.2.5(6)",
                Text("q = {q:g} is too much for the vertical spectrum: 1.5 is used").format(q=q),
            )
        if not five_per_cent:
            trace.warn(
                "3.2.2.5(3)",
                Text(
                    "the design spectrum takes no damping correction, since q covers it: "
                    "damping = {damping:g} only enters the combination of modes"
                ).format(damping=damping),
            )
        reduction = trace.add(
            "q", min(q, 1.5) if vertical else q, "", "3.2.2.5", Text("behaviour factor")
        )
        trace.add("beta", beta, "", "3.2.2.5", Text("lower bound factor"))
        trace.add(
            "displacement factor",
            reduction,
            "",
            "4.3.4",
            Text("q: design over reduced displacement"),
        )
        longest = math.inf

        def design(T: Array) -> Array:
            return design_acceleration(T, ag, S, TB, TC, TD, reduction, beta)

        if beta > 0:
            meets_floor = max(2.5 * S * TC / (reduction * beta), TC)
            corners.append(min(meets_floor, math.sqrt(meets_floor * TD)))

    return Spectrum(
        trace.standard,
        tuple(corners),
        reduction,
        trace.factors,
        tuple(trace.warnings),
        elastic,
        design,
        None if vertical else _static_method(design, TC),
        (0.0, longest),
    )


def _static_method(design: OfPeriod, TC: float) -> StaticMethod:
    """4.3.3.2, Eqs. (4.5) and (4.11)."""

    def derive(period: float, mass: float, height: float) -> LateralForce:
        trace, clause = Trace("EN 1998-1"), "4.3.3.2.2"
        weight = record_weight(trace, clause, period, mass)
        Sd = trace.add("Sd(T1)", design(np.asarray(period)), "g", clause, Text("design value"))
        trace.add(
            "lambda", 1, "", clause, Text("correction factor; 0.85 is for storeyed buildings")
        )
        shear = trace.add("Fb", Sd * weight, "N", clause, Text("static base shear"))
        if period > min(4 * TC, 2.0):
            trace.beyond(
                "method",
                "4.3.3.2.1",
                Text(
                    "the lateral force method is allowed up to T1 = {TC:g} s and the tower has "
                    "{period:.3g} s: use the modal method"
                ).format(TC=min(4 * TC, 2.0), period=period),
            )
        return LateralForce(shear, 1.0, 0.0, 0.0, trace.factors, tuple(trace.warnings))

    return derive
