"""Bars for random shapes and random demands, read back from their schedule. Nothing is solved."""

import numpy as np
import pytest

import femshell as fs
from femshell.codes.tbdy2018 import TBDY2018
from femshell.design.added_bars import added_rings
from femshell.design.drawing.drawing_set import draw
from femshell.design.drawing.notes import drawing_notes
from femshell.design.drawing.sheet import HEIGHT, WIDTH, on_paper
from femshell.design.hinge import HingePlanner
from femshell.design.lifts import Lifts, gross_area
from femshell.design.needs import Needs
from femshell.design.rules import Rules
from femshell.design.schedule import make_schedule
from femshell.design.steel import Choice
from femshell.design.wall_steel import WallSteel
from tests.detailing.read_back import check_schedule


def outline(random):
    def between(low, high):
        return round(float(random.uniform(low, high)), 2)

    if random.random() < 0.3:
        base, wall = between(7, 20), between(0.35, 0.6)
        sizes = [base, round(0.8 * base, 2), round(0.65 * base, 2)]
        segments = [
            {"height": between(25, 60), "diameter": sizes[:2], "thickness": [wall, 0.3]},
            {"height": between(30, 90), "diameter": sizes[1:], "thickness": [0.3, 0.25]},
        ]
        opening = {"z": random.choice([0, 6]), "height": between(3, 11), "arc": between(15, 35)}
    else:
        shaft, wall = between(1.9, 3), between(0.2, 0.28)
        boot, top = (
            round(shaft + between(0.5, 1.2), 2),
            round(shaft - random.choice([0, 0.15, 0.3, 0.7]), 2),
        )
        shape = str(random.choice(["circle", "square"]))
        segments = [
            {"height": between(4, 9), "diameter": boot, "thickness": 0.35, "shape": shape},
            {"height": between(1.5, 3), "diameter": [boot, shaft], "thickness": [0.35, wall]},
            {"height": between(12, 25), "diameter": shaft, "thickness": wall},
            {"height": between(3, 6), "diameter": top, "thickness": 0.2},
            {"height": between(3, 6), "diameter": [top, 0], "thickness": between(0.11, 0.2)},
        ]
        segments[1]["shape"] = [shape, "circle"]
        del segments[1 : 1 + (random.random() < 0.25)]
        opening = {
            "z": random.choice([0, 0.4]),
            "height": 2,
            "width": 0.8,
            "angle": between(0, 360),
        }
    bars = {"bars": 6, "diameter": "16 mm"}
    return fs.Tower(
        materials={"concrete": {"E": "30 GPa", "nu": 0.2, "density": 2500, "fc": "30 MPa"}},
        segments=segments,
        openings=[opening | {"z": float(opening["z"])}],
        design={"code": "TS500", "openings": [{"jamb": bars, "head": bars, "corner": bars}]},
        detailing={"cover": "30 mm", "bars": str(random.choice(["metric", "US"]))},
    )


def reinforced(seed):
    """Return the choice of bars for a steel ratio that falls with the height."""
    random = np.random.default_rng(seed)
    tower = outline(random)
    geometry, rules = tower.geometry(), Rules(tower, TBDY2018 if seed % 2 else None)
    lifts = Lifts(tower, geometry)
    z = np.sort(lifts.ends.ravel())
    gross = gross_area(geometry, z)
    force = (1 - z / geometry.height) ** 2 / np.maximum(geometry.diameter(z), 1.0)
    bending = random.uniform(0.004, 0.014) * force / (force / gross).max()
    factors = np.array([0.5, 1.0, 1.25, 1.6, 2.2, 3.2, 5.0, 9.0])
    planner = HingePlanner(tower, lifts, rules, Needs(z, np.outer(bending, factors)), 2.0)
    vertical = lifts.largest(z, np.maximum(bending, 0.0025 * gross))
    hoops = random.uniform(0.0025, 0.005) * lifts.thickness.max(axis=0) / 2
    wall = WallSteel(tower, lifts, rules, planner if seed % 4 else None)
    zones, plan = wall.choose(vertical, hoops, None)
    hinge = plan and plan.hinge
    keys = {
        "reinforcement": [zone.entry(rules) for zone in zones],
        "design.hinge": hinge and [hinge.low, hinge.high],
        "design.rings": added_rings(zones, geometry, rules, {}) or None,
    }
    for zone in zones:
        assert zone.area >= vertical[lifts.within(zone.low, zone.high)].max()
    return Choice(tower.changed(keys), zones, hinge, True, rules, None, 0.0, [])


@pytest.mark.parametrize("seed", [*range(12), 33])
def test_every_bar_lies_in_the_concrete_and_laps_where_it_may(seed):
    choice = reinforced(seed)
    schedule = make_schedule(choice)
    rows, notes = [bar.row(choice.rules) for bar in schedule], list(drawing_notes(choice, schedule))
    check_schedule(choice.tower, rows, notes, cover=0.03)
    for sheet in draw(choice, schedule, notes, passes=True).sheets:
        for view, at in sheet.views:
            width, height = on_paper(view)
            assert at.real + width <= WIDTH and 0 <= at.imag - height < at.imag <= HEIGHT
