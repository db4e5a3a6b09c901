"""The footing, slabs and corbels: their bars are chosen, lie in their concrete, and are drawn."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import femshell as fs
from femshell.design.drawing.view import View
from femshell.design.footing_bars import BOTTOM_MAT, INNER_LAYERS
from femshell.design.member_list import members_of
from femshell.design.rules import Rules, bar_area
from femshell.design.slab_bars import holes_in, platform_chords
from femshell.design.slab_layout import layers_of
from femshell.design.trial import analyse
from femshell.errors import InputError
from femshell.tower.checks.liners import CORBEL_HOOPS, CORBEL_VERTICALS
from femshell.tower.checks.verdict import check
from femshell.tower.model.slabs import slabs_of

FAULTS = Path(__file__).parents[1] / "faults" / "inputs"
AS_LIVE = {"loads.Q1": {"type": "live", "pressure": 5e3}, "loads.Q2": None, "loads.W": None}


def settled(tower):
    """Return the tower with the steel that its members choose, and their last checks."""
    rules = Rules(tower)
    members, demands = members_of(tower, rules), analyse(tower, lambda _: None)
    wall = {"reinforcement": [{"z": 0, "ratio": 0.02, "hoop_ratio": 0.006, "fy": rules.fy}]}
    for _ in range(8):
        designed = tower.changed(
            wall | {k: v for each in members for k, v in each.changes().items()}
        )
        checks = check(designed, demands).checks
        if not any([each.raise_for(checks) for each in members]):  # noqa: C419
            return designed, checks
    raise AssertionError("the steel does not settle")


def scheduled(tower):
    members = members_of(tower, Rules(tower))
    bars = [bar for each in members for bar in each.bars()]
    bars = [replace(bar, mark=mark) for mark, bar in enumerate(bars, start=1)]
    for member in members:
        member.on_elevation(View("", 50), bars)
    return bars, [view for each in members for view in each.views(bars)]


def fault(name, size, **changes):
    mesh = {"elements": "shell", "around": 8, "size": size}
    return fs.Tower.read(FAULTS / f"{name}.toml").changed(
        {"mesh": mesh, "design.directions": "given", **changes}
    )


def underground(checks):
    return [each for each in checks if (each.z or 0) < 0]


def test_a_raft_of_12_ft_passes_with_more_than_one_layer():
    tower, checks = settled(fault("raft-one-layer", 20, liners=None, openings=None))
    assert underground(checks) and not any(each.fails for each in underground(checks))
    assert tower.design.footing.bottom.layers > 1


def test_a_minarets_footing_passes_at_an_sds_of_1_3():
    sizes = {"foundation.diameter": 17, "foundation.thickness": 2.8}
    _, checks = settled(fault("job-minaret", 5, stair=None, openings=None, **sizes, **AS_LIVE))
    assert {"sliding", "footing shear", "slab steel"} <= {each.kind.key for each in checks}
    assert not [each.kind.key for each in underground(checks) if each.fails]


def test_piles_that_fail_are_named_and_no_size_is_blamed():
    _, checks = settled(
        fault("piles-blamed-on-cap", 20, liners=None, openings=None, **{"loads.T": None})
    )
    failed = [each for each in underground(checks) if each.fails and each.kind.unit == "N"]
    assert failed and all(each.kind.remedy.size == "none" for each in failed)
    assert all("The piles fail" in each.note for each in failed)


def test_the_designer_names_the_piles(tube):
    piles = [
        {
            "radius": 2,
            "count": 4,
            "diameter": 0.6,
            "length": 10,
            "capacity": 2e5,
            "tension": 1e6,
            "shear": 1e6,
        }
    ]
    cap = {"type": "fixed", "diameter": 6, "thickness": 1.2, "piles": piles}
    tower = tube.changed({"foundation": cap, "detailing.keep": [0, 1]})
    with pytest.raises(InputError, match="The piles fail") as refusal:
        fs.design_tower(tower, walls=True)
    assert "widen" not in str(refusal.value).lower()


def test_inner_layers_and_links_stop_where_they_are_not_needed(tube):
    footing = {"type": "fixed", "diameter": 18, "thickness": 1.7}
    heavy = {"masses": [{"z": 5, "mass": 3e6}], "design.bearing": 4e5}
    heavy["segments"] = [{"height": 15, "diameter": 5, "thickness": 0.5}]
    tower, checks = settled(tube.changed({"foundation": footing, **heavy}))
    steel = tower.design.footing
    assert not any(each.fails for each in underground(checks))
    assert steel.bottom.reach < 7 and steel.links.reach < 7
    inner = [bar for bar in scheduled(tower)[0] if bar.place is INNER_LAYERS[BOTTOM_MAT]]
    assert max(bar.length for bar in inner) > 1.5 * steel.bottom.reach

    # Stopped a metre sooner, each fails.
    demands = analyse(tower, lambda _: None)
    for key, kind in (("bottom", "footing steel"), ("links", "footing shear")):
        short = tower.changed({f"design.footing.{key}.reach": getattr(steel, key).reach - 1})
        assert kind in [each.kind.key for each in check(short, demands).checks if each.fails]


def test_a_platform_that_a_liner_would_punch_gets_links(tube):
    flue = {"z": [2, 30], "diameter": 1.2, "thickness": 0.5, "material": "concrete"}
    loaded = {"liners": [flue], "platforms": [{"z": 2, "thickness": 0.22}], "loads.W": None}
    bare = tube.changed(loaded | {"segments": [{"height": 30, "diameter": 3.2, "thickness": 0.25}]})
    tower, checks = settled(bare)
    own = [each for each in checks if "slab" in each.columns]
    assert tower.design.platforms[0].links and not any(each.fails for each in own)
    assert "link" in [bar.shape for bar in scheduled(tower)[0] if bar.part == "platform"]
    without = check(tower.changed({"design.platforms.links": None}), analyse(bare, lambda _: None))
    assert "slab punching" in [each.kind.key for each in without.checks if each.fails]


@pytest.mark.parametrize("seed", range(8))
def test_every_members_bars_fit_their_stock_and_their_concrete(tube, seed):
    random = np.random.default_rng(seed)
    size, wall, slab, width = (
        random.uniform([2.6, 0.2, 0.15, 0.6], [9, 0.4, 0.3, 1.5]).round(2).tolist()
    )
    shape, is_square = ["circle", "square"][seed % 2], seed % 3 == 0
    footing = {"type": "fixed", "diameter": 3 * size, "thickness": 1.5, "edge_thickness": 0.8}
    footing |= (
        {"shape": "square"} if is_square else {"inner_diameter": 1.0} if seed % 3 == 1 else {}
    )
    flue = {
        "z": [20, 32],
        "diameter": 0.5,
        "thickness": 0.01,
        "material": "concrete",
        "centre": [0.4, 0.1],
    }
    tower = tube.changed(
        {
            "segments": [
                {"height": 15, "diameter": size + 1, "thickness": wall, "shape": shape},
                {"height": 15, "diameter": size, "thickness": wall, "shape": shape},
            ],
            "balconies": [
                {
                    "z": 25,
                    "width": width,
                    "thickness": slab,
                    "parapet": {"height": 1, "thickness": 0.1},
                }
            ],
            "stair": {"z": [1, 12], "pitch": 2.6, "thickness": slab, "core": 0.25 * (seed % 4 > 0)},
            "platforms": [{"z": 30, "thickness": slab}],
            "liners": [flue],
            "foundation": footing,
            "detailing.bars": ["metric", "US"][seed // 4],
        }
    )
    rules = Rules(tower)
    tower = tower.changed(
        {k: v for each in members_of(tower, rules) for k, v in each.changes().items()}
    )
    bars, views = scheduled(tower)
    assert {bar.part for bar in bars} == {
        "footing",
        "balcony",
        "stair",
        "platform",
        "slab",
        "corbel",
    }
    named = " ".join(label.text for view in views for label in view.labels)
    marks = {int(n) for group in re.findall(r"\[([\d, ]+)\]", named) for n in group.split(",")}
    marks |= {
        n for a, b in re.findall(r"\[(\d+)–(\d+)\]", named) for n in range(int(a), int(b) + 1)
    }
    assert marks == {bar.mark for bar in bars}
    for bar in bars:
        assert bar.count > 0 and 0 < bar.length <= 12 and bar.lap < bar.length
        assert bar.bend.radius or sum(bar.bend.legs) == approx(bar.length)

    mat, plan = tower.design.footing.bottom, tower.foundation.footing_shape(tower).area
    own = [bar for bar in bars if bar.place is BOTTOM_MAT]
    volume = sum(bar.count * (bar.length - bar.lap) * bar_area(bar.diameter) for bar in own)
    assert volume == approx(2 * mat.area * plan, rel=0.06)

    for each in slabs_of(tower, tower.geometry()):
        steel = each.steel(tower)
        if each.kind == "platforms":
            ((centre, hole),) = holes_in(tower, each)
            ends = np.array(platform_chords(tower, each, steel.cover, steel.bottom.spacing, 1j))
            points = np.linspace(ends[:, 0], ends[:, 1], 200)
            reach = np.maximum(abs(points.real), abs(points.imag)) if seed % 2 else abs(points)
            assert abs(points - centre).min() >= hole / 2 + steel.cover - 1e-9
            assert size / 2 - wall < reach.max() <= size / 2 - steel.cover
        elif each.kind == "balconies":
            for layer in layers_of(tower, each, rules):
                points = np.append(np.linspace(layer.line[:-1], layer.line[1:], 50), layer.rings)
                r, z, clear = points.real, points.imag, steel.cover + layer.bars.diameter / 2 - 1e-6
                in_slab = (
                    (abs(z) <= slab / 2 - clear)
                    & (r <= each.tip - clear)
                    & (r >= each.root - wall + clear)
                )
                in_wall = abs(r - each.root + wall / 2) <= wall / 2 - clear
                in_parapet = (
                    (abs(r - each.tip + 0.05) < 0.02) & (z > -slab / 2 + clear) & (z < 1 + slab / 2)
                )
                assert (in_slab | in_wall | in_parapet).all()


def test_inner_layers_that_stop_short_of_the_wall_do_not_count_within_it(tube):
    """The plate inside a wide wall bends over all of its span."""
    wide = {"segments": [{"height": 15, "diameter": 20, "thickness": 0.5}]}
    heavy = {"masses": [{"z": 5, "mass": 4e6}], "design.bearing": 4e5}
    footing = {"type": "fixed", "diameter": 23, "thickness": 1.5}
    bare = tube.changed({"foundation": footing, **wide, **heavy})
    tower, checks = settled(bare)
    (top,) = [each for each in underground(checks) if each.columns.get("face") == "top"]
    # Timoshenko: (3 + ν) q a²/16 at the middle of a simply supported plate.
    weight = 9.81 * (4e6 + 2500 * np.pi * 19.5 * 0.5 * 15)
    moment = 1.4 * 3.2 / 16 * weight / (np.pi * 11.5**2) * 9.5**2
    assert top.demand == approx(moment / (365e6 * 0.95 * 1.38), rel=0.08)
    # Three layers lie less deep than one.
    third = {"diameter": 0.025, "spacing": 0.85 * 3 * bar_area(0.025) / top.demand, "layers": 3}
    for reach, fails in ((None, False), (10.0, False), (1.0, True)):
        short = tower.changed({"design.footing.top": third | ({"reach": reach} if reach else {})})
        found = underground(check(short, analyse(bare, lambda _: None)).checks)
        assert any(each.fails for each in found if each.columns.get("face") == "top") is fails


def test_a_deep_footing_has_side_bars_and_the_wall_stands_on_its_bottom_mat(tube):
    footing = {"type": "fixed", "diameter": 7, "thickness": 3.0}
    design = fs.design_tower(tube.changed({"foundation": footing, "design.bearing": 4e5}))
    rows, steel = design.results.tables["schedule"], design.tower.design.footing
    lowest = min(row["z_from_m"] for row in rows if row["part"] == "vertical")
    assert lowest == approx(steel.cover + steel.bottom.height - 3.0, abs=0.001)
    sides = [row for row in rows if row["place"].startswith("side")]
    assert len(sides) == 2 and all(row["spacing_mm"] <= 300 for row in sides)


def test_the_wall_gets_the_bars_that_a_corbel_adds(tube):
    flue = {"z": [20, 30], "diameter": 1.2, "thickness": 0.12, "material": "concrete"}
    bare = tube.changed({"liners": [flue]})
    tower, checks = settled(bare)
    needed = max(c.demand for c in checks if c.kind in (CORBEL_VERTICALS, CORBEL_HOOPS))
    assert tower.design.corbels.mesh.area >= needed > 0
    assert not any("Beside the corbels" in each.note for each in checks)
    assert sum(bar.note.startswith("half at each face") for bar in scheduled(tower)[0]) == 2
    without = check(tower.changed({"design.corbels.mesh": None}), analyse(bare, lambda _: None))
    assert any("Beside the corbels" in each.note for each in without.checks)
