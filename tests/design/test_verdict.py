"""The three verdicts, and each rule against a value that is worked by hand."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from femshell import Results, Tower
from femshell.design import Section, Steel, Strength
from femshell.strength.footing import FootingPlan, FootingSlab
from femshell.tower.analysis import load_tower, solve_tower
from femshell.tower.checks.verdict import check
from femshell.tower.demands.find import find_demands

AREA = np.pi * (1.15**2 - 0.9**2)
WEIGHT = 2400 * 9.80665 * AREA * 20
G, PUSH = {"type": "dead"}, {"type": "force", "z": 20, "force": [1e5, 0, 0]}
TUBE = Tower(
    {
        "materials": {"concrete": {"E": 30e9, "nu": 0.2, "density": 2400, "fc": 25e6}},
        "segments": [{"height": 20, "diameter": 2.3, "thickness": 0.25}],
        "mesh": {"around": 16, "size": 2},
        "loads": {"G": G, "H": PUSH},
        "combinations": {"U": {"G": 0.9, "H": 1.3}},
        "reinforcement": [{"z": 0, "ratio": 0.01, "hoop_ratio": 0.003}],
        "design": {"code": "TS500"},
    }
)
TBDY = {"type": "spectrum", "code": "TBDY2018", "Ss": 1.0, "S1": 0.3, "soil": "ZC", "R": 3, "D": 2}
SHAKEN = TUBE.changed({"loads": {"G": G, "E": TBDY}, "combinations": {"U": {"G": 1, "E": 1}}})
FOOTING = {"foundation": {"type": "fixed", "diameter": 8, "thickness": 1}, "design.bearing": 3e5}


# So that one addition of the verdict is tested at a time.
ONLY_THAT = {
    "design.stiffness": 1,
    "design.soil_stiffness": 1,
    "design.departures": {"combinations": "Those of the hand calculation"},
}


def demands_of(tower):
    return find_demands(solve_tower(load_tower(tower), stresses=False))


@pytest.fixture(scope="module")
def with_steel():
    demands = demands_of(TUBE)
    return lambda changes: check(TUBE.changed(changes), demands)


def checked(tower, changes):
    return check(changed := tower.changed(changes), demands_of(changed))


def as_written(tower, demands):
    return check(tower, replace(demands, others=()))


def rows(result):
    return [each.row() for each in result.checks]


def row(result, name, **keys):
    return next(r for r in rows(result) if r["check"] == name and keys.items() <= r.items())


def bars(outer, inner):
    faces = {"outer": outer, "inner": inner}
    given = {name: {"bars": f[0], "diameter": f[1] / 1e3} for name, f in faces.items() if f}
    return {"reinforcement": [{"z": 0, **given, "hoops": {"diameter": 0.01, "spacing": 0.2}}]}


def test_a_pass_has_no_gaps_and_its_quantities(with_steel):
    result = with_steel({})
    verdict = result.verdict
    assert (verdict.status, verdict.passes, verdict.not_checked) == ("pass", True, [])
    assert (verdict.check, verdict.z) == ("bending", 0)
    assert result.quantities["concrete"] == pytest.approx(20 * AREA, rel=1e-3)
    assert result.quantities["steel"] == pytest.approx(7850 * 0.013 * 20 * AREA, rel=1e-3)
    required = result.profile["required_ratio"][0]
    assert with_steel({"reinforcement.0.ratio": required}).verdict.utilisation == pytest.approx(
        1, 1e-3
    )
    assert with_steel({"reinforcement.0.ratio": 0.98 * required}).verdict.status == "fail"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"reinforcement.0.hoop_ratio": None}, r"Required: 0\.15 %; give hoops"),
        (
            {"reinforcement": None},
            r"No reinforcement is given at z = 0 to 20 m\. Required: up to 0\.3",
        ),
        (FOOTING | {"foundation.diameter": 2}, "narrower than the tower"),
        ({"design.code": "fibre"}, "Add a code of practice"),
        ({"design.bearing": 2e5}, "foundation.diameter is missing"),
        ({"combinations": None, "loads.H.force": [1e4, 0, 0]}, "No factored combination"),
        ({"combinations.U": {"G": 1.4}}, "not checked under H"),
        (FOOTING | {"design.bearing": None}, r"design.bearing is missing\. Required: \d+ kPa"),
        (FOOTING | {"foundation.thickness": 0.8}, r"Required: \d+ mm²/m each way"),
        (
            {"loads.H": TBDY | {"Ss": 0.2, "S1": 0.05}, "modal": {"modes": 2}},
            r"modal mass participation of H is [\d.]+ %, where 95 % is required",
        ),
    ],
)
def test_what_cannot_be_checked_is_no_pass(changes, words):
    verdict = checked(TUBE, changes).verdict
    assert (verdict.status, verdict.passes) == ("incomplete", False)
    assert re.search(words, " ".join(verdict.not_checked)) and re.search(words, verdict.text)


WEAK = TBDY | {"Ss": 0.2, "S1": 0.05, "scale_to_minimum": False}
TEC = {"type": "spectrum", "code": "TEC2007", "A0": 0.1, "soil": "Z1", "R": 3}
DOOR = {"openings": [{"z": 0, "height": 2, "width": 0.8}], "modal": {"modes": 7}}
ONE_SIDE = {"design.departures": {"design.directions": "It stands in a narrow gorge"}}
ACROSS_THE_DOOR = DOOR | {"loads.E": TEC | {"direction": 90, "scale_to_minimum": False}}


@pytest.mark.parametrize(
    ("changes", "required"),
    [
        # Three pairs of bending modes hold 87 to 93 % of a cantilever's mass.
        ({"loads.E": WEAK, "modal": {"modes": 8}}, 95),  # TBDY 2018 4.8.1.2
        ({"loads.E": WEAK | {"missing_mass": True}, "modal": {"modes": 8}}, None),
        ({"loads.E": WEAK}, None),
        ({"loads.E": TEC | {"scale_to_minimum": False}, "modal": {"modes": 8}}, None),
        # The seventh mode bends across the door. Its partner toward the door is left out.
        (ACROSS_THE_DOOR, 90),
        (ACROSS_THE_DOOR | {"design.directions": "given"} | ONE_SIDE, None),
    ],
)
def test_a_pass_needs_the_codes_share_of_the_mass_in_each_checked_direction(changes, required):
    verdict = checked(SHAKEN, changes).verdict
    assert verdict.status == ("incomplete" if required else "pass")
    assert (f"where {required} % is required" in verdict.text) == bool(required)


def test_shear_beyond_the_concrete_without_hoops_is_no_pass():
    low = {"type": "force", "z": 1, "force": [1e6, 0, 0]}
    result = checked(TUBE, {"loads.H": low, "reinforcement.0.hoop_ratio": None})
    assert result.verdict.status == "incomplete" and result.profile["shear"][0] is None
    # TS 500, Eqs. (8.1) to (8.5), just under the load.
    concrete = 0.8 * 0.65 * 0.35 * 5 / 1.5 * (1 + 0.07 * 0.9 * 0.95 * WEIGHT / AREA / 1e6)
    required = (1.3 / (AREA / 2) - concrete) / (420 / 1.15)
    assert max(result.profile["required_hoop_ratio"]) == pytest.approx(required, rel=2e-3)
    assert f"Required: {100 * required:.2f} %" in result.verdict.not_checked[0]


@pytest.mark.states
def test_second_order_effects_fail_a_tower_unasked():
    slender = {"segments.0.height": 55, "loads.H.force": [2e5, 0, 0], "design.deflection_limit": 1}
    tower = TUBE.changed(slender | ONLY_THAT | {"masses": [{"z": 55, "mass": 3e5}]})
    demands = demands_of(tower)
    required = as_written(tower, demands).profile["required_ratio"][0]
    close, ample = (
        check(tower.changed({"reinforcement.0.ratio": f * required}), demands) for f in (1.03, 3)
    )
    assert close.verdict.status == "fail" and "P-delta" in close.verdict.covers[0]
    assert ample.verdict.passes


STONE = {"type": "masonry", "E": 1.5e9, "nu": 0.2, "density": 2000, "fc": 8e6, "cohesion": 2e5}
TALL = {"segments.0.height": 90, "loads.H.z": 90, "loads.H.force": [2.5e4, 0, 0]}
MAT = {"diameter": 0.025, "spacing": 0.15}
RAFT = {"type": "fixed", "diameter": 6, "thickness": 1.5}
PILES = {"count": 8, "radius": 2.5, "diameter": 0.6, "length": 15, "tension": 1e6, "shear": 1e6}
PILED = {"type": "springs", "piles": [PILES], "layers": [{"thickness": 30, "material": "sand"}]}


@pytest.mark.states
def test_masonry_that_p_delta_fails_does_not_pass_without_it():
    shaft = {"height": 30, "diameter": 2.2, "thickness": 0.3}
    push = {"loads.H.z": 30, "loads.H.force": [1.7e4, 0, 0], "design.deflection_limit": 1}
    tower = TUBE.changed(
        {"materials": {"stone": STONE}, "segments": [shaft], "reinforcement": None}
        | push
        | ONLY_THAT
    )
    assert checked(tower, {"analysis.p_delta": "G"}).verdict.status == "fail"
    demands = demands_of(tower)
    verdict = check(tower, demands).verdict
    assert as_written(tower, demands).verdict.passes
    assert (verdict.status, verdict.check) == ("fail", "eccentricity")
    assert checked(tower, {"loads.H.force": [1e4, 0, 0]}).verdict.passes


@pytest.mark.parametrize(
    ("name", "key", "foundation"),
    [
        ("bearing pressure", "design.bearing", RAFT),
        ("pile compression", "foundation.piles.0.capacity", RAFT | PILED),
    ],
)
@pytest.mark.states
def test_a_foundation_that_p_delta_fails_does_not_pass_without_it(name, key, foundation):
    design = {"code": "TS500", "deflection_limit": 1, "footing": {"bottom": MAT, "top": MAT}}
    sand = {"E": 2e8, "nu": 0.3, "density": 1900}
    tower = TUBE.changed(
        TALL
        | {"foundation": foundation, "design": design, "materials.sand": sand}
        | {"segments.0.material": "concrete"}
        | ONLY_THAT
    )
    demands = demands_of(tower)
    demand = row(as_written(tower, demands), name)["demand"]
    close, ample = (tower.changed({key: factor * demand}) for factor in (1.01, 1.2))
    second = checked(close, {"analysis.p_delta": "G"}).verdict
    assert (second.status, second.check) == ("fail", name)
    verdict = check(close, demands).verdict
    assert (verdict.status, verdict.utilisation) == (
        "fail",
        pytest.approx(second.utilisation, 1e-3),
    )
    assert check(ample, demands).verdict.passes


@pytest.mark.states
def test_a_base_shear_under_the_minimum_is_raised_unasked():
    tower = SHAKEN.changed({"segments.0.height": 30, "design.deflection_limit": 1} | ONLY_THAT)
    tower = tower.changed(
        {"loads.E.I": 1, "loads.E.S1": 0.6, "loads.E.Ss": 1.5, "analysis.p_delta": "G"}
    )
    demands = demands_of(tower)
    required = as_written(tower, demands).profile["required_ratio"][0]
    close, ample = (
        tower.changed({"reinforcement.0": {"z": 0, "ratio": f * required, "hoop_ratio": 0.006}})
        for f in (1.03, 2)
    )
    verdict = check(close, demands).verdict
    assert verdict.status == "fail" and "minimum base shear" in verdict.covers[0]
    assert checked(close, {"loads.E.scale_to_minimum": True}).verdict.status == "fail"
    assert not check(close.changed({"loads.E.scale_to_minimum": False}), demands).verdict.passes
    assert check(ample, demands).verdict.passes


@pytest.mark.states
def test_a_footing_that_lifts_is_checked_again_under_the_minimum_base_shear():
    mat = {"diameter": 0.04, "spacing": 0.1}
    tower = SHAKEN.changed(
        {"segments.0.height": 30, "loads.E.S1": 0.6, "loads.E.Ss": 1.5, "analysis.p_delta": "G"}
        | {"reinforcement": [{"z": 0, "ratio": 0.03, "hoop_ratio": 0.01}]}
        | {"foundation": {"type": "fixed", "diameter": 10, "thickness": 2.5}}
        | {"design.deflection_limit": 1, "design.friction": 1, "design.contact": 0.2}
        | {"design.overturning": 1, "design.footing": {"bottom": mat, "top": mat}}
        | {"loads.E.I": 1}
        | ONLY_THAT
    )
    demands = demands_of(tower)
    raised = demands.others[0][1].cases["E"].base_shear / demands.cases["E"].base_shear
    pressure = row(as_written(tower, demands), "bearing pressure")["demand"]
    # There is room for a pressure that grows in step with the base shear, but it grows faster.
    close = tower.changed({"design.bearing": 1.02 * raised * pressure})
    scaled = checked(close, {"loads.E.scale_to_minimum": True}).verdict
    assert (scaled.status, scaled.check) == ("fail", "bearing pressure")
    verdict = check(close, demands).verdict
    assert (verdict.status, verdict.utilisation) == (
        "fail",
        pytest.approx(scaled.utilisation, 1e-3),
    )
    assert check(tower.changed({"design.bearing": 2 * pressure}), demands).verdict.passes


def test_the_minimum_wall_of_aci_307():
    wide = {"segments": [{"height": 20, "diameter": 20.5, "thickness": 0.25}]}
    result = checked(TUBE, wide | {"design.code": "ACI307-08"})
    assert (result.verdict.status, result.verdict.check) == ("fail", "minimum wall")
    # 8 in, and 1/8 in for each foot of inside diameter over 28 ft.
    inches = 8 + (20 / 0.3048 - 28) / 8
    assert row(result, "minimum wall")["demand"] == pytest.approx(0.0254 * inches, rel=2e-3)


@pytest.mark.parametrize(
    ("outer", "inner", "fails"),
    [
        ((40, 16), (30, 14), set()),
        ((70, 16), None, {"layers"}),
        ((30, 14), (40, 16), {"outer steel"}),
        ((40, 16), (40, 12), {"bar size"}),
    ],
)
def test_the_layers_of_aci_307(with_steel, outer, inner, fails):
    result = with_steel(bars(outer, inner) | {"design.code": "ACI307-08"})
    assert {r["check"] for r in rows(result) if r["passes"] is False} == fails
    assert result.verdict.passes == (not fails)
    assert row(result, "hoop steel")["capacity"] == pytest.approx(2 * 78.54e-6 / 0.2 / 0.25, 1e-4)


def test_rules_that_need_bars_are_conditions_of_a_ratio(with_steel):
    verdict = with_steel({"design.code": "ACI307-08"}).verdict
    assert verdict.passes and any("two layers" in text for text in verdict.conditions)


def test_the_bars_at_an_opening():
    tower = TUBE.changed({"openings": [{"z": 0, "height": 2, "width": 0.8}]})
    demands = demands_of(tower)
    assert row(without := check(tower, demands), "opening steel")["kind"] == "condition"
    assert without.verdict.passes
    for count, status in ((2, "fail"), (6, "pass")):
        added = [{"jamb": {"bars": count, "diameter": 0.016}}]
        result = check(tower.changed({"design.openings": added}), demands)
        assert result.verdict.status == status
        jamb = row(result, "opening steel", part="jamb")
        assert jamb["demand"] == pytest.approx(0.01 * 0.25 * 0.8 / 2, rel=0.12)
        assert jamb["capacity"] == pytest.approx(count * 201.06e-6, rel=1e-4)


def test_tbdy_raises_the_shear_and_the_footings_moment_but_not_the_walls():
    tower = SHAKEN.changed(FOOTING)
    demands = demands_of(tower)
    shear, moment = demands.cases["E"].base_shear, demands.cases["E"].base_moment
    factors = []
    for ratio in (0.004, 0.008, 0.04):
        result = check(tower.changed({"reinforcement.0.ratio": ratio}), demands)
        assert result.bending[0][0].demand == pytest.approx(moment)
        # 7.10 gives D; 7.6.6.3 gives 1.25 Mr/Md, up to 1.2 D.
        factor = np.clip(1.25 * result.bending[0][0].capacity / moment, 2, 2.4)
        factors.append(factor)
        wall = row(result, "shear", code="TBDY2018")
        assert wall["demand"] == pytest.approx(factor * shear / (AREA / 2), rel=1e-3)
        # Eq. (7.17): 0.65 × 0.35 √25/1.5 + 0.003 × 420/1.15.
        assert wall["capacity"] == pytest.approx(1.854e6, rel=1e-3)
        assert row(result, "sliding")["demand"] == pytest.approx(factor * shear, rel=1e-3)
        tipping = row(result, "overturning")["demand"]
        assert 2 * moment + 0.8 * factor * shear < tipping < 2 * moment + factor * shear
    assert 2 == factors[0] < factors[1] < factors[2] == 2.4


def test_the_minimum_steel_and_spacing_of_tbdy():
    tower = SHAKEN.changed({"loads.E.Ss": 0.2, "loads.E.S1": 0.05})
    demands = demands_of(tower)

    def failing(changes):
        return {
            r["check"] for r in rows(check(tower.changed(changes), demands)) if r["passes"] is False
        }

    assert failing({"reinforcement.0.ratio": 0.0025, "reinforcement.0.hoop_ratio": 0.0025}) == set()
    assert failing({"reinforcement.0.ratio": 0.0024}) == {"least steel"}
    assert failing({"reinforcement.0.hoop_ratio": 0.0024}) == {"minimum hoop steel"}
    # The outer bars lie on a circle of 6.86 m, and the inner on one of 6.02 m.
    assert failing(bars((28, 16), (25, 16))) == set()
    assert failing(bars((27, 16), (25, 16))) == {"vertical bar spacing"}
    wide = {"diameter": 0.016, "spacing": 0.26}
    assert failing({"reinforcement": [{"z": 0, "ratio": 0.01, "hoops": wide}]}) == {
        "hoop bar spacing"
    }


def test_a_footing_slides_lifts_and_bends():
    mat = {"diameter": 0.02, "spacing": 0.1}
    result = checked(
        TUBE, FOOTING | {"design.friction": 0.5, "design.footing": {"bottom": mat, "top": mat}}
    )
    axial = 0.9 * (WEIGHT + 2400 * 9.80665 * np.pi * 16)
    assert row(result, "sliding")["utilisation"] == pytest.approx(1.3e5 * 1.1 / (0.5 * axial), 1e-3)
    # Half a circle stays in contact up to an eccentricity of 3π/16 radii.
    lifting = row(result, "uplift")
    assert (lifting["demand"], lifting["capacity"]) == pytest.approx(
        (1.3e5 * 21 / axial, 3 * np.pi / 4), 1e-3
    )
    assert row(result, "footing steel")["capacity"] == pytest.approx(3142e-6, rel=1e-3)
    assert result.verdict.passes
    slippery = checked(TUBE, FOOTING | {"design.friction": 0.07})
    assert (slippery.verdict.status, slippery.verdict.check) == ("fail", "sliding")


def test_the_pressure_under_a_ring_footing_balances_its_load():
    plan, axial, moment = FootingPlan(10, 6), np.full(3, 1e7), 1e7 * np.array([2.0, 5.0, 8.0])
    radius, angle = np.meshgrid(
        6 + 4 * (np.arange(200) + 0.5) / 200, np.radians(np.arange(0.25, 360, 0.5))
    )
    x, area = (radius * np.cos(angle)).ravel(), radius.ravel() * 0.02 * np.radians(0.5)
    pressure = plan.pressure_at(x, axial, moment)
    assert pressure @ area == pytest.approx(axial, rel=1e-3)
    assert pressure @ (x * area) == pytest.approx(moment, rel=1e-3)


def test_a_slab_under_even_pressure_against_statics_and_plate_theory():
    plan, none = FootingPlan(10), np.zeros(1)
    axial = np.array([1e5 * plan.area])

    def slab(*faces):
        return FootingSlab(plan, faces, 1.0, np.zeros_like)

    outside = slab(0, 4).on_ground(axial, none, none)
    assert outside.moments.max() == pytest.approx(1e5 * 6**2 * (2 * 10 + 4) / (6 * 4), rel=1e-3)
    assert outside.shears.max() == pytest.approx(1e5 * (10**2 - 5**2) / (2 * 5), rel=1e-3)
    # Timoshenko and Woinowsky-Krieger, section 16: q a²/8 clamped, (3 + ν) q a²/16 if free to turn.
    inside = slab(9.5, 10).on_ground(axial, none, none)
    assert inside.moments.max() == pytest.approx(1e5 * 9.5**2 / 8, rel=1e-3)
    assert -inside.moments.min() == pytest.approx(3.2e5 * 9.5**2 / 16, rel=5e-3)


@pytest.mark.parametrize("openings", [[], [(40, 50)]])
def test_the_working_of_a_section_adds_up_to_its_capacity(openings):
    strength = Strength(Section.ring(3, 0.3, openings), Steel(420e6, 0.01), 30e6, "ACI307-08")
    *_, equilibrium, moments = strength.working(5e6, 25.0)
    concrete, steel, total = map(float, re.findall(r"(-?\d+) kN", equilibrium))
    assert (concrete + steel, total) == pytest.approx((5000, 5000), abs=1)
    first, second, resisted = map(float, re.search(r"\((\d+) \+ (\d+)\) = (\d+)", moments).groups())
    assert 0.8 * (first + second) == pytest.approx(resisted, abs=1)
    assert resisted == pytest.approx(strength.capacity(5e6, 25.0) / 1e3, abs=1)


def test_the_saved_results_and_the_report_hold_the_verdict(tmp_path):
    changes = {"reinforcement.0.hoop_ratio": None, "output": {"cuts": list(range(0, 20, 2))}}
    results = TUBE.changed(changes).run(stresses=False)
    results.write(tmp_path)
    document = json.loads((tmp_path / "results.json").read_text())
    assert {"status", "passes", "utilisation", "z", "check", "not_checked"} < set(
        document["design_verdict"]
    )
    profile = document["design_profile"]
    assert len({len(column) for column in profile.values()}) == 1 and set(profile["hoop"]) == {None}
    assert Results.read(tmp_path).verdict == results.verdict
    page = (tmp_path / "report.html").read_text()
    first = page[: page.index("<nav>")]
    assert "Incomplete" in first and "Not checked by femshell" in first and "Fatigue" in first
    assert "Missing" not in page and page.count("Hoop steel was not checked") == 2
    capacity = f"{document['design'][0]['capacity'] / 1e3:.0f} kN·m"
    assert capacity in page[page.index("The governing check</h3>") :]


def test_the_peak_shear_of_a_nonlinear_record_counts():
    peaks = np.array([[0.0, 10.0, 20.0], [2e6, 1e5, 0.0], [0.0, 0.0, 0.0]])
    verdict = check(TUBE, replace(demands_of(TUBE), nonlinear_shear={"Q": peaks})).verdict
    assert (verdict.status, verdict.combination) == ("fail", "Q")
    resisted = 0.8 * 0.65 * 0.35 * 5 / 1.5 + 0.003 * 420 / 1.15  # TS 500 8.1, in MPa.
    assert verdict.utilisation == pytest.approx(2 / (AREA / 2) / resisted, rel=1e-3)
