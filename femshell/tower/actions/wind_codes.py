"""Hands each wind table of a tower file to its code in `loads`."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from femshell.tower.schema import wind as tables
from loads import Outline, Overrules, Sway, Wind, aci307, asce7_wind, en1991_1_4, profiles, ts498
from loads.circumference import AIR_DENSITY

_GUST_OVER_MEAN = 1.43  # A 3 s gust over the mean of 10 minutes, by Durst's curve.


def code_wind(
    load: tables.WindLoad,
    outline: Outline,
    mode: Callable[[], Sway],
    direction: float,
    side: Outline | None = None,
) -> Wind:
    """Return the wind toward one direction. `mode` is called only if the code needs it."""
    last = direction, overrides(load)
    match load:
        case tables.TurkishWind():
            return ts498.wind(outline, load.C, *last, load.edition, load.steep_slope)
        case tables.EurocodeWind():
            site = load.vb, load.terrain, load.roughness, load.log_decrement
            return en1991_1_4.wind(
                outline, mode(), *site, load.annex, load.orography, *last, load.above_200m, side
            )
        case tables.AciWind():
            return aci307.wind(outline, load.period or 1 / mode().frequency, aci_site(load), *last)
        case tables.AsceWind():
            period = load.period or 1 / mode().frequency
            factors = load.Kd, load.Kzt, load.damping, load.surface
            return asce7_wind.wind(
                outline, period, load.speed, load.exposure, load.code, *factors, *last, load.minimum
            )
        case tables.PowerWind():
            return profiles.power_wind(outline, load.speed, load.exponent, load.cf, *last)
        case tables.LogWind():
            return profiles.log_wind(outline, load.speed, load.z0, load.cf, *last)
        case tables.FunctionWind():
            return profiles.user_wind(outline, load.pressure, load.cf, *last, load.steps)
    raise TypeError(f"no code derives a {type(load).__name__}")


def overrides(load: tables.WindLoad) -> Overrules:
    cf = None if isinstance(load, tables.ProfileWind) else load.cf
    return Overrules(
        cf, load.gust, load.period, load.width, load.height, load.balconies, load.sheltered_below
    )


def aci_site(load: tables.AciWind, code: str | None = None) -> aci307.Site:
    return aci307.Site(load.speed, load.importance or 1.0, code or load.code)


def eurocode_site(load: tables.WindLoad, top: float) -> en1991_1_4.Site:
    """Return the site of EN 1991-1-4 that has this wind at the tower's top."""
    if isinstance(load, tables.EurocodeWind):
        return en1991_1_4.Site(load.vb, load.terrain, load.orography, load.above_200m)
    if isinstance(load, tables.AsceWind):
        terrain = {"B": "III", "C": "II", "D": "I"}[load.exposure]
        return en1991_1_4.Site(load.speed / _GUST_OVER_MEAN, terrain, math.sqrt(load.Kzt), True)
    unit = en1991_1_4.Site(1.0, "II", above_200m=True)
    # TS 498's pressure is that of a gust. A plain profile may be a mean, which is the worse.
    of_unit = AIR_DENSITY / 2 * unit.mean_speed(top) ** 2
    if isinstance(load, tables.TurkishWind):
        of_unit = unit.peak_pressure(top)
    plain = load.model_copy(update=dict.fromkeys(("gust", "width", "height", "sheltered_below")))
    wind = code_wind(plain, Outline([(0, 1.0), (top, 1.0)]), lambda: Sway(1.0, 1.0), 0.0)
    return replace(unit, vb=math.sqrt(max(float(wind.pressure(top) / of_unit), 1e-6)))
