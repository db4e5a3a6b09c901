"""Models written and read back must give what they gave before, to 1e-6."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pytest import approx

import femshell as fs
from femshell.cli import main
from femshell.sap2000.tables.syntax import parse

TOWER = """
segments = [
  { height = 2, diameter = 2.4, thickness = 0.3, shape = "square" },
  { height = 1, diameter = [2.4, 2.0], thickness = [0.3, 0.2], shape = ["square", "circle"] },
  { height = 5, diameter = 2.0, thickness = 0.2, stiffness_factor = 0.7 },
  { height = 1, diameter = [2.0, 0], thickness = 0.15 },
]
openings = [{ z = 0, height = 1.5, angle = 0, arc = 30 }]
balconies = [{ z = 6, width = 0.5, thickness = 0.15 }]
masses = [{ z = 8, mass = 300 }]
[materials]
concrete = { E = "30 GPa", nu = 0.2, density = 2400 }
soil = { E = "200 MPa", nu = 0.3, density = 1800 }
[loads]
G = { type = "dead" }
W = { type = "wind", code = "TS498", direction = 20 }
T = { type = "temperature", change = 10, gradient = 15 }
E = { type = "spectrum", code = "TEC2007", A0 = 0.3, soil = "Z2", R = 3, direction = 30 }
[combinations]
"G + W" = { G = 1.0, W = 1.3 }
"G+E" = { G = 1.0, E = 1.0 }
[modal]
modes = 5
[mesh]
around = 8
size = 1.0
"""
TOWER = TOWER.replace(" },\n", ', material = "concrete" },\n')
FOUNDATION = """
[foundation]
type = "{}"
diameter = 4.0
thickness = 0.8
material = "concrete"
layers = [{{ thickness = 6, material = "soil" }}]
"""
STAIR = "[stair]\nz = [3, 6]\npitch = 3.0\nthickness = 0.125\ncore = 0.2\n"
TOWERS = {
    "shell": '[analysis]\nbuckling = "G"',
    "P-delta": 'shell = "thick"\n[analysis]\np_delta = "G"',
    "stair": STAIR,
    "solid with a stair": 'elements = "solid"\nthrough = 1\n' + STAIR,
    "soil springs": FOUNDATION.format("springs"),
}


def assert_close(found, expected):
    assert np.abs(np.subtract(found, expected)).max() <= 1e-6 * np.abs(expected).max()


@pytest.mark.parametrize("kind", TOWERS)
def test_a_tower_comes_back(tmp_path, kind):
    source, target = tmp_path / "tower.toml", tmp_path / "tower.s2k"
    source.write_text(TOWER + TOWERS[kind])
    assert main(["convert", str(source), str(target)]) == 0
    before, after = fs.Tower.read(source).run(), fs.read_sap2000(target).run()
    periods = [[mode["period"] for mode in results["modes"]] for results in (after, before)]
    assert periods[0] == approx(periods[1], rel=1e-6)
    if kind == "shell":
        assert after["buckling"][0] == approx(before["buckling"][0], rel=1e-6)
    assert [name for name in after["cases"] if name != "P-DELTA"] == list(before["cases"])
    for name, case in before["cases"].items():
        expected = before.field(name, "displacement")
        assert_close(after.field(name, "displacement")[: len(expected)], expected)
        if name != "T" and kind != "soil springs":  # On soil a tower's base is its cut at z = 0.
            assert_close(after["cases"][name]["base"], case["base"])


def test_a_record_is_written_as_a_modal_history_with_a_warning(tmp_path, capsys):
    (tmp_path / "r.csv").write_text("0 0\n0.02 0.1\n0.04 0\n0.06 0\n")
    source, target = tmp_path / "tower.toml", tmp_path / "tower.s2k"
    source.write_text(TOWER + '[loads.R]\ntype = "record"\nfile = "r.csv"')
    assert main(["convert", str(source), str(target)]) == 0
    assert "case R: it is written as a modal history" in capsys.readouterr().err
    assert "R" in fs.read_sap2000(target).model.cases


def test_a_sap2000_model_comes_back(tmp_path):
    read = fs.read_sap2000(Path(__file__).with_name("every_table.s2k"))
    warnings = fs.write_sap2000(read, tmp_path / "again.s2k")
    assert any("loads along frames are written as their equivalents" in w for w in warnings)
    before, after = read.run(), fs.read_sap2000(tmp_path / "again.s2k").run()
    assert after["buckling"][0] == approx(before["buckling"][0], rel=1e-6)
    for name, case in before["cases"].items():
        expected = before.field(name, "displacement")
        assert_close(after.field(name, "displacement")[: len(expected)], expected)
        assert_close(after["cases"][name]["base"], case["base"])


def test_the_fields_written_are_those_of_real_exports(shared, tmp_path):
    """For each table that the samples hold too."""
    real = {}
    for stem in ("1-022", "1-024", "1-019b", "2-011-thin", "2-013a-thin", "WaterTower"):
        text = (shared / "sap2000" / f"{stem}.s2k").read_text("latin-1") + "\nEND TABLE DATA"
        for name, table in parse(text, stem, []).items():
            real.setdefault(name, set()).update(table.columns)
    (tmp_path / "tower.toml").write_text(TOWER.replace(", gradient = 15", "") + TOWERS["shell"])
    assert main(["convert", str(tmp_path / "tower.toml"), str(tmp_path / "tower.s2k")]) == 0
    written = parse((tmp_path / "tower.s2k").read_text(), "", [])
    foreign = {
        (n, key) for n, t in written.items() for key in t.columns if key not in real.get(n, [key])
    }
    assert len(written.keys() & real.keys()) > 20
    assert not foreign


def cantilever(name):
    model = fs.Model([[0, 0, 0], [0, 0, 3]])
    model.node_labels = [name, name + " "]
    model.mesh.node_sets[name] = np.array([1])
    material = fs.Material(3e10, 0.2, 2400, name=name)
    (block,) = model.add_frames([[0, 1]], material, fs.FrameSection(0.1, 1e-3, 3e-4, 3e-4))
    block.name = name
    model.fix([0])
    return model


PIECES = [
    '"',
    "=",
    " _",
    "\n",
    "\r",
    "\t",
    " ",
    "$",
    ";",
    "None",
    "ş",
    "I",
    "1,000",
    "\u2028",
    "\0",
]
PIECES += ["END TABLE DATA", 'TABLE:  "JOINT COORDINATES"', "Notes=", "MODAL", "x" * 300]


@given(st.lists(st.sampled_from(PIECES), max_size=4).map("".join) | st.text(max_size=5))
@example("1,000")
@example("Zero")
@example("a _")
@example("MODAL")
@example('x"\nEND TABLE DATA\n')
def test_no_name_breaks_a_file(tmp_path_factory, name):
    """The tip moves by P L³ / 3 E I, a millimetre for each kN."""
    model, path = cantilever(name), tmp_path_factory.getbasetemp() / "named.s2k"
    model.add_forces(name, [1], [1000, 0, 0])
    model.add_combination(name + "\n", {name: 2})
    fs.write_sap2000(model, path)
    results = fs.read_sap2000(path).run()
    assert results.tables["joint_displacements"]["ux"] == approx([0, 1e-3, 0, 2e-3])
    assert len(results["modes"]) == 3


def test_what_cannot_be_written_is_named(tmp_path):
    model = cantilever("a")
    model.add_forces("P", [1], [1000, 0, 0])
    model.add_spectrum("E", [[0, 1], [1, 1]], direction=[1, 0, 1])
    model.add_combination("C", {"P": 1, "E": 1})
    warnings = "\n".join(fs.write_sap2000(model, tmp_path / "a.s2k"))
    assert "case E is not written" in warnings
    assert "case C is not written: it holds E" in warnings


def test_a_history_gives_no_principal_stress_from_peaks_that_do_not_coincide(tmp_path):
    model = fs.Model([[0, 0, 0], [2, 0, 0], [2, 0, 2], [0, 0, 2]])
    model.add_shells([[0, 1, 2, 3]], fs.Material("30 GPa", nu=0.2, density=2400), thickness=0.1)
    model.fix([0, 1])
    times = np.arange(50) * 0.01
    model.add_case("R", fs.HistoryCase([fs.GroundMotion(times, np.sin(20 * times), "y")]))
    fs.write_sap2000(model, tmp_path / "wall.s2k", modes=4)
    names = fs.read_sap2000(tmp_path / "wall.s2k").run().field_names("R")
    assert "szz" in names
    assert not {"von_mises", "max_principal", "min_principal"} & {*names}
