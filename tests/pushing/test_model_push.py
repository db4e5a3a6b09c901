"""Model.push as a script uses it."""

import numpy as np
import pytest

import femshell as fs
from benchmarks.cracked import tube, walls
from femshell.analysis import newton
from femshell.analysis.stepping import Stepper

CONCRETE = fs.Material(30e9, 0.2, 2400, fc=30e6, ft=2e6)


def prism(sheet, bars=(), length=1.0, pull=1.0, material=CONCRETE):
    """Return one cell, 1 m by 0.2 m in section, under a force "P"."""
    model, node, cells = sheet(1, length)
    model.add_shells(cells, material, 0.2, bars=bars)
    model.fix(node.ravel(), "uy rx rz")
    model.fix(node[0], "uz")
    model.fix(node[0, 0], "ux")
    model.tie(node[1, 0], node[1, 1], "uz", rigid=False)
    model.add_forces("P", node[1], [0, 0, pull / 2])
    return model


def wall(sheet, material=CONCRETE, weight=2e5, reinforced=True):
    model, node, cells = sheet(1, 2, 4, 8)
    bars = [fs.Bars("z", 0.01, 420e6), fs.Bars("x", 0.004, 420e6)] if reinforced else []
    model.add_shells(cells, material, 0.2, bars=bars)
    model.add_forces("N", node[-1], [0, 0, -weight / 5])
    model.add_forces("H", node[-1], [200, 0, 0])
    return model, node


@pytest.mark.parametrize("ratio", [0.006, 0.01, 0.03])
def test_a_tie_is_stiffer_than_its_bars_and_no_stronger(sheet, ratio):
    pushed = prism(sheet, [fs.Bars("z", ratio, 400e6)]).push("P", to=0.01, steps=40)
    assert pushed.factor.max() == pytest.approx(ratio * 0.2 * 400e6, rel=5e-3)
    bare = ratio * 0.2 * 200e9 * 1e-3
    between_cracks = 0.4 * 2e6 * 0.2 * min(ratio / 0.01, 1)  # EN 1992-1-1 (7.9)
    found = np.interp(1e-3, pushed.displacement, pushed.factor)
    assert found == pytest.approx(bare + between_cracks, rel=0.01)


def test_bars_harden_and_break(sheet):
    model = prism(sheet, fs.Bars("z", 0.02, "400 MPa", "550 MPa"))
    pushed = model.push("P", to=0.2, steps=40)
    assert pushed.factor.max() == pytest.approx(0.004 * 550e6, rel=0.01)
    assert pushed.factor[-1] < 0.02 * pushed.factor.max()
    assert pushed.shells(model.blocks[0], pushed.peak).steel_stress == pytest.approx(
        550e6, rel=0.01
    )


@pytest.mark.parametrize("length", [0.1, 0.4])
def test_cracking_and_crushing_spend_the_same_in_any_length(sheet, length):
    pulled = prism(sheet, length=length).push("P", to=2e-4, steps=200)
    assert pulled.factor.max() == pytest.approx(2e6 * 0.2, rel=0.01)
    past = slice(pulled.peak, None)
    spent = np.trapezoid(pulled.factor[past], pulled.displacement[past]) / 0.2
    assert spent == pytest.approx(73 * 30**0.18, rel=0.03)

    pressed = prism(sheet, length=length, pull=-1).push("P", to=4e-3, steps=100)
    assert pressed.factor.max() == pytest.approx(30e6 * 0.2, rel=0.01)
    # Feenstra's parabola is down by a quarter at half its reach, 1.5 Gc / fc.
    halfway = 0.7e-3 * 30**0.31 * length + 0.75 * 8800 * 30**0.5 / 30e6
    found = np.interp(halfway, pressed.displacement, pressed.factor)
    assert found == pytest.approx(0.75 * 30e6 * 0.2, rel=0.02)


def test_a_small_push_is_the_linear_solution_with_springs_ties_and_frames(sheet):
    model, node = wall(sheet, reinforced=False)
    foot, mast = model.add_nodes([[0.5, 0, 0], [0.5, 0, 3]])
    model.tie(node[0], foot)
    model.add_springs(foot, [2e9] * 6)
    model.tie(node[-1], node[-1, 2])
    model.add_frames(
        [node[-1, 2], mast], fs.Material(2e11, 0.3), fs.FrameSection.rectangle(0.2, 0.2)
    )
    model.add_forces("M", mast, [1e3, 20, 0])
    pushed = model.push("M", to=2e-5, second_order=False)
    linear = model.solve().cases["M"].displacements
    found = pushed.displacements() / pushed.factor[-1]
    assert found[mast, :2] == pytest.approx(linear[mast, :2], rel=0.015)
    assert not pushed.warnings


def test_elastic_blocks_soften_under_held_and_pushed_weight():
    model = fs.Model([[0, 0, z] for z in np.linspace(0, 10, 9)])
    lines = np.column_stack([np.arange(8), np.arange(1, 9)])
    model.add_frames(lines, fs.Material(30e9, 0.2), fs.FrameSection.rectangle(0.2, 0.2))
    model.fix(0)
    rigidity = 30e9 * 0.2**4 / 12
    euler = np.pi**2 * rigidity / 400
    model.add_forces("N", 8, [0, 0, -euler / 2])
    model.add_forces("H", 8, [1, 0, 0])
    model.add_combination("both", {"N": 1, "H": 1})

    def sway(share):
        u = np.pi / 2 * np.sqrt(share)
        return 10**3 / rigidity * (np.tan(u) - u) / u**3

    held = model.push("H", after="N", to=0.01)
    assert held.factor[-1] == pytest.approx(0.01 / sway(0.5), rel=0.01)
    both = model.push("both", to=euler / 2 * 10 / (30e9 * 0.04))
    factor = both.factor[-1]
    assert both.displacements()[8, 0] == pytest.approx(factor * sway(factor / 2), rel=0.01)


def test_each_step_is_in_equilibrium_past_the_peak(sheet):
    model, node = wall(sheet, weight=1.2e6)
    model.fix(node[0])
    pushed = model.push("H", after="N", to="40 mm")
    assert pushed.converged
    assert pushed.displacement[[0, -1]] == pytest.approx([0, 0.04])
    assert pushed.factor[-1] < 0.8 * pushed.factor.max()
    for step, factor in enumerate(pushed.factor):
        shear, _, weight = pushed.reactions(step)[:, :3].sum(axis=0)
        assert [shear, weight] == pytest.approx([-1e3 * factor, 1.2e6], abs=1e3)


def test_a_held_load_is_carried_past_the_dip_of_cracking(sheet, monkeypatch):
    model = prism(
        sheet, [fs.Bars("z", 0.008, 400e6)], pull=6e5
    )  # It cracks at 4.2e5, and yields at 6.4e5.
    monkeypatch.setattr(Stepper, "carry", lambda *_: None)  # As if one step had not reached it.
    assert model.push("P", after="P", to=5e-3).factor.max() == pytest.approx(0.4 / 6, abs=5e-3)


def test_solve_stays_linear(sheet):
    found = []
    for material in (CONCRETE, fs.Material(30e9, 0.2, 2400)):
        model, node = wall(sheet, material, reinforced=bool(material.fc))
        model.fix(node[0])
        found.append(model.solve().cases["H"].displacements)
    assert np.array_equal(*found)


def test_failure_to_converge_is_named(sheet, monkeypatch):
    model, node = wall(sheet)
    model.fix(node[0])
    monkeypatch.setattr(newton, "_MOST_ITERATIONS", 3)
    with pytest.warns(RuntimeWarning, match="did not converge"):
        pushed = model.push("H", to=0.05)
    assert not pushed.converged
    assert pushed.displacement[-1] < 0.05


def test_a_flat_wall_that_would_buckle_is_named(sheet):
    model, node, cells = sheet(1, 8, 2, 8)
    model.add_shells(
        cells, CONCRETE, 0.1, bars=[fs.Bars("z", 0.01, 420e6), fs.Bars("x", 0.01, 420e6)]
    )
    model.fix(node[0])
    model.add_forces("N", node[-1], [0, 0, -1e5])  # Three times Euler's load in all.
    model.add_forces("H", node[-1], [1, 0, 0])
    assert (
        "imperfection would buckle it" in model.push("H", after="N", to=0.01, steps=3).warnings[0]
    )


def test_level_bars_go_round_a_tube():
    mesh = tube.tube_mesh(8, 0.4)
    turn = np.pi / 8  # Two facets then face x squarely.
    points = mesh.points @ [
        [np.cos(turn), np.sin(turn), 0],
        [-np.sin(turn), np.cos(turn), 0],
        [0, 0, 1],
    ]
    factors = []
    for direction in ("x", "hoop"):
        model = fs.Model(points)
        bars = [fs.Bars("z", 0.01, 420e6), fs.Bars(direction, 0.004, 420e6)]
        model.add_shells(mesh.quads, CONCRETE, 0.2, bars=bars)
        model.fix(mesh.base)
        model.add_forces("H", mesh.top, [1, 0, 0])
        factors.append(model.push("H", to=0.1, steps=3).factor[-1])
    assert factors[0] == pytest.approx(factors[1], rel=5e-3)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: fs.Material(30e9, 0.2, fc=30), "fc is 30 Pa"),
        (lambda: fs.Material(30e9, 0.2, ft=2e6), "give fc too"),
        (lambda: fs.Bars("w", 0.01, 420e6), "direction"),
        (lambda: fs.Bars([0, 0, 0], 0.01, 420e6), "direction"),
        (lambda: fs.Bars("z", 1.0, 420e6), "0.01 for 1 %"),
        (lambda: fs.Bars("z", 0.01, 420), "fy is 420 Pa"),
        (lambda: fs.Bars("z", 0.01, 420e6, 400e6), "under fy"),
    ],
)
def test_bad_materials_are_refused(mistake, message):
    with pytest.raises(fs.InputError, match=message):
        mistake()


def test_bad_pushes_are_refused(sheet):
    with pytest.raises(fs.InputError, match="cannot crack"):
        prism(sheet, [fs.Bars("z", 0.01, 420e6)], material=fs.Material(30e9, 0.2))
    with pytest.raises(fs.InputError, match="no direction"):
        prism(sheet, [fs.Bars("y", 0.01, 420e6)]).push("P", to=0.01)
    with pytest.raises(fs.InputError, match="half its thickness"):
        prism(sheet, [fs.Bars("z", 0.01, 420e6, cover=40)]).push("P", to=0.01)
    model, node = wall(sheet, weight=2e7)
    with pytest.raises(fs.ModelError, match="no supports"):
        model.push("H", to=0.01)
    model.fix(node[0])
    model.add_forces("base", node[0], [1, 0, 0])
    model.add_temperature("T", model.blocks, 20)
    for case, to, message in (("H", 0, "positive"), ("base", 1, "no node"), ("T", 1, "temperat")):
        with pytest.raises(fs.InputError, match=message):
            model.push(case, to=to)
    with pytest.raises(fs.ModelError, match=r"fails under [23]\d% of case 'N'"):
        model.push("H", after="N", to=0.01)


@pytest.mark.filterwarnings("ignore:the push did not converge")
def test_laboratory_walls(shared):
    tests = walls.read_walls(shared / "walls" / "concrete.csv")[::8]
    ratios = [
        test["peak_force"]
        / walls.wall(test, 8).push("H", after="N", to=0.02 * test["height"]).factor.max()
        for test in tests
    ]
    assert 0.92 < np.median(ratios) < 1.15
