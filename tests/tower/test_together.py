"""Parts and loads that were built apart, used in one tower."""

import numpy as np
import pytest

import femshell as fs

CONCRETE = {"E": "30 GPa", "nu": 0.2, "density": 2500, "fc": "30 MPa"}
BRICK = {"E": "8 GPa", "nu": 0.2, "density": 1900}
QUAKE = {"type": "spectrum", "code": "TBDY2018", "Ss": 1, "S1": 0.3, "soil": "ZC", "R": 2, "D": 1.5}
SPRINGS = {"horizontal": 2e9, "rocking": 4e10, "vertical": 3e9, "torsion": 5e10}
LINER = {"z": [4, 30], "diameter": 1.6, "thickness": 0.115, "material": "brick", "guides": [29]}


def tube(**keys) -> fs.Tower:
    tables = {
        "materials": {"concrete": CONCRETE},
        "segments": [{"height": 30, "diameter": 3, "thickness": 0.25}],
        "mesh": {"around": 12, "size": 3},
        "reinforcement": [{"z": 0, "ratio": 0.012, "hoop_ratio": 0.005}],
        "loads": {"G": {"type": "dead"}, "E": QUAKE},
        "combination_sets": {"ULS": "TBDY2018"},
        "design": {"code": "TS500"},
    }
    return fs.Tower({key: table for key, table in (tables | keys).items() if table is not None})


def test_the_wall_takes_the_first_material_where_the_liner_has_the_other():
    tower = tube(materials={"concrete": CONCRETE, "brick": BRICK}, liners=[LINER])
    results = tower.run(stresses=False)
    assert results["quantities"]["concrete"] == pytest.approx(3.14159 * 2.75 * 0.25 * 30, rel=1e-3)
    with pytest.raises(fs.InputError, match=r"segments\.0\.material"):
        tube(materials={"brick": BRICK, "concrete": CONCRETE}, liners=[LINER])


@pytest.mark.states
def test_the_verdict_is_that_of_the_minimum_base_shear_whether_or_not_it_is_asked_for():
    tower = tube().changed({"design.stiffness": 1})
    plain, scaled = (
        tower.changed({"loads.E.scale_to_minimum": each}).run(stresses=False)
        for each in (False, True)
    )
    assert scaled.cases["E"].base_shear > 1.1 * plain.cases["E"].base_shear
    assert plain.verdict.utilisation == pytest.approx(scaled.verdict.utilisation, rel=1e-3)


def test_a_record_that_a_set_leaves_out_is_offered_the_role_of_an_earthquake(tmp_path):
    (tmp_path / "a.csv").write_text("time (s),acc (g)\n0,0\n0.02,0.1\n0.04,-0.1\n0.06,0\n")
    record = {"type": "record", "file": str(tmp_path / "a.csv")}
    tower = tube(loads={"G": {"type": "dead"}, "E": QUAKE, "Q": record})
    assert any('earthquake = ["E", "Q"]' in text for text in tower.warnings)


def test_a_pushover_is_not_compared_with_a_fixed_base_that_has_no_steel():
    results = tube(
        foundation={"type": "springs", "stiffness": SPRINGS},
        loads={"G": {"type": "dead"}, "E": QUAKE, "P": {"type": "pushover", "top": 0.1}},
    ).run(stresses=False)
    compared = {row["quantity"].partition(":")[0] for row in results["foundation"]["comparison"]}
    assert compared == {"period", "damping", "E"}


def test_the_modes_on_a_heavy_footing_reach_all_of_the_mass():
    footing = {"type": "springs", "diameter": 12, "thickness": 2, "stiffness": SPRINGS}
    mesh = {"around": 8, "size": 6}
    tower = tube(foundation=footing, mesh=mesh, modal={"modes": 150})
    assert tower.run(stresses=False)["mass_participation"]["x"] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("spire", "status"),
    [({"E": "9 GPa", "nu": 0.3, "density": 500}, "pass"), (BRICK, "incomplete")],
)
def test_a_timber_spire_is_listed_but_a_wall_without_strength_is_no_pass(spire, status):
    segments = [
        {"height": 26, "diameter": 3, "thickness": 0.25, "material": "concrete"},
        {"name": "cone", "height": 4, "diameter": [3, 0], "thickness": 0.1, "material": "spire"},
    ]
    tower = tube(materials={"concrete": CONCRETE, "spire": spire}, segments=segments)
    verdict = tower.changed({"loads.E.D": 2}).run(stresses=False)["design_verdict"]
    assert verdict["status"] == status
    assert ("The strength of the cone." in verdict["outside_scope"]) == (status == "pass")


@pytest.mark.parametrize("seed", range(2))
def test_turning_a_tower_of_mixed_parts_changes_no_utilisation(seed):
    random = np.random.default_rng(seed)
    door, prop, tilt, turn = random.uniform(0, 360, 4)
    optional = {
        "liners": [LINER],
        "dampers": [{"z": 28, "mass": 1500}],
        "jackets": [{"z": [0, 12], "thickness": 0.12, "material": "concrete", "ratio": 0.01}],
        "foundation": {"type": "springs", "stiffness": SPRINGS},
    }
    parts = {str(key): optional[key] for key in random.choice(list(optional), 2, replace=False)}
    materials = {"concrete": CONCRETE} | ({"brick": BRICK} if "liners" in parts else {})

    def utilisations(angle: float) -> list[float]:
        profile = tube(
            materials=materials,
            openings=[
                {"z": 0, "height": 2.2, "width": 0.9, "shape": "arch", "angle": door + angle}
            ],
            supports=[{"z": [3, 7], "stiffness": "500 MN/m", "direction": prop + angle}],
            lean={"tilt": 1.5, "direction": tilt + angle},
            **parts,
        ).run(stresses=False)["design_profile"]
        return [max(filter(None, profile[check])) for check in ("bending", "shear")]

    assert utilisations(turn - 360) == pytest.approx(utilisations(0), rel=0.01)
