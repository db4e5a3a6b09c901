"""Leaving something out never helps a tower pass, and a range of stiffness holds all within it."""

import numpy as np
import pytest
from pytest import approx

import femshell as fs

pytestmark = pytest.mark.states

TBDY = {"type": "spectrum", "code": "TBDY2018", "soil": "ZC", "R": 3, "D": 2}
SOIL = {"E": "150 MPa", "nu": 0.3, "density": 1900}


def random_tower(seed):
    """Return a tower with all that its codes require written out, and the keys that do so."""
    rng = np.random.default_rng(seed)
    height = float(rng.uniform(12, 90))
    diameter, shaking = height / rng.uniform(7, 17), rng.uniform(0.3, 1.2)
    code, rules, wind, quake, optional = [
        (
            "TS500",
            "TBDY2018",
            {"code": "TS498"},
            TBDY | {"Ss": shaking, "S1": shaking / 3.5, "I": 1.2, "scale_to_minimum": True},
            ["loads.E.scale_to_minimum"],
        ),
        (
            "EN1992-1-1",
            "EN1990",
            {"code": "EN1991-1-4", "vb": rng.uniform(20, 30), "terrain": "II"},
            {
                "type": "spectrum",
                "code": "EN1998-1",
                "ag": shaking / 4,
                "ground": "C",
                "q": 1.5,
                "I": 1.2,
            },
            [],
        ),
        (
            "ACI307-08",
            "ACI307-08",
            {"code": "ACI307-08", "speed": rng.uniform(35, 50), "importance": 1.15},
            {
                "type": "spectrum",
                "code": "ASCE7",
                "SDS": shaking,
                "SD1": shaking / 3,
                "R": 1.5,
                "I": 1.25,
            }
            | {"scale_to_minimum": True},
            ["loads.W.importance", "loads.E.scale_to_minimum"],
        ),
    ][seed % 3]
    shedding = wind["code"] if code == "ACI307-08" else "EN1991-1-4"
    keys = {
        "materials": {"concrete": {"E": 32e9, "nu": 0.2, "density": 2500, "fc": 30e6}},
        "segments": [
            {
                "height": height,
                "diameter": diameter,
                "thickness": min(0.25, diameter / 8),
                "material": "concrete",
            }
        ],
        "masses": [{"z": height, "mass": rng.uniform(0, 150) * height * diameter}],
        "mesh": {"around": 8, "size": height / 8},
        "reinforcement": [{"z": 0, "ratio": rng.uniform(0.005, 0.02), "hoop_ratio": 0.005}],
        "loads": {
            "G": {"type": "dead"},
            "W": {"type": "wind", **wind},
            "V": {"type": "vortex", "code": shedding, "wind": "W"},
            "E": quake,
        },
        "combination_sets": {"ULS": rules},
        "analysis": {"p_delta": "G"},
        "design": {"code": code},
    }
    if seed % 2:
        rocking = 32e9 * diameter**3 * 0.25 / height * rng.uniform(3, 15)
        keys["foundation"] = {"type": "springs", "stiffness": {"rocking": rocking}}
    return fs.Tower(keys), ["loads.V", "analysis", "loads.E.I", *optional], rng


def used(tower):
    """Return the status, and the utilisations of bending and shear up the tower."""
    results = tower.run(stresses=False)
    profile, z = results["design_profile"], np.linspace(0, 0.8 * tower.height, 9)
    columns = (np.array(profile[key], dtype=float) for key in ("bending", "shear"))
    return results.verdict.status, np.array([np.interp(z, profile["z"], each) for each in columns])


@pytest.mark.parametrize("seed", range(3))
def test_deleting_what_the_code_requires_anyway_never_helps(seed):
    tower, deleted, _ = random_tower(seed)
    tower = tower.changed({"design.stiffness": [0.8, 1], "design.soil_stiffness": 1})
    (before, written), (after, short) = used(tower), used(tower.changed(dict.fromkeys(deleted)))
    assert (short >= 0.998 * written).all()
    assert before == "pass" or after != "pass"


@pytest.mark.parametrize("seed", range(1, 4))
def test_the_range_holds_every_stiffness_within_it(seed):
    tower, _, rng = random_tower(seed)
    status, covered = used(tower)
    for wall, soil in zip(rng.uniform(0.5, 1.15, 2), 2 ** rng.uniform(-1, 1, 2), strict=True):
        fixed, own = used(tower.changed({"design.stiffness": wall, "design.soil_stiffness": soil}))
        assert (own <= 1.005 * covered).all()
        assert status != "pass" or fixed == "pass"


def test_a_resonance_between_the_ends_is_found():
    """Approach 1 fades out as vcrit nears 1.25 vm, so the stiff end has no vortex load at all."""
    tower = random_tower(4)[0].changed(
        {
            "segments": [{"height": 80, "diameter": 8, "thickness": 0.22}],
            "loads.E": None,
            "loads.W.vb": 26,
            "masses": None,
            "mesh.size": 10,
        }
    )
    verdict = tower.run(stresses=False).verdict
    ends = [used(tower.changed({"design.stiffness": s}))[1][0, 0] for s in (0.5, 1.15)]
    assert 0.5 < verdict.stiffness < 1.15 and f"{verdict.stiffness:g}" in verdict.combination
    assert verdict.utilisation > 1.03 * max(ends)


def test_a_factor_on_the_stiffness_is_a_factor_on_the_modulus():
    """An added state finds its modes from those as written; a run of its own finds them afresh."""
    tower = random_tower(3)[0]
    rocking = tower.foundation.stiffness.rocking
    softer = {"materials.concrete.E": 0.6 * 32e9, "foundation.stiffness.rocking": 2 * rocking}
    afresh = tower.changed(softer | {"design": None, "reinforcement": None}).run(stresses=False)
    added = tower.changed({"design.stiffness": 0.6, "design.soil_stiffness": 2}).run(stresses=False)
    assert added["design_states"][0]["period"] == approx(afresh.fundamental_period, rel=1e-4)
    for row in added["design_cases"]:
        assert row["base_moment"] == approx(afresh.cases[row["case"]].base_moment, rel=0.01)
    assert [row["case"] for row in added["design_cases"]] == ["W", "E", "V"]
    assert added.fundamental_period == approx(tower.run(stresses=False).fundamental_period)


def test_the_drift_is_that_of_the_unreduced_earthquake():
    """One mass on a massless cantilever: its slope at the top is 1.5 Sd/h."""
    tower = random_tower(0)[0].changed(
        {
            "materials.concrete.density": 0,
            "segments": [{"height": 40, "diameter": 2, "thickness": 0.2}],
            "masses": [{"z": 40, "mass": 3e4}],
            "mesh": {"around": 24, "size": 1.5},
            "loads": {"G": {"type": "dead"}, "E": TBDY | {"Ss": 1, "S1": 0.3, "I": 1}},
            "design.stiffness": 1,
        }
    )
    results = tower.run(stresses=False)
    (row,) = (row for row in results["design_checks"] if row["check"] == "drift")
    spectral = 0.45 * 9.80665 * results.fundamental_period / (2 * np.pi) ** 2
    assert row["demand"] == approx(0.5 * 1.5 * spectral / 40, rel=0.02)
