"""No load hides a worse one, and no pier is left out of the proof."""

from dataclasses import replace

import numpy as np
import pytest

from femshell.analysis.pushing import End
from femshell.tower.checks.verdict import check
from femshell.tower.proof.prove import prove
from femshell.tower.proof.rig import Rig

STONE = {"type": "masonry", "E": 5e9, "nu": 0.2, "density": 2200, "fc": 6e6, "cohesion": 0.2e6}
QUAKE = {"type": "spectrum", "code": "TBDY2018", "Ss": 0.2, "S1": 0.07, "soil": "ZC", "R": 3}
KINKED = {
    "segments": [
        {"height": 4, "diameter": 5, "thickness": 0.2},
        {"height": 1, "diameter": [5, 3], "thickness": 0.2},
        {"height": 6, "diameter": 3, "thickness": 0.2},
    ],
    "masses": [{"z": 11, "mass": 290e3}],
    "combinations.V": {"G": 1.4},
}


@pytest.fixture
def quick(tube):
    return lambda *sizes, **changes: tube(*sizes, **{"design.stiffness": 1} | changes)


def worst(both):
    return prove(*both).carried[0]


def masonry(segments, ag, **more):
    return {
        "segments": segments,
        "materials": {"stone": STONE, "timber": {"E": 10e9, "nu": 0.3, "density": 500}},
        "reinforcement": None,
        "loads.H": {"type": "spectrum", "code": "EN1998-1", "ag": ag, "ground": "B", "q": 1.5},
        "design.code": "EN1992-1-1",
        "mesh.elements": "shell",
    } | more


def test_a_wind_does_not_hide_the_weight_on_a_kink(quick):
    calm, windy = (worst(quick(11, force, **KINKED)) for force in (1e3, 175e3))
    assert calm.fails and windy.fails
    assert windy.utilisation == pytest.approx(calm.utilisation, rel=0.02)


def test_aci_reduces_the_strength_of_a_kink_under_weight_alone(quick):
    """Hoops govern, so the two codes differ as φ does from 1/γs."""
    by_ts, by_aci = (
        worst(quick(11, 1e3, 0.006, code, **KINKED, **more)).utilisation
        for code, more in (("TS500", {}), ("ACI307-08", {"design.phi": 0.7}))
    )
    assert by_aci / by_ts == pytest.approx(1 / 1.15 / 0.7, rel=0.1)


def test_a_wind_does_not_hide_the_overstrength_of_a_weaker_earthquake(quick):
    changes = {
        "segments": [
            {"height": 6, "diameter": 3.6, "thickness": 0.3},
            {"height": 12, "diameter": 2.4, "thickness": 0.2},
        ],
        "loads.E": QUAKE | {"D": 2.5},
        "combinations.V": {"G": 1, "E": 1},
    }
    calm, windy = (prove(*quick(18, force, 0.012, **changes)).slabs[0] for force in (1e3, 45e3))
    assert windy.overstrength == 2.5
    assert windy.utilisation == pytest.approx(calm.utilisation, rel=0.02)


def test_a_pressure_beside_a_door_is_carried(quick):
    """Its ring tension is 630 kN/m on hoops of 365, less what the wall spans above and below."""
    changes = {
        "openings": [{"z": 0, "height": 2, "arc": 25, "angle": 0}],
        "loads.H": {"type": "wind", "code": "TS498"},
        "loads.P": {"type": "pressure", "pressure": -450e3, "z": [2.2, 4]},
        "combinations.V": {"G": 1, "P": 1},
    }
    found = worst(quick(25, **changes))
    assert found.cause.key == "hoop steel" and 1 < found.utilisation < 1.9


def test_the_piers_of_a_stout_wall_bend(quick):
    """The thicker wall is past the limit of a shell, and is 3 % heavier and stronger."""
    changes = {
        "openings": [{"z": 6, "height": 5, "arc": 60, "angle": a} for a in (0, 90, 180, 270)],
        "reinforcement": [
            {"z": z, "ratio": ratio, "hoop_ratio": 0.005} for z, ratio in ((0, 0.025), (5, 0.009))
        ],
    }
    thin, stout = (
        worst(quick(12, 60e3, **changes, **{"segments.0.diameter": 1.2, "segments.0.thickness": t}))
        for t in (0.355, 0.365)
    )
    assert stout.fails and stout.utilisation == pytest.approx(thin.utilisation, rel=0.08)


def test_a_light_spire_does_not_hold_up_a_belfry(quick):
    square = {"shape": "square", "material": "stone"}
    segments = [
        square | {"height": 20, "diameter": 4.5, "thickness": 0.55},
        square | {"height": 4, "diameter": [4.5, 0], "thickness": 0.04, "material": "timber"},
    ]
    openings = [{"z": 15.6, "height": 3.6, "width": 2.7, "angle": a} for a in (0, 90, 180, 270)]
    found = worst(quick(**masonry(segments, 0.08, openings=openings)))
    assert found.fails and 15.5 < found.z < 19.8


def test_an_oblong_tower_is_pushed_across_its_narrow_side(quick):
    shape = {"shape": "rectangle", "diameter": 5, "depth": 2.2, "material": "stone"}
    found = worst(quick(**masonry([shape | {"height": 24, "thickness": 0.5}], 0.075)))
    assert found.fails and abs(np.sin(np.radians(found.direction))) > 0.95


def test_no_convergence_under_the_overstrength_is_no_pass(quick, monkeypatch):
    changes = {
        "openings": [{"z": 2, "height": 2, "arc": 40, "angle": 0}],
        "loads.H": QUAKE | {"Ss": 1.0, "S1": 0.3, "D": 2.5},
        "masses": [{"z": 12, "mass": 60e3}],
    }
    both, push = quick(12, **changes), Rig.push

    def cut_short(rig, load, enough=np.inf, slopes=0.0, hardened=False, at_once=False):
        pushed = push(rig, load, min(enough, 1.1) if hardened else enough, slopes, hardened)
        return replace(pushed, path=replace(pushed.path, end=End.DIVERGED)) if hardened else pushed

    monkeypatch.setattr(Rig, "push", cut_short)
    assert any("did not converge" in gap for gap in check(*both, prove(*both)).verdict.not_checked)
