"""Every release must open the files beside this one. Never write them again."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from femshell import InputError, Results, Tower
from femshell.cli import main

HERE = Path(__file__).parent


def assert_holds(now, then, path=""):
    """Later releases may add keys, and nothing else."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value, f"{path}.{key}")
    elif isinstance(then, list):
        for index, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{path}.{index}")
    else:
        assert now == (pytest.approx(then) if isinstance(then, float) else then), path


@pytest.fixture
def saved(tmp_path):
    return Path(shutil.copytree(HERE / "saved", tmp_path / "saved"))


def test_every_key_keeps_its_meaning_and_runs():
    tower = Tower.read(HERE / "every_key.toml")
    assert_holds(tower.understood(), json.loads((HERE / "every_key.json").read_text()))
    results = tower.run()
    assert results["solver_checks"]["passed"]
    assert {*tower.loads, *tower.combinations, *tower.combination_sets} <= {*results["cases"]}


def test_saved_results_open_whole(saved):
    results = Results.read(saved)
    assert_holds(results.document, json.loads((saved / "results.json").read_text()))
    # By statics: 1 kN/m over 10 m.
    assert results["cases"]["L"]["base"] == pytest.approx([-1e4, 0, 0, 0, -5e4, 0], abs=1e-3)
    top = np.isclose(results.mesh.points[:, 2], 10)
    moved = results.field("L", "displacement")[top, 0].mean()
    assert moved == pytest.approx(results["cases"]["L"]["top"][0], rel=1e-3)
    for case in results["cases"]:
        for name in results.field_names(case):
            assert np.isfinite(results.field(case, name, "inner")).all()
    assert "G+E" in results.summary()


def test_saved_results_are_drawn_and_reported(saved, tmp_path):
    assert main(["view", str(saved), "--case", "W", "--screenshot", str(tmp_path / "w.png")]) == 0
    Results.read(saved).write(tmp_path / "again")
    assert "Format 1" in (tmp_path / "again" / "report.html").read_text("utf-8")


def test_a_newer_format_is_refused_by_name(saved, tmp_path):
    (saved / "results.json").write_text('{"format": 2}')
    (tmp_path / "new.toml").write_text("format = 2\nunheard_of = 1")
    with pytest.raises(InputError, match=r"results\.json has format 2.*upgrade"):
        Results.read(saved)
    with pytest.raises(InputError, match=r"new\.toml: format: it is 2.*upgrade"):
        Tower.read(tmp_path / "new.toml")
