"""A code, a load and a check, each in a file outside the package, go through the whole pipeline."""

import runpy
from pathlib import Path

import pytest

import femshell as fs
from femshell import extend
from femshell.codes import CODES
from femshell.tower.checks.registry import OF_EACH_STATE
from femshell.tower.derive import DERIVATIONS
from femshell.tower.schema.tower_file import LOADS


@pytest.fixture
def tower():
    for name in ("own_code", "own_load", "own_check"):
        runpy.run_path(str(Path(__file__).with_name(f"{name}.py")))
    yield fs.Tower(
        materials={"concrete": {"E": 30e9, "nu": 0.2, "density": 2400, "fc": 30e6}},
        segments=[{"height": 15, "diameter": 2.2, "thickness": 0.25}],
        openings=[{"z": 0, "height": 2, "width": 1, "angle": 90}],
        loads={"G": {"type": "dead"}, "B": {"type": "banner", "pull": 1e5}},
        combination_sets={"ULS": "HOUSE"},
        design={"code": "HOUSE"},
        reinforcement=[{"z": 0, "ratio": 0.006, "hoop_ratio": 0.003}],
        mesh={"around": 12, "size": 3},
    )
    del CODES["HOUSE"], DERIVATIONS[LOADS.pop()], OF_EACH_STATE[-1]


def test_they_are_run_and_searched(tower):
    results = tower.run(stresses=False)
    assert results.cases["ULS: 0.8G+1.7B"].base_moment == pytest.approx(1.7 * 1e5 * 15, rel=1e-3)
    (clients, *_) = (row for row in results["design_checks"] if row["check"] == "client's steel")
    assert clients["utilisation"] == pytest.approx(0.009 / 0.006)
    assert results.verdict.status == "fail"
    # The banner is given along X, and the door at 90° makes another direction worse.
    as_given = tower.changed({"design.directions": "given"}).run(stresses=False)
    searched, given = (each["design_profile"]["bending"][0] for each in (results, as_given))
    assert searched > 1.05 * given


def test_a_load_that_cannot_turn_gives_no_pass(tower):
    derive = DERIVATIONS[LOADS[-1]]
    DERIVATIONS[LOADS[-1]] = lambda *given: extend.Action(derive(*given).cases, ("B",))
    verdict = tower.changed({"reinforcement.0.ratio": 0.03}).run(stresses=False).verdict
    assert verdict.status == "incomplete"
    assert "cannot be turned" in verdict.text


def test_they_are_designed_for_and_reported(tower, tmp_path):
    design = fs.design_tower(tower)
    assert design.results.verdict.passes
    assert design.results["detailing"]["zones"][0]["ratio"] >= 0.009
    design.write(tmp_path)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "could not be" not in report
    for words in ("House rule 2", "House rule 3", "House rule 4", "client&#39;s steel"):
        assert words in report


def test_a_code_cannot_replace_another():
    with pytest.raises(fs.InputError, match="already"):
        extend.add_design_code(CODES["TS500"])
