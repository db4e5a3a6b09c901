"""Part-ring jackets, pilasters and bars added round an opening, against closed forms."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

from femshell import InputError, Tower
from femshell.codes import CODES
from femshell.sections.section import Steel
from femshell.strength.bending import Strength
from femshell.strength.cracked import Strip
from femshell.tower.checks.jacket_hoops import JacketHoops
from femshell.tower.model.cracked.build import CrackedTower
from femshell.tower.model.cracked.jacketed_shear import shear_with_jackets
from femshell.tower.model.cracked.laws import wall_shear
from femshell.tower.model.cracked.mesh import cracked_mesh
from femshell.tower.model.sections import true_section
from femshell.tower.schema.retrofit import as_it_stands, without_retrofit
from femshell.units import GRAVITY

SIGNED = Path(__file__).parents[1] / "format_1" / "signed" / "retrofit.toml"
E, DENSITY, HEIGHT = 30e9, 2500, 30
CONCRETE = {"E": E, "nu": 0.0, "density": DENSITY, "fc": 30e6}
FRP = {"type": "frp", "E": 230e9, "nu": 0.3, "density": 1600, "ft": 3e9}
PILASTER = {"z": [0, HEIGHT], "sector": [-22, 31], "thickness": 0.15}


def tube(**tables):
    segments = [{"height": HEIGHT, "diameter": 2, "thickness": 0.1}]
    return Tower({"materials": {"concrete": CONCRETE}, "segments": segments} | tables)


def sector(inner, outer, start, end):
    """Return the integrals of (1, x, y)(1, x, y)ᵀ over a sector of a ring."""
    edges = np.radians(np.linspace(start, end, 2001))
    angles = (edges[1:] + edges[:-1]) / 2
    unit = np.array([np.ones_like(angles), np.cos(angles), np.sin(angles)])
    powers = 2 + np.add.outer([0, 1, 1], [0, 1, 1])
    return unit @ unit.T * np.diff(edges)[0] * (outer**powers - inner**powers) / powers


@pytest.mark.parametrize("elements", ["shell", "solid"])
@pytest.mark.parametrize("ring", [0.0, 0.05])
def test_a_pilaster_weighs_and_bends_as_beam_theory_says(elements, ring):
    jackets = [PILASTER, *([{"z": [0, HEIGHT], "thickness": ring}] if ring else [])]
    loads = {"G": {"type": "dead"}, "P": {"type": "force", "z": HEIGHT, "force": [1e4, 0, 0]}}
    mesh = {"elements": elements, "around": 32, "size": 1.0, "through": 1}
    results = tube(jackets=jackets, loads=loads, mesh=mesh, modal={"modes": 1}).run(stresses=False)
    section = sector(0.9, 1 + ring, 0, 360) + sector(1 + ring, 1.15 + ring, -22, 31)
    weight = DENSITY * GRAVITY * HEIGHT * section[0]
    base = results["cases"]["G"]["base"]
    assert base[2] == pytest.approx(weight[0], rel=0.003)
    assert math.hypot(*base[3:5]) == pytest.approx(math.hypot(*weight[1:]), rel=0.02)
    sway = 1e4 * HEIGHT**3 / (3 * E) * np.linalg.inv(section)[1, 1]
    assert results.cases["P"].top_displacement == pytest.approx(sway, rel=0.03)


def plastic_moment(sign, axial):
    """Of a thin ring with a pilaster across +X, by TS 500's block; `sign` is the pressed side."""
    angles = np.radians(np.arange(0.05, 360, 0.1))
    on = np.cos(angles) > math.cos(math.radians(30))
    x = sign * np.r_[4.95 * np.cos(angles), 5.05 * np.cos(angles[on])]
    area = 0.1 * math.radians(0.1) * np.r_[np.full(len(angles), 4.95), np.full(on.sum(), 5.05)]
    steel = area * np.r_[np.full(len(angles), 0.004), np.full(on.sum(), 0.02)]
    edge = 5.1 if sign > 0 else 5.0

    def forces(depth):
        strain = 0.003 * (x - edge + depth) / depth
        concrete = 0.85 * 20e6 * np.clip((x - edge + 0.82 * depth) / 0.05 + 0.5, 0, 1)
        return concrete * (area - steel) + steel * np.clip(
            200e9 * strain, -420e6 / 1.15, 420e6 / 1.15
        )

    return forces(brentq(lambda depth: forces(depth).sum() - axial, 0.05, 9)) @ x


@pytest.mark.parametrize("sign", [1, -1])
def test_a_pilaster_resists_bending_on_its_own_side(sign):
    jacket = {"z": [0, 9], "sector": [-30, 30], "thickness": 0.1, "ratio": 0.02}
    tower = tube(segments=[{"height": 20, "diameter": 10, "thickness": 0.1}], jackets=[jacket])
    true, steel = true_section(tower, tower.geometry(), 0.0), Steel(420e6, 0.004)
    found, bare = (
        Strength(section, steel, 30e6, "TS500").capacity(1e7, -90 * sign)
        for section in (true.section, true.wall)
    )
    assert found == pytest.approx(max(0.9 * plastic_moment(sign, 1e7), bare), rel=0.01)
    assert found > 1.1 * bare or sign > 0


def test_no_jacket_weakens_a_section_and_open_hoops_carry_no_shear():
    random, steel = np.random.default_rng(1), Steel(420e6, 0.005)
    for start, arc, thickness in random.uniform([-180, 5, 0.03], [180, 300, 0.2], (6, 3)):
        jacket = {"z": [0, 9], "sector": [start, start + arc], "thickness": thickness}
        tower = tube(jackets=[jacket | {"hoop_ratio": 0.01}])
        true = true_section(tower, tower.geometry(), 1.0)
        forces = random.uniform([0, 0], [6e6, 360], (20, 2)).T
        after, before = (
            Strength(section, steel, 30e6, "TS500").capacity(*forces)
            for section in (true.section, true.wall)
        )
        assert (after > 0.997 * before).all()
        assert true.added_shear() == 0


def test_bars_at_the_jambs_add_their_yield_force():
    tower = Tower.read(SIGNED).changed({"jackets": []})
    pulled = [
        Strength(
            true_section(each, each.geometry(), 3.0).section, Steel(220e6, 0.005), 20e6, "TS500"
        )
        for each in (tower, without_retrofit(tower))
    ]
    added = pulled[1].axial_limits[0] - pulled[0].axial_limits[0]
    assert added == pytest.approx(8 * math.pi * 0.008**2 * 500e6 / 1.15, rel=1e-3)
    assert not true_section(tower, tower.geometry(), 4.5).jamb_bars


@pytest.mark.parametrize(("hoops", "moment"), [(0.0, 4e4), (0.002, 4e4), (0.03, 1e5)])
def test_a_jacketed_ring_carries_its_moment_both_ways(hoops, moment):
    """The hoops that it asks of the wall, all yielding against a rectangular block, give M."""
    tower = tube(jackets=[{"z": [0, 9], "thickness": 0.15, "hoop_ratio": hoops}])
    wall, one = np.array([0.2]), np.ones((1, 1))
    strip = Strip(wall, E, 0.0, np.array([0.04]), 0.0, np.array([0.04]))
    jackets = JacketHoops.on(tower, np.ones((1, 1), dtype=bool))
    area = jackets.wall_steel(
        CODES["TS500"], (30e6 * one, 420e6 * one), strip, moment * one, 0 * one
    )

    def resisted(areas, depths):
        pulls = np.array(areas) * 420e6 / 1.15
        return pulls @ depths - pulls.sum() ** 2 / (2 * 0.85 * 20e6)

    outward = resisted([area.item(), 0.15 * hoops], [0.16, 0.275])
    inward = resisted([area.item()] * 2, [0.31, 0.19])
    assert min(outward, inward) == pytest.approx(moment, rel=1e-6)


def test_steel_on_one_side_does_not_hold_masonry_that_tips_the_other_way():
    stone = {"type": "masonry", "E": 5e9, "nu": 0.2, "density": 2000, "fc": 40e6}
    strip = {"z": [0, 10], "thickness": "2 mm", "material": "frp"}
    pushed = Tower(
        materials={"stone": stone, "frp": FRP},
        segments=[{"height": 10, "diameter": 2, "thickness": 0.2, "material": "stone"}],
        loads={"G": {"type": "dead"}, "P": {"type": "force", "z": 10, "force": [1.8e4, 0, 0]}},
        combinations={"C": {"G": 1, "P": 1}},
        design={"directions": "given"},
        mesh={"around": 12, "size": 2},
    )
    # The weight acts at 0.81 m, beyond the 0.79 r at which the joint opens to the centroid.
    fails = []
    for side in ([-30, 30], [150, 210]):
        rows = pushed.changed({"jackets": [strip | {"sector": side}]}).run(stresses=False)
        own = (row for row in rows["design_checks"] if row["check"] == "eccentricity")
        fails.append(any(row["passes"] is False for row in own))
    assert fails == [True, False]


def test_the_results_hold_the_tower_before_and_after(tmp_path):
    tower = Tower.read(SIGNED)
    results = tower.run()
    study, before = results["retrofit"], without_retrofit(tower).run(stresses=False)
    assert study["before"]["headline"] == before.verdict.headline
    governing = next(row for row in study["checks"] if row["check"] == before.verdict.check)
    assert governing["before"] == before.verdict.utilisation
    hole = 2 * math.asin(1 / 2.8) * 2
    volume = (math.radians(100) * 6 - hole) * (1.65**2 - 1.5**2) / 2
    assert study["after"]["concrete"] - study["before"]["concrete"] == pytest.approx(
        volume, rel=0.002
    )
    results.write(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Without the retrofit" in page and "Missing" not in page


def test_the_tower_as_it_stands_keeps_the_bars_of_its_old_openings():
    old = {"opening": 1, "head": {"bars": 2, "diameter": 0.016}}
    tower = Tower.read(SIGNED).changed(
        {
            "openings": [
                {"z": 2, "height": 2, "width": 1, "new": True},
                {"z": 8, "height": 1, "arc": 20},
            ],
            "design.openings": [old, {"added": True, "jamb": {"bars": 4, "diameter": 0.02}}],
        }
    )
    standing = as_it_stands(tower)
    assert ([each.z for each in standing.openings], standing.jackets) == ([8], [])
    assert standing.design.bars_at(0).head.bars == 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"jackets.0.sector": [320, 40]},
            r"jackets.0.sector: it runs from 320° to 40°.*\[-40, 40\]",
        ),
        ({"jackets.0.sector": [-10, 10], "jackets.0.z": [2, 4]}, "within an opening"),
        ({"jackets": [PILASTER | {"z": [0, 5]}] * 2}, "jackets.1.sector: it overlaps jackets.0"),
        ({"reinforcement.0.replace_cut_bars": True}, "openings.0.new: .* are lost"),
    ],
)
def test_a_retrofit_that_cannot_be_built_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        Tower.read(SIGNED).changed(changes)


def test_a_closed_jacket_resists_nine_tenths_of_a_thicker_walls_shear():
    jacket = {"z": [0, HEIGHT], "thickness": 0.1, "ratio": 0.01, "hoop_ratio": 0.004}
    results = tube(
        jackets=[jacket],
        reinforcement=[{"z": 0, "ratio": 0.01, "hoop_ratio": 0.002}],
        loads={"P": {"type": "force", "z": HEIGHT, "force": [1e4, 0, 0]}},
        combinations={"C": {"P": 1}},
        design={"code": "TS500"},
        mesh={"around": 12, "size": 3},
    ).run(stresses=False)
    row = next(row for row in results["design_checks"] if row["check"] == "shear")
    stress = 0.8 * 0.65 * 0.35 * math.sqrt(30) * 1e6 / 1.5 + 0.003 * 420e6 / 1.15  # TS 500 8.1
    assert row["capacity"] == pytest.approx(0.9 * stress * 0.2 / 0.1, rel=1e-3)


def test_ties_through_a_jacket_are_links_over_the_whole_depth():
    ties = {"diameter": 0.012, "along": 0.2, "up": 0.2}
    tower = tube(
        jackets=[PILASTER | {"thickness": 0.1, "ties": ties}],
        reinforcement=[{"z": 0, "ratio": 0.004, "hoop_ratio": 0.004, "cover": 0.02}],
    )
    panels = CrackedTower(tower, cracked_mesh(tower)).panels
    wall, code = next(panel for panel in panels if panel.part == "wall"), CODES["EN1992-1-1"]
    found, bare = (
        strength(tower, wall, code, 1.0)(np.zeros(len(wall)))
        for strength in (shear_with_jackets, wall_shear)
    )
    under = (np.degrees(wall.angle) > -22) & (np.degrees(wall.angle) < 31)
    # EN 1992-1-1 (6.8) down to the jacket's bars. Of two like layers, the wall has half the shear.
    links = math.pi * 0.006**2 / 0.04 * 0.9 * 0.13 * 420e6 / 1.15
    assert found[under] == pytest.approx(0.9 * links / 2, rel=0.02)
    assert found[~under] == pytest.approx(bare[~under])
