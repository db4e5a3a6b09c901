"""Imported towers, against the tower files that they came from and against statics."""

import numpy as np
import pytest
from pytest import approx

import femshell as fs
from femshell.cli import main

CONCRETE = fs.Material(30e9, 0.2, 2500)
MINARET = {
    "materials": {"concrete": {"E": "30 GPa", "nu": 0.2, "density": 2400}},
    "segments": [
        {"height": 4, "diameter": 3.0, "thickness": 0.3, "shape": "square"},
        {
            "height": 2,
            "diameter": [3.0, 2.0],
            "thickness": [0.3, 0.2],
            "shape": ["square", "circle"],
        },
        {"height": 14, "diameter": 2.0, "thickness": 0.2},
        {"height": 4, "diameter": [2.0, 0.0], "thickness": 0.2},
    ],
    "openings": [{"z": 0, "height": 2, "width": 0.8}],
    "balconies": [
        {"z": 16, "width": 0.7, "thickness": 0.15, "parapet": {"height": 1, "thickness": 0.1}}
    ],
    "stair": {"z": [0, 16], "pitch": 4, "thickness": 0.12, "core": 0.3},
    "mesh": {"around": 24, "size": 1.5, "elements": "shell"},
    "modal": {"modes": 4},
    "loads": {"G": {"type": "dead"}},
}
ADDED = {
    "W": {"type": "wind", "code": "EN1991-1-4", "vb": 30, "terrain": "II", "direction": 30},
    "E": {"type": "spectrum", "code": "TEC2007", "A0": 0.4, "soil": "Z2", "R": 2},
}
TS498 = {"W": {"type": "wind", "code": "TS498"}}
MOMENT = 1.6 * (500 * 8**2 + 800 * (16**2 - 8**2)) / 2  # Of TS 498 on 16 m, for each m of width.


@pytest.mark.parametrize("elements", ["shell", "solid"])
def test_a_tower_read_back_takes_the_same_loads(tmp_path, elements):
    tower = fs.Tower(MINARET).changed({"mesh.elements": elements})
    if elements == "solid":
        tower = tower.changed({"stair": None, "mesh.around": 16, "mesh.size": 3, "openings": []})
    fs.write_sap2000(tower.to_model(), tmp_path / "minaret.s2k", modes=1)
    keys = {"combinations": {"C": {"G": 0.9, "W": 1.3}}, "modal": {"modes": 4}}
    own = tower.changed({f"loads.{name}": load for name, load in ADDED.items()} | keys).run()
    imported = fs.ImportedTower(tmp_path / "minaret.s2k", keys, loads=ADDED, sides=0).run()
    for name in ("W", "E", "C"):
        ours, theirs = own["cases"][name], imported["cases"][name]
        for key in ("base_moment", "base_shear", "top_displacement"):
            assert theirs[key] == approx(ours[key], rel=0.01)
        assert theirs["cuts"][0]["stress"]["min"] == approx(
            ours["cuts"][0]["stress"]["min"], rel=0.02
        )
        assert abs(theirs["hot_spots"][0]["stress"]) == approx(
            abs(ours["hot_spots"][0]["stress"]), rel=0.03
        )
    assert imported["solver_checks"]["passed"]
    assert "W" in imported.tables["joint_displacements"]["case"]


def tube(around, radius=1.0, turn=0.0, at=(0, 0, 0), rough=False, divided=1):
    """Return a tube of 16 m. A rough one has triangles that face either way, off their rings."""
    corners = radius * np.exp(1j * (turn + 2 * np.pi * np.arange(around + 1) / around))
    plan = np.interp(np.arange(around * divided) / divided, np.arange(around + 1), corners)
    count, random = len(plan), np.random.default_rng(1)
    z = np.repeat(np.linspace(0, 16, 17), count)
    z[count:-count] += rough * random.uniform(-0.2, 0.2, len(z) - 2 * count)
    model = fs.Model(np.column_stack([np.tile(plan.real, 17), np.tile(plan.imag, 17), z]) + at)
    low = np.arange(16 * count).reshape(16, count)
    cells = np.stack([low, np.roll(low, -1, 1), np.roll(low, -1, 1) + count, low + count], 2)
    cells = cells.reshape(-1, 4)
    if rough:
        cells = np.vstack([cells[:, :3], cells[:, [0, 3, 2]]])
    (block,) = model.add_shells(cells, CONCRETE, 0.1)
    block.name, block.angle = "SHAFT", 30.0 * rough
    model.fix(np.arange(count))
    return model


def test_a_rough_mesh_off_the_origin():
    loads = TS498 | {"Q": {"type": "line", "points": [[0, 1000], [16, 1000]]}}
    keys = {"loads": loads, "output": {"cuts": [0, 5.5]}}
    model, tidy = tube(36, at=(10, -5, 100), rough=True), tube(36, rough=True)
    (block,) = tidy.blocks
    block.cells[len(block.cells) // 2 :] = block.cells[len(block.cells) // 2 :, ::-1].copy()
    block.angle = 0.0
    results = fs.ImportedTower(model, keys, wall="shaft").run()
    assert results.cases["W"].base_moment == approx(2.1 * MOMENT, rel=2e-3)
    cut = results["cases"]["Q"]["cuts"][1]
    assert cut["force"][4] == approx(-1000 * 10.5**2 / 2, rel=0.01)
    assert "base is at (10 m, -5 m, 100 m)" in " ".join(results.warnings)
    assert model.points[:, 2].min() == 100
    # Neither the way that the elements face nor their local axes may change a stress.
    expected = fs.ImportedTower(tidy, keys).run()
    assert cut["stress"] == approx(expected["cases"]["Q"]["cuts"][1]["stress"], rel=1e-3)
    ours, theirs = (each.hot_spots("W")[0] for each in (results, expected))
    assert (ours.stress, ours.face) == (approx(theirs.stress, rel=0.01), theirs.face)


def test_stresses_in_a_plain_tube_are_those_of_a_beam():
    loads = {"F": {"type": "force", "z": 16, "force": [1000, 0, 0]}}
    results = fs.ImportedTower(tube(36), loads=loads, output={"cuts": [5.5]}).run()
    stress = results["cases"]["F"]["cuts"][0]["stress"]["membrane_max"]
    assert stress == approx(1000 * 10.5 / (np.pi * 0.1), rel=0.015)


@pytest.mark.parametrize(
    ("around", "turn", "width"),
    [
        (4, np.pi / 4, 2**0.5 + 0.1),
        (4, 0.0, 2 + 0.1 * 2**0.5),
        (8, 0.0, 2 + 0.1 / np.cos(np.pi / 8)),
    ],
)
def test_a_polygon_shows_the_wind_its_true_width(around, turn, width):
    results = fs.ImportedTower(tube(around, turn=turn, divided=2), loads=TS498).run()
    assert results.cases["W"].base_moment == approx(width * MOMENT, rel=1e-3)
    assert np.hypot(*results.hot_spots("W")[0].at[:2]) < 1.001


def test_a_liner_takes_no_wind():
    model, liner = tube(24), tube(24, radius=0.5)
    nodes = model.add_nodes(liner.points)
    model.add_shells(nodes[liner.blocks[0].cells], CONCRETE, 0.1)
    model.fix(nodes[:24])
    assert fs.ImportedTower(model).geometry().diameter(8.0) == approx(2.1)


def stick(section):
    model = fs.Model(np.outer(np.arange(0, 17, 2), [0, 0, 1]))
    model.add_frames(np.arange(8)[:, None] + [0, 1], CONCRETE, section)
    model.fix(0)
    model.add_self_weight("G")
    return model


def test_a_stick_of_tubes_takes_wind_and_p_delta():
    keys = {"loads": TS498 | {"E": ADDED["E"]}, "output": {"cuts": [8]}}
    model = stick(fs.FrameSection.pipe(2.0, 0.2))
    first, second = (
        fs.ImportedTower(model, keys, analysis=a).run() for a in ({}, {"p_delta": "G"})
    )
    assert first["cases"]["W"]["cuts"][0]["force"][4] == approx(-2 * 1.6 * 800 * 8**2 / 2)
    assert first.cases["W"].base_moment == approx(2 * MOMENT)
    assert 1.0005 < second.cases["W"].base_moment / first.cases["W"].base_moment < 1.01
    assert first.fundamental_period == approx(model.modes(1).periods[0])


@pytest.mark.parametrize(
    ("model", "keys", "cause"),
    [
        (tube(8), {"wall": "SHAF"}, "SHAFT"),
        (tube(8), {"walls": "SHAFT"}, "did you mean 'wall'"),
        (tube(8), {"segments": []}, "brings its own structure"),
        (tube(8), {"base": 20}, "off the wall"),
        (tube(8, at=(0, 0, -3)), {}, "give the ground's z"),
        (tube(8), {"loads": {"T": {"type": "temperature", "change": 1}}}, "cannot be added"),
        (tube(8), {"loads": TS498, "combinations": {"C": {"DEAD": 1}}}, "no such load as 'DEAD'"),
        (stick(fs.FrameSection.rectangle(1, 2)), {"loads": TS498}, "`width` and `cf`"),
        (
            stick(fs.FrameSection.circle(1)),
            {"loads": {"G": {"type": "dead"}}},
            "a case of this name",
        ),
    ],
)
def test_bad_input_is_refused(model, keys, cause):
    with pytest.raises(fs.InputError, match=cause):
        fs.ImportedTower(model, keys)


def test_the_command_line_writes_a_report(tmp_path):
    model = stick(fs.FrameSection.pipe(2.0, 0.2))
    fs.write_sap2000(model, tmp_path / "a.s2k")
    text = '[loads.W]\ntype = "wind"\ncode = "TS498"\n'
    text += '[combination_sets]\nU = { code = "TS500", dead = ["G"] }'
    (tmp_path / "loads.toml").write_text(text)
    paths = [str(tmp_path / name) for name in ("a.s2k", "loads.toml", "out")]
    assert main(["run", paths[0], "--loads", paths[1], "--out", paths[2]]) == 0
    results, page = fs.Results.read(paths[2]), (tmp_path / "out/report.html").read_text("utf-8")
    assert results.cases["U"].base_moment == approx(1.3 * 2 * MOMENT)
    assert "Missing" not in page
    assert "Diagram of M3" in page
    assert "Sections of the frames" in page


def test_a_support_above_the_base_is_left_out_of_the_base_forces():
    model = tube(24)
    model.add_springs(np.arange(96, 120), [1e7, 1e7, 0])
    results = fs.ImportedTower(model, loads=TS498, output={"cuts": [0]}).run(stresses=False)
    assert results["cases"]["W"]["base"] == approx(results["cases"]["W"]["cuts"][0]["force"])
    assert results.cases["W"].base_moment < 0.98 * 2.1 * MOMENT
    assert "also supported above its base, up to 4 m" in " ".join(results.warnings)
