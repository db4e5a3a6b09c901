"""Geometric stiffness: P-delta and linear buckling."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from femshell._types import FloatArray
from femshell.analysis.assembly import assemble
from femshell.analysis.loading import Loading, displace, load
from femshell.analysis.structure import Structure
from femshell.elements.block import ElementBlock
from femshell.errors import ModelError
from femshell.linalg.lanczos import Lanczos
from femshell.model.cases import LoadCase, Patch
from femshell.model.joints import rigid_transfer
from femshell.text import Text

_BLOCK = 4


@dataclass(frozen=True)
class Buckling:
    """Factors on a load case, least first, and their shapes with a largest component of 1."""

    factors: FloatArray
    shapes: FloatArray  # (factors, nodes, 6)


def geometric_stiffness(
    structure: Structure, case: LoadCase
) -> tuple[sparse.csr_array, list[Patch]]:
    """Return the matrix of a case's stresses, and its couples for the cuts.

    A couple's patch holds (cells, nodes, 6, 3): the moment that a unit displacement gives rise to.
    """
    loading = load(structure, case)
    return _geometric(structure, loading, displace(structure, loading))


def _geometric(
    structure: Structure, loading: Loading, moved: FloatArray
) -> tuple[sparse.csr_array, list[Patch]]:
    points = structure.points
    # The ground has none, as on springs: its stresses lack the soil's own weight.
    blocks = [block for block in structure.model.blocks if not block.is_ground]
    couples = {block: np.zeros((*block.cells.shape, 6, 3)) for block in blocks}

    def matrices(block: ElementBlock, rows: slice) -> FloatArray:
        result = block.geometric_stiffness(points, rows, moved, loading.inside[block])
        corners, width = points[block.cells[rows]], block.dofs_per_node
        turns = rigid_transfer(corners - corners[:, :1])[:, :, :width, 3:]
        moments = -result @ turns.reshape(len(corners), -1, 3)
        couples[block][rows, :, :width] = moments.reshape(turns.shape)
        return result

    matrix = assemble(points, [(block, partial(matrices, block)) for block in couples])
    return matrix, [Patch(block.cells, values) for block, values in couples.items()]


def with_p_delta(
    structure: Structure, case: LoadCase, name: str, displacements: FloatArray | None = None
) -> Structure:
    """Return the structure stiffened or softened by a case; refuse one beyond buckling."""
    loading, points = load(structure, case), structure.points
    moved = displace(structure, loading) if displacements is None else displacements
    geometric, couples = _geometric(structure, loading, moved)
    stiffened = structure.stiffened(geometric, couples)
    stiffened.geometric_of = lambda block, rows: block.geometric_stiffness(
        points, rows, moved, loading.inside[block]
    )
    try:
        _ = stiffened.factor
    except ModelError:
        factors = buckle(structure, geometric, 1, []).factors
        if not (len(factors) and factors[0] < 1.01):
            raise
        raise ModelError(
            f"the structure buckles under {factors[0]:.3g} times the P-delta case {name}: that load"
            " is beyond buckling and has no stable state; reduce it or stiffen the structure"
        ) from None
    return stiffened


def buckle(
    structure: Structure,
    geometric: sparse.csr_array,
    count: int,
    warnings: list[str],
    *,
    negative: bool = False,
) -> Buckling:
    """Find the least factors; with ``negative`` also those of the reversed load."""
    stiffness, softening = structure.reduced_stiffness, structure.reduce(-geometric)
    size = stiffness.shape[0]
    inverses, vectors = np.empty(0), np.empty((size, 0))
    if softening.count_nonzero():
        # The largest eigenvalues of inv(K) × softening are the least factors, however small.
        search = Lanczos(lambda x: structure.factor.solve(softening @ x), size, _BLOCK, stiffness)
        inverses, vectors = search.largest(count, by_magnitude=negative, limit=600 + 20 * count)
    factors = 1 / inverses
    if len(factors) < count:
        warnings.append(
            Text(
                "{count} of the {count2} buckling factors asked for were found; the load puts "
                "too little of the structure in compression to have more"
            ).format(count=len(factors), count2=count)
        )
    if len(factors):
        bound = np.abs(factors[-1]) * (1 - 1e-4)
        signs = (1, -1) if negative else (1,)
        below = sum(structure.count_below(sign * bound, softening) for sign in signs)
        if (missed := below - np.sum(np.abs(factors) < bound)) > 0:
            warnings.append(
                Text("{missed} buckling factors below {bound:.4g} were missed").format(
                    missed=missed, bound=bound
                )
            )
    shapes = (structure.dofs.free @ vectors).T
    for shape in shapes:
        shape /= shape[(np.abs(shape) > 0.999 * np.abs(shape).max()).argmax()]
    return Buckling(factors, shapes.reshape(len(factors), len(structure.points), 6))
