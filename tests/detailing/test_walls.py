import itertools

import numpy as np
import pytest

import femshell as fs
from femshell.design.trial import try_tower


@pytest.mark.slow
def test_the_walls_are_those_of_an_exhaustive_sweep(tube):
    limited = {"design.deflection_limit": 0.0175, "detailing": {"wall": [0.15, 0.25]}}
    tower = tube.changed(limited | {"detailing.wall_step": 0.05})
    design = fs.design_tower(tower, walls=True)
    costs = {
        walls: try_tower(
            tower.changed({f"segments.{i}.thickness": wall for i, wall in enumerate(walls)}),
            lambda _: None,
        ).cost
        for walls in itertools.product([0.15, 0.2, 0.25], repeat=2)
    }
    assert costs[0.15, 0.15] == float("inf")
    assert design.cost == pytest.approx(min(costs.values()))
    walls = design.results["detailing"]["walls"]
    assert walls["saving"] == pytest.approx(costs[0.25, 0.25] - design.cost)
    assert [size["governs"] for size in walls["sizes"]] == [
        "top displacement",
        "the lower bound of detailing.wall",
    ]


def test_a_footing_that_overturns_is_widened_and_a_kept_wall_stays(tube):
    changes = {
        "foundation": {"type": "fixed", "diameter": 4.5, "thickness": 1.0},
        "design.bearing": "300 kPa",
        "detailing": {"keep": [0, 1], "footing_step": 0.5, "footing_thickness": 1.0},
    }
    design = fs.design_tower(tube.changed(changes), walls=True)
    assert design.results.verdict.passes
    assert design.tower.segments == tube.segments
    smaller = design.tower.changed({"foundation.diameter": design.tower.foundation.diameter - 0.5})
    assert smaller.run(stresses=False).verdict.status == "fail"


@pytest.mark.slow
def test_bounds_that_allow_no_design_are_named(tube):
    tower = tube.changed({"design.deflection_limit": 0.011, "detailing.wall": [0.2, 0.25]})
    with pytest.raises(fs.InputError, match=r"bounds of \[detailing\].*top displacement"):
        fs.design_tower(tower, walls=True)


def test_the_footing_is_the_cheapest_of_a_sweep_of_whole_analyses(tube):
    footing = {"foundation": {"type": "fixed", "diameter": 9, "thickness": 2}}
    steps = {"keep": [0, 1], "footing_step": 0.5, "footing_thickness": [0.5, 1.5]}
    tower = tube.changed(footing | {"design.bearing": "300 kPa", "detailing": steps})
    chosen = fs.design_tower(tower, walls=True).tower.foundation

    def cost(diameter, thickness):
        sizes = {"foundation.diameter": diameter, "foundation.thickness": thickness}
        return try_tower(tower.changed(sizes), lambda _: None).cost

    near = itertools.product(chosen.diameter + np.array([-0.5, 0, 0.5]), [0.5, 1.0, 1.5])
    assert cost(chosen.diameter, chosen.thickness) <= 1.02 * min(cost(*each) for each in near)
