"""Shear, hoop steel, steel at openings and bearing pressure against closed forms."""

import numpy as np
import pytest

from femshell.codes import CODES
from femshell.design import Section
from femshell.strength.footing import FootingPlan
from femshell.strength.openings import opening_steel


def test_shear_stress_of_a_thin_tube_is_the_elastic_peak():
    ring = Section.ring(4.1, 0.1)
    assert ring.shear_stress(3e5, 4e5, 0.0) == pytest.approx(2 * 5e5 / ring.area, rel=1e-3)
    assert ring.shear_stress(0.0, 0.0, 1e6) == pytest.approx(1e6 / (8 * np.pi * 0.1), rel=1e-3)


def test_a_door_in_the_web_costs_more_than_one_in_the_flange():
    door = Section.ring(4.1, 0.1, [(0, 60)])
    # The walls along Y are 2 × 4 m long, less the door's chord of 2 m.
    assert door.shear_stress(0.0, 1e6, 0.0) == pytest.approx(1e6 / (0.8 * 0.1 * 6), rel=1e-3)
    assert door.shear_stress(1e6, 0.0, 0.0) < door.shear_stress(0.0, 1e6, 0.0)


@pytest.mark.parametrize(
    ("code", "plain", "with_hoops", "crushing"),
    [
        ("ACI307-08", 0.75 * 0.85, 0.75 * (0.85 + 0.004 * 420), 0.75 * 4.15),
        ("TS500", 0.65 * 1.75 / 1.5 * 1.14, 0.52 * 1.75 / 1.5 * 1.14 + 0.004 * 365.2, 3.667),
        ("EN1992-1-1", 0.12 * 1.316 * 25 ** (1 / 3) + 0.3, 0.9 * 0.004 * 365.2, 4.05),
    ],
)
def test_shear_strength_under_2_mpa(code, plain, with_hoops, crushing):
    shear = CODES[code].shear(25e6, 420e6, np.array(2e6), 0.01, 2.0)
    found = [shear.resisted(ratio) / 1e6 for ratio in (0, 0.004, 0.1)]
    assert found == pytest.approx([plain, with_hoops, crushing], rel=1e-3)
    assert shear.hoop_needed(with_hoops * 1e6) == pytest.approx(0.004, rel=1e-3)
    assert CODES[code].shear(25e6, 420e6, np.array(-6e6), 0.01, 2.0).plain == 0


@pytest.mark.parametrize(
    ("depth", "moment", "area"), [(0.45, 3803.86, 23.174), (0.18, 4889.01, 74.807)]
)
def test_hoop_steel_of_temuz_table_2_12(depth, moment, area):
    assert CODES["TS500"].hoop_steel(25e6, 420e6, depth, moment) == pytest.approx(
        area / 1e6, rel=2e-3
    )


def test_hoop_steel_by_aci_carries_its_moment_and_tension():
    area = CODES["ACI307-98"].hoop_steel(25e6, 420e6, 0.18, 60e3)
    assert 0.9 * area * 420e6 * (0.18 - area * 420 / (1.7 * 25)) == pytest.approx(60e3)
    assert 2 * 0.9 * 420e6 * CODES["ACI307-98"].hoop_steel(
        25e6, 420e6, 0.18, 0.0, 1e5
    ) == pytest.approx(1e5)
    assert np.isinf(CODES["ACI307-98"].hoop_steel(25e6, 420e6, 0.18, 400e3))
    assert CODES["EN1992-1-1"].minimum_hoop_ratio(0.02) == 0.005


def test_steel_round_an_opening():
    steel = opening_steel(25e6, 420e6, 0.254, 1.0, 2.0, 0.01, 0.002)
    assert 2 * steel.jamb == pytest.approx(0.01 * 0.254)
    assert steel.head == pytest.approx(0.002 * 0.254 + 0.06 * 25 / 420 * 0.254)
    assert steel.corner == pytest.approx(2 * 0.0254**2)  # 2 in² for a wall of 10 in


def test_bearing_pressure_before_and_after_uplift():
    radius, axial = 3.0, 1e6
    # With half the base in contact, e = 3πR/16 and the peak is 1.5 N/R².
    eccentricity = radius * np.array([0, 0.25, 3 * np.pi / 16, 1.0])
    peak, contact = FootingPlan(radius).pressure(axial, axial * eccentricity)
    mean = axial / (np.pi * radius**2)
    assert peak == pytest.approx([mean, 2 * mean, 1.5 * axial / radius**2, np.inf], rel=1e-4)
    assert contact == pytest.approx([1, 1, 0.5, 0], abs=1e-4)
    assert np.isinf(FootingPlan(3.0).pressure(-1e3, 0.0)[0])
