"""What every check is given."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from femshell.codes import SEISMIC_CODES
from femshell.codes.code import DesignCode, SeismicCode
from femshell.results.checks import Check
from femshell.tower.checks.bending import WallBending
from femshell.tower.checks.wall import Wall, design_codes
from femshell.tower.forces.demands import Demands
from femshell.tower.forces.proof import Proof
from femshell.tower.schema.tower_file import TowerFile


@dataclass(frozen=True, eq=False)
class Review:
    """A tower in one of its states, with the forces on it and the checks that came before."""

    tower: TowerFile
    demands: Demands
    walls: Sequence[Wall]  # At every station, from the base up, whatever their material.
    made: Sequence[Check] = ()
    bent: Sequence[WallBending] = ()  # The wall's bending, of all states and by every combination.
    proof: Proof | None = None  # What the cracked shell carried; None for sections alone.

    @property
    def concrete_walls(self) -> list[Wall]:
        return [wall for wall in self.walls if wall.is_concrete]

    @property
    def codes(self) -> list[DesignCode]:
        return design_codes(self.tower)

    @property
    def seismic_code(self) -> SeismicCode | None:
        return seismic_code(self.tower, self.demands)

    @property
    def required_steel(self) -> dict[Wall, float]:
        """The ratio of vertical steel that bending requires of each concrete wall."""
        required: dict[Wall, float] = {}
        for each in self.bent:
            required[each.wall] = max(required.get(each.wall, 0.0), each.required or 0.0)
        return required


Checker = Callable[[Review], Iterable[Check]]


def seismic_code(tower: TowerFile, demands: Demands) -> SeismicCode | None:
    """Return the code whose rules for walls under earthquake apply, beyond its overstrength."""
    sets = [chosen.rules for chosen in tower.combination_sets.values()]
    for code in SEISMIC_CODES:
        is_wrapped = code.wraps.combinations in sets or code.wraps in design_codes(tower)
        if code.combinations in sets or (is_wrapped and demands.forces.overstrengths.any()):
            return code
    return None
