"""Faults that came from a fact being decided in two places."""

from pathlib import Path

import pytest

import femshell as fs
from femshell.tower.model.sections import true_section
from femshell.tower.schema.reading import parse_toml

INPUTS = Path(__file__).with_name("inputs")


def test_one_hash_has_one_verdict():
    tower = fs.Tower.read(INPUTS / "same-hash.toml")
    said, scaled = (tower.changed({"loads.E.scale_to_minimum": each}) for each in (False, True))
    assert tower.digest() == said.digest() != scaled.digest()
    assert tower.run(stresses=False).verdict == said.run(stresses=False).verdict


def test_a_steel_wall_is_analysed_and_never_checked_as_concrete():
    tower = fs.Tower.read(INPUTS / "steel.toml")
    for each in (tower, tower.changed({"materials.steel.fc": "355 MPa"})):
        results = each.run(stresses=False)
        assert results.weight == pytest.approx(7850 * 9.80665 * 50 * 3.14159 * 2.19 * 0.01, 0.01)
        assert not results["design"] and not results.verdict.passes
        assert any("no rules for steel" in gap for gap in results.verdict.not_checked)


def test_a_line_with_many_points_is_no_deep_key():
    assert "S" in parse_toml((INPUTS / "many-dots.toml").read_text(), "")["loads"]


def test_only_a_jackets_hoops_lose_their_partial_factor():
    materials = {
        "concrete": {"E": 30e9, "nu": 0.2, "density": 2400, "fc": 25e6},
        "carbon": {"E": 230e9, "nu": 0.3, "density": 1800, "ft": 3500e6},
    }
    jacket = {"z": [0, 5], "thickness": 0.1, "material": "concrete", "ratio": 0.01}
    jacket |= {"hoop_ratio": 0.005, "fy": 420e6}
    wrap = {"z": [0, 5], "thickness": 5e-4, "material": "carbon", "fibres": "hoop"}
    segments = [{"height": 10, "diameter": 2, "thickness": 0.2, "material": "concrete"}]
    tower = fs.Tower(materials=materials, segments=segments, jackets=[jacket, wrap])
    section = true_section(tower, tower.geometry(), 1.0)
    hoops = 0.005 * 0.1 * 420e6 / 0.2
    assert section.added_shear(1.0) - section.added_shear() == pytest.approx(hoops - hoops / 1.15)
    assert section.added_shear(1.0) > 1.5 * hoops
