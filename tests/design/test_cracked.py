"""Cracked stresses against concreteproperties, and crack widths against structuralcodes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from femshell.design import Section, Steel
from femshell.strength.cracked import Strip, crack, section_strains

E, ES = 30e9, 200e9


def peer_strip(strip):
    """A metre of wall in N and mm, with its stretched face at the bottom."""
    pytest.importorskip("concreteproperties")
    from concreteproperties import stress_strain_profile as profiles
    from concreteproperties.concrete_section import ConcreteSection
    from concreteproperties.material import Concrete, SteelBar
    from concreteproperties.pre import add_bar
    from sectionproperties.pre.library import rectangular_section

    block = profiles.RectangularStressBlock(30, 0.85, 0.85, 0.003)
    concrete = Concrete("c", 0, profiles.ConcreteLinear(E / 1e6), "grey", block, 3)
    steel = SteelBar("s", 0, profiles.SteelElasticPlastic(500, ES / 1e6, 0.1), "k")
    t = 1e3 * strip.thickness
    shape = rectangular_section(t, 1000, concrete)
    for x in range(100, 1000, 200):  # Several, since the peer counts each bar's own inertia.
        shape = add_bar(shape, 2e5 * strip.area, steel, x, 1e3 * strip.inset)
        shape = add_bar(shape, 2e5 * strip.far_area, steel, x, t - 1e3 * strip.far_inset)
    return ConcreteSection(shape)


@pytest.mark.parametrize(
    "strip", [Strip(0.325, E, 650e-6, 0.076, 650e-6, 0.076), Strip(0.2, E, 15e-4, 0.04, 5e-4, 0.03)]
)
def test_thermal_stresses_match_concreteproperties(strip):
    peer, curvature = peer_strip(strip), 1e-5 * 35 / strip.thickness
    cracked = peer.calculate_cracked_properties()
    moment = cracked.e_iuu_cr * curvature / 1e3
    stresses = peer.calculate_cracked_stress(cracked, m=moment)
    state = strip.bent(curvature)
    # The peer takes the bars' area out of the concrete.
    assert state.neutral_axis == approx(cracked.d_nc / 1e3, rel=0.005)
    assert state.moment == approx(moment / 1e3, rel=0.005)
    assert state.steel == approx(-1e6 * min(stresses.lumped_reinforcement_stresses), rel=0.005)
    most = max(each.max() for each in stresses.concrete_stresses)
    assert state.concrete == approx(1e6 * most, rel=0.005)


@pytest.mark.parametrize(
    ("bar", "spacing", "stress"), [(12, 150, 250), (20, 100, 320), (16, 400, 90)]
)
def test_crack_widths_match_structuralcodes(bar, spacing, stress):
    ec2 = pytest.importorskip("structuralcodes.codes.ec2_2004")
    area, cover, t = np.pi * bar**2 / 4 / spacing * 1e3, 45, 300
    inset = cover + bar / 2
    strip = Strip(t / 1e3, E, area / 1e6, inset / 1e3, area / 1e6, inset / 1e3)
    state = strip.bent(1e6 * stress / strip.bent(1.0).steel)
    x = 1e3 * float(state.neutral_axis)
    ratio = area / (1e3 * ec2.hc_eff(t, t - inset, x))
    apart = spacing > ec2.w_spacing(cover, bar)
    sr = ec2.sr_max_far(t, x) if apart else ec2.sr_max_close(cover, bar, ratio, 0.8, 0.5)
    width = ec2.wk(sr, ec2.eps_sm_eps_cm(stress, ES / E, ratio, 0.4, 2.9, ES / 1e6))
    assert 1e3 * crack(strip, state, bar / 1e3, 2.9e6).width == approx(width, rel=1e-6)


def test_a_crack_from_restraint_takes_the_force_that_made_it():
    strip = Strip(0.25, E, 1e-3, 0.05, 1e-3, 0.05)
    # E α ΔT/(2 (1 − ν)) reaches 3 MPa at 16 K.
    assert not strip.at_a_crack(0, 0, 1e-5 * 15.9 / 0.25, 0, 3e6, 0.2)[1]
    state, cracks = strip.at_a_crack(0, 0, 1e-5 * 16.1 / 0.25, 0, 3e6, 0.2)
    assert cracks and state.moment == approx(3e6 * 0.25**2 / 6, rel=1e-4)
    # In pure tension, Eq. (7.1) with kc = k = 1: As σs = fct Act.
    assert strip.at_a_crack(0, 0, 0, 2e-4, 3e6, 0.2)[0].steel == approx(3e6 * 0.25 / 2e-3, rel=1e-4)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.floats(0.1, 1), st.floats(1e-3, 0.02), st.floats(1e-5, 1e-2), st.floats(-1e6, 5e6))
def test_a_strip_is_in_equilibrium(t, ratio, curvature, axial):
    area = ratio * t / 2
    strip = Strip(t, E, area, 0.04, area, 0.04)
    state = strip.bent(curvature, axial)
    depth = (np.arange(20_000) + 0.5) / 20_000 * t
    strain = -state.steel / ES + curvature * (t - 0.04 - depth)
    concrete = E * np.maximum(strain, 0) * t / len(depth)
    assert concrete.sum() - area * (state.steel + state.far_steel) == approx(axial, abs=100)
    moment = concrete @ (t / 2 - depth) + area * (state.steel - state.far_steel) * (t / 2 - 0.04)
    assert state.moment == approx(moment, rel=1e-3, abs=1)


def test_a_cracked_ring_matches_the_thin_rings_closed_form():
    """With the neutral axis through the centre: N = 2 r t σ, M = r² t σ (π/2 + n ρ π)."""
    r, t, ratio, stress = 5.0, 0.05, 0.01, 10e6
    axial, moment = 2 * r * t * stress, r**2 * t * stress * np.pi * (0.5 + ES / E * ratio)
    section, steel = Section.ring(2 * r + t, t), Steel(420e6, ratio, cover=t / 2)
    strains = section_strains(section, steel, E, np.array([axial, 0.6 * moment, 0.8 * moment]))
    assert strains == approx((stress / E * (1 + t / (2 * r)), -stress / E), rel=2e-3)
