"""The tiled factor against a dense solve."""

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial import Delaunay

from femshell.linalg import tiles


@pytest.mark.parametrize("seed", range(6))
def test_it_solves_and_keeps_the_rows_that_do_not_change(seed, monkeypatch):
    random = np.random.default_rng(seed)
    if seed % 2:
        monkeypatch.setattr(tiles, "_NARROW", 0)
        monkeypatch.setattr(tiles, "_sweeps", lambda _, at: [random.permutation(len(at))])
    points = random.random((3 + 40 * seed, 3)) * [1, 0, 2]
    cells = Delaunay(points[:, ::2]).simplices
    touches = np.zeros((len(cells), len(points)))
    np.put_along_axis(touches, cells, 1.0, axis=1)
    links = touches.T @ touches
    nodes = np.repeat(np.arange(len(points)), random.integers(1, 7, len(points)))
    matrix = random.normal(size=(len(nodes),) * 2) * (links[nodes][:, nodes] > 0)
    matrix += matrix.T
    matrix += np.diag(np.abs(matrix).sum(axis=1))
    factor = tiles.TiledFactor(sparse.csr_array(links), nodes, points)
    i, j = np.nonzero(np.tril(matrix))
    places, loads = factor.places(i, j), random.normal(size=(2, len(nodes)))

    def factored(rows):
        own = factor.within(places, rows)
        factor.clear(rows)
        factor.values[places[own]] = matrix[i, j][own]
        return factor.factor(rows)

    low = np.flatnonzero(points[nodes, 2] <= np.percentile(points[:, 2], 20))
    for rows in (factor.all_rows, factor.rows_after(low)):
        assert factored(rows)
        assert np.array(factor.solve(*loads)) == pytest.approx(np.linalg.solve(matrix, loads.T).T)
        matrix[low, low] *= 2
    assert seed != 5 or not rows.all()
    matrix[low[0], low[0]] *= -1
    assert not factored(rows)
