"""TS 498, the free profiles and the overrules, against the studies and closed forms."""

import math
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

from loads import LoadError, Outline, Overrules, profiles, ts498


def tube(height, diameter=2.0, **keys):
    return Outline([(0, diameter), (height, diameter)], **keys)


def test_loads_need_numpy_alone():
    others = "{'scipy', 'numba', 'pydantic', 'femshell.units', 'meshes'}"
    script = f"import sys, loads; print(sorted({others} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_ts498_pressure_holds_up_to_each_step():
    z = [0, 8, 8.001, 20, 20.001, 100, 100.001]
    assert list(ts498.velocity_pressure(z)) == [500, 500, 800, 800, 1100, 1100, 1300]


def test_ts498_gives_turkelis_forces_but_the_cones_true_area(turkeli):
    wind = ts498.wind(turkeli)
    shears = [wind.resultant(z)[0] for z in (0, 3, 5, 8, 11, 14, 16.6, 19.6)]
    forces = -np.diff(shears) / 1e3
    assert forces[:6] == approx([6.00, 3.44, 4.32, 6.91, 6.91, 5.99], abs=0.005)
    # The study prints 2.30 kN, from 1.8 m² where the cone has 2.7.
    assert forces[6] == approx(1.6 * 0.8 * 2.7)


def test_ts498_gives_temuzs_line_loads_but_for_his_unrounded_pressures(temuz):
    z, speeds = [3, 9, 15, 30], np.array([28, 36, 36, 42])
    unrounded = speeds**2 / 1.6 / ts498.velocity_pressure(z)
    assert ts498.wind(temuz).line_load(z) * unrounded == approx([2352, 3888, 3577, 4869], abs=0.6)


def test_ts498_takes_the_diameter_where_abdullahi_took_the_3_m_step():
    assert ts498.wind(tube(26, 3.0)).line_load([3, 12, 24]) == approx([2400, 3840, 5280])
    assert ts498.wind(tube(26, 1.5)).line_load([3, 12, 24]) == approx([1200, 1920, 2640])


def test_resultant_integrates_the_steps_exactly():
    shear, moment = ts498.wind(tube(120)).resultant()
    bands = [(0, 8, 500), (8, 20, 800), (20, 100, 1100), (100, 120, 1300)]
    assert shear == approx(sum(3.2 * q * (b - a) for a, b, q in bands), rel=1e-13)
    assert moment == approx(sum(1.6 * q * (b**2 - a**2) for a, b, q in bands), rel=1e-13)


def test_profile_draws_every_step_and_runs_to_the_top():
    wind = ts498.wind(tube(30, balconies=[(12, 13, 3.5)]), overrules=Overrules(height=25))
    z = wind.profile_heights(30)
    assert (z[0], z[-1]) == (0, 30) and (np.diff(z) > 0).all()
    assert np.trapezoid(wind.line_load(z), z) == approx(wind.resultant()[0], rel=1e-6)


def test_a_balcony_widens_the_silhouette_unless_overruled():
    outline = tube(15, balconies=[(10, 11.1, 3.2)])
    bare = ts498.wind(outline, overrules=Overrules(balconies=False))
    assert ts498.wind(outline).resultant()[0] - bare.resultant()[0] == approx(1280 * 1.2 * 1.1)
    assert bare.factors["balconies"].overruled


def test_overrules_replace_the_codes_values_and_are_marked(turkeli):
    wind = ts498.wind(turkeli, overrules=Overrules(cf=0.7, gust=1.2, width=3, height=7, period=1))
    assert wind.resultant()[0] == approx(0.7 * 1.2 * 500 * 3 * 7)
    marked = {name for name, factor in wind.factors.items() if factor.overruled}
    assert marked == {"C", "gust", "width", "h", "period"}
    assert "no effect" in wind.warnings[0]
    assert not any(factor.overruled for factor in ts498.wind(turkeli).factors.values())


def test_width_may_vary_and_step_with_height(turkeli):
    wind = ts498.wind(turkeli, overrules=Overrules(width=[[0, 3], [4, 3], [4, 2], [8, 1]]))
    assert wind.width([1, 4, 4.001, 6, 15]) == approx([3, 3, 2, 1.5, 1], abs=1e-3)


@pytest.mark.parametrize(
    ("sides", "direction", "ratio"),
    [(4, 0, 1), (4, 90, 1), (4, 45, math.sqrt(2)), (8, 0, 1), (6, 0, 2 / math.sqrt(3)), (6, 90, 1)],
)
def test_a_polygon_shows_its_projected_width(sides, direction, ratio):
    assert ts498.wind(tube(5, sides=sides), direction=direction).line_load(2) == approx(
        1600 * ratio
    )


def test_power_law_against_its_integral():
    wind = profiles.power_wind(tube(50), speed=30, exponent=0.16, cf=0.7)
    at_top = 0.7 * 2 * 0.625 * 30**2 * 5**0.32
    assert wind.resultant() == approx((at_top * 50 / 1.32, at_top * 2500 / 2.32), rel=1e-7)


def test_log_law_against_its_integral():
    wind = profiles.log_wind(tube(50), speed=30, z0=0.05, cf=0.7)
    log = math.log(1000)
    integral = 50 * (log**2 - 2 * log + 2) - 2 * 0.05
    assert wind.pressure(10) == approx(0.625 * 900)
    assert wind.resultant()[0] == approx(1.4 * 562.5 * integral / math.log(200) ** 2, rel=1e-6)


def test_a_users_function_need_not_take_arrays():
    wind = profiles.user_wind(tube(10), lambda z: 100 if z < 3.3 else 400, cf=1, steps=[3.3])
    assert wind.resultant()[0] == approx(2 * (330 + 400 * 6.7))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ts498.wind(tube(10), C=-1), "C: -1"),
        (lambda: ts498.velocity_pressure(math.nan), "TS 498 11.3"),
        (lambda: ts498.wind(tube(10), overrules=Overrules(height=11)), "height: 11 m is above"),
        (lambda: ts498.wind(tube(10), overrules=Overrules(width=0)), "width"),
        (lambda: profiles.power_wind(tube(10), 30, 7, 1), "write 0.143"),
        (lambda: profiles.log_wind(tube(10), 30, 10, 1), "z0"),
        (lambda: profiles.user_wind(tube(10), lambda z: math.nan, 1).resultant(), "gives nan"),
        (lambda: Outline([(1, 2), (5, 2)]), "start at z = 0"),
        (lambda: Outline([(0, 2), (5, 2), (4, 2)]), "4 comes after 5"),
        (lambda: tube(10, sides=2), "sides"),
    ],
)
def test_impossible_input_is_refused(call, words):
    with pytest.raises(LoadError, match=words):
        call()
