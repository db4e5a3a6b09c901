"""A wall that overhangs the one below gets a collar, in which its bars lap."""

import math

import pytest
from pytest import approx

import femshell as fs
from femshell.design.collars import collars_of, with_collars_weighed
from femshell.design.rules import Rules
from tests.detailing.read_back import area, check_schedule, collars_in, of_parts, span


def stepped(tube, diameter):
    return tube.changed(
        {
            "segments.1": {"height": 8, "diameter": diameter, "thickness": 0.2},
            "detailing.cover": "30 mm",
        }
    )


@pytest.mark.parametrize(
    ("diameter", "count"), [(2.4, 0), (2.3, 0), (2.0, 1), (2.65, 1), (1.8, 0), (3.0, 0)]
)
def test_only_a_wall_that_neither_stands_on_the_other_nor_has_a_slab_gets_one(
    tube, diameter, count
):
    tower = stepped(tube, diameter)
    assert len(collars_of(tower, Rules(tower))) == count


def test_it_is_weighed_once(tube):
    tower = with_collars_weighed(stepped(tube, 2.0))
    ((low, high),), (mass,) = [each.z for each in tower.masses], tower.masses
    assert mass.mass == approx(2500 * math.pi * (0.95**2 - 0.8**2) * (high - low), abs=1)
    assert with_collars_weighed(tower).masses == tower.masses


def test_the_bars_lap_in_it_and_its_ties_are_as_strong_as_they(tube):
    design = fs.design_tower(stepped(tube, 2.0))
    rows, notes = design.results.tables["schedule"], design.results["detailing"]["notes"]
    check_schedule(design.tower, rows, notes, cover=0.03)
    ((top, bottom),) = collars_in(notes)
    upper = [row for row in of_parts(rows, "vertical") if span(row)[1] > top]
    for row in upper:
        # TS 500 Eq. (9.1) and 9.2.5: 1.5 × 0.12 × 365/1.28 diameters.
        assert bottom + 0.03 - 1e-6 <= span(row)[0] <= top - 51 * row["diameter_mm"] / 1e3
    ties = [row for row in of_parts(rows, "collar") if row["shape"] == "link"]
    given, lapped = (sum(row["count"] * area(row) for row in own) for own in (ties, upper))
    assert given >= lapped > 0
