"""The chosen steel passes the design checks, with little more than the required steel."""

import pytest

import femshell as fs
from benchmarks.design_towers import CODES, random_tower
from tests.detailing.read_back import check_schedule


@pytest.mark.parametrize(("seed", "code"), [*zip((1, 2, 9, 7), CODES, strict=True)])
def test_a_random_tower_passes_with_bars_that_can_be_fixed(seed, code):
    design = fs.design_tower(random_tower(seed, code))
    entry, cover = design.results["detailing"], {"TS500": 0.025, "EN1992-1-1": 0.04}.get(code, 0.05)
    assert design.results.verdict.passes
    assert 1 <= entry["vertical"] / entry["vertical_lower_bound"] <= 1.6
    check_schedule(design.tower, design.results.tables["schedule"], entry["notes"], cover)


def test_the_minaret_has_few_zones_and_diameters(minaret):
    wall = minaret.schedule.query("part != 'footing'")
    assert len(minaret.tower.reinforcement) <= 5 and wall.diameter_mm.nunique() <= 4


def test_the_most_utilised_section_is_in_the_confined_hinge(minaret):
    profile, (low, high) = minaret.results["design_profile"], minaret.tower.design.hinge
    _, z = max(zip(profile["bending"], profile["z"], strict=True))
    assert low <= z <= high and high - z == pytest.approx(21 / 6, abs=0.002)
    zone = next(each for each in minaret.tower.reinforcement if each.z[0] <= z < each.z[1])
    assert zone.confined and zone.hoops.spacing <= min(0.2 / 3, 6 * zone.outer.diameter)
    ties = minaret.schedule.query("part == 'tie' and z_from_m < @z + 1 < z_to_m")
    assert (ties["count"] / (ties.z_to_m - ties.z_from_m)).sum() >= 10 * 3.1416 * 2.1


@pytest.mark.shell
@pytest.mark.states
def test_a_kink_gets_what_its_cracked_shell_requires_and_an_ordinary_run_agrees(tube):
    segments = [
        {"height": 3, "diameter": 3.2, "thickness": 0.25},
        {"height": 1.2, "diameter": [3.2, 2.0], "thickness": 0.25},
        {"height": 22, "diameter": 2.0, "thickness": 0.25},
    ]
    design = fs.design_tower(tube.changed({"segments": segments, "design.stiffness": 1}))
    assert design.results.verdict.passes and design.results["design_shell"]
    assert [sum(each.z) / 2 for each in design.tower.design.rings] == pytest.approx([3, 4.2])
    again = design.tower.run(stresses=False).verdict
    assert again.passes
    assert again.utilisation == pytest.approx(design.results.verdict.utilisation, rel=0.005)


def test_downward_forces_without_a_role_become_live_loads(tube):
    design = fs.design_tower(
        tube.changed({"loads.Q": {"type": "force", "z": 30, "force": [0, 0, -4e4]}})
    )
    assert design.tower.combination_sets["ULS"].live == ["Q"]
    assert any("were made live loads" in warning for warning in design.results.warnings)


def test_a_bare_outline_gets_a_code_and_its_combinations(tube):
    design = fs.design_tower(tube.changed({"design": None, "combination_sets": None}))
    assert design.tower.design.code == ["TS500"]
    assert design.tower.combination_sets["ULS"].code == "TS500"
    assert sum("was added" in w or "none was given" in w for w in design.results.warnings) == 2


def test_aci_doubles_the_top_hoops_and_us_bars_are_stocked(tube):
    changes = {
        "design.code": "ACI307-08",
        "combination_sets.ULS": "ACI307-08",
        "detailing": {"bars": "US", "fy": "60 ksi"},
    }
    zones = fs.design_tower(tube.changed(changes)).tower.reinforcement
    assert zones[-1].z[0] <= 30 - 2.3
    assert zones[-1].hoop_ratio_in(0.25) >= 2 * 0.002
    assert {round(zone.outer.diameter / 0.0254 * 8, 6) for zone in zones} <= {4, 5, 6, 7, 8}
    assert all(zone.cover - zone.hoops.diameter >= 0.05 - 1e-9 for zone in zones)


def test_a_solid_base_has_one_layer_and_a_timber_spire_none(tube):
    changes = {
        "materials.timber": {"E": "10 GPa", "nu": 0.3, "density": 500},
        "segments": [
            {"height": 3, "diameter": 2.4, "thickness": "solid", "material": "concrete"},
            {"height": 12, "diameter": 2.4, "thickness": 0.25, "material": "concrete"},
            {"height": 3, "diameter": [2.4, 0], "thickness": 0.05, "material": "timber"},
        ],
        "segments.2.checked": False,
        "mesh": {"around": 12, "size": 3, "elements": "shell"},
    }
    zones = fs.design_tower(tube.changed(changes)).tower.reinforcement
    assert (zones[0].z, zones[0].inner) == ([0, 3], None)
    assert zones[-1].z[1] == 15
    assert zones[-1].inner


def test_a_refusal_names_a_wall_that_passes(tube):
    thin = tube.changed(
        {
            "design.code": "ACI307-98",
            "combination_sets.ULS": "ACI307-98",
            "segments.1.thickness": 0.19,
        }
    )
    with pytest.raises(
        fs.InputError, match=r"minimum wall.*z = 15 m.*0.21 m for the wall of segments.1,"
    ):
        fs.design_tower(thin)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"materials.concrete.type": "masonry", "design": None}, "masonry, which has no steel"),
        ({"materials.concrete.fc": None, "design": None}, "materials.concrete.fc"),
        ({"design.code": "fibre"}, "add a code of practice"),
        ({"loads.W": None}, "no linear load"),
        ({"foundation": {"type": "fixed", "diameter": 8, "thickness": 1}}, "design.bearing"),
        (
            {"segments.1.thickness": 0.09},
            "no room for two layers.*0.11 m for the wall of segments.1",
        ),
        ({"detailing.keep": "shaft"}, "no segment is named 'shaft'"),
        ({"detailing.wall": [0.4, 0.2]}, "do not rise"),
    ],
)
def test_what_cannot_be_designed_is_refused_with_its_cause(tube, changes, cause):
    with pytest.raises(fs.InputError, match=cause):
        fs.design_tower(tube.changed(changes))


def test_cracks_from_heat_bring_the_bars_closer(tube):
    hot = {"loads.T": {"type": "temperature", "gradient": 40}, "design.crack_width": "0.2 mm"}
    design = fs.design_tower(tube.changed(hot))
    rows = [row for row in design.results["design_checks"] if "crack width" in row["check"]]
    assert 0.8 < max(row["utilisation"] for row in rows) <= 1
    assert max(zone.hoops.spacing for zone in design.tower.reinforcement) <= 0.15


@pytest.mark.parametrize(("modes", "scaled"), [(8, False), (1, True)])
def test_too_few_modes_are_corrected_with_a_warning(tube, modes, scaled):
    # One mode moves only toward the door, so nothing across it can be scaled to the minimum.
    site = {"Ss": 0.2, "S1": 0.05, "soil": "ZC", "R": 3, "D": 2, "scale_to_minimum": scaled}
    quake = {"type": "spectrum", "code": "TBDY2018", "direction": 90, **site}
    door = {"z": 0, "height": 2, "width": 0.8}
    design = fs.design_tower(
        tube.changed({"loads.E": quake, "openings": [door], "modal": {"modes": modes}})
    )
    assert design.results.verdict.passes and design.tower.modal.modes is None
    assert any(f"{modes} modes are too few" in warning for warning in design.results.warnings)
