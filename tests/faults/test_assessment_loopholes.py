"""Ways in which an assessment once passed on less than it should, or failed a sound tower."""

import math

import numpy as np
import pytest
from pytest import approx

import femshell as fs
from femshell.nonlinear.pushover import push
from femshell.tower.actions.motions import scale_suite
from femshell.tower.analysis import find_modes
from femshell.tower.nonlinear import judging
from femshell.tower.nonlinear.derive import derive_nonlinear
from femshell.tower.nonlinear.stick.build import build_stick
from tests.faults.test_nonlinear_assessment import suite
from tests.nonlinear.analyses import analysed, stages

CONCRETE = {"E": 30e9, "nu": 0.2, "density": 2400, "fc": 30e6}
COARSE = {"mesh": {"around": 12, "size": 3}, "nonlinear": {"refine": 0.25}}
TBDY = {"type": "spectrum", "code": "TBDY2018", "Ss": 1.0, "S1": 0.3, "soil": "ZC", "R": 2, "D": 2}
EUROCODE = {"type": "spectrum", "code": "EN1998-1", "ag": 0.3, "ground": "C", "q": 1.5}
# The mass at its top gives the first mode enough of the mass for a pushover to prove it.
TOWER = fs.Tower(
    materials={"concrete": CONCRETE},
    segments=[{"height": 10, "diameter": 2, "thickness": 0.25}],
    masses=[{"z": 10, "mass": 60e3}],
    reinforcement=[{"z": 0, "ratio": 0.012, "hoop_ratio": 0.005}],
    design={
        "code": "EN1992-1-1",
        "stiffness": 1,
        "directions": "given",
        "departures": {"design.shell": "It is not tested here."},
    },
    loads={"G": {"type": "dead"}, "E": TBDY, "P": {"type": "pushover", "top": 0.08}},
    combinations={"U": {"G": 1.35}},
    **COARSE,
)
STONE = fs.Tower(
    materials={
        "stone": {"type": "masonry", "E": 4e9, "nu": 0.2, "density": 2000, "fc": 5e6},
        "concrete": CONCRETE,
    },
    segments=[{"height": 6, "diameter": 3, "thickness": 0.5, "material": "stone"}],
    tendons=[{"z": [0, 6], "count": 8, "area": 150e-6, "force": 150e3}],
    **COARSE,
)
PAIRS = suite(11)["records"]


def verdict(changes):
    return TOWER.changed(changes).run(stresses=False)["design_verdict"]


def test_a_pushover_does_not_excuse_a_footing_that_overturns():
    footing = {"foundation": {"type": "fixed", "diameter": 3, "thickness": 1}}
    footing |= {"design.bearing": 600e3, "design.friction": 0.5}
    assert verdict({})["status"] == "pass"
    assert verdict(footing | {"combinations.V": {"G": 1, "E": 1}})["status"] == "fail"
    excused = verdict(footing)
    assert excused["status"] == "incomplete" and "check the foundation" in excused["text"]


def test_a_pushover_does_not_excuse_a_new_wall_from_the_seismic_rules():
    assert "seismic rules for a new wall" in verdict({"design.code": "TS500"})["text"]


def test_a_records_shear_is_checked_at_any_stiffness():
    record = {"type": "record", "unit": "g", "step": 0.01, "nonlinear": True, "files": PAIRS[0]}
    tower = TOWER.changed({"loads.P": record, "loads.E": None, "design.stiffness": 0.5})
    checks = {row["check"] for row in tower.run(stresses=False)["design_checks"]}
    assert "shear in a nonlinear record" in checks


@pytest.mark.parametrize(
    ("given", "taken"),
    [({}, {"I": 1.2}), ({"I": 0.3}, {"I": 0.8}), ({"I": 1.2, "damping": 0.28}, {"I": 1.2})],
)
def test_nonlinear_loads_meet_the_spectrum_that_the_verdict_takes(given, taken):
    towers = [
        TOWER.changed({"loads.E": EUROCODE | keys, "loads.S": suite(1)}) for keys in (given, taken)
    ]
    pushes = [analysed(tower)[0].text for tower in towers]
    scales = [scale_suite(tower.loads["S"], find_modes(tower)).scales for tower in towers]
    assert pushes[0] == pushes[1] and scales[0] == approx(scales[1])


@pytest.mark.parametrize(
    ("load", "reason"),
    [
        (suite(3, code="ASCE7-10"), "not that of its spectrum"),
        (suite(11, records=PAIRS + PAIRS[:1] * 20), "more than once"),
        (suite(11, records=[[a, PAIRS[0][1]] for a, _ in PAIRS]), "more than once"),
        (suite(11, records=[[np.r_[a, [0] * n] for a in PAIRS[0]] for n in range(11)]), "it has 1"),
    ],
    ids=["another code", "a mild record repeated", "one component shared", "padded copies"],
)
def test_a_suite_that_is_less_than_it_seems_proves_nothing(load, reason):
    tower = TOWER.changed({"loads.P": load})
    assert [reason in text for text in judging.shortfalls(tower.loads["P"], tower)] == [True]


def test_rayleigh_periods_may_not_damp_the_second_mode_away():
    """They give the first mode 5 %, and the second about as many times more as it is quicker."""
    first, _ = build_stick(find_modes(TOWER)).bending_periods()
    tower = TOWER.changed({"loads.P": suite(11, rayleigh=[first, 10])})
    modes = find_modes(tower)
    action = derive_nonlinear(tower.loads["P"], "P", modes.tower_model, modes)
    assert ["second mode" in text for text in action._lacking(tower)] == [True]


def pushed(jacket, toward=(1.0, 0, 0)):
    jackets = [{"z": [0, 3], "thickness": 0.1, "material": "concrete", "ratio": 0.01} | jacket]
    stick = build_stick(find_modes(STONE.changed({"jackets": jackets})))
    return stick, push(stick, np.array(toward), stick.points[:, 2] / 6, 0.02, np.zeros(1))


@pytest.mark.parametrize("toward", [(1.0, 0, 0), (0, 1.0, 0), (0, -1.0, 0)])
def test_a_pilaster_does_not_make_prestressed_masonry_brittle(toward):
    """The top course alone is held by 0.4 × 1200 kN of friction."""
    _, found = pushed({"sector": [80, 100]}, toward)
    assert "collapse" not in stages(found) and found.run.finished
    assert found.force.max() > 0.4 * 1200e3


def test_tendons_press_the_joints_within_a_jacket():
    stick, found = pushed({})
    limits = stick.slices[0].limits
    weight = 9.81 * (2000 * math.pi * 2.5 * 0.5 * 6 + 2400 * math.pi * 3.1 * 0.1 * 3)
    # TS 500's 0.8 × 0.65 fctk acts on half of the jacket, and TBDY 2018 takes 0.9 of the whole.
    jacket = 0.8 * 0.65 * 0.35e6 * math.sqrt(30) * math.pi * 2.5 * 0.1 / 2
    expected = 0.9 * (0.4 * (weight + 1200e3) + jacket)
    assert limits.shear_strength / limits.shear_stress[0] == approx(expected, rel=0.02)
    assert "collapse" not in stages(found)


def test_one_tendon_cannot_lie_on_the_axis_of_a_hollow_wall():
    with pytest.raises(fs.InputError, match="would bend the tower"):
        STONE.changed({"tendons.0.count": 1})
    assert STONE.changed({"tendons.0.count": 1, "segments.0.thickness": "solid"}).tendons


def test_the_knowledge_factor_reaches_all_the_old_steel():
    bars = {"diameter": 0.012, "spacing": 0.15, "fy": 400e6}
    design = {"existing": True, "footing": {"bottom": bars, "top": bars, "links": bars}}
    design |= {"steps": {"top": bars}, "balconies": {"top": bars}, "stair": {"bottom": bars}}
    found = TOWER.changed({"design": design}).design
    every = found.footing.links, found.steps.top, found.balconies[0].top, found.stair.bottom
    assert [each.fy for each in every] == [300e6] * 4
    # Under masonry there is no wall steel whose reduced strength the mat could take.
    design = {"existing": True, "footing": {"bottom": {"diameter": 0.012, "spacing": 0.15}}}
    assert STONE.changed({"design": design}).design.footing.bottom.fy == 0.75 * 420e6


def test_rust_reaches_the_ties_the_rings_and_the_old_bars_at_openings():
    bars = {"bars": 4, "diameter": 0.02}
    tower = TOWER.changed(
        {
            "reinforcement.0.corrosion": 0.19,
            "reinforcement.0.ties": {"diameter": 0.02, "along": 0.3, "up": 0.3},
            "openings": [{"z": z, "height": 1, "width": 0.5} for z in (1, 5)],
            "design.openings": [{"jamb": bars}, {"opening": 1, "jamb": bars, "added": True}],
            "design.rings": [bars | {"z": [3, 4]}],
        }
    )
    (old, added), rings = tower.design.openings, tower.design.rings[0]
    every = tower.reinforcement[0].ties, rings, old.jamb, added.jamb
    assert [each.diameter for each in every] == approx([0.018, 0.018, 0.018, 0.02])


def test_a_jacket_that_ends_within_a_short_lap_does_not_mend_it():
    """The same section then governs 0.15 m higher up, where the moment is 1.5 % less."""
    lap = {"nonlinear.laps": [{"z": 0, "length": 0.3, "diameter": 0.02}]}
    jacket = {"jackets": [{"z": [0, 0.15], "thickness": 0.15, "ratio": 0.03}]}
    sticks = [build_stick(find_modes(TOWER.changed(each))) for each in (lap, lap | jacket)]
    bare, collared = (
        push(stick, np.eye(3)[0], stick.points[:, 2] / 10, 0.03, np.zeros(1)).force.max()
        for stick in sticks
    )
    assert collared == approx(1.015 * bare, rel=0.05)
