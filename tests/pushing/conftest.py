import numpy as np
import pytest

import femshell as fs


@pytest.fixture
def sheet():
    """Return a model of a rectangle in the x-z plane, its nodes by row, and its quads."""

    def make(width, height, across=1, up=1):
        x, z = np.meshgrid(np.linspace(0, width, across + 1), np.linspace(0, height, up + 1))
        node = np.arange(x.size).reshape(x.shape)
        quads = np.stack([node[:-1, :-1], node[:-1, 1:], node[1:, 1:], node[1:, :-1]], axis=-1)
        model = fs.Model(np.column_stack([x.ravel(), 0 * x.ravel(), z.ravel()]))
        return model, node, quads.reshape(-1, 4)

    return make
