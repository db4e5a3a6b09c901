"""Whether masonry and the foundation would still pass with moments that the analysis omits.

Their stresses grow faster than the moment once a joint opens, so they are checked again.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from femshell._types import FloatArray
from femshell.results.verdict import check_title
from femshell.tower.checks.footing import footing_rows
from femshell.tower.checks.masonry import masonry_rows
from femshell.tower.checks.piles import pile_rows
from femshell.tower.checks.profile import severity
from femshell.tower.checks.rows import Row, not_checked
from femshell.tower.checks.wall import Wall
from femshell.tower.forces.demands import Demands
from femshell.tower.schema.tower_file import TowerFile


def second_order_gaps(tower: TowerFile, demands: Demands, walls: Sequence[Wall]) -> Iterator[Row]:
    """Yield a gap for each check that fails only with those moments; `amplified` is its row."""
    if not (added := demands.stability.ignored):
        return
    factors = np.full(len(demands.permutations), 1 + added)
    for row in amplified_failures(tower, demands, walls, factors):
        text = (
            f"Second-order effects were not checked. They add about {100 * added:.0f} %, too much "
            f"for the check of {check_title(row['check'])}. Set analysis.p_delta to the dead load."
        )
        yield not_checked("second-order effects", text, amplified=row | {"note": text})


def amplified_failures(
    tower: TowerFile, demands: Demands, walls: Sequence[Wall], factors: FloatArray
) -> list[Row]:
    """Return the checks that fail only with these factors on each permutation's moments."""
    failed = _failures(tower, replace(demands, moment_factors=factors), walls)
    anyway = _failures(tower, demands, walls) if failed else {}
    return [row for key, row in failed.items() if key not in anyway]


def _failures(
    tower: TowerFile, demands: Demands, walls: Sequence[Wall]
) -> dict[tuple[str, str, str], Row]:
    """Return the worst row of each check that fails."""
    checks = (masonry_rows, footing_rows, pile_rows)
    rows = (row for check in checks for row in check(tower, demands, walls))
    failed = sorted((row for row in rows if row["passes"] is False), key=severity)
    return {(row["check"], row["code"], row["where"]): row for row in failed}
