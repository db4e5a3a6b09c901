"""A calibration must find the tower that gave its measurements."""

import math

import numpy as np
import pytest
from pytest import approx

import femshell as fs
from femshell.cli import main

TEXT = """\
# As surveyed.
segments = [{ name = "shaft", height = 30, diameter = 2.5, thickness = 0.2 }]
mesh = { around = 12, size = 1.5 }

[materials.concrete]
E = "30 GPa"  # from cores
nu = 0.2
density = 2400

[foundation]
type = "springs"
stiffness = { horizontal = 2e9, rocking = 8e9 }

[loads.L]
type = "line"
file = "line.csv"
"""
E, ROCKING = "materials.concrete.E", "foundation.stiffness.rocking"


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calibration")
    (folder / "line.csv").write_text("0,100\n30,100\n")
    (folder / "tower.toml").write_text(TEXT)
    return folder / "tower.toml"


@pytest.fixture(scope="module")
def tower(path):
    return fs.Tower.read(path)


def bending(tower):
    results = tower.changed({"modal.modes": 16}).run(stresses=False)
    return [mode.frequency for mode in results.modes if mode.kind == "bending"]


@pytest.fixture(scope="module")
def measured(tower):
    return bending(tower.changed({E: 21e9, ROCKING: 2.5e9}))[:8:2]


def test_two_parameters_are_recovered_from_four_frequencies(tower, measured):
    fit = fs.calibrate(tower, measured, [E, ROCKING])
    print(fit.summary())
    assert [fit.parameters[key].value for key in (E, ROCKING)] == approx([21e9, 2.5e9], rel=1e-3)
    assert fit.solves < 30 and fit.misfit < 1e-4 and not fit.warnings


def test_the_command_keeps_comments_units_and_files(path, measured, tmp_path, capsys):
    out, listed = tmp_path / "elsewhere" / "fitted.toml", ",".join(map(str, measured))
    flags = ["--frequencies", listed, "--vary", E, ROCKING, "--out", str(out)]
    assert main(["calibrate", str(path), *flags]) == 0
    text = out.read_text()
    assert text.startswith("# As surveyed.") and ' GPa"  # from cores' in text
    assert approx(21e9, rel=1e-3) == fs.Tower.read(out).materials["concrete"].E
    assert "misfit" in capsys.readouterr().out


def test_a_modulus_alone_follows_the_square_of_the_frequency(tower):
    fixed = tower.changed({"foundation": None})
    fit = fs.calibrate(fixed, [0.9 * f for f in bending(fixed)[:4:2]], E, error=0.01)
    assert fit.parameters[E].value == approx(0.81 * 30e9, rel=1e-4)
    assert fit.parameters[E].uncertainty == approx(2 * 0.01 / math.sqrt(2), rel=1e-3)


def test_a_modulus_and_its_own_factor_cannot_be_told_apart(tower, measured):
    fit = fs.calibrate(tower, measured[:2], [E, "segments.shaft.stiffness_factor", ROCKING])
    (warning,) = fit.warnings
    assert f"cannot tell {E} and segments.shaft.stiffness_factor apart" in warning
    assert fit.parameters[E].uncertainty > 1 > fit.parameters[ROCKING].uncertainty


def test_a_mode_shape_tells_the_wall_from_the_spring(tower, measured):
    assert "cannot tell" in fs.calibrate(tower, measured[:1], [E, ROCKING]).warnings[0]
    true = tower.changed({E: 21e9, ROCKING: 2.5e9}).to_model()
    z, shape = [3.0, 9.0, 15.0, 21.0, 30.0], true.modes(2).shapes[0, :, 0]
    rows = [(level, -7 * shape[np.isclose(true.points[:, 2], level)].mean()) for level in z]
    fit = fs.calibrate(tower, measured[:1], [E, ROCKING], shapes=rows)
    assert [fit.parameters[key].value for key in (E, ROCKING)] == approx([21e9, 2.5e9], rel=0.01)
    assert fit.modes[0].mac == approx(1, abs=1e-6)


def test_a_shapes_heights_are_not_taken_for_a_mode(tower, measured, tmp_path):
    (path := tmp_path / "shapes.csv").write_text("mode 1,z (m)\n0.34,15\n1.0,30\n")
    with pytest.raises(fs.InputError, match="heights are in column 2"):
        fs.calibrate(tower, measured[:1], [E], shapes=path)


def test_modes_that_are_no_pair_each_take_a_frequency(tower):
    held = tower.changed({"supports": [{"z": 12, "stiffness": 1e8, "direction": 0}]})
    key = "supports.0.stiffness"
    measured = bending(held.changed({key: 3e8}))
    assert fs.calibrate(held, measured[:2], key).parameters[key].value == approx(3e8, rel=1e-3)
    along = fs.calibrate(held, measured[1:2], key, direction=0)
    assert along.parameters[key].value == approx(3e8, rel=1e-3)


def test_a_missed_mode_shows_as_a_poor_fit(tower, measured):
    assert "the fit is poor" in fs.calibrate(tower, measured[:3:2], E).warnings[0]


@pytest.mark.parametrize(
    ("frequencies", "key", "remedy"),
    [
        ("7.0,1.0", E, "lowest first"),
        ("1,x", E, "write a number"),
        ("1", "materials.concrete.e", f"did you mean '{E}'"),
        ("1", "mesh.around", "such as a modulus"),
        ("1", "materials.concrete.alpha", "does not move the bending modes"),
    ],
)
def test_a_hopeless_calibration_is_refused(path, tmp_path, capsys, frequencies, key, remedy):
    flags = ["--frequencies", frequencies, "--vary", key, "--out", str(tmp_path / "fitted.toml")]
    assert main(["calibrate", str(path), *flags]) == 2
    assert remedy in capsys.readouterr().err and not list(tmp_path.iterdir())
