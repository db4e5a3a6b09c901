"""A long record keeps only the steps on its outline, and loses no extreme by that."""

import numpy as np
import pytest

from femshell.algebra import Steps


@pytest.mark.parametrize("columns", [(0, 1), (0, 1, 2)])
@pytest.mark.parametrize("seed", range(4))
def test_the_extremes_are_those_of_all_the_steps(seed, columns):
    random = np.random.default_rng(seed)
    swell = np.sin(np.linspace(0, np.pi, 6000))[:, None] ** 2
    steps = swell * random.standard_normal((6000, 3)) ** (1 + seed) @ random.normal(size=(3, 3))
    case = Steps({"f": steps.max(axis=0)}, {"f": steps.min(axis=0)}, {"f": steps}, None)
    directions = random.standard_normal((500, len(columns)))
    found = case.extremes("f", columns, directions)[0]
    reach = (directions @ steps[:, columns].T).max(axis=1)
    assert (found * directions).sum(axis=1) == pytest.approx(reach, rel=1e-12)
