"""Jackets that were overrated, or that made a tower fail."""

from pathlib import Path

import pytest

from femshell import Tower
from femshell.tower.schema.retrofit import without_retrofit

INPUTS = Path(__file__).parent / "inputs"


def worst(tower, check):
    rows = tower.run(stresses=False)["design_workings"]
    return next(row["utilisation"] for row in rows if row["check"] == check)


def test_a_jacketed_section_takes_nine_tenths_of_its_strength():
    tower = Tower.read(INPUTS / "jacket-factor.toml").changed({"loads.P": None})
    assert worst(tower, "bending") == pytest.approx(1.04, abs=0.015)


def test_a_jackets_hoops_count_against_the_ring_moment():
    tower = Tower.read(INPUTS / "new-opening-jacket.toml").changed({"loads.E": None})
    assert worst(tower, "hoop steel") <= worst(without_retrofit(tower), "hoop steel")
