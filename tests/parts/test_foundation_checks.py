"""Round and square footings, their soil and their links, and pile caps, against values by hand."""

import math

import numpy as np
import pytest
from pytest import approx

from femshell.errors import InputError
from femshell.strength.footing import FootingPlan
from femshell.units import GRAVITY

COARSE = {
    "mesh": {"around": 8, "size": 10},
    "reinforcement": [{"z": 0, "ratio": 0.02, "hoop_ratio": 0.005}],
}
PAD = {"type": "fixed", "diameter": 10, "thickness": 1.5}
SPRUNG = PAD | {"type": "springs", "layers": [{"thickness": 30, "material": "clay"}]}
MATS = {face: {"diameter": 0.025, "spacing": 0.1} for face in ("bottom", "top")}
LOADS = {"G": {"type": "dead"}, "P": {"type": "force", "z": 10, "force": [1e5, 0, 0]}}
GAMMA = 2400 * GRAVITY


def checks(stack, foundation, code="TS500", loads=LOADS, factors=None, footing=MATS, **tables):
    design = {"code": code, "friction": 0.5, "bearing": 4e5, "footing": footing}
    results = stack(
        **COARSE | tables,
        foundation=foundation,
        design=design,
        loads=loads,
        combinations={"U": factors or dict.fromkeys(loads, 1)},
    ).run(stresses=False)
    rows = sorted(results["design_checks"], key=lambda row: row["utilisation"] or 0)
    return results, {row["check"]: row for row in rows}


def test_a_squares_pressure_is_that_of_its_worst_direction():
    plan, axial = FootingPlan(1.0, is_square=True), np.ones(3)
    # In the kern the diagonal is worst. With a corner triangle of legs 2 in contact, e = √2/2 and
    # the peak is 1.5. Near the side, a strip is worst: 2N/(3 B (b − e)).
    peak, _ = plan.pressure(axial, np.array([0.2, 0.5**0.5, 0.97]))
    assert peak[0] == approx((1 + 3 * 2**0.5 * 0.2) / 4, rel=1e-3)
    assert 1.5 <= peak[1] * 1.001 < 1.53
    assert peak[2] * 1.001 >= 1 / (3 * 0.03)
    assert plan.eccentricity_at(0.5) == approx(2 / 3, rel=2e-3)


def test_no_direction_presses_a_square_harder_than_its_table_says():
    x, y = (each.ravel() for each in np.meshgrid(*[(np.arange(300) + 0.5) / 150 - 1] * 2))
    for angle, start in np.random.default_rng(0).uniform([0, -1.5], [np.pi / 2, 0.6], (30, 2)):
        pressure = np.maximum(x * np.cos(angle) + y * np.sin(angle) - start, 0) / 150**2
        moment = np.hypot(pressure @ x, pressure @ y)
        found, _ = FootingPlan(1.0, is_square=True).pressure(pressure.sum(), moment)
        assert found >= 0.995 * (np.cos(angle) + np.sin(angle) - start)


def test_fill_and_passive_resistance_hold_a_tapered_square_against_sliding(stack, beam):
    square = PAD | {"shape": "square", "fill": 1.0, "friction_angle": 30, "edge_thickness": 0.8}
    results, rows = checks(stack, square)
    concrete = 100 * 0.8 + 0.7 * (100 + 35 + 3.5**2) / 3  # A block, and a frustum on it.
    soil = 100 * 2.5 - concrete - math.pi * 1.5**2
    weight = 60 * beam.m * GRAVITY + GAMMA * concrete + 18e3 * soil
    passive = 3 * 18e3 * (2.5**2 - 1.7**2) / 2 * 10
    assert rows["sliding"]["capacity"] == approx(0.5 * weight / 1.1 + 0.3 * passive / 1.4, rel=1e-3)
    assert rows["overturning"]["capacity"] == approx(weight * 5 / 1.5, rel=1e-3)
    assert results["quantities"]["concrete_by_part"]["footing"] == approx(concrete)
    assert any("never be dug away" in text for text in results.verdict.conditions)


def test_a_thin_edge_takes_over_from_the_section_at_the_wall(stack):
    level, sloped = (checks(stack, PAD | more)[1] for more in ({}, {"edge_thickness": 0.25}))
    assert sloped["footing shear"]["utilisation"] > 1.2 * level["footing shear"]["utilisation"]


def test_tbdy_leaves_a_buried_footings_own_inertia_out_of_sliding(stack):
    """With it, 0.4 SDS alone outruns the friction of any footing at this SDS."""
    quake = {
        "type": "spectrum",
        "code": "TBDY2018",
        "Ss": 1.3,
        "S1": 0.36,
        "soil": "ZD",
        "R": 3,
        "D": 2,
        "I": 1.2,
    }
    loads = {"G": {"type": "dead"}, "E": quake | {"missing_mass": True}}
    small, large = (
        checks(
            stack,
            PAD | {"diameter": size, "thickness": 2},
            loads=loads,
            factors={"G": 0.64, "E": 1},
        )[1]["sliding"]
        for size in (12, 24)
    )
    assert large["demand"] == approx(small["demand"])
    assert large["passes"]


def test_layers_add_up_and_links_carry_shear(stack):
    heavy = LOADS | {"P": {"type": "force", "z": 10, "force": [0, 0, -15e6]}}
    mat, links = MATS["bottom"] | {"layers": 2}, {"diameter": 0.02, "spacing": 0.3}
    plain, linked, sparse = (
        checks(stack, PAD | {"thickness": 1.0}, loads=heavy, footing=MATS | {"bottom": mat} | more)[
            1
        ]
        for more in ({}, {"links": links}, {"links": links | {"diameter": 0.05, "spacing": 0.7}})
    )
    assert plain["footing steel"]["capacity"] == approx(2 * 4909e-6, rel=1e-3)
    cracking = 0.65 * 0.35 * 30**0.5 / 1.5 * 1e6
    assert (
        plain["footing shear"]["capacity"] == approx(cracking)
        and not plain["footing shear"]["passes"]
    )
    assert linked["footing shear"]["capacity"] == approx(
        0.8 * cracking + 314.16e-6 / 0.09 * 420e6 / 1.15, rel=1e-4
    )
    assert sparse["footing shear"]["capacity"] == approx(cracking)


@pytest.mark.parametrize(
    ("code", "radius", "share"),
    [("EN1992-1-1", 3, 1.32 / 2.8), ("EN1992-1-1", 2.1, 0.25), ("TS500", 3, 0.1 / 0.6 + 0.5)],
)
def test_piles_near_the_wall_count_by_their_distance_in_the_caps_shear(
    stack, beam, code, radius, share
):
    """With d = 1.4 m: av/2d, its lower limit, and the share of ACI 318-08 15.5.4."""
    concrete = {"E": 30e9, "nu": 0.2, "density": 2400, "fc": 30e6}
    materials = {"concrete": concrete, "weightless": concrete | {"density": 0}}
    piles = [{"radius": radius, "count": 6, "diameter": 0.6, "length": 15}]
    cap = PAD | {"diameter": 7, "piles": piles, "material": "weightless"}
    results, rows = checks(stack, cap, code, {"G": {"type": "dead"}}, materials=materials)
    weight = 60 * beam.m * GRAVITY
    expected = share * weight / (2 * math.pi * (1.5 + 0.7) * 1.4)
    assert rows["footing shear"]["demand"] == approx(expected, rel=2e-3)
    worked = next(row for row in results["design_workings"] if row["check"] == "footing shear")
    assert "At d/2" in worked["working"][1]
    if radius == 2.1:  # The perimeter lies wholly in the cap.
        assert rows["pile punching"]["demand"] == approx(weight / 6 / (math.pi * 2 * 1.4), rel=2e-3)
    assert f"{weight / 6e3:.0f} kN of compression" in " ".join(results.verdict.conditions)


@pytest.mark.parametrize("kind", ["springs", "soil"])
def test_a_square_is_as_stiff_as_the_circle_of_its_area(stack, kind):
    def movements(**footing):
        more = {"massless": True, "around": 8, "refine": 0.5, "width": 40} if kind == "soil" else {}
        foundation = SPRUNG | {"type": kind, "thickness": 2} | more | footing
        loads = {"P": {"type": "force", "z": 60, "force": [1e5, 0, -1e6]}}
        mesh = COARSE["mesh"]
        results = stack(foundation=foundation, loads=loads, mesh=mesh, modal={"modes": 1}).run(
            stresses=False
        )
        return np.array(results["cases"]["P"]["footing"])[[0, 2]]

    square = movements(shape="square", diameter=6)
    assert square == approx(movements(diameter=12 / math.sqrt(math.pi)), rel=0.08)


BASE = {"height": 60, "diameter": 3, "thickness": 0.2, "material": "concrete"}
JACKET = {"z": [0, 10], "thickness": 0.2, "material": "concrete", "ratio": 0.01}


@pytest.mark.parametrize(
    ("tables", "footing", "message"),
    [
        ({"segments": [BASE | {"shape": "square"}]}, {"diameter": 4}, "4.243 m or more"),
        (
            {"segments": [BASE | {"shape": "rectangle", "depth": 4}]},
            {"diameter": 3.5, "shape": "square"},
            "4 m or more",
        ),
        ({"jackets": [JACKET]}, {"diameter": 3.2}, "3.4 m or more"),
        ({}, {"diameter": 4, "inner_diameter": 5}, "leaves no ring"),
        ({}, {"shape": "square", "inner_diameter": 1}, "only a round footing"),
        ({}, {"edge_thickness": 2}, "over the thickness"),
    ],
)
def test_a_footing_that_cannot_be_is_refused_with_its_cause(stack, tables, footing, message):
    with pytest.raises(InputError, match=message):
        stack(foundation=SPRUNG | footing, **tables)
