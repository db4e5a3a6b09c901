"""Designs whose verdict, notes or weights were not those of the tower that they wrote."""

import re

import pytest
from pytest import approx

import femshell as fs
from femshell.design.collars import with_collars_weighed
from femshell.design.outline import completed
from femshell.design.rules import Rules
from femshell.design.slabs import Slabs
from femshell.design.trial import try_tower
from femshell.errors import InputError

CONCRETE = {"E": "30 GPa", "nu": 0.2, "density": 2500, "fc": "30 MPa"}
LOADS = {"G": {"type": "dead"}, "W": {"type": "wind", "code": "TS498"}}


def wall(height, diameter, thickness, **more):
    return {"height": height, "diameter": diameter, "thickness": thickness, **more}


def outline(**tables):
    usual = {
        "materials": {"concrete": CONCRETE},
        "segments": [wall(15, 2.4, 0.25)] * 2,
        "loads": LOADS,
        "combination_sets": {"ULS": "TS500"},
        "design": {"code": "TS500"},
        "mesh": {"around": 12, "size": 5},
    }
    return fs.Tower(**usual | tables)


def test_a_search_whose_every_size_is_refused_gives_no_design():
    hemmed_in = outline(
        platforms=[{"z": 15, "thickness": 0.2, "hole": 1.7}], detailing={"wall": [0.4, 0.5]}
    )
    with pytest.raises(InputError, match="hole"):
        fs.design_tower(hemmed_in, walls=True)


def test_bars_are_tried_against_a_slabs_shear_before_it_is_called_too_thin():
    heavy = outline(
        design={"code": "EN1992-1-1"},
        combination_sets={"ULS": "EN1990"},
        segments=[wall(15, 2.4, 0.35)] * 2,
        balconies=[{"z": 20, "width": 0.6, "thickness": 0.2}],
        loads=LOADS | {"Q": {"type": "live", "pressure": 100e3}},
    )
    assert try_tower(completed(heavy)[0], lambda _: None).failure is None


def test_the_slab_at_a_step_gets_the_steel_that_the_cracked_shell_asks_for():
    stepped = outline(segments=[wall(10, 3.0, 0.25), wall(10, 1.8, 0.2)])
    slabs = Slabs(stepped, Rules(stepped))
    slabs.raise_by(2.0)
    assert list(slabs.areas.values()) == approx([2 * 0.0015 * 0.25] * 2)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"segments.1.thickness": 0.22},
        {"materials.concrete.fc": 35e6},
        {"segments.1.diameter": 2.4},
    ],
)
def test_a_redesign_weighs_only_the_collar_that_it_has(changes):
    own = [{"z": [2, 15], "mass": 900}]
    first = outline(segments=[wall(15, 2.4, 0.25), wall(8, 2.0, 0.2)], masses=own)
    weighed = with_collars_weighed(first)
    assert len(weighed.masses) == 2
    again, fresh = (with_collars_weighed(each.changed(changes)) for each in (weighed, first))
    assert again.masses == fresh.masses and again.masses[0].mass == 900


@pytest.mark.states
@pytest.mark.shell
def test_the_hoops_lap_as_their_note_says_in_two_concretes():
    design = fs.design_tower(
        outline(
            materials={"a": CONCRETE | {"fc": "45 MPa"}, "b": CONCRETE | {"fc": "20 MPa"}},
            segments=[wall(20, 2.4, 0.25, material="a"), wall(10, 2.4, 0.25, material="b")],
        )
    )
    (note,) = [each for each in design.results["detailing"]["notes"] if "hoops lap by" in each]
    said = {bar: int(lap) / 1e3 for lap, bar in re.findall(r"(\d+) mm for (Ø\d+)", note)}
    hoops = [row for row in design.results.tables["schedule"] if row["part"] == "hoop"]
    assert hoops and all(row["lap_m"] >= said[row["bar"]] for row in hoops)
    assert min(row["lap_m"] for row in design.results.tables["schedule"]) >= 0
