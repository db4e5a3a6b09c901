"""Towers whose nonlinear verdict once said more than it had shown."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import femshell as fs
from benchmarks.nonlinear import towers
from femshell.analysis.excitation import GroundMotion
from femshell.nonlinear.criteria import CRITERIA
from femshell.nonlinear.damage import Damage
from femshell.tower.analysis import find_modes
from femshell.tower.nonlinear import judging
from femshell.tower.nonlinear.shaking import Shaker
from femshell.tower.nonlinear.shared_stick import stick_of
from tests.nonlinear.analyses import analysed, stages

INPUTS = Path(__file__).parent / "inputs"
COARSE = {"mesh.around": 8, "mesh.size": 3}


def read(name, changes=None, records=None):
    """Return an input with its records taken from this folder, or else left out."""
    text = (INPUTS / f"{name}.toml").read_text("utf-8")
    data = tomllib.loads(text.replace("../records", (records or Path()).as_posix()))
    if records is None:
        loads = data["loads"].items()
        data["loads"] = {name: load for name, load in loads if not load.get("nonlinear")}
    return fs.Tower(data).changed(COARSE | (changes or {}))


def suite(count, components=2, **more):
    seeds = np.arange(count * components).reshape(count, components)
    records = [[towers.accelerations(seed, 0.3, 2.0) for seed in each] for each in seeds]
    keys = {"type": "suite", "unit": "g", "step": 0.01, "scale_to": "E", "nonlinear": True}
    return keys | {"records": records} | more


def damages(stick, ratios, criterion="1 steel"):
    """Return analyses that each reach their ratio in a slice of their own."""
    tables = np.zeros((len(ratios), len(CRITERIA), len(stick.slices)))
    tables[range(len(ratios)), CRITERIA.index(criterion), range(len(ratios))] = ratios
    return [Damage(table, table[:2], table[:2], {}) for table in tables]


@pytest.mark.parametrize(
    ("ratios", "criterion", "expected"),
    [
        ([1.2, 0.9, 1.5], "1 steel", 1.2),
        ([1.1, 1.1, 0.1], "1 steel", 1.1),  # Most are beyond the level, though their mean is not.
        ([0.1, 0.2, 0.9], "shear", 0.9),  # No mean may hide a brittle failure.
    ],
)
def test_each_record_is_judged_by_its_own_worst_place(ratios, criterion, expected):
    stick = stick_of(find_modes(read("collapse-at-cracking-dip")))
    found = judging.usage(stick, damages(stick, ratios, criterion), "controlled damage", "mean")
    assert found.ratio == approx(expected)


def test_a_suite_whose_records_yield_at_different_heights_fails(shared):
    survival, histories = analysed(read("suite-mean", records=shared / "records"), "S")
    ratios = np.array([history.run.damage.ratio("collapse prevention") for history in histories])
    assert ratios.mean(axis=0).max() < 1 < ratios.max(axis=1).mean()  # Slice by slice, it passed.
    assert survival.status == "fail"
    assert survival.utilisation == approx(ratios.max(axis=1).mean() / 0.75, rel=1e-3)


def test_the_target_is_controlled_damage_unless_another_is_given():
    survival, _ = analysed(read("controlled-damage"))
    assert (survival.status, survival.utilisation) == ("fail", approx(1.02, abs=0.02))
    looser, _ = analysed(read("controlled-damage", {"design.performance": "collapse prevention"}))
    assert looser.utilisation != survival.utilisation and "collapse prevention" in looser.text


def test_a_push_whose_mode_has_too_little_mass_proves_nothing():
    survival, _ = analysed(read("pushover-only"))
    assert (survival.status, survival.departure) == ("incomplete", "loads.P")
    assert "47 %" in survival.text


def test_one_component_of_one_record_leaves_the_verdict_incomplete():
    tower = read("one-record", {"loads.S": suite(1, 1, scale=1), "design.stiffness": 1})
    verdict = tower.run(stresses=False)["design_verdict"]
    assert verdict["status"] != "pass"
    assert "asks for 11 different records" in verdict["text"]
    assert "two horizontal components" in verdict["text"]


@pytest.mark.parametrize(
    ("load", "reason"),
    [
        (suite(11), None),
        (suite(10), "it has 10"),
        (suite(11, 1), "two horizontal"),
        (suite(11, records=suite(1)["records"] * 11), "it has 1"),
        (suite(11, records=[[a, 2 * a] for a, _ in suite(11)["records"]]), "two horizontal"),
        (suite(11, scale=0.5), "below the spectrum"),
        (suite(11, damping=0.15), "over 5 %"),
        (suite(11, scale_to=None), "scaled to its spectrum"),
    ],
)
def test_what_a_suite_needs_to_be_a_proof(load, reason):
    tower = read("one-record", {"loads.S": load})
    found = list(judging.shortfalls(tower.loads["S"], tower))
    assert [reason in text for text in found] == [True] * bool(reason)


def test_a_table_has_the_targets_of_the_spectrum_that_it_lists():
    results = read("table-corner-period").run(stresses=False)
    for name in ("P", "Reference"):
        tops = [row["top"] for row in results["loads"][name]["targets"]]
        assert tops == approx([0.115, 0.194], rel=0.03)


def test_a_damper_does_not_shrink_the_target():
    targets = read("pushover-with-damper").run(stresses=False)["loads"]["P"]["targets"]
    assert [row["top"] for row in targets] == approx([0.093, 0.124], rel=0.05)


def test_the_dip_at_cracking_is_no_collapse():
    found = stages(analysed(read("collapse-at-cracking-dip"))[1])
    assert found["peak"].top == approx(0.388, rel=0.1) and found["collapse"].top > 0.388


def test_a_stone_minaret_has_one_answer_at_any_step(shared):
    half = {"loads.D.scale": 0.5}
    found = [
        analysed(read("stone-time-step", half | changes, shared / "records"), "D")[0]
        for changes in ({}, {"nonlinear.step": 0.0025})
    ]
    assert found[0].status == found[1].status
    assert found[0].utilisation == approx(found[1].utilisation, rel=0.15)


def test_a_joint_that_overturns_does_not_pass_crushing():
    loads = {"G": {"type": "dead"}, "H": {"type": "force", "z": 20, "force": [4e5, 0, 0]}}
    changes = {"loads": loads, "combinations": {"A": {"G": 1}, "B": {"G": 1, "H": 1}}}
    rows = read("stone-time-step", changes).run(stresses=False)["design_checks"]
    at_base = {row["check"]: row["passes"] for row in rows if row["z"] == 0}
    assert at_base["eccentricity"] is False and not at_base.get("crushing")


def test_a_lap_weakens_by_degrees_and_plain_bars_need_twice_the_length():
    """TS 500 asks 1.5 × 0.12 × 220/(0.35 √14) × 14 mm = 0.423 m of ribbed bars."""
    pushes = [
        analysed(read("plain-bar-laps", {"nonlinear.laps.0.length": length}))[1]
        for length in (0.41, 0.43, 0.6, 0.84, 0.86)
    ]
    peaks = [pushed.force.max() for pushed in pushes]
    assert peaks[:4] == sorted(peaks[:4]) and peaks[1] < 0.85 * peaks[-1]
    assert peaks[0] == approx(peaks[1], rel=0.03) and peaks[3] == approx(peaks[4], rel=0.03)
    ribbed = read("plain-bar-laps", {"reinforcement.1.plain": False})
    assert ribbed.nonlinear.laps[0].developed(ribbed) == approx(0.56 / 0.423, rel=0.01)


def test_the_minaret_with_plain_laps_breaks_above_its_transition_at_duzce(shared):
    survival, _ = analysed(read("plain-bar-laps", records=shared / "records"), "Duzce")
    assert (survival.status, survival.z) == ("fail", 8)


def test_an_oblong_tower_has_its_damping_along_both_sides():
    wall = {"height": 24, "shape": "rectangle", "diameter": 1.6, "depth": 4.5, "thickness": 0.2}
    tower = read("one-record", {"segments": [wall], "loads.S": suite(1)})
    shaker = Shaker.of(tower.loads["S"], find_modes(tower))
    for along in ("x", "y"):
        kick = GroundMotion(0.01 * np.arange(5), np.array([0, 0.01, 0.02, 0.01, 0]), along)
        sway = shaker([kick]).run.top[:, "xy".index(along)]
        peaks = sway[1:-1][(sway[1:-1] > sway[:-2]) & (sway[1:-1] > sway[2:])]
        assert np.log(peaks[1] / peaks[4]) / 3 / (2 * np.pi) == approx(0.05, abs=0.004)
