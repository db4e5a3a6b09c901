"""The keys and results that came with the cracked shell. Never write their files again."""

import json
import shutil
from pathlib import Path

import pytest

from femshell import Results, Tower
from femshell.cli import main
from tests.format_1.test_format_1 import assert_holds

HERE = Path(__file__).with_name("signed")


@pytest.mark.parametrize("path", sorted(HERE.glob("*.toml")), ids=lambda path: path.stem)
def test_every_key_keeps_its_meaning(path):
    assert_holds(Tower.read(path).understood(), json.loads(path.with_suffix(".json").read_text()))


def test_saved_results_open_whole_and_are_reported_in_another_language(tmp_path):
    saved = Path(shutil.copytree(HERE / "saved", tmp_path / "saved"))
    results = Results.read(saved)
    assert_holds(results.document, json.loads((saved / "results.json").read_text()))
    assert results["design_shell"] and results["design_states"]
    assert main(["report", str(saved), "--language", "tr", "--units", "US"]) == 0
    report = (saved / "report.html").read_text("utf-8")
    assert "Kule" in report and "The tower" not in report and "report.html, " not in report
