"""Towers that passed although a load had no way down, or a part was taken as stronger than it is.

The right values are by hand, from statics or from a mechanism.
"""

import math

import pytest
from pytest import approx

import femshell as fs

G = 9.80665
QUAKE = {
    "type": "spectrum",
    "code": "TBDY2018",
    "Ss": 0.9,
    "S1": 0.25,
    "soil": "ZD",
    "R": 3,
    "D": 2,
}
RESISTANCES = {"length": 15, "capacity": "5 MN", "tension": "3 MN", "shear": "1 MN"}


def tower(*walls, **changes):
    """Each wall is a height, a diameter and a thickness. Its only load is its weight."""
    keys = ("height", "diameter", "thickness")
    return fs.Tower(
        materials={
            "concrete": {"E": "30 GPa", "nu": 0.2, "density": 2500, "fc": "30 MPa"},
            "brick": {"E": "10 GPa", "nu": 0.2, "density": 2000},
            "clay": {"E": "15 MPa", "nu": 0.4, "density": 1800},
        },
        segments=[dict(zip(keys, wall, strict=True), material="concrete") for wall in walls],
        reinforcement=[{"z": 0, "ratio": 0.01, "hoop_ratio": 0.006, "replace_cut_bars": True}],
        loads={"G": {"type": "dead"}},
        combination_sets={"ULS": "TS500"},
        design={"code": "TS500"},
        mesh={"around": 16, "size": 5},
    ).changed({key.replace("__", "."): value for key, value in changes.items()})


def worst(results, check):
    rows = [row for row in results["design_checks"] if row["check"] == check]
    return max((row for row in rows if row["utilisation"]), key=lambda row: row["utilisation"])


def on_a_cap(size, count, radius, **sizes):
    mat = {"diameter": size, "spacing": 0.2}
    piles = [{"radius": radius, "count": count, "diameter": 0.6} | RESISTANCES]
    return {
        "foundation": {"type": "fixed", "piles": piles, **sizes},
        "design__footing": {"bottom": mat, "top": mat},
    }


def flue(z, diameter, thickness):
    sizes = {"diameter": diameter, "thickness": thickness}
    return [{"z": z, "material": "brick", "guides": z[1:], "strength": "5 MPa", **sizes}]


def test_a_flue_that_stands_on_the_cap_bends_it():
    bare = tower((40, 8, 0.25), **on_a_cap("10 mm", 16, 3.875, diameter=9, thickness=0.8))
    lined = bare.changed({"liners": flue([0, 40], 3.0, 0.3)})
    weight, depth = 1.4 * 2000 * G * math.pi * 2.7 * 0.3 * 40, 0.8 - 0.075 - 0.01
    # The fan of yield lines inside the wall gives the sum of both mats' moments.
    fan = weight / (2 * math.pi) * (1 - 1.35 / 3.75)
    results = lined.run(stresses=False)
    assert bare.run(stresses=False)["design_verdict"]["passes"]
    assert worst(results, "footing steel")["demand"] * 365e6 * depth > fan / 2
    assert results["design_verdict"]["status"] == "fail"


def test_a_flue_in_the_opening_of_a_ring_stands_on_nothing():
    ring = on_a_cap("32 mm", 16, 3.875, diameter=9, inner_diameter=6.5, thickness=1.5)
    verdict = tower((40, 8, 0.25), liners=flue([0, 40], 3.0, 0.1), **ring).run(stresses=False)
    assert "nothing carries it" in verdict["design_verdict"]["text"]
    assert not verdict["design_verdict"]["passes"]


def test_the_verdict_states_the_load_of_a_flue_that_no_corbel_reaches():
    results = tower((30, 7, 0.45), liners=flue([10, 30], 4.0, 0.23)).run(stresses=False)
    weight = 1.4 * 2000 * G * math.pi * 3.77 * 0.23 * 20 / 1e3
    assert any(f"up to {weight:.0f} kN" in each for each in results["design_verdict"]["conditions"])


def test_a_shallow_corbel_is_a_slab_whose_concrete_may_crush():
    # Its 83 kN·m/m is more than 0.85 fcd d²/2 = 42 kN·m/m.
    corbels = {"depth": 0.12, "ties": {"diameter": "25 mm", "spacing": 0.1}}
    lined = tower((30, 7, 0.45), liners=flue([10, 30], 4.4, 0.23), design__corbels=corbels)
    verdict = lined.run(stresses=False)["design_verdict"]
    assert verdict["status"] == "fail" and "corbel ties" in verdict["text"]


@pytest.mark.parametrize("seat", [0.005, 0.05, 0.15])
def test_a_wall_bears_on_what_it_shares_with_the_one_below(seat):
    diameter = 2.6 + 2 * seat
    stepped = tower((6, 3.2, 0.3), (24, diameter, 0.2))
    weight = 1.4 * 2500 * G * math.pi * (diameter - 0.2) * 0.2 * 24
    bearing = worst(stepped.run(stresses=False), "step bearing")
    assert bearing["demand"] == approx(weight / (math.pi * (2.6 + seat) * seat), rel=0.01)
    assert (bearing["utilisation"] > 1) == (seat < 0.01)
    collared = stepped.changed({"design.collars": [6]}).run(stresses=False)["design_verdict"]
    assert collared["passes"] and any("collar" in each for each in collared["conditions"])


def test_the_piles_axial_forces_balance_the_moments_at_their_heads():
    cap = on_a_cap("32 mm", 6, 2.4, diameter=6.4, thickness=1.3)
    pushed = {"type": "force", "z": 18, "force": ["300 kN", 0, 0]}
    pinned = tower((18, 2.4, 0.25), loads__W=pushed, **cap).changed(
        {"combination_sets": None, "combinations.U": {"G": 1, "W": 1}}
    )
    soil = {
        "foundation.type": "springs",
        "foundation.layers": [{"thickness": 40, "material": "clay"}],
    }
    free, fixed = (each.run(stresses=False) for each in (pinned, pinned.changed(soil)))
    (said,) = [each for each in fixed["design_verdict"]["conditions"] if "bends its head" in each]
    heads = 6 * 1e3 * float(said.split()[-2])
    added = worst(fixed, "pile compression")["demand"] - worst(free, "pile compression")["demand"]
    assert added == approx(2 * heads / (6 * 2.4), rel=0.05)


def test_a_cap_spans_under_a_door():
    ring = on_a_cap("16 mm", 18, 3.8, diameter=8.8, inner_diameter=6.4, thickness=0.7)
    door = [{"z": 0, "height": 4, "width": 3.6}]
    results = tower((45, 8, 0.4), openings=door, **ring).run(stresses=False)
    # With hinges at both jambs and the middle, the ring's 1.2 m takes w L²/16 in each mat.
    moment = 1.4 * 2500 * G * 0.4 * 45 * 3.6**2 / 16 / 1.2
    assert 1 < worst(results, "footing steel")["demand"] * 365e6 * 0.61 / moment < 2
    assert results["design_verdict"]["status"] == "fail"


@pytest.mark.parametrize(("diameter", "passes"), [(18, False), (3.5, True)])
def test_the_wall_takes_what_a_balconys_rings_do_not(diameter, passes):
    # The wall resists 22 kN·m/m. Of the 61 at the root of the wide one, its rings take 16.
    balcony = [{"z": 24.8, "width": 2.4 if diameter > 10 else 1.5, "thickness": 0.25}]
    light = tower((25, diameter, 0.2), balconies=balcony, reinforcement__0__ratio=0.004)
    assert (worst(light.run(stresses=False), "wall at a balcony")["utilisation"] < 1) == passes


def test_a_tapering_base_has_its_moment_envelope():
    tapered = tower((12, [4.4, 2.2], 0.25), (20, 2.2, 0.25), loads__E=QUAKE, design__hinge=[0, 5.4])
    results = tapered.changed({"combination_sets.ULS": "TBDY2018"}).run(stresses=False)
    rows = [row for row in results["design_checks"] if row["check"] == "moment envelope"]
    assert any(row["z"] < 9 for row in rows)


@pytest.mark.parametrize(
    ("key", "changes"),
    [
        (
            "loads.E.Cd",
            {
                "loads.E": {"type": "spectrum", "code": "ASCE7", "SDS": 0.3, "SD1": 0.2, "R": 2},
                "loads.E.Cd": 1,
            },
        ),
        (
            "design.footing.top.fy",
            {"design.footing.top": {"diameter": "32 mm", "spacing": 0.2, "fy": "1500 MPa"}},
        ),
        (
            "materials.cap.fc",
            {
                "materials.cap": {"E": "40 GPa", "nu": 0.2, "density": 2500, "fc": "120 MPa"},
                "foundation.material": "cap",
            },
        ),
    ],
)
def test_a_part_cannot_pass_on_a_value_beyond_the_code(key, changes):
    cap = on_a_cap("32 mm", 6, 2.4, diameter=6.4, thickness=1.3)
    verdict = tower((18, 2.4, 0.25), **cap).changed(changes).run(stresses=False)["design_verdict"]
    assert not verdict["passes"] and f"{key} is beyond the code" in verdict["text"]


@pytest.mark.parametrize("push", [0.004, 0.007, 0.02])
def test_a_combination_that_punches_a_platform_more_does_not_lessen_its_bending(push):
    results = tower(
        (30, 7, 0.25),
        liners=flue([10, 30], 3.0, 0.2),
        platforms=[{"z": 10, "thickness": 0.5}],
        loads__E=QUAKE | {"Ss": 10 * push, "S1": 3 * push},
        combination_sets=None,
        combinations={"heavy": {"G": 1.4}, "shaken": {"G": 1, "E": 1}},
    ).run(stresses=False)
    weight, pressure = 1.4 * 2000 * G * math.pi * 2.8 * 0.2 * 20, 1.4 * 2500 * G * 0.5 + 1.6 * 2.5e3
    fan = pressure * 3.25**2 / 6 + weight / (2 * math.pi) * (1 - 1.4 / 3.25)
    assert worst(results, "slab bending")["demand"] > 0.999 * fan
