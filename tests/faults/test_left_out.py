"""Towers that passed because their file left something out.

The right values were found by writing that thing into the file, on the given stiffness.
"""

import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import femshell as fs
from benchmarks.vortex import ratios
from femshell.tower.analysis import load_tower

pytestmark = pytest.mark.states

INPUTS = Path(__file__).with_name("inputs")
AS_GIVEN = {"design.stiffness": 1, "design.soil_stiffness": 1}


def read(name, changes=()):
    tower = fs.Tower.read(INPUTS / f"{name}.toml")
    coarse = {"mesh.size": tower.height / 12} if tower.meshing.size is None else {}
    return tower.changed(coarse | dict(changes))


def run(name, changes=()):
    return read(name, AS_GIVEN | dict(changes)).run(stresses=False)


def worst(results, check, under=""):
    rows = [*results["design_checks"], *({"check": "bending"} | r for r in results["design"])]
    own = [row for row in rows if row["check"] == check and under in row["combination"]]
    return max(row["utilisation"] for row in own)


@pytest.mark.parametrize(
    ("name", "changes", "check", "under", "right"),
    [
        ("no-vortex", {}, "bending", "W vortex", 3.14),
        ("aci-importance", {}, "bending", "1.6W", 1.08),
        ("p-delta-wind", {}, "bending", "G+1.5W", 1.07),
        ("importance", {"mesh.around": 12, "loads.W": None}, "bending", "E by", 1.24),
        ("masonry-overstrength", {"loads.E.I": 1}, "sliding", "", 1.24),
        ("heat-with-quake", {"loads.E.I": 1}, "bending", "+T", 1.07),
        ("damper", {"loads.E.I": 1}, "bending", "without dampers", 1.23),
    ],
)
def test_what_the_code_requires_is_done_unasked(name, changes, check, under, right):
    results = run(name, changes)
    assert results.verdict.status == "fail"
    # Most of the right values are of first order, and the verdict has P-delta.
    assert worst(results, check, under) == approx(right, rel=0.04)


@pytest.mark.parametrize(
    ("name", "changes", "keys", "right"),
    [
        ("large-R", {"loads.E.I": 1}, ["loads.E.R"], 1.29),
        ("masonry-R", {"loads.E.I": 1}, ["loads.E.R", "loads.E.D"], 1.15),
        ("lateral-force", {"loads.E.I": 1}, ["loads.E.method"], 1.21),
        ("wrong-set", {}, ["combination_sets.ULS"], 1.16),
    ],
)
def test_an_input_beyond_the_code_passes_only_with_its_reason(name, changes, keys, right, tmp_path):
    verdict = run(name, changes).verdict
    assert verdict.status == "fail" and verdict.utilisation == approx(right, rel=0.04)
    assert all(f'"{key}"' in verdict.text for key in keys)
    steel = {f"reinforcement.{i}.ratio": 0.008 for i in range(3)} if "lateral" in name else {}
    reasons = {"design.departures": dict.fromkeys(keys, "Letter of 3 May")}
    results = run(name, changes | steel | reasons)
    assert results.verdict.passes and len(results.verdict.departures) == len(keys)
    if name == "large-R":
        results.write(tmp_path)
        assert "Letter of 3 May" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "changes", "key"),
    [
        ("large-R", {"loads.E.R": 3, "loads.E.D": 1}, "loads.E.D"),
        ("large-R", {"loads.E.R": 3, "loads.E.I": 0.5}, "loads.E.I"),
        ("large-R", {"loads.E.R": 3, "design.stiffness": 0.2}, "design.stiffness"),
        ("aci-importance", {"loads.W.importance": 1}, "loads.W.importance"),
        ("aci-importance", {"loads.W.cf": 0.3}, "loads.W.cf"),
        ("aci-importance", {"loads.W.height": 60}, "loads.W.height"),
        ("aci-importance", {"design.phi": 1}, "design.phi"),
        ("no-vortex", {"loads.W.log_decrement": 0.19}, "loads.W.log_decrement"),
        ("hot-wall", {}, "loads.T.gas"),
        ("large-R", {"materials.concrete.fc": "14 MPa"}, "materials.concrete.fc"),
        ("large-R", {"reinforcement.0.fy": "220 MPa"}, "reinforcement.fy"),
    ],
)
def test_no_amount_of_steel_hides_a_departure(name, changes, key):
    steel = {"reinforcement.0.ratio": 0.03, "reinforcement.0.hoop_ratio": 0.02, "mesh.around": 8}
    verdict = run(name, steel | changes).verdict
    assert not verdict.passes and f'"{key}"' in verdict.text


def test_an_override_that_raises_the_wind_is_no_departure():
    verdict = run("aci-importance", {"loads.W.cf": 1.0, "reinforcement.0.ratio": 0.03}).verdict
    assert not any("beyond the code" in gap for gap in verdict.not_checked)


def test_weak_materials_are_not_designed():
    with pytest.raises(fs.InputError, match=r"TBDY 2018 7\.2\.5"):
        fs.design_tower(read("weak-materials", AS_GIVEN | {"mesh.around": 8, "balconies": None}))


def test_a_tbdy_spectrum_keeps_its_rules_in_another_codes_set():
    other = {"combination_sets.ULS": "EN1990", "design.code": "EN1992-1-1", "loads.E.R": 3}
    results = run("large-R", other)
    assert any("0.54G+(E by 100-30)" in row["combination"] for row in results["design"])
    assert any(row["code"] == "TBDY2018" for row in results["design_checks"])


def test_the_minimum_base_shear_is_met_with_or_without_its_key():
    asked, unasked = (run("same-hash", {"loads.E.scale_to_minimum": k}) for k in (True, None))
    assert unasked.verdict.utilisation == approx(asked.verdict.utilisation, rel=1e-6)
    assert unasked.cases["E"].base_shear < 0.99 * asked.cases["E"].base_shear  # As it is written.
    left_out = read("same-hash")
    assert left_out.digest() != left_out.changed({"loads.E.I": 1}).digest()


@pytest.mark.parametrize(
    ("name", "key", "factor", "right"),
    [
        ("vortex-cliff", "design.stiffness", 0.9, 1.55),
        ("soil-cliff", "design.soil_stiffness", 2, 1.28),
    ],
)
def test_a_design_on_the_edge_of_a_cliff_fails(name, key, factor, right):
    results = run(name, {key: factor, "mesh.size": 12, "mesh.around": 12, "loads.T": None})
    assert results.verdict.status == "fail" and results.verdict.utilisation > 0.95 * right
    assert getattr(results.verdict, key.removeprefix("design.")) == factor


def test_a_hot_wall_fails_in_service_by_any_code():
    hoops, wall = run("hot-hoops", {"mesh.size": None}), run("hot-wall")
    rows = {row["check"]: row for row in hoops["design_checks"] if row["passes"] is False}
    assert rows["steel stress at a crack, hoop"]["demand"] == approx(618e6, rel=0.02)
    assert rows["crack width, hoop"]["utilisation"] > 1
    assert max(r["utilisation"] for r in wall["design_checks"] if r["kind"] == "service") > 1.35
    assert any("EN 1992-1-1 is used" in text for text in hoops.verdict.covers)


def test_permanent_bending_cracks_the_wall():
    results = run("permanent-bending-cracks")
    assert 0.29 <= 0.3 * worst(results, "crack width, vertical") <= 0.47  # In mm.


def test_a_mosque_sways_unless_the_file_says_otherwise():
    def held(**keys):
        return run("mosque", {"loads.E.I": 1, "mesh.around": 12, "supports": [{"z": 9, **keys}]})

    assert worst(held(period=0), "bending") == approx(0.96, rel=0.04)
    for period, right in ((0.2, 1.23), (0.3, 1.89)):
        assert worst(held(mass="1500 t", period=period), "bending") == approx(right, rel=0.06)
    unknown = held()
    assert worst(unknown, "bending") > 1.89 and "supports.0.period" in unknown.verdict.text


def test_a_rigid_support_over_a_height_gives_forces_that_converge():
    def shear(z, size):
        changes = {"supports": [{"z": z}], "mesh.size": size, "design": None, "reinforcement": None}
        case = read("support-range", changes | {"output.cuts": [8.9]}).run(stresses=False)
        return case["cases"]["E"]["cuts"][-1]["force"][0]

    assert shear([0, 9], 0.5) == approx(shear([0, 9], 1.5), rel=0.03)
    assert shear([8.8, 9], 1.5) == approx(shear(9, 1.5), rel=0.03)


def test_a_heavy_footing_does_not_cancel_the_minimum_base_shear():
    results = read("footing-mass", {"design": None, "reinforcement": None}).run(stresses=False)
    (cut,) = (cut for cut in results["cases"]["E"]["cuts"] if cut["z"] == 9.5)
    assert cut["force"][4] == approx(8903e3, rel=0.05)  # That on a massless footing.
    assert any(
        "factor to the minimum" in r["quantity"] for r in results["foundation"]["comparison"]
    )


def test_a_spire_in_two_segments_is_still_a_spire():
    shaft = {"height": 30, "diameter": 3, "thickness": 0.25}
    whole = [{"height": 6, "diameter": [3, 0], "thickness": 0.12}]
    split = [whole[0] | {"height": 3, "diameter": ends} for ends in ([3, 1.5], [1.5, 0])]
    one, two = (run("aci-importance", {"segments": [shaft, *s]}).verdict for s in (whole, split))
    assert two.status == one.status and two.utilisation == approx(one.utilisation, rel=0.02)
    assert "minimum wall" not in two.text


def shedding(name, changes=()):
    """Return the first mode's factors under the load V, on the given stiffness."""
    action = load_tower(read(name, {"mesh.size": 12} | dict(changes))).actions["V"]
    return {key: factor.value for key, factor in action.checks[0].trace.factors.items()}


def test_a_large_chimney_does_not_sway_by_metres():
    assert shedding("vortex-7m")["y"] == approx(0.39, rel=0.1)
    vortex = {"loads.V": {"type": "vortex", "code": "EN1991-1-4", "wind": "W"}}
    found = shedding("no-vortex", vortex)
    assert (found["y1"], found["y2"]) == approx((0.41, 0.30), rel=0.03)


def test_a_neighbour_raises_the_vortex_shedding():
    beside = {"neighbours": [{"distance": "372 ft", "diameter": "62 ft"}]}
    assert shedding("job-chimney", beside)["Ma"] == approx(2561e6, rel=0.03)
    vortex = {"loads.V": {"type": "vortex", "code": "EN1991-1-4", "wind": "W", "approach": 1}}
    alone, near, far = (
        shedding("no-vortex", vortex | {"neighbours": [{"distance": 7 * a, "diameter": 7}]})["y"]
        for a in (20, 6, 15)
    )
    # EN 1991-1-4 E.1.5.2.7: 1.5 on the lift, and a lower Strouhal number.
    assert near / alone == approx(1.5 * (0.18 / (0.1 + 0.085 * math.log10(6))) ** 2, rel=0.06)
    assert far == approx(alone)


def test_few_measured_chimneys_are_underestimated(shared):
    found = np.array(list(ratios(shared / "vortex" / "chimneys.csv").values()))
    assert len(found) == 27 and (found < 1).sum() <= 2
