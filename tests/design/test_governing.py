"""The check finds the governing section and direction itself."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from femshell import Tower
from femshell.algebra import around
from femshell.analysis.quantities import CutForces
from femshell.analysis.response import Probes
from femshell.tower.actions.wind import wind_forces, wind_toward
from femshell.tower.analysis import load_tower, solve_tower
from femshell.tower.checks.verdict import check
from femshell.tower.checks.wall import wall_at
from femshell.tower.demands.find import find_demands
from femshell.tower.model.stations import Station

G = {"type": "dead"}
TBDY = {"type": "spectrum", "code": "TBDY2018", "soil": "ZC", "R": 3, "D": 2}
ASCE = {"type": "spectrum", "code": "ASCE7", "SDS": 0.8, "SD1": 0.35, "TL": 6, "R": 1.5, "I": 1.25}
MINARET = {
    "materials": {"concrete": {"E": 30e9, "nu": 0.2, "density": 2400, "fc": 25e6}},
    "segments": [{"height": 30, "diameter": 2.0, "thickness": 0.2}],
    "mesh": {"around": 16, "size": 1.5},
    "loads": {"G": G, "W": {"type": "wind", "code": "TS498"}},
    "combinations": {"C": {"G": 0.9, "W": 1.3}},
    "design": {"code": "TS500"},
}
CHIMNEY = {
    "materials": {"concrete": {"E": 28e9, "nu": 0.2, "density": 2500, "fc": 35e6}},
    "segments": [{"height": 200, "diameter": [20, 9], "thickness": [0.70, 0.25]}],
    "masses": [{"z": 195, "mass": 3e5}],
    "mesh": {"around": 16, "size": 5},
    "loads": {"G": G, "E": ASCE},
    "combination_sets": {"ULS": "ACI307-08"},
    "design": {"code": "ACI307-08"},
}
C30 = {"materials": {"concrete": CHIMNEY["materials"]["concrete"] | {"fc": 30e6}}, "masses": []}


def steel(ratio, hoops=0.003, z=0):
    return {"reinforcement": [{"z": z, "ratio": ratio, "hoop_ratio": hoops}]}


def checked(tower):
    tower = Tower(tower) if isinstance(tower, dict) else tower
    return check(tower, find_demands(solve_tower(load_tower(tower), stresses=False)))


NECK = [
    {"height": 4, "diameter": [3.4, 1.6], "thickness": [0.3, 0.16]},
    {"height": 1, "diameter": 2.4, "thickness": 0.55},
    {"height": 25, "diameter": [2.2, 1.8], "thickness": 0.2},
]
DOOR = {
    "openings": [{"z": 4, "height": 2, "arc": 70, "angle": 180}],
    "output": {"cuts": [0, 10, 20]},
}
FLUE = {
    "segments": [
        {"height": 30, "diameter": [14, 13], "thickness": 0.5},
        {"height": 120, "diameter": [13, 9], "thickness": [0.5, 0.25]},
    ],
    "openings": [{"z": 10, "height": 9, "width": 6, "angle": 90}],
    "loads": {
        "G": G,
        "W": {"type": "wind", "code": "ACI307-08", "speed": 55.5, "importance": 1.15},
    },
}
VERTICAL = {
    "segments": [{"height": 150, "diameter": [14, 8], "thickness": [0.5, 0.25]}],
    "loads": {"G": G, "E": TBDY | {"Ss": 1.6, "S1": 0.5, "scale_to_minimum": True}},
    "combination_sets": {"ULS": "TS500"},
    "design": {"code": "TS500"},
}


# The values are those of release 0.1, once it is told the height, the direction and the factor.
@pytest.mark.parametrize(
    ("tower", "least", "most", "z", "within"),
    [
        (CHIMNEY | steel(0.004, 0.004), 1.155, 1.18, 150, 6),
        (MINARET | steel(0.004) | {"segments": NECK}, 1.04, 1.10, 3.999, 0.001),
        (MINARET | steel(0.01, z=[0, 3]), 2.39, 2.41, 3, 0),
        (MINARET | steel(0.0035) | DOOR, 1.005, 1.015, 4, 0),
        (CHIMNEY | C30 | FLUE | steel(0.006, 0.012), 1.10, 1.115, 10, 0),
        (
            CHIMNEY | C30 | VERTICAL | steel(0.003, 0.004),
            1.19,
            1.19 * np.hypot(1, 0.3) + 0.02,
            95,
            9,
        ),
    ],
    ids=["taper", "neck", "steel ends", "door between cuts", "one wind", "vertical action"],
)
def test_a_tower_that_fails_between_the_cuts_or_from_another_side(tower, least, most, z, within):
    result = checked(tower)
    verdict = result.verdict
    assert (verdict.status, verdict.passes, verdict.check) == ("fail", False, "bending")
    assert least <= verdict.utilisation <= most
    assert verdict.z == pytest.approx(z, abs=within)
    assert max(result.profile["bending"]) == verdict.utilisation
    assert max(each.utilisation for each, _ in result.bending) == pytest.approx(verdict.utilisation)


def test_given_directions_are_taken_alone_and_the_search_equals_the_worst_of_them():
    agreed = {"design.shell": "The elastic rings are checked in its place."}
    tower = Tower(CHIMNEY | C30 | FLUE | steel(0.006, 0.012)).changed({"design.departures": agreed})
    agreed |= {"design.directions": "The wind blows along a valley."}
    given_alone = tower.changed({"design.directions": "given", "design.departures": agreed})
    along, toward = (checked(given_alone.changed({"loads.W.direction": a})) for a in (0, 90))
    assert along.verdict.passes and along.verdict.utilisation == pytest.approx(0.96, abs=0.01)
    assert any('"given"' in line for line in along.verdict.outside_scope)
    found = checked(tower)
    assert found.verdict.combination == "ULS: 0.9G+1.6W (turned by 90°)"
    for name in ("bending", "hoop"):
        assert max(found.profile[name]) == pytest.approx(max(toward.profile[name]), rel=0.01)
    assert max(along.profile["hoop"]) < 0.8 * max(toward.profile["hoop"])


def test_a_record_is_run_again_across_a_tower_that_is_softer_there(tmp_path):
    times = np.arange(400) * 0.02
    pulses = 0.2 * np.sin(2 * np.pi * times / 0.55) * (times < 4)
    np.savetxt(
        tmp_path / "r.csv", np.c_[times, pulses], delimiter=",", header="t (s),a (g)", comments=""
    )
    blade = {"height": 20, "shape": "rectangle", "diameter": 3, "depth": 1.5, "thickness": 0.25}
    loads = {"G": G, "W": {"type": "record", "file": str(tmp_path / "r.csv")}}
    tower = Tower(MINARET | steel(0.02) | {"segments": [blade], "loads": loads})
    given_alone = tower.changed({"design.directions": "given"})
    along, across = (
        max(checked(given_alone.changed({"loads.W.direction": a})).profile["bending"])
        for a in (0, 90)
    )
    assert across > 3 * along
    assert 0.999 * across < max(checked(tower).profile["bending"]) < 1.15 * across


@st.composite
def towers(draw):
    def number(low, high):
        return draw(st.integers(0, 20)) / 20 * (high - low) + low

    height, base = number(20, 60), number(2.4, 5)
    sizes = [base, base * number(0.6, 1), base * number(0.45, 0.7)]
    lower = round(height * number(0.2, 0.5), 1)
    quake = TBDY | {"Ss": number(0.5, 1.5), "S1": 0.3, "scale_to_minimum": draw(st.booleans())}
    wind = {"type": "wind", "code": "EN1991-1-4", "vb": number(25, 45), "terrain": "II"}
    return {
        "materials": MINARET["materials"],
        "segments": [
            {"height": lower, "diameter": sizes[:2], "thickness": number(0.22, 0.4)},
            {"height": height - lower, "diameter": sizes[1:], "thickness": [0.3, 0.2]},
        ],
        "openings": [
            {
                "z": number(0, lower - 2.2),
                "height": 2,
                "arc": number(20, 70),
                "angle": number(0, 357),
            }
        ],
        "masses": [{"z": round(0.9 * height, 1), "mass": number(1e3, 2e4)}],
        "reinforcement": [
            {"z": 0, "ratio": number(0.004, 0.015), "hoop_ratio": 0.012},
            {"z": round(height * number(0.55, 0.8), 1), "ratio": 0.004, "hoop_ratio": 0.012},
        ],
        "mesh": {"around": 16, "size": height / 24},
        "loads": {
            "G": G,
            "L": draw(st.sampled_from([quake, wind])) | {"direction": number(0, 170)},
        },
        "combinations": {"C": {"G": 0.9, "L": 1.2}},
        "design": {"code": "TS500", "deflection_limit": 5},
    }


def split(tower):
    *lower, top = tower["segments"]
    ends = {
        key: [top[key][0], np.interp(0.37, [0, 1], top[key]), top[key][1]]
        for key in ("diameter", "thickness")
    }
    halves = [
        {"height": share * top["height"], **{key: sizes[i : i + 2] for key, sizes in ends.items()}}
        for i, share in enumerate((0.37, 0.63))
    ]
    return tower | {"segments": [*lower, *halves]}


def turned(tower, angle=53.0):
    load, (door,) = tower["loads"]["L"], tower["openings"]
    loads = {"G": G, "L": load | {"direction": load["direction"] + angle}}
    return tower | {"loads": loads, "openings": [door | {"angle": door["angle"] + angle}]}


@settings(max_examples=3, deadline=None, derandomize=True, database=None)
@given(towers())
@pytest.mark.slow
def test_the_verdict_does_not_depend_on_how_a_tower_is_written(tower):
    first = checked(tower).verdict
    for other in (split(tower), turned(tower), tower | {"output": {"cuts": [3.3, 11.1, 17.7]}}):
        verdict = checked(other).verdict
        assert verdict.utilisation == pytest.approx(first.utilisation, rel=0.01)
        assert verdict.status == first.status or abs(first.utilisation - 1) < 0.01


def by_brute_force(solved):
    """Solve the load toward 72 directions, and check 200 levels for each with `Strength`."""
    model, tower = solved.tower_model, solved.tower_model.tower
    levels = np.linspace(0, tower.height, 200, endpoint=False).tolist()
    probes, load = Probes({"": CutForces(tuple(levels))}), tower.loads["L"]
    weight, points = 0.9 * solved.responses["G"].measure(probes).value("")[:, None, 2:5], []
    for angle in range(0, 360, 5):
        if load.type == "wind":
            case = wind_forces(model, wind_toward(load, model, solved.modes, angle))
        else:
            case = solved.actions["L"].turns["L"].turned(angle - tower.loads["L"].direction)
        along = np.c_[np.zeros(3), around(np.radians(angle + np.array([60, 90, 120])))]
        points.append(solved.solver.respond(case).measure(probes).extremes("", (2, 3, 4), along))
    forces = weight + 1.2 * np.concatenate(points, axis=1)
    return max(
        wall_at(tower, model.geometry, Station(z)).strength("TS500").check(*at.T).utilisation.max()
        for z, at in zip(levels, forces, strict=True)
    )


@settings(max_examples=3, deadline=None, derandomize=True, database=None)
@given(towers(), st.sampled_from(["circle", "held from one side"]))
@pytest.mark.slow
def test_no_search_over_200_levels_and_72_directions_finds_more(tower, kind):
    if kind != "circle":
        tower = tower | {"supports": [{"z": 8, "direction": 20, "stiffness": 2e8}]}
    solved = solve_tower(load_tower(Tower(tower)), stresses=False)
    found = max(check(solved.tower_model.tower, find_demands(solved)).profile["bending"])
    assert found / 1.15 < by_brute_force(solved) < 1.01 * found
