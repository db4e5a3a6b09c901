"""Cross-ties as the steel for shear through the wall."""

import math

import pytest

from femshell.design.mending import ShellMender
from femshell.design.trial import rechosen, try_tower
from femshell.tower.forces.proof import Carried
from femshell.tower.model.cracked.causes import WALL_SHEAR
from femshell.tower.model.cracked.laws import ties_in_shear
from femshell.tower.schema.design import CrossTies, reinforcement_at


def sheared(utilisation):
    return [Carried(None, "TS500", 0.0, utilisation, 20.0, 0.0, WALL_SHEAR, mend=WALL_SHEAR.mend)]


@pytest.mark.parametrize(
    ("along", "up", "counts"), [(0.29, 0.14, True), (0.31, 0.14, False), (0.29, 0.16, False)]
)
def test_ties_that_a_crack_can_pass_between_do_not_count(along, up, counts):
    ties = CrossTies(diameter=0.01, along=along, up=up)
    assert ties_in_shear(ties, 0.2) == pytest.approx(counts * 78.54e-6 / (along * up), rel=1e-4)


def test_a_wall_that_shears_through_gets_the_ties_of_ts_500(tube):
    trial = try_tower(tube, lambda _: None)
    assert reinforcement_at(trial.choice.tower, 20.0).ties is None
    assert ShellMender(trial.chooser).mend(sheared(2.2), trial.choice)
    tower = rechosen(trial.chooser).choice.tower
    entry, cracking = reinforcement_at(tower, 20.0), 0.65 * 0.35 * math.sqrt(30) / 1.5
    depth = 0.25 - entry.cover - entry.outer.diameter / 2
    assert 0.8 * cracking + entry.ties.ratio * 420 / 1.15 >= 2.2 * cracking
    assert entry.ties.up <= 0.75 * depth and entry.ties.along <= 1.5 * depth
    assert reinforcement_at(tower, 1.0).ties is None
