"""The shift for shear, TBDY 2018's ductile wall, and the strength of what must not yield."""

from pathlib import Path

import numpy as np
import pytest

import femshell as fs
from femshell.codes import ductile_walls
from femshell.design.trial import analyse
from femshell.tower.checks.critical_heights import stretches
from femshell.tower.checks.verdict import check

DUCTILE = Path(__file__).parents[1] / "format_1" / "signed" / "ductile.toml"


@pytest.fixture(scope="module")
def checked():
    tower = fs.Tower.read(DUCTILE).changed({"loads.E.Ss": 2.0, "loads.E.S1": 0.7})
    demands = analyse(tower, lambda _: None)
    return lambda changes: check(tower.changed(changes), demands)


def worst(result, key):
    return max((c for c in result.checks if c.kind.key == key), key=lambda c: c.severity)


def zones(*steel):
    """Return zones from each height up, with that many bars of that size at each face."""
    return [
        {
            "z": z,
            **{key: {"bars": bars, "diameter": size / 1000.0} for key in ("outer", "inner")},
            "hoops": {"diameter": 0.008, "spacing": 0.07},
            "ties": {"diameter": 0.008, "along": 0.17, "up": 0.07},
        }
        for z, bars, size in steel
    ]


def test_a_cut_off_takes_the_moment_of_0_36_diameters_below(tube):
    steel = [{"z": z, "ratio": r, "hoop_ratio": 0.003} for z, r in ((0, 0.02), (10, 0.002))]
    line = {"type": "line", "points": [[0, 20e3], [30, 20e3]]}
    changes = {"loads.W": line, "combination_sets": None, "combinations.U": {"G": 1, "W": 1}}
    rows = tube.changed(changes | {"reinforcement": steel}).run(stresses=False)["design_checks"]
    shifted = next(row for row in rows if row["check"] == "shifted bending" and row["z"] == 10)
    assert shifted["demand"] == pytest.approx(20e3 * (20 + 0.36 * 2.4) ** 2 / 2, rel=0.003)


def test_the_critical_heights_start_at_the_base_and_where_the_plan_shrinks(outline):
    tower = fs.Tower.read(outline)
    # Eq. (7.15): 28.5/6 at the base, and 21/6 over the transition, both within 1 to 2 diameters.
    assert stretches(tower, tower.geometry()) == [(0, 5, 4.75), (7.5, 28.5, 11.0)]
    assert ductile_walls.critical_height(2.0, 60.0) == 4.0
    assert ductile_walls.critical_height(10.0, 30.0) == 10.0


def test_the_end_zones_ratio_gives_the_rings_outer_fifth_its_steel():
    depths = (1 - np.cos(np.linspace(0, 2 * np.pi, 100_000))) / 2
    for is_critical, depth, share in ((True, 0.2, 0.002), (False, 0.1, 0.001)):
        given = ductile_walls.end_zone_ratio(is_critical) * (depths < depth).mean()
        assert given == pytest.approx(share, rel=1e-3)


def test_the_design_moment_is_constant_and_then_falls_parallel_to_the_chord(checked):
    result = checked({"reinforcement": zones((0, 36, 14), (9, 36, 10))})
    base = max(each.demand for each, _ in result.bending if each.z == 0)
    envelope = worst(result, "moment envelope")
    assert envelope.demand == pytest.approx(base * (1 - max(envelope.z - 2.5, 0) / 15), rel=0.002)


def test_a_stronger_hinge_fails_the_wall_above_it(checked):
    modest, strong = (
        checked({"reinforcement": zones((0, 36, d), (5.5, 36, 12))}) for d in (14, 25)
    )
    assert not [c for c in modest.checks if c.fails and c.kind.key == "capacity design"]
    above = worst(strong, "capacity design")
    assert above.fails and above.z == 5.5 and strong.verdict.status == "fail"
    assert max(strong.profile["bending"]) < 1
    free = checked({"reinforcement": zones((0, 36, 25), (5.5, 36, 12)), "design.hinge": None})
    assert not [each for each in free.checks if each.fails]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"reinforcement.0.hoops.spacing": 0.09}, "may be 83 mm apart"),  # A third of the wall.
        ({"reinforcement.0.ties": None}, "10 cross-ties in each m²"),
        ({"reinforcement.0.ties.along": 0.21}, "at most 200 mm apart round the ring"),
    ],
)
def test_a_hinge_that_is_not_confined_fails(checked, changes, words):
    assert checked({}).verdict.passes
    verdict = checked(changes).verdict
    assert (verdict.status, verdict.check) == ("fail", "confinement")
    assert words in verdict.text
