"""Live loads, slabs, flues, corbels and what a building must take, against values by hand."""

import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import femshell as fs
from femshell.errors import InputError
from femshell.units import GRAVITY

G = {"G": {"type": "dead"}}
LIVE = {"type": "live", "pressure": 4e3}
BALCONY = {"z": 40, "width": 1.0, "thickness": 0.2}
STAIR = {"z": [0, 10], "pitch": 2.5, "thickness": 0.15, "core": 0.3}
BARS = {"diameter": 0.01, "spacing": 0.2}
FLUE = {"z": [10, 60], "diameter": 1.0, "thickness": 0.05, "material": "brick"}
GAMMA = 2400 * GRAVITY
COARSE = {"around": 8, "size": 10}


def checked(stack, design=None, loads=G, **tables):
    results = stack(
        mesh=COARSE,
        reinforcement=[{"z": 0, "ratio": 0.01, "hoop_ratio": 0.004}],
        design={"code": "TS500", **(design or {})},
        loads=loads,
        combinations={"U": dict.fromkeys(loads, 1)},
        **tables,
    ).run(stresses=False)
    rows = sorted(results["design_checks"], key=lambda row: row["utilisation"] or 0)
    return results, {(row["check"], row.get("face")): row for row in rows}


@pytest.mark.parametrize("elements", ["shell", "solid"])
def test_a_live_load_covers_each_floor_and_lends_its_share_of_mass(stack, elements):
    floors = {
        "balconies": [BALCONY],
        "stair": STAIR,
        "platforms": [{"z": 50, "thickness": 0.2, "hole": 1}],
    }
    areas = {
        "balconies": 2.5**2 - 1.5**2,
        "stair": 4 * (1.3**2 - 0.15**2),
        "platforms": 1.3**2 - 0.5**2,
    }
    loads = G | {key: LIVE | {"on": key, "mass_share": 0} for key in areas} | {"Q": LIVE}
    mesh = COARSE | {"elements": elements, "around": 24, "through": 1}
    lived, empty = (
        stack(**floors, loads=each, mesh=mesh, modal={"modes": 1}).run(stresses=False)
        for each in (loads, G)
    )
    whole = 4e3 * math.pi * sum(areas.values())
    for key, area in areas.items():
        assert lived.cases[key].base[2] == approx(4e3 * math.pi * area, rel=5e-3)
    assert lived.cases["Q"].base[2] == approx(whole, rel=5e-3)
    assert lived["model"]["mass"] - empty["model"]["mass"] == approx(
        0.3 * whole / GRAVITY, rel=5e-3
    )
    assert [lived.weight, lived.cases["G"].base[2]] == approx([empty.weight] * 2)


@pytest.mark.parametrize(("code", "row"), [("TS500", "1.4G+1.6Q"), ("ACI307-08", "1.2G+1.6Q")])
def test_a_live_load_joins_a_codes_combinations(stack, code, row):
    tower = stack(
        balconies=[BALCONY], loads=G | {"Q": LIVE}, combination_sets={"ULS": code}, mesh=COARSE
    )
    assert f"ULS: {row}" in tower.run(stresses=False).cases


@pytest.mark.parametrize(
    ("load", "message"), [(LIVE, "no balcony"), (LIVE | {"on": "stair"}, "no stair")]
)
def test_a_live_load_needs_a_floor(stack, load, message):
    with pytest.raises(InputError, match=message):
        stack(loads={"Q": load})


def test_a_balcony_is_a_cantilever_with_its_parapet(stack):
    balcony = BALCONY | {"parapet": {"height": 1.0, "thickness": 0.1}}
    crowded = G | {"Q": LIVE | {"pressure": 5e3}}
    results, rows = checked(stack, loads=crowded, balconies=[balcony])
    even, wall = 1.4 * 0.2 * GAMMA + 1.6 * 5e3, 1.4 * 0.1 * GAMMA * 2.45
    moment = (even * (1.5 + 2 * 2.5) / 6 + wall * 0.95 + 1.6e3 * 1.1 * 2.45) / 1.5
    assert rows["slab bending", "top"]["demand"] == approx(moment)
    assert rows["slab bending", "parapet"]["demand"] == approx(1.6e3)
    assert rows["slab shear", None]["demand"] == approx((even * 2 + wall) / 1.5 / 0.163)
    # With no bars given it passes on its concrete, and the verdict states the steel.
    area = rows["slab bending", "top"]["required"]
    assert area == approx(moment / (420e6 / 1.15 * 0.98 * 0.163), rel=0.01)
    assert results.verdict.passes
    assert f"{math.ceil(1e6 * area)} mm²/m at its top" in " ".join(results.verdict.conditions)

    for spacing, passes in ((0.2, True), (0.4, False)):
        steel = {"balconies": {"top": BARS | {"spacing": spacing}, "parapet": BARS}}
        results, _ = checked(stack, steel, crowded, balconies=[balcony])
        assert results.verdict.passes is passes


def test_a_balcony_that_no_steel_could_hold_fails_without_any(stack):
    results, _ = checked(stack, balconies=[BALCONY | {"width": 2.5, "thickness": 0.1}])
    assert (results.verdict.status, results.verdict.check) == ("fail", "slab bending")
    assert "5 kPa that was assumed" in " ".join(results.verdict.conditions)


def test_a_platform_has_the_collapse_load_of_a_round_plate(stack):
    _, rows = checked(stack, loads=G | {"Q": LIVE}, platforms=[{"z": 50, "thickness": 0.2}])
    assert rows["slab bending", "bottom"]["demand"] == approx(
        (1.4 * 0.2 * GAMMA + 6.4e3) * 1.3**2 / 6
    )


def test_a_liner_punches_the_platform_that_it_stands_on(stack):
    results, rows = checked(
        stack, liners=[FLUE | {"thickness": 0.4}], platforms=[{"z": 10, "thickness": 0.12}]
    )
    weight = 2000 * GRAVITY * math.pi * 0.6 * 0.4 * 50
    assert rows["slab punching", None]["demand"] == approx(
        weight / (2 * math.pi * 0.54 * 0.083), rel=1e-3
    )
    assert not rows["slab punching", None]["passes"] and ("corbel ties", None) not in rows
    assert results.verdict.status == "fail"


def test_the_slab_under_a_stepped_shaft_fails_in_punching():
    tower = fs.Tower.read(Path(__file__).parents[1] / "faults" / "inputs" / "step.toml")
    results = tower.changed({"mesh.around": 8, "mesh.size": 6}).run(stresses=False)
    row = next(row for row in results["design_checks"] if row["check"] == "slab punching")
    assert 1.18 <= row["utilisation"] <= 1.82  # By hand, as punching and as shear.


def test_a_flue_above_the_shell_takes_wind_and_is_held_against_its_strength(stack):
    wind = {"type": "wind", "code": "TS498"}
    flue = FLUE | {
        "z": [50, 66],
        "supports": [60],
        "hung": True,
        "centre": [0.5, 0],
        "strength": 1e6,
    }
    roof = [{"z": 60, "thickness": 0.3}]
    tall, rows = checked(stack, loads=G | {"W": wind}, liners=[flue], platforms=roof)
    flush, _ = checked(
        stack, loads=G | {"W": wind}, liners=[flue | {"z": [50, 60]}], platforms=roof
    )
    force = tall.cases["W"].base_shear - flush.cases["W"].base_shear
    assert force == approx(1.6 * 1100 * 6, rel=0.03)
    bending = 1.6 * 1100 * 6**2 / 2 / (math.pi * (1 - 0.9**4) / 32)
    assert rows["liner stress", None]["demand"] == approx(bending + 2000 * GRAVITY * 6, rel=0.04)
    assert not rows["liner stress", None]["passes"]
    with pytest.raises(InputError, match="too far above"):
        stack(liners=[flue | {"z": [50, 80]}])


def test_a_flue_must_clear_its_own_hole(stack):
    push = {"P": {"type": "force", "z": 60, "force": [5e4, 0, 0]}}
    flue, roof = (
        FLUE | {"z": [10, 62], "hole": 1.1, "centre": [0.5, 0]},
        [{"z": 60, "thickness": 0.3}],
    )
    _, rows = checked(stack, loads=G | push, liners=[flue], platforms=roof)
    assert rows["liner clearance", None]["capacity"] == approx(0.05)


def test_a_corbels_ties_hold_the_liner(stack):
    liner = FLUE | {"diameter": 2.0, "thickness": 0.2}
    _, rows = checked(stack, {"corbels": {"depth": 0.5, "ties": BARS}}, liners=[liner])
    force = 2000 * GRAVITY * 1.8 * 0.2 * 50 / 2.6  # On a metre of the inner face.
    tie = force * (0.4 / (0.8 * 0.45) + 0.2)
    assert rows["corbel ties", None]["demand"] == approx(tie / (420e6 / 1.15), rel=1e-3)


@pytest.mark.parametrize("direction", [0, 90])
def test_the_first_page_says_what_the_building_must_take(stack, direction):
    """A wind from any side finds a support that holds one way only."""
    wind = {"W": {"type": "wind", "code": "TS498"}}
    results, rows = checked(stack, loads=G | wind, supports=[{"z": 10, "direction": direction}])
    along = stack(loads=wind, supports=[{"z": 10}], mesh=COARSE).run(stresses=False)
    force = float(np.max(along.table("supports").force))
    assert rows["support force", None]["demand"] == approx(force, rel=0.02)
    assert "The building must take" in " ".join(results.verdict.conditions)
