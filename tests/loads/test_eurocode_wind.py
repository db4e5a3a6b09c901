"""EN 1991-1-4 against published examples, the studies, and a separate calculation of Ereğli."""

import math

import numpy as np
import pytest
from pytest import approx

from loads import LoadError, Outline, Overrules, Sway
from loads import en1991_1_4 as en
from loads import en1991_1_4_vortex as vortex
from loads.circumference import cylinder_coefficient

EREGLI_SWAY = Sway(1 / 2.30, 9670)
SEA = en.Site(24, "0")


def tube(height, diameter, **keys):
    return Outline([(0, diameter), (height, diameter)], **keys)


def values(derived, *names):
    return [derived.factors[name].value for name in names]


def test_bridge_pier_of_the_jrc_worked_example():
    """Bridge Design to Eurocodes, 3.3.1, after the tests of the XC program."""
    wind = en.wind(tube(40, 4), Sway(1, 1e4), 27.0, "II", overrules=Overrules(gust=1))
    assert wind.pressure(40) == approx(1504.7, rel=2e-3)
    assert wind.factors["psi_lambda"].value == approx(0.6877, abs=1e-3)
    assert wind.force_coefficient(40) == approx(0.7893 * 0.6877, rel=2e-3)
    assert wind.line_load(40) * 40 == approx(130.7e3, rel=2e-3)


def test_annex_b_on_the_600_m_building_of_the_tum_lectures():
    n, vm, L = 46 / 600, 46.28, 269.98
    SL = en.spectral_density(n * L / vm)
    background, size = en.annex_b(50, 600, L, n, vm)
    resonance = math.pi**2 / (2 * 0.01 * math.pi) * SL * size
    assert (SL, background, resonance) == approx((0.1742, 0.3898, 4.199), rel=1e-3)


def test_bashirs_profile_and_the_structural_factor_that_he_overstates(eregli):
    wind = en.wind(eregli, EREGLI_SWAY, 24, "0")
    assert values(wind, "zs", "Iv", "qp", "SL") == approx([90.7, 0.0969, 1565.9, 0.0721], rel=1e-3)
    # He prints 1.262, from B² = 1, R² = 1.79 and δa = 0.000185.
    names = ("psi_lambda", "cf", "delta_a", "B2", "R2", "kp", "cscd")
    assert values(wind, *names) == approx([0.736, 0.58, 0.0251, 0.579, 0.605, 3.419, 1.025], 2e-3)
    assert wind.resultant() == approx((1040e3, 74.9e6), rel=1e-3)
    his = en.wind(eregli, EREGLI_SWAY, 24, "0", overrules=Overrules(gust=1.262))
    assert his.resultant() == approx((1279e3, 92.2e6), rel=1e-3)


def test_annex_c_on_eregli(eregli):
    wind = en.wind(eregli, EREGLI_SWAY, 24, "0", annex="c")
    assert values(wind, "B2", "R2", "cscd") == approx([0.494, 0.962, 1.078], rel=2e-3)
    assert wind.resultant() == approx((1092e3, 78.7e6), rel=1e-3)


def test_turkelis_slips_are_not_repeated(turkeli):
    wind = en.wind(turkeli, Sway(1 / 0.24622, 2289), 45, "0", roughness=1e-3)
    n, kr, kp, vm, qp, Re, cf, aerodynamic = values(
        wind, "n1", "kr", "kp", "vm", "qp", "Re", "cf", "delta_a"
    )
    assert (n, kr) == approx((4.0614, 0.156), rel=1e-3)
    assert vm == approx(0.156 * math.log(11.76 / 0.003) * 45, rel=1e-3)
    assert kp > 3.9
    assert Re == approx(1.8 * math.sqrt(1.6 * qp) / 15e-6)
    assert aerodynamic == approx(cf * 1.25 * 1.8 * vm / (2 * n * 2289))


def test_profile_is_constant_below_zmin():
    site = en.Site(25, "iv")
    assert site.peak_pressure([0, 4, 10]) == approx(1.176 * 0.625 * 625, rel=1e-3)


def test_force_coefficient_of_a_cylinder_in_each_range():
    cf0 = en.cylinder_force_coefficient([0, 1e5, 3e5, 1e6], 1e-5)
    assert cf0 == approx([1.2, 1.2, 0.11 / 0.3**1.4, 1.2 - 0.18 * 4])


@pytest.mark.parametrize(
    ("sides", "cf0", "width"), [(4, 2.1, 3), (6, 1.6, 3.4641), (8, 1.3, 3.2472), (12, 1.1, 3.1058)]
)
def test_squares_and_polygons(sides, cf0, width):
    wind = en.wind(tube(15, 3, sides=sides), Sway(5, 5e3), 25, "II")
    assert wind.factors["lambda"].value == approx(10)
    assert (wind.force_coefficient(5), wind.width(5)) == approx((cf0 * 0.698, width), rel=1e-4)
    assert wind.warnings == ()


@pytest.mark.parametrize(
    ("reynolds", "angles", "expected"),
    [
        (5e5, (85, 135), (-2.2, -0.4)),
        (2e6, (80, 120), (-1.9, -0.7)),
        (3e7, (75, 105), (-1.5, -0.8)),
    ],
)
def test_pressure_around_a_cylinder_meets_table_7_12(reynolds, angles, expected):
    lowest, base = expected
    cpe = cylinder_coefficient([0, *angles, 180, -angles[0]], reynolds, end_effect=0.7)
    assert cpe == approx([1, lowest, 0.7 * base, 0.7 * base, lowest])


def test_ranges_name_their_clause():
    sway = Sway(1, 1e4)
    with pytest.raises(LoadError, match=r"1\.1\(2\)"):
        en.wind(tube(210, 12), sway, 25, "II")
    with pytest.raises(LoadError, match='"III"'):
        en.Site(25, "V")
    with pytest.raises(LoadError, match=r"write 0\.03"):
        en.wind(tube(20, 2), sway, 25, "II", log_decrement=3)
    assert en.wind(tube(60, 0.5), sway, 25, "II").factors["lambda"].value == 70
    assert "Table 7.11" in en.wind(tube(20, 2, sides=16), sway, 25, "II").warnings[0]
    assert "Figure 7.28" in en.wind(tube(100, 10), sway, 25, "II").factors["Re"].meaning


def test_equivalent_mass_weights_the_top():
    z = np.linspace(0, 10, 2001)
    assert Sway.from_masses(1, z, z**2, 200 - 10 * z).equivalent_mass == approx(200 - 500 / 6, 1e-5)


def test_vortex_amplitudes_of_the_tno_chimney():
    """Data and results of Simon's VIV simulation tool; 0.25 b was measured."""
    check = vortex.shedding(tube(60, 1.58), Sway(0.5, 233), SEA, log_decrement=0.015)
    Sc, first, second = values(check, "Sc", "y1", "y2")
    assert (Sc, first / 1.58, second / 1.58) == approx((2.24, 0.246, 0.474), rel=5e-3)
    assert check.amplitude == second


def test_vortex_shedding_of_eregli(eregli, monkeypatch):
    monkeypatch.setattr(vortex, "TURBULENCE", 0.0)  # The hand calculation is for smooth flow.
    check = vortex.shedding(eregli, EREGLI_SWAY, SEA, approach=2)
    assert values(check, "vcrit", "Sc", "y1", "y") == approx([12.1, 18.4, 0.106, 0.085], rel=5e-3)


def test_second_mode_has_the_shape_factor_of_a_uniform_beam():
    z, root, ratio = np.linspace(0, 100, 201), 4.6941e-2, 1.01847
    shape = np.cosh(root * z) - np.cos(root * z) - ratio * (np.sinh(root * z) - np.sin(root * z))
    check = vortex.shedding(tube(100, 2), Sway.from_masses(1.5, z, shape, 3e3), SEA, mode=2)
    # Φ has a mean square of 1 and a tip of 2.
    assert check.factors["K"].value == approx(2 * np.abs(shape).mean() / (4 * math.pi), rel=0.02)
    assert 0.2 < check.factors["Kw"].value < 0.5 and "y2" not in check.factors


def test_an_antinode_too_wide_for_the_wind_is_not_excited():
    z = np.linspace(0, 90, 901)
    mode = Sway.from_masses(2, z, np.sin(np.pi * z / 60) * (1 + z / 1e6), 3e3)
    tapered = Outline([(0, 8), (90, 2)])
    Kw = [values(vortex.shedding(o, mode, SEA, mode=2), "Kw")[0] for o in (tapered, tube(90, 2))]
    # Three quarter waves of a sine, with 6 b = 12 m at the top and then about the crest too.
    top, crest = math.sin(math.pi / 5) / 3, 2 * math.sin(math.pi / 10) / 3
    assert Kw == approx([top, top + crest], rel=0.02)


def test_a_minaret_sheds_from_its_shaft_not_its_tip_and_out_of_reach(turkeli):
    check = vortex.shedding(turkeli, Sway(4.06, 2289), en.Site(20, "II"))
    assert (check.critical_speed, check.amplitude) == approx((1.8 * 4.06 / 0.18, 0))


def test_ovalling_frequency_is_that_of_a_ring_and_a_thin_wall_is_warned_of():
    E, nu, density, t, b = 30e9, 0.2, 2400, 0.1, 10
    ring = math.sqrt(7.2 * E * t**2 / (12 * (1 - nu**2) * density * (b / 2) ** 4)) / (2 * math.pi)
    n = vortex.ovalling_frequency(b, t, E, nu, density)
    assert n == approx(ring, rel=5e-3)
    check = vortex.ovalling(tube(100, b), n, en.Site(28, "0"))
    assert check.critical_speed == approx(b * n / 0.36) and "E.1.2" in check.warnings[0]
    assert vortex.ovalling(tube(100, b), 3 * n, SEA).warnings == ()
