"""Pushovers and nonlinear histories of tower files, against closed forms and the shell model."""

import math
import re
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

import femshell as fs
from benchmarks.nonlinear import columns, towers
from femshell.nonlinear import marcher
from femshell.nonlinear.pushover import push
from femshell.tower.analysis import find_modes
from femshell.tower.nonlinear.stick.build import build_stick

G = 9.80665
CONCRETE = {"E": "30 GPa", "nu": 0.2, "density": 2400, "fc": "30 MPa"}
STONE = {"type": "masonry", "E": 2e11, "nu": 0.2, "density": 2000, "fc": 2e8, "cohesion": 1e6}
SHAFT = {"height": 24, "diameter": 2.4, "thickness": 0.21, "material": "concrete"}
STEEL = {"z": 0, "ratio": 0.01, "hoop_ratio": 0.004}
PUSH = {"type": "pushover", "pattern": "uniform"}
SPECTRUM = {"type": "spectrum", "code": "TBDY2018", "Ss": 1.0, "S1": 0.3, "soil": "ZC"}
WEIGHT = 2400 * G * 24 * math.pi * 0.21 * 2.19


def tower(loads, **more):
    keys = {"materials": {"concrete": CONCRETE, "stone": STONE}, "segments": [SHAFT]}
    keys |= {"mesh": {"around": 12, "size": 2, "elements": "shell"}, "modal": {"modes": 6}}
    return fs.Tower(keys | {"reinforcement": [STEEL], "loads": loads} | more)


def run(loads, **more):
    return tower(loads, **more).run(stresses=False)


def record(peak, seeds=(1,), **more):
    files = [towers.accelerations(seed, peak, 4.0) for seed in seeds]
    return {"type": "record", "unit": "g", "step": 0.01, "files": files, "nonlinear": True} | more


def events(results, name="P"):
    return {row["event"]: row for row in results["loads"][name]["events"]}


@pytest.fixture(scope="module")
def whole():
    loads = {"G": {"type": "dead"}, "E": SPECTRUM | {"elastic": True}, "P": PUSH}
    loads["Q"] = record(1.2, (1, 2, 3))
    return tower(loads, combinations={"U": {"G": 1}}).run()


def test_the_wall_cracks_at_the_moment_of_beam_theory(whole):
    area, inertia = math.pi * 0.21 * 2.19, math.pi * (2.4**4 - 1.98**4) / 64
    transformed, ft = 1 + 0.01 * (200 / 30 - 1), 0.3e6 * 30 ** (2 / 3)
    expected = (ft * transformed + WEIGHT / area) * inertia / 1.2
    assert events(whole)["first cracking"]["base_moment"] == approx(expected, rel=0.02)
    assert events(whole)["first cracking"]["z"] == 0


def test_the_stages_come_in_order_and_the_curve_ends_at_collapse(whole):
    found, curve = events(whole), whole["cases"]["P"]["curve"]
    order = ("first cracking", "first yield", "limited damage", "collapse prevention", "collapse")
    assert (np.diff([found[stage]["top"] for stage in order]) > 0).all()
    assert curve["top"][-2] <= found["collapse"]["top"] <= curve["top"][-1]
    assert whole.cases["P"].base_shear == approx(found["peak"]["base_shear"], rel=1e-6)
    assert curve["base_shear"] == approx(curve["lateral_force"], abs=5)


def test_the_results_keep_the_damage_and_the_report_shows_it(whole, tmp_path):
    whole.write(tmp_path)
    saved, page = fs.Results.read(tmp_path), (tmp_path / "report.html").read_text("utf-8")
    x, _, z = saved.mesh.points.T
    damage = saved.field("P", "damage")
    assert damage[(z == 0) & (x < -1)].min() == 2 and damage[(x > 1.05) | (z > 20)].max() == 0
    assert "The capacity curve of P" in page and "Missing here" not in page
    assert saved.arrays["Q ring displacements"].shape[0] <= 1000
    assert any("allows a pushover from 70 %" in text for text in saved["warnings"])


def test_the_energy_of_a_yielding_history_balances(whole):
    load, table = whole["loads"]["Q"], whole.table("history_Q")
    assert "first yield" in events(whole, "Q") and load["energy_error"] < 0.01
    assert load["peak_drift"] * 24 == approx(np.hypot(table.top_x, table.top_y).max(), rel=0.01)
    assert 0 < load["residual_drift"] < load["peak_drift"] / 2


def test_halving_the_slices_and_the_step_changes_little(whole):
    finer = run({"P": PUSH, "Q": record(1.2, (1, 2, 3))}, nonlinear={"refine": 2})
    assert finer["stick"]["slices"] > 1.9 * whole["stick"]["slices"]
    assert finer["loads"]["Q"]["step"] == approx(whole["loads"]["Q"]["step"] / 2)
    assert finer["loads"]["Q"]["peak_drift"] == approx(whole["loads"]["Q"]["peak_drift"], rel=0.05)
    tops = [events(each)["collapse prevention"]["top"] for each in (finer, whole)]
    assert tops[0] == approx(tops[1], rel=0.02)


def test_masonry_that_snaps_as_it_crushes_collapses_alike_on_any_slices():
    falls = []
    for refine in (1, 3):
        stick = build_stick(find_modes(towers.tower("masonry", nonlinear={"refine": refine})))
        pushed = push(stick, np.eye(3)[0], np.maximum(stick.points[:, 2], 0), None, np.zeros(1))
        falls.append(pushed.at_event(pushed.run.damage.events["collapse"], pushed.run.at))
    assert falls[0] == approx(falls[1], rel=0.05)


LINER = {"z": [0, 24], "diameter": 1.2, "thickness": 0.1, "material": "concrete"}
SPRINGS = {"type": "springs", "diameter": 5, "thickness": 1}
SPRINGS["stiffness"] = {"horizontal": 2e9, "rocking": 1e10, "vertical": 3e9}
PARTS = {
    "door": {"openings": [{"z": 1, "height": 2, "arc": 25, "angle": 30}]},
    "springs": {"foundation": SPRINGS},
    "support and damper": {
        "supports": [{"z": 8, "stiffness": 2e8, "direction": 20}],
        "dampers": [{"z": 23, "mass": 1000}],
    },
    "rigid support": {"supports": [{"z": 8, "direction": 20}]},
    "liner": {"liners": [LINER | {"supports": [0, 12], "guides": [11, 23]}]},
    "lean and jacket": {
        "lean": {"tilt": 0.5},
        "jackets": [{"z": [0, 8], "thickness": 0.08, "material": "concrete"}],
    },
}


@pytest.mark.parametrize("parts", PARTS.values(), ids=PARTS)
def test_a_weak_record_gives_the_shell_models_answer(parts):
    """The shell model has no bars, so neither has this tower."""
    weak = record(0.005, (1, 2), rayleigh=[0.5, 0.1])
    loads = {"G": {"type": "dead"}, "N": weak, "L": weak | {"nonlinear": False}}
    mesh = {"around": 24, "size": 1.5, "elements": "shell"}
    results = run(loads, reinforcement=[], analysis={"p_delta": "G"}, mesh=mesh, modal={}, **parts)
    assert max(abs(row["difference"]) for row in results["stick"]["periods"]) < 0.05
    for key in ("top_displacement", "base_shear", "base_moment"):
        ours, shell = (getattr(results.cases[name], key) for name in "NL")
        assert ours == approx(shell, rel=0.06), key
    for key in (key for key in ("support_force", "damper_stroke") if key in results.cases["L"]):
        ours, shell = (results.cases[name].resultant(key) for name in "NL")
        assert ours == approx(shell, rel=0.1), key


def test_a_softened_shell_model_warns_of_the_periods():
    results = run({"P": PUSH | {"top": 0.01}}, segments=[SHAFT | {"stiffness_factor": 0.5}])
    assert results["stick"]["periods"][0]["difference"] == approx(0.5**0.5 - 1, abs=0.03)
    assert any("by more than 5 %" in text for text in results["warnings"])


BLOCK = {"height": 12, "diameter": 2, "thickness": 0.5, "material": "stone"}
BLOCK |= {"shape": "polygon", "sides": 4}


def test_strong_masonry_rocks_as_a_rigid_block():
    """About its toe: F H/2 = W (B/2 − Δ/2)."""
    results = run({"P": PUSH | {"top": 0.3}}, segments=[BLOCK], reinforcement=[])
    weight, curve = 2000 * G * 12 * 3, results["cases"]["P"]["curve"]
    assert curve["base_shear"][-1] == approx(weight * (2 - 0.3) / 12, rel=0.05)


def test_a_footing_lifts_at_its_kern_and_overturns_about_its_edge():
    results = run({"P": PUSH}, foundation=SPRINGS | {"diameter": 4})
    weight = WEIGHT + 2400 * G * math.pi * 4
    lift, fall = (events(results)[stage] for stage in ("uplift", "collapse"))
    assert lift["base_moment"] + lift["base_shear"] == approx(weight * 2 / 4, rel=0.02)
    assert 0.9 < (fall["base_moment"] + fall["base_shear"]) / (weight * 2) < 1
    assert fall["z"] == -1


def test_masonry_slides_at_its_friction():
    materials = {"stone": STONE | {"cohesion": 0, "friction": 0.05}}
    results = run({"P": PUSH}, materials=materials, segments=[BLOCK], reinforcement=[])
    assert events(results)["collapse"]["cause"] == "the wall slides off a bed joint"
    sliding = events(results)["limited damage"]
    assert sliding["base_shear"] == approx(0.05 * 2000 * G * 36, rel=0.03)


def test_a_tower_that_leans_past_its_toe_falls_under_its_own_weight():
    results = run(
        {"P": PUSH}, segments=[BLOCK | {"height": 20}], reinforcement=[], lean={"tilt": 8}
    )
    assert "COLLAPSES under its dead load" in results["loads"]["P"]["survival"]["text"]


def test_a_collapse_fails_the_verdict():
    results = run(
        {"G": {"type": "dead"}, "Q": record(3.0)},
        reinforcement=[{"z": 0, "ratio": 0.04, "hoop_ratio": 0}],
    )
    assert results["loads"]["Q"]["outcome"] == "collapse"
    assert results["design_verdict"]["status"] == "fail"
    assert (results["loads"]["Q"]["utilisation"], results["loads"]["Q"]["peak_drift"]) == (
        None,
        None,
    )
    assert re.search(r"^Q +collapses$", results.summary(), re.MULTILINE)


def test_shear_that_needs_hoops_which_are_not_given_is_no_pass_and_no_collapse():
    steel = {"z": 0, "ratio": 0.04}
    load = run({"Q": record(1.6)}, reinforcement=[steel])["loads"]["Q"]
    assert (load["outcome"], load["survival"]["status"]) == ("stands", "incomplete")


def test_a_numerical_failure_is_neither_survival_nor_collapse(monkeypatch):
    march = marcher.march
    monkeypatch.setattr(marcher, "march", lambda *given: min(march(*given), 50))
    results = run({"G": {"type": "dead"}, "Q": record(0.1)})
    load = results["loads"]["Q"]
    assert (load["outcome"], load["performance"]) == ("numerical failure", None)
    assert results["design_verdict"]["status"] == "incomplete"


def test_a_tbdy_suite_turns_its_pairs_and_takes_their_mean():
    suite = record(0.3) | {"type": "suite", "scale_to": "E", "combine": "mean"}
    suite["records"] = [[*suite.pop("files"), towers.accelerations(2, 0.3, 4.0)]]
    results = run({"E": SPECTRUM | {"elastic": True}, "S": suite}, **PARTS["door"])
    load = results["loads"]["S"]
    assert len(load["scales"]) == 1 and [row["turned"] for row in load["records"]] == [False, True]
    tops = [row["top_displacement"] for row in load["records"]]
    assert tops[0] != approx(tops[1], rel=1e-4)
    assert results.cases["S"].top_displacement == approx(np.mean(tops))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"combinations": {"U": {"P": 1}}}, "combinations.U: 'P' is nonlinear"),
        ({"loads.P.top": 500}, 'is it "500 mm"'),
        ({"materials.concrete.fc": None, "reinforcement": []}, "needs materials.concrete.fc"),
        ({"nonlinear": {"laps": [{"z": 2, "length": 0.5}]}}, "add the bars' size"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(fs.InputError, match=message):
        tower({"P": PUSH}).changed(changes)


def test_a_linear_run_loads_none_of_the_kernels():
    code = "import sys, femshell.tower.run; sys.exit('femshell.nonlinear.marcher' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.slow
def test_the_laboratory_columns_peak_moments(shared):
    import pandas as pd

    rows = pd.read_csv(shared / "columns" / "columns.csv").itertuples()
    assert 0.95 <= np.median([row.peak_moment / columns.peak_moment(row) for row in rows]) <= 1.15


def test_a_pushover_agrees_with_opensees():
    pytest.importorskip("openseespy.opensees")
    from benchmarks.nonlinear.peer import Peer

    modes = find_modes(towers.tower("minaret"))
    stick = build_stick(modes)
    ours = push(stick, np.eye(3)[0], np.maximum(stick.points[:, 2], 0), 0.5, np.zeros(1))
    theirs = Peer(modes.tower_model, stick, 15).push(ours.run.at[::8])
    assert ours.force[::8] == approx(theirs, rel=0.03)
