"""Every kind of check beside bending. Each yields rows of `rows.check_row`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from femshell.tower.checks.amplified import second_order_gaps
from femshell.tower.checks.components import separate_component_rows
from femshell.tower.checks.deflection import deflection_rows
from femshell.tower.checks.detailing import detailing_rows
from femshell.tower.checks.footing import footing_rows
from femshell.tower.checks.hoops import hoop_rows
from femshell.tower.checks.liners import clearance_rows, corbel_rows
from femshell.tower.checks.masonry import jacket_rows, masonry_rows
from femshell.tower.checks.piles import pile_rows
from femshell.tower.checks.rows import Row
from femshell.tower.checks.service import service_rows
from femshell.tower.checks.shear import nonlinear_shear_rows, shear_rows
from femshell.tower.checks.wall import Wall
from femshell.tower.forces.demands import Demands
from femshell.tower.schema.tower_file import TowerFile

TOWER_CHECKS: tuple[Callable[[TowerFile, Demands], Iterable[Row]], ...] = (
    deflection_rows,
    clearance_rows,
    jacket_rows,
    separate_component_rows,
)

# These also get the wall at every station, from the base up, whatever its material.
WALL_CHECKS: tuple[Callable[[TowerFile, Demands, Sequence[Wall]], Iterable[Row]], ...] = (
    masonry_rows,
    shear_rows,
    nonlinear_shear_rows,
    hoop_rows,
    detailing_rows,
    footing_rows,
    pile_rows,
    second_order_gaps,
    corbel_rows,
    service_rows,
)
