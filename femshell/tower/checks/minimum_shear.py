"""Whether a tower would still pass with its spectra scaled to the code's minimum base shear."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from femshell.tower.checks.amplified import amplified_failures
from femshell.tower.checks.rows import Row, not_checked
from femshell.tower.checks.wall import Wall
from femshell.tower.forces.demands import Demands
from femshell.tower.schema.tower_file import TowerFile


def unscaled_spectra(tower: TowerFile, demands: Demands) -> dict[str, float]:
    """Return the factors up to the minimum, of the spectra whose file does not decide on it."""
    return {
        name: factor
        for name, factor in demands.shaking.shortfalls.items()
        if "scale_to_minimum" not in tower.loads[name].model_fields_set
    }


def minimum_shear_gaps(
    tower: TowerFile,
    demands: Demands,
    walls: Sequence[Wall],
    bending: Iterable[Row],
    others: Iterable[Row],
) -> Iterator[Row]:
    """The utilisation under earthquake grows at least in step with the base shear."""
    if not (factors := unscaled_spectra(tower, demands)):
        return
    shaken = zip(demands.permutations.names, demands.shaking.ground_accelerations, strict=True)
    names = {name for name, acceleration in shaken if acceleration > 0}
    rows = [*bending, *(row for row in others if row["kind"] == "strength")]
    seismic = (row for row in rows if _combination_among(row["combination"], names))
    utilisation = max((row["utilisation"] or 0.0 for row in seismic), default=0.0)
    factor = max(factors.values())
    with_second_order = factor * (1 + demands.stability.ignored)
    on_moments = np.where(demands.shaking.ground_accelerations > 0, with_second_order, 1.0)
    if utilisation <= 1 and (
        utilisation * with_second_order > 1 or amplified_failures(tower, demands, walls, on_moments)
    ):
        yield not_checked(
            "loads",
            f"The code's minimum base shear would raise {', '.join(factors)} by a factor of up to "
            f"{factor:.2f}, which could fail the tower. Set scale_to_minimum = true, or set it to "
            "false if the minimum does not apply.",
        )


def _combination_among(title: str, names: set[str]) -> bool:
    return any(title == name or title.startswith(f"{name} (") for name in names)
