"""Masonry's checks and the strength of jackets, against closed forms."""

import math
from importlib.resources import files

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from femshell import Tower
from femshell.design import Section, Steel, Strength
from femshell.strength.no_tension import NoTension
from femshell.tower.model.sections import true_section
from femshell.units import GRAVITY

STONE = {"type": "masonry", "E": 5e9, "nu": 0.2, "density": 2000, "fc": 4e6, "cohesion": 1e5}
OLD = {"E": 30e9, "nu": 0.2, "density": 2400, "fc": 25e6}
CARBON = {"type": "frp", "E": 230e9, "nu": 0.3, "density": 1600, "ft": 3400e6}
WEIGHT = 2 * 3 * 10 * 2000 * GRAVITY


def pier(eccentricity, z=10.0, stone=None, **tables):
    """Check a solid pier of 2 by 3 m, pushed along X until its weight acts so far off centre."""
    plan = {"shape": "rectangle", "diameter": 2, "depth": 3, "thickness": "solid"}
    results = Tower(
        materials={"stone": STONE | (stone or {}), "carbon": CARBON},
        segments=[{"height": 10, "material": "stone", **plan}],
        loads={
            "G": {"type": "dead"},
            "H": {"type": "line", "points": [[0, q := 2 * eccentricity * WEIGHT / z**2], [z, q]]},
        },
        combinations={"C": {"G": 1, "H": 1}},
        mesh={"around": 8, "size": 2.5, "through": 1},
        modal={"modes": 2},
        **tables,
    ).run(stresses=False)
    rows = {row["check"]: row for row in results["design_checks"] if row["z"] == 0}
    return results["design_verdict"], rows


def test_an_open_joint_follows_the_triangle_of_stress():
    verdict, rows = pier(0.5)
    closed = 3 * (1 - 0.5)  # Three times the distance from the resultant to the edge.
    assert rows["eccentricity"]["utilisation"] == pytest.approx(0.5 / (2 / 3), rel=0.01)
    assert rows["crushing"]["demand"] == pytest.approx(2 * WEIGHT / (3 * closed), rel=0.01)
    assert rows["crushing"]["capacity"] == 2e6
    assert rows["sliding"]["demand"] == pytest.approx(0.1 * WEIGHT, rel=0.01)
    resisted = (1e5 * 3 * closed + 0.4 * WEIGHT) / 2
    assert rows["sliding"]["capacity"] == pytest.approx(resisted, rel=0.01)
    assert (verdict["status"], verdict["check"]) == ("pass", "eccentricity")


@pytest.mark.parametrize(
    ("arguments", "check"),
    [
        ({"eccentricity": 0.7}, "eccentricity"),
        ({"eccentricity": 1.3}, "eccentricity"),
        ({"eccentricity": 0.4, "stone": {"fc": 0.8e6}}, "crushing"),
        ({"eccentricity": 0.3, "z": 2.0, "stone": {"cohesion": 0}}, "sliding"),
    ],
)
def test_each_check_can_fail_the_tower(arguments, check):
    verdict, _ = pier(**arguments)
    assert (verdict["status"], verdict["check"]) == ("fail", check)


def test_a_tensile_strength_holds_a_joint_closed():
    verdict, rows = pier(0.9, stone={"ft": 0.8e6})
    cracking = (0.4e6 + WEIGHT / 6) * (3 * 2**2 / 6) / WEIGHT
    assert rows["eccentricity"]["capacity"] == pytest.approx(cracking, rel=0.01)
    assert verdict["passes"]


def test_frp_keeps_a_pier_from_overturning():
    jackets = [{"z": [0, 10], "thickness": 0.0005, "material": "carbon"}]
    verdict, rows = pier(1.05, stone={"fc": 12e6}, jackets=jackets)
    weight, stiffness = WEIGHT + 10 * 10 * 0.0005 * 1600 * GRAVITY, 0.85 * 230e9 * 0.0005

    def forces(c):  # For a unit curvature, with a compression zone c deep.
        stone, flange, webs = 5e9 * 3 * c**2 / 2, stiffness * 3 * (2 - c), stiffness * (2 - c) ** 2
        moment = stone * (1 - c / 3) + flange + webs * (1 - (2 - c) / 3)
        return stone - flange - webs, moment

    c = brentq(lambda c: forces(c)[1] - 1.05 * WEIGHT / weight * forces(c)[0], 0.1, 2)
    stress = 230e9 * weight / forces(c)[0] * (2 - c)
    assert rows["tension in the FRP"]["demand"] == pytest.approx(stress, rel=0.02)
    assert verdict["passes"]


def test_a_joint_opens_to_the_centroid_at_the_known_eccentricities():
    for thickness, limit in ((1.0, 3 * math.pi / 16), (0.002, math.pi / 4)):
        joint = NoTension([(Section.ring(2, thickness), 1e9)])
        assert joint.half_open(np.array([1j]))[0] == pytest.approx(limit, rel=0.005)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(0.1, 0.9), st.floats(0, 2 * math.pi))
def test_a_thin_ring_opens_as_its_closed_form_says(share, toward):
    half = math.pi * share  # Half the closed arc; the stress follows cos θ − cos(half).
    axial = 2 * (math.sin(half) - half * math.cos(half))
    moment = half - math.sin(half) * math.cos(half)
    joint = NoTension([(Section.ring(2.0001, 1e-4), 1e9)])
    forces = np.array([[axial, moment * math.sin(toward), -moment * math.cos(toward)]]) * 1e-4
    state = joint.cracked(forces)
    assert state.stands[0]
    assert state.peaks[0, 0] == pytest.approx(1 - math.cos(half), rel=0.03)
    assert state.areas[0, 0] == pytest.approx(2e-4 * half, abs=6e-6)


def jacketed(**jacket):
    tower = Tower(
        materials={"old": OLD, "new": OLD | {"fc": 50e6}, "carbon": CARBON},
        segments=[{"height": 20, "diameter": 10, "thickness": 0.1, "material": "old"}],
        jackets=[{"z": [0, 10], **jacket}],
    )
    return true_section(tower, tower.geometry(), 0.0)


def test_a_jacket_of_the_same_concrete_and_steel_is_a_thicker_wall():
    true = jacketed(thickness=0.1, material="old", ratio=0.01)
    steel, axial = Steel(420e6, 0.01), [0, 2e7, 6e7]
    thicker = Strength(Section.ring(10.2, 0.2), steel, 25e6, "TS500").capacity(axial)
    assert Strength(true.section, steel, true.fc, "TS500").capacity(axial) == pytest.approx(
        0.9 * thicker,
        rel=0.003,  # TBDY 2018 15.10.2
    )


def test_each_concrete_is_crushed_at_its_own_strength():
    true = jacketed(thickness=0.1, material="new")
    _, squash = Strength(true.section, Steel(420e6, 0.0), true.fc, "TS500").axial_limits
    whole = 0.85 / 1.5 * math.pi * (0.99 * 25e6 + 1.01 * 50e6)
    assert squash == pytest.approx(0.9 * whole, rel=0.001)


def test_frp_adds_its_force_at_debonding():
    true = jacketed(thickness=0.001, material="carbon")
    strain = 0.41 * math.sqrt(25 / 230_000)  # ACI 440.2R-17, Eq. (10.1.1)
    assert true.jackets[0].debonding == pytest.approx(strain)
    force, block = 0.85 * 230e9 * 0.001 * strain, 0.85 * 25e6 / 1.5 * 0.1
    angles = np.linspace(0, np.pi, 20001)

    def resultants(half):  # A thin ring, whose neutral axis is at the angle `half`.
        depth = (np.cos(angles) - np.cos(half)) / (1 + np.cos(half))
        pulled = force * np.minimum(depth, 0) * 5
        rising = np.clip(strain * depth / 0.002, 0, 1)  # The concrete is far from crushing.
        pressed = block * rising * (2 - rising) * (depth > 0.15 * depth[0]) * 4.95
        arms = np.cos(angles) * (5 * pulled + 4.95 * pressed)
        return 2 * np.trapezoid(pulled + pressed, angles), 2 * np.trapezoid(arms, angles)

    expected = resultants(brentq(lambda half: resultants(half)[0], 0.1, 2))[1]
    capacity = Strength(true.section, Steel(420e6, 0.0), 25e6, "TS500").capacity(0.0)
    assert capacity == pytest.approx(expected, rel=0.02)
    hoops = jacketed(thickness=0.001, material="carbon", fibres="hoop")
    assert not hoops.section.bonded
    assert hoops.added_shear() == pytest.approx(0.75 * 0.95 * 0.004 * 230e9 * 0.001 / 0.1)


def test_a_jacket_saves_a_wall_as_far_as_it_reaches():
    bare = Tower(
        materials={"old": OLD},
        segments=[{"height": 20, "diameter": 3, "thickness": 0.2}],
        reinforcement=[{"z": 0, "ratio": 0.004, "hoop_ratio": 0.004}],
        loads={"G": {"type": "dead"}, "P": {"type": "force", "z": 20, "force": [3.3e5, 0, 0]}},
        combinations={"C": {"G": 1, "P": 1}},
        design={"code": "TS500"},
        mesh={"around": 12, "size": 2},
    )
    verdicts = [
        bare.changed({"jackets": [{"z": [0, top], "thickness": 0.1, "ratio": 0.02}]}).run(
            stresses=False
        )["design_verdict"]
        for top in (3, 12)
    ]
    assert (verdicts[0]["status"], verdicts[0]["z"]) == ("fail", 3)
    assert verdicts[1]["status"] == "pass"


def test_the_starter_passes_without_a_warning():
    path = files("femshell.tower") / "starters" / "masonry-minaret.toml"
    assert len(path.read_text().splitlines()) < 60
    results = Tower.read(path).changed({"mesh.around": 16}).run(stresses=False)
    assert results["design_verdict"]["status"] == "pass"
    assert not results.warnings


def test_a_jacket_counts_toward_the_minimum_steel():
    true = jacketed(thickness=0.1, material="old", ratio=0.01)
    assert true.steel_ratio(0.0) == pytest.approx(0.01 * 1.01 / (0.99 + 1.01))
    assert true.steel_ratio(0.02) == 0.02


def test_a_jacket_does_not_hide_the_rings_moment():
    """A ring's moment under pressure follows from statics, whatever shares it."""
    loads = {"P": {"type": "pressure", "pressure": 2e4, "sector": [-30, 30]}}
    thick = Tower(
        materials={"old": OLD},
        segments=[{"height": 20, "diameter": 6.2, "thickness": 0.2}],
        reinforcement=[{"z": 0, "ratio": 0.01, "hoop_ratio": 0.01}],
        loads=loads,
        combinations={"C": {"P": 1}},
        mesh={"around": 96, "size": 2},
    )
    layered = thick.changed(
        {
            "segments.0.diameter": 6.0,
            "segments.0.thickness": 0.1,
            "jackets": [{"z": [0, 20], "thickness": 0.1}],
        }
    )
    moments = [
        max(row.get("ring_moment") or 0 for row in each.run(stresses=False)["design_checks"])
        for each in (thick, layered)
    ]
    assert moments[0] > 1e3
    assert moments[1] == pytest.approx(moments[0], rel=0.03)
