"""Towers whose shape fails where plane sections hold.

The least values are those of an independent cracked shell with no strain limits, or of mechanisms
by hand, so the truth is no lower. The upper ones keep the proof from being needlessly harsh.
"""

from pathlib import Path

import pytest

import femshell as fs

pytestmark = pytest.mark.shell


def run(name, **changes):
    tower = fs.Tower.read(Path(__file__).parent / "inputs" / f"{name}.toml")
    return tower.changed({"mesh.around": 12, "design.stiffness": 1} | changes).run(stresses=False)


def sections(results):
    return max(filter(None, results["design_profile"]["bending"]))


def test_the_plain_tube_passes():
    results = run("plain")
    (row,) = results["design_shell"]
    assert results.verdict.passes
    assert 0.92 < row["utilisation"] < 0.92 * (1.02 + row["second_order"]) + 0.01
    assert (row["cause"], row["direction"]) == ("vertical steel", 0)
    assert row["z"] < 0.5 and abs(row["angle"] - 180) < 15


@pytest.mark.parametrize(
    ("name", "least", "most", "heights", "causes"),
    [
        ("lantern", 1.61, 2.4, (17.9, 21.1), {"vertical steel", "wall bending"}),
        ("cone", 1.07, 1.6, (11.5, 12.5), {"kink"}),
        ("staggered", 1.02, 2.1, (2.5, 3.5), {"crushing"}),
        ("belfry", 1.2, 1.6, (14.7, 19.6), {"rocking"}),
        ("short-transition", 1.2, 1.7, (6.0, 7.0), {"kink", "vertical steel"}),
        ("setback", 1.2, 1.6, (9.5, 10.5), {"kink", "vertical steel", "wall bending"}),
        ("second-order", 1.45, 1.7, (0.0, 16.0), {"vertical steel", "instability"}),
    ],
)
def test_the_shell_fails_what_the_sections_pass(name, least, most, heights, causes):
    results = run(name)
    worst = results["design_shell"][0]
    assert results.verdict.status == "fail"
    assert sections(results) < 1.05
    assert least < worst["utilisation"] < most
    assert heights[0] <= worst["z"] <= heights[1]
    assert worst["cause"] in causes
    assert worst["cause_text"] in results.verdict.text


def test_the_slab_at_a_step_shears():
    results = run("step")
    (slab,) = (row for row in results["design_checks"] if row["check"] == "shell, slab shear")
    # 317 kN/m on 174; the slab's tension takes some of that strength.
    assert 1.7 < slab["utilisation"] < 2.4
    assert slab["z"] == 6 and results.verdict.status == "fail"


def test_a_new_opening_is_proved_under_the_earthquake_with_its_sill():
    results = run("new-opening", **{"loads.W": None})
    beside = [row for row in results["design_shell"] if 17 < row["z"] < 50]
    assert beside and all(row["combination"].startswith("ULS: G+E") for row in beside)
    cells = results.arrays["shell picture"]
    x, y, z = cells["corners"].mean(axis=1).T
    sill = (z > 29) & (z < 30) & (x > 0) & (abs(y) < 1.5)
    assert cells["cracks"][sill].max() > 1e-4


def test_a_jacket_does_not_make_a_tower_worse():
    bare, jacketed = (run("new-opening-jacket", **keys) for keys in ({"jackets": None}, {}))
    assert jacketed.verdict.status == bare.verdict.status == "pass"
    before, after = (
        max(row["utilisation"] for row in each["design_shell"] if row["z"] < 50)
        for each in (bare, jacketed)
    )
    assert after < 1.15 * before  # It stiffens the tower, which then draws a tenth more load.
