"""Masonry that rocks and slides, and its tendons, dowels and clamps, against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx

import femshell as fs
from benchmarks.nonlinear import rocking, stone_walls
from tests.nonlinear.analyses import analysed, stages

G = 9.80665
STONE = {"type": "masonry", "E": 2e11, "nu": 0.2, "density": 2000, "fc": 2e8, "friction": 0.6}
BLOCK = fs.Tower(
    materials={"stone": STONE},
    segments=[{"height": 16, "diameter": 2, "thickness": 0.5, "shape": "square"}],
    mesh={"around": 8, "size": 4, "elements": "shell"},
    modal={"modes": 2},
    loads={"P": {"type": "pushover", "pattern": "uniform"}},
)
WEIGHT = 2000 * G * 3 * 16
TENDONS = {"z": [0, 16], "count": 8, "area": "150 mm2", "force": "100 kN"}
DOWELS = {"z": [0, 16], "count": 20, "diameter": "20 mm"}
SLIPPERY = {"materials.stone.friction": 0.05}


def test_a_block_rocks_as_housners():
    """Granite is not rigid, and 1 % of the lever arm moves the first peak by 4 %."""
    ours, rigid = rocking.ours(0.3, 5, refine=0.5)[:3], rocking.housner(0.3, 5)[:3]
    assert ours == approx(rigid, rel=0.1)
    assert ours[2, 1] / ours[1, 1] == approx(rigid[2, 1] / rigid[1, 1], abs=0.015)


def test_rocking_is_judged_by_the_way_to_the_edge():
    """The centre moves half as far as the top, and the edge is 1 m away."""
    found = stages(analysed(BLOCK.changed({"loads.P.top": 1.5}))[1])
    tops = [found[level].top for level in ("controlled damage", "collapse prevention")]
    assert tops == approx([2 * 0.4, 2 * 0.6], rel=0.02)


def test_a_block_slides_as_newmarks():
    """Under a step of A for t, it slides by A (A − μg) t² / 2μg."""
    record = {"type": "record", "unit": "g", "step": 0.005, "nonlinear": True}
    record["file"] = np.r_[0, np.full(60, 0.3), np.zeros(60)]
    squat = {"segments.0.height": 2, "segments.0.diameter": 4, "nonlinear.refine": 0.25}
    tower = BLOCK.changed(
        squat | {"materials.stone.friction": 0.2, "loads": {"Q": record}, "materials.stone.E": 5e9}
    )
    (history,) = analysed(tower, "Q")[1]
    slip = 0.3 * (0.3 - 0.2) * G * 0.3**2 / (2 * 0.2)
    assert history.residual == approx(slip, rel=0.05)
    assert history.run.damage.ratio("sliding").max() == approx(slip / (0.5 / 4), rel=0.05)


def test_clamps_let_a_course_slide_twice_as_far():
    clamps = {"clamps": [{"z": [0, 16], "area": "300 mm2", "spacing": 0.4}]}
    tops = [stages(analysed(BLOCK.changed(SLIPPERY | c))[1])["collapse"].top for c in ({}, clamps)]
    assert tops == approx([0.5 / 4, 0.5 / 2], rel=0.03)


def test_dowels_add_their_shear_until_they_are_lost():
    pushed = analysed(
        BLOCK.changed({"materials.stone.friction": 0.01, "dowels": [DOWELS | {"count": 4}]})
    )[1]
    pins = 2 * math.pi * 0.01**2 * 200e6 / math.sqrt(3)
    assert pushed.force.max() == approx(0.01 * WEIGHT + pins, rel=0.02)
    assert 0.02 < stages(pushed)["collapse"].top < 0.04


def test_tendons_hold_a_block_down_and_gain_force_as_it_rocks():
    pushed = analysed(BLOCK.changed({"tendons": [TENDONS], "loads.P.top": 1.0}))[1]
    tilt, stiffness = 0.3 / 16, 8 * 150e-6 * 195e9 / 16
    moment = WEIGHT * (1 - 8 * tilt) + (8e5 + stiffness * tilt)
    assert np.interp(0.3, pushed.run.at, pushed.force) == approx(moment / 8, rel=0.04)
    # The outermost lies 1.75 m from the toe.
    limit = stages(pushed)["controlled damage"]
    assert limit.top == approx((8 * 150e-6 * 1600e6 - 8e5) / stiffness / 1.75 * 16, rel=0.08)


def checks(changes):
    loads = {"G": {"type": "dead"}, "H": {"type": "force", "z": 16, "force": [2e4, 0, 0]}}
    more = {"loads": loads, "combinations": {"U": {"G": 1, "H": 1}}, "output.cuts": [0]}
    rows = BLOCK.changed(more | changes).run(stresses=False)["design_checks"]
    return {row["check"]: row for row in rows if row["z"] == 0}


def test_tendons_and_dowels_count_in_the_linear_checks():
    found = checks({"tendons": [TENDONS], "dowels": [DOWELS]})
    pins = 10 * math.pi * 0.01**2 * 200e6 / math.sqrt(3)
    assert found["eccentricity"]["demand"] == approx(2e4 * 16 / (WEIGHT + 8e5), rel=0.01)
    assert found["sliding"]["capacity"] == approx((0.6 * (WEIGHT + 8e5) + pins) / 2, rel=0.01)
    assert found["crushing"]["demand"] == approx((WEIGHT + 8e5) / 3 + 3.2e5 / 1.25, rel=0.02)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tendons": [TENDONS | {"force": "800 kN"}]}, "of one tendon"),
        (
            {
                "tendons": [TENDONS],
                "materials.stone": {"E": 3e10, "nu": 0.2, "density": 2400, "fc": 3e7},
            },
            "not masonry",
        ),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(fs.InputError, match=message):
        BLOCK.changed(changes)


def test_the_laboratory_walls_peak_forces(shared):
    import pandas as pd

    rows = pd.read_csv(shared / "walls" / "stone.csv")[::10].itertuples()
    assert 0.9 <= np.median([row.peak_force / stone_walls.peak_force(row) for row in rows]) <= 1.2
