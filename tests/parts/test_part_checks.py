"""Piles, clearances, corbels and the bare shell in the verdict, against values by hand."""

import math
from importlib import resources

import numpy as np
import pytest
from pytest import approx

import femshell as fs
from femshell.units import GRAVITY

STEEL = [{"z": 0, "ratio": 0.01, "hoop_ratio": 0.004}]
LINER = {"z": [0, 60], "diameter": 2.0, "thickness": 0.1, "material": "brick"}
FLUE = {"diameter": 1.0, "thickness": 0.4, "centre": [0.7, 0], "supports": [0, 20, 40]}
RING = {"radius": 2.5, "count": 4, "diameter": 0.8, "length": 20, "angle": 45}
CAP = {"type": "fixed", "diameter": 6, "thickness": 1.5}
CAP_MASS = 2400 * math.pi * 9 * 1.5
PUSH = {"G": {"type": "dead"}, "P": {"type": "force", "z": 60, "force": [1e5, 0, 0]}}
QUAKE = {"type": "spectrum", "code": "EN1998-1", "ag": 0.1, "ground": "A", "spectrum_type": 1}


def checked(stack, **tables):
    given = {"reinforcement": STEEL, "design": {"code": "EN1992-1-1"}, **tables}
    results = stack(**given).run(stresses=False)
    rows = reversed(results["design_checks"])
    return results, {row["check"]: row for row in rows if "bare" not in row["combination"]}


@pytest.mark.parametrize(("directions", "arm"), [("all", 2.5), ("given", 2.5 / math.sqrt(2))])
def test_a_pile_is_held_against_its_capacity(stack, beam, directions, arm):
    results, rows = checked(
        stack,
        foundation=CAP | {"piles": [RING | {"capacity": 1.5e6}]},
        design={"code": "EN1992-1-1", "directions": directions},
        loads=PUSH,
        combinations={"U": {"G": 0.9, "P": 1.5}},
    )
    even, swing = 0.9 * (60 * beam.m + CAP_MASS) * GRAVITY / 4, 1.5e5 * 61.5 * arm / (2 * 2.5**2)
    assert rows["pile compression"]["utilisation"] == approx((even + swing) / 1.5e6, rel=1e-3)
    assert rows["pile uplift"]["demand"] == approx(swing - even, rel=1e-3)
    assert results.verdict.status == "fail"
    assert "foundation.piles.0.tension" in " ".join(results["design_verdict"]["not_checked"])


def test_the_piles_take_the_caps_own_inertia(stack):
    loads = {"G": {"type": "dead"}, "E": QUAKE | {"q": 1.5, "missing_mass": True}}
    tables = {"foundation": CAP | {"piles": [RING]}, "combinations": {"U": {"G": 1, "E": 1}}}
    results, rows = checked(stack, loads=loads, **tables)
    total = results.cases["E"].base_shear + CAP_MASS * 0.1 * GRAVITY
    assert rows["pile shear"]["demand"] == approx(total / 4, rel=0.01)


@pytest.mark.parametrize("force", [1e5, 2e5])
def test_a_free_standing_liner_must_clear_the_swaying_shell(stack, beam, force):
    loads = PUSH | {"P": PUSH["P"] | {"force": [force, 0, 0]}}
    tables = {"loads": loads, "combinations": {"U": {"G": 1, "P": 1.5}}}
    _, rows = checked(stack, liners=[LINER], mesh={"around": 48, "size": 3}, **tables)
    sway = 1.5 * force * (60**3 / (3 * beam.EI) + 60 / beam.GAs)
    assert rows["liner clearance"]["utilisation"] == approx(sway / 0.3, rel=0.01)
    assert rows["liner clearance"]["passes"] is (sway < 0.3)


def test_the_clearance_is_for_the_earthquake_before_its_reduction(stack):
    loads = {"G": {"type": "dead"}, "E": QUAKE | {"q": 2}}
    tables = {"loads": loads, "modal": {}, "combinations": {"U": {"G": 1, "E": 1}}}
    results, rows = checked(stack, liners=[LINER], **tables)
    reduced = results["cases"]["E"]["liners"][0]["movement"]
    assert rows["liner clearance"]["demand"] == approx(2 * reduced, rel=1e-3)


def test_a_heavy_liner_loads_its_corbel_and_hides_no_failing_bare_shell(stack):
    liner = LINER | {"z": [5, 60], "thickness": 0.3, "hung": True}
    tables = {"loads": PUSH, "combinations": {"U": {"G": 1, "P": 2}}}
    results, rows = checked(stack, liners=[liner], **tables)
    bare, _ = checked(stack, **tables)
    lined = next(row for row in results["design"] if row["combination"] == "U")
    worst = max(results["design"], key=lambda row: row["utilisation"])
    assert "bare shell" in worst["combination"] and worst["utilisation"] > lined["utilisation"]
    assert worst["utilisation"] == approx(max(r["utilisation"] for r in bare["design"]), rel=1e-3)

    weight = 2000 * GRAVITY * math.pi * 1.7 * 0.3 * 55
    moment = weight * (1.4 - 0.85) / (2 * math.pi * 1.4)  # At the top, one wall takes all of it.
    area = moment / (420e6 / 1.15 * 0.88 * 0.142)  # With a lever arm of about 0.88 d.
    assert rows["corbel, vertical steel"]["demand"] == approx(area, rel=0.05)
    assert not rows["corbel, vertical steel"]["passes"]


@pytest.mark.states
def test_the_starter_is_short_and_passes_without_a_warning():
    path = resources.files("femshell.tower") / "starters" / "lined-chimney.toml"
    worst = {
        "mesh.around": 16,
        "mesh.size": 8,
        "design.stiffness": 1.15,
        "design.soil_stiffness": 2,
    }
    results = fs.Tower.read(path).changed(worst).run(stresses=False)
    assert len(path.read_text().splitlines()) < 60
    assert results.verdict.status == "pass" and not results.warnings


@pytest.mark.parametrize(
    "load", [QUAKE | {"q": 2}, {"type": "wind", "code": "TS498"}], ids=["spectrum", "wind"]
)
@pytest.mark.parametrize(
    "liner", [{}, {"z": [20, 60], "diameter": 0.8, "centre": [0.6, 0]}], ids=["central", "flue"]
)
@pytest.mark.slow
def test_liners_are_checked_for_the_worst_direction(stack, load, liner):
    """Against the largest of separate runs. The support makes X the mild direction."""

    def demands(directions, angle):
        _, rows = checked(
            stack,
            liners=[LINER | {"z": [5, 60]} | liner],
            supports=[{"z": 45, "direction": 0}],
            design={"code": "EN1992-1-1", "directions": directions},
            loads={"G": {"type": "dead"}, "L": load | {"direction": angle}},
            combinations={"U": {"G": 1, "L": 1}},
            modal={"modes": 20},
            mesh={"around": 12, "size": 5},
        )
        return np.array(
            [rows[name]["demand"] for name in ("liner clearance", "corbel, hoop steel")]
        )

    given = np.array([demands("given", angle) for angle in range(0, 181, 30)])
    assert given[0, 0] < 0.9 * given[:, 0].max()
    assert demands("all", 0) == approx(given.max(axis=0), rel=0.02)


def test_an_off_centre_flue_twists_a_round_shell_from_the_side(stack):
    """An earthquake along the flue's offset causes no torque; across it, it does."""

    def shear(directions, angle):
        results, _ = checked(
            stack,
            liners=[LINER | FLUE],
            design={"code": "EN1992-1-1", "directions": directions},
            loads={"G": {"type": "dead"}, "E": QUAKE | {"q": 2, "direction": angle}},
            combinations={"U": {"G": 1, "E": 1}},
            modal={"modes": 20},
            mesh={"around": 12, "size": 5},
        )
        return max(results["design_profile"]["shear"])

    across = shear("given", 90)
    assert across > 1.02 * shear("given", 0)
    assert shear("all", 0) == approx(across, rel=0.005)
