"""Axial force and bending against closed forms, ACI 307's own equations and Temüz (2007)."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from femshell.codes import CODES
from femshell.design import BEYOND, Bars, Section, Steel, Strength, moment_curvature
from femshell.errors import InputError

FC, FY, ES = 25e6, 420e6, 200e9
RING = Section.ring(2.46, 0.23)
DOOR = Section.ring(2.46, 0.23, [(0, 60)])
STEEL = Steel(FY, 0.01)
quick = settings(max_examples=25, deadline=None, derandomize=True)


def aci_q(degrees, slenderness):
    """ACI 307's stress level, by the half-angle of the compression zone."""
    for least, first, second in [
        (35, [0.89], [0]),
        (25, [0.993, -0.00258], [-3.27, 0.0862]),
        (17, [-1.345, 0.2018, -0.004434], [15.83, -1.676, 0.03994]),
        (10, [-0.488, 0.076], [9.758, -0.640]),
    ]:
        if degrees > least:
            value = np.polynomial.polynomial.polyval
            return value(degrees, first) + value(degrees, second) * slenderness


def aci_moment(r, t, ratio, axial, beta=0.0, sign=-1):
    """0.7 Mn of a thin ring by ACI 307-98, as Temüz prints it in Eqs. (1.29) to (1.43).

    His program has ``sign = 1``.
    """
    w, ke = ratio * FY / FC, ES / FY

    def forces(alpha):
        c, s, q = np.cos(alpha), np.sin(alpha), aci_q(np.degrees(alpha), t / r)
        strain = min(0.003, 0.07 * (1 - c) / (1 + c))
        psi, mu = np.arccos(np.clip(c + np.array([-1, 1]) * (1 - c) / strain / ke, -1, 1))
        tau = np.arccos(1 - 0.85 * (1 - c))
        q1 = (np.sin(psi) - np.sin(mu) - (psi - mu) * c) / (1 - c)
        q2 = (
            (psi - mu) * (1 + 2 * c**2)
            + (4 * np.sin(2 * alpha) + np.sin(2 * psi) - np.sin(2 * mu)) / 2
            - 4 * c * (s + np.sin(psi) - np.sin(mu))
        ) / (1 - c)
        k = np.sin(psi) + np.sin(mu) + (np.pi + sign * psi - mu) * c
        arm = np.sin(tau) - (tau - beta) * c - np.sin(beta)
        k1 = 1.7 * q * (tau - beta) + 2 * strain * ke * w * q1 + 2 * w * (mu + psi - np.pi)
        k2 = 1.7 * q * arm + strain * ke * w * q2 + 2 * w * k
        return k1 * r * t * FC, (k1 * c + k2) * r**2 * t * FC

    return 0.7 * forces(brentq(lambda alpha: forces(alpha)[0] - axial, 0.18, 3.0))[1]


@pytest.mark.parametrize(
    ("r", "t", "ratio", "stress", "arc"),
    [
        (4.0, 0.22, 0.0025, 0.0, 0),
        (4.0, 0.22, 0.0025, 1e6, 0),
        (4.0, 0.22, 0.01, 5e6, 0),
        (5.0, 0.5, 0.005, 2e6, 0),
        (5.0, 0.5, 0.005, 2e6, 30),
        (1.115, 0.23, 0.013, 1e6, 0),
    ],
)
def test_aci_307s_equations_for_a_thin_ring(r, t, ratio, stress, arc):
    section = Section.ring(2 * r + t, t, [(90, arc)] if arc else [])
    axial = stress * section.gross_area
    strength = Strength(section, Steel(FY, ratio, replace_cut_bars=True), FC, "ACI307-98")
    expected = aci_moment(r, t, ratio, axial, np.radians(arc / 2))
    assert strength.capacity(axial) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("r", "t", "moment", "axial", "published"),
    [
        (1.115, 0.23, 7532.8e3, 1611.6e3, 0.009005),
        (1.115, 0.23, 5191.8e3, 1790.6e3, 0.005325),
        (1.25, 0.5, 11581.6e3, 2494.8e3, 0.00505),
    ],
)
def test_temuz_ratios_are_too_low_by_a_sign_in_his_program(r, t, moment, axial, published):
    # With the wrong sign his ratios seem to carry the moment (his search stops within a few per
    # cent of it); with the right one they carry under four fifths.
    assert aci_moment(r, t, published, axial, sign=1) == pytest.approx(moment, rel=0.03)
    assert aci_moment(r, t, published, axial) < 0.8 * moment
    ours = Strength(Section.ring(2 * r + t, t), STEEL, FC, "ACI307-98").ratio_needed(axial, moment)
    assert 0.2 < 1 - published / ours < 0.33
    # The equations put the block on the mid-surface, which costs a thick wall part of t/2 of
    # its lever arm of about 2r.
    assert 1 - t / (4 * r) < aci_moment(r, t, ours[0], axial) / moment < 1.01


def test_area_and_centroid_of_a_ring_with_a_door():
    half, outer, inner = np.pi / 6, 1.23, 1.0
    area = (np.pi - half) * (outer**2 - inner**2)
    assert DOOR.area == pytest.approx(area, rel=2e-4)
    x = -2 * np.sin(half) * (outer**3 - inner**3) / 3 / area
    assert DOOR.centroid == pytest.approx((x, 0), abs=1e-4)
    assert Section.polygon(4, 3.0, 0.5).area == pytest.approx(5.0)


def test_overlapping_openings_count_once_and_may_span_zero():
    section = Section.ring(2.46, 0.23, [(350, 40), (15, 30)])
    assert section.area == pytest.approx(DOOR.area, rel=1e-4)


def test_elastic_stress_is_beam_theorys():
    inertia = np.pi * (1.23**4 - 1) / 4
    stress = RING.elastic_stress(np.array([1e6, 2e6, 3e6]), np.array([[0, 1.23], [1.23, 0]]))
    expected = -1e6 / RING.area + np.array([-2e6, 3e6]) * 1.23 / inertia
    assert stress[0] == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    ("code", "compression", "tension"),
    [
        ("ACI307-98", 0.7 * (0.99 * 0.85 * 0.89 * FC + 0.01 * FY), 0.7 * 0.01 * FY),
        ("ACI307-08", 0.8 * (0.99 * 0.85 * 0.89 * FC + 0.01 * FY), 0.8 * 0.01 * FY),
        ("TS500", 0.6 * FC, 0.01 * FY / 1.15),
        ("EN1992-1-1", 0.99 * FC / 1.5 + 0.01 * FY / 1.15, 0.01 * FY / 1.15),
        ("fibre", 0.99 * FC + 0.01 * 0.002 * ES, 0.01 * FY),
    ],
)
def test_an_axial_force_beyond_the_section_never_passes(code, compression, tension):
    strength = Strength(RING, STEEL, FC, code)
    limits = np.array([-tension, compression]) * RING.area
    assert strength.axial_limits == pytest.approx(limits)
    assert strength.check(0.98 * limits, 0.0).passes.all()
    beyond = strength.check(1.02 * limits, 0.0)
    assert not beyond.passes.any()
    assert list(beyond.utilisation) == [BEYOND, BEYOND]
    assert list(beyond.capacity) == [0, 0]
    assert "axial tension" in beyond.notes[0] and "axial compression" in beyond.notes[1]
    assert strength.ratio_needed(1.02 * limits[0], 0.0) == pytest.approx(0.0102, rel=1e-3)
    assert np.isinf(strength.ratio_needed(10 * limits[1], 0.0))


def test_a_force_on_the_axis_of_a_holed_section_is_eccentric():
    strength = Strength(DOOR, STEEL, FC, "EN1992-1-1")
    axial = 0.97 * strength.axial_limits[1]
    through_centroid = -axial * DOOR.centroid[0]
    found = strength.check(axial, 0.0, [0.0, 0.1 * through_centroid, through_centroid])
    assert list(found.passes) == [False, False, True]
    assert "eccentricity" in found.notes[0]


def test_cut_bars_are_lost_unless_they_are_replaced():
    for replace, share in ((False, 5 / 6), (True, 1)):
        steel = Steel(FY, outer=Bars(60, 0.016), inner=Bars(40, 0.012), replace_cut_bars=replace)
        area = np.pi * (60 * 0.008**2 + 40 * 0.006**2)
        tension = Strength(DOOR, steel, FC, "fibre").axial_limits[0]
        assert tension == pytest.approx(-share * area * FY)


@quick
@given(st.sampled_from(list(CODES)), st.floats(0, 360), st.floats(0, 360), st.floats(0, 1e7))
def test_turning_the_door_and_the_moment_together_changes_nothing(code, turn, direction, axial):
    turned = Strength(Section.ring(2.46, 0.23, [(turn, 60)]), STEEL, FC, code)
    expected = Strength(DOOR, STEEL, FC, code).capacity(axial, direction)
    assert turned.capacity(axial, direction + turn) == pytest.approx(expected, rel=6e-3)


@quick
@given(
    st.sampled_from(list(CODES)), st.floats(-2e6, 1e7), st.floats(-1e7, 1e7), st.floats(1e6, 1e7)
)
def test_the_steel_needed_just_carries_the_demand(code, axial, mx, my):
    (needed,) = Strength(DOOR, STEEL, FC, code).ratio_needed(axial, mx, my)
    assert Strength(DOOR, Steel(FY, needed), FC, code).check(axial, mx, my).passes
    if needed > 0:
        less = Strength(DOOR, Steel(FY, max(needed - 3e-5, 0)), FC, code)
        assert not less.check(axial, mx, my).passes


def test_moment_curvature_starts_elastic_and_peaks_at_the_fibre_capacity():
    axial = 1e6
    curvature, moment = moment_curvature(RING, STEEL, FC, axial, points=61)
    # Uncracked, at the slope of Hognestad's parabola under the axial force.
    strain = axial / (RING.area * (0.99 * 2 * FC / 0.002 + 0.01 * ES))
    modulus = 0.99 * 2 * FC / 0.002 * (1 - strain / 0.002) + 0.01 * ES
    stiffness = modulus * np.pi * (1.23**4 - 1) / 4
    assert moment[1] / curvature[1] == pytest.approx(stiffness, rel=0.01)
    for axial in (-2e6, 1e6, 1.5e7, 3.2e7):
        for direction in (90, 270):
            _, moment = moment_curvature(DOOR, STEEL, FC, axial, direction)
            capacity = Strength(DOOR, STEEL, FC, "fibre").capacity(axial, direction)
            assert max(moment.max(), 0) == pytest.approx(capacity, rel=0.02)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Section.ring(2, 1.5), "half the diameter"),
        (lambda: Section.ring(2, 0.2, [(0, 200), (180, 200)]), "no wall"),
        (lambda: Steel(FY), "either a ratio"),
        (lambda: Steel(FY, 1.5), "fraction"),
        (lambda: Strength(RING, STEEL, 25, "TS500"), "fc is 25 Pa"),
        (lambda: Strength(RING, STEEL, FC, "BS8110"), "use one of"),
        (lambda: Strength(RING, STEEL, FC, "TS500", phi=0.7), "only ACI"),
        (lambda: Strength(RING, Steel(FY, outer=Bars(40, 16)), FC, "TS500"), "outside a wall"),
        (lambda: Strength(RING, STEEL, FC, "TS500").check(np.nan, 0), "finite"),
        (lambda: moment_curvature(RING, STEEL, FC, 1e9), "beyond the section"),
    ],
)
def test_bad_input_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()
