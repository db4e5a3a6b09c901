"""The keys and results that release 0.2 added to format 1. Never write their files again."""

import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

from femshell import Results, Tower
from femshell.cli import main
from femshell.tower.schema.reading import tables_in
from tests.format_1.test_format_1 import assert_holds

HERE = Path(__file__).parent
TOWERS = sorted((HERE / "as_built").glob("*.toml"))


@pytest.fixture
def saved(tmp_path):
    return Path(shutil.copytree(HERE / "as_built" / "saved", tmp_path / "saved"))


@pytest.mark.parametrize("path", TOWERS, ids=lambda path: path.stem)
def test_every_key_keeps_its_meaning_and_runs(path):
    tower = Tower.read(path)
    assert_holds(tower.understood(), json.loads(path.with_suffix(".json").read_text()))
    results = tower.run(stresses=False)
    assert results["solver_checks"]["passed"]
    assert {*tomllib.loads(path.read_text("utf-8"))["loads"]} <= {*results.cases}


def test_the_stored_towers_use_every_key():
    def defined_in(table, key):
        return next(c.__name__ for c in type(table).__mro__ if key in c.__annotations__), key

    known, used = set(), set()
    for path in [
        HERE / "every_key.toml",
        HERE / "saved.toml",
        *TOWERS,
        *HERE.glob("signed/*.toml"),
    ]:
        for _, table in tables_in(Tower.read(path)):
            known |= {defined_in(table, key) for key in type(table).model_fields}
            used |= {defined_in(table, key) for key in table.model_fields_set}
    assert sorted(known - used) == []


def test_saved_results_open_whole(saved):
    results = Results.read(saved)
    assert_holds(results.document, json.loads((saved / "results.json").read_text()))
    assert_holds(Tower.read(HERE / "as_built" / "chimney.toml").understood(), results["inputs"])
    assert results.verdict.status == results["design_verdict"]["status"]
    for name, case in results.cases.items():
        assert case.base_moment == pytest.approx(results["cases"][name]["base_moment"], rel=1e-4)
        for field in results.field_names(name):
            assert np.isfinite(results.field(name, field)).all()
    for table in ("piles", "liners", "supports", "dampers", "design_profile", "pushover_P"):
        assert len(results.table(table))


def test_saved_results_are_drawn_and_reported(saved, tmp_path):
    for options in (["--case", "P", "--field", "damage"], ["--field", "utilisation"]):
        assert main(["view", str(saved), *options, "--screenshot", str(tmp_path / "v.png")]) == 0
    Results.read(saved).write(tmp_path / "again")
    report = (tmp_path / "again" / "report.html").read_text("utf-8")
    assert "Cracking, yielding and collapse" in report and "Missing here" not in report
