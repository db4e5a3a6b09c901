"""What scripts and notebooks take from a tower and its results."""

import numpy as np
import pytest
from PIL import Image

import femshell as fs


def test_a_tower_is_written_as_it_was_given(tube, tmp_path):
    tower = fs.Tower(**tube).changed({"segments.0.thickness": "8 in"})
    tower.write(tmp_path / "tube.toml")
    assert '"8 in"' in (tmp_path / "tube.toml").read_text()
    assert fs.Tower.read(tmp_path / "tube.toml").understood() == tower.understood()


def test_a_tower_is_drawn_without_solving(tube, tmp_path):
    fs.Tower(**tube).plot(view="cutaway", size=(300, 300), screenshot=tmp_path / "tube.png")
    with Image.open(tmp_path / "tube.png") as image:
        assert 0.02 < (np.asarray(image.convert("L")) < 230).mean() < 0.9


def test_results_become_a_pyvista_grid(results):
    grid = results.to_pyvista()
    top = grid.points[:, 2] == 20
    moved = grid["F displacement"][top, 0].mean()
    assert moved == pytest.approx(results.cases["F"].top_displacement, rel=1e-3)
    assert np.allclose(grid["thickness"], 0.2, rtol=0.01)  # The facets are made to keep the area.


@pytest.mark.parametrize("z", [0, 3.3, 10, 19.5])
def test_every_saved_case_has_section_cuts(results, z):
    """100 kN acts on the top of a 20 m tube, which weighs 29.6 kN a metre."""
    assert results.cases["F"].cut(z)[[0, 4]] == pytest.approx([-1e5, -1e5 * (20 - z)], abs=1)
    if z > 2:  # Above the door.
        weight = 9.80665 * 2400 * np.pi * 2.0 * 0.2 * (20 - z)
        assert results.cases["G+2F"].cut(z)[2] == pytest.approx(weight, rel=0.01)
    assert all(case.cut(z).shape == (6,) for case in results.cases.values())
    assert results.cases["E"].cut(10) == pytest.approx(results["cases"]["E"]["cuts"][1]["force"])


def test_a_cut_off_the_tower_is_refused(results):
    with pytest.raises(fs.InputError, match="from 0 to 20 m"):
        results.cases["G"].cut(21)
