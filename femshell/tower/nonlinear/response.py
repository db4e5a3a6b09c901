"""A stick's analyses as a case of the tower, and what the results say of their damage."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from femshell._types import FloatArray
from femshell.algebra import Bounds, Case, Steps
from femshell.analysis.response import Probes, Quantity, Response
from femshell.analysis.solver import Solver
from femshell.errors import InputError
from femshell.model.joints import rigid_transfer
from femshell.nonlinear.analysis import Run
from femshell.nonlinear.damage import Damage, Event
from femshell.nonlinear.fibres import SECTORS
from femshell.nonlinear.stick import Stick
from femshell.text import Text
from femshell.tower.actions.action import SolvedTower
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.nonlinear.stick.parts import LINER_STRESS

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class StickCase(Generic[Result]):
    """`analyse` runs the stick, and `measure` turns what it gives into the tower's case."""

    analyse: Callable[[], Result]
    measure: Callable[[Result], Case]

    def solve(self, solver: Solver) -> StickResponse[Result]:
        result = self.analyse()
        return StickResponse(result, self.measure(result))


class StickResponse(Response, Generic[Result]):
    """It holds section forces and displacements, and none of the shell model's stresses."""

    def __init__(self, result: Result, case: Case) -> None:
        self.result, self._case, self.kind = result, case, case.kind

    def bounds(self, quantity: Quantity) -> Bounds:
        raise InputError("a nonlinear load has no results in the shell model; use Tower.run()")

    def measure(self, probes: Probes) -> Case:
        return self._case

    def __repr__(self) -> str:
        return repr(self._case)


def result_of(solved: SolvedTower, name: str) -> Any:
    """Return what the stick's analysis gave for a nonlinear load."""
    response = solved.responses[name]
    assert isinstance(response, StickResponse)
    return response.result


def output_levels(tower_model: TowerModel) -> FloatArray:
    """Return the heights of the rings, then those of the section cuts."""
    return np.r_[tower_model.levels, tower_model.cut_levels]


def case_of(run: Run, stick: Stick, tower_model: TowerModel) -> Steps:
    """Return a run's peaks under the keys that every case of a tower has."""
    terms, count = dict(run.peaks), len(tower_model.levels)
    force, motion = terms.pop("force"), terms.pop("motion")
    terms |= {key: terms[key][:, 0] for key in ("top", "base", "footing") if key in terms}
    terms |= {"level_force": force[:, :count], "cut_force": force[:, count:]}
    terms["level_displacement"] = motion[:, :count, :3]
    terms["cut_displacement"] = motion[:, count:, :3]
    points = tower_model.geometry.upright(tower_model.model.points)
    arms = rigid_transfer(points * [1, 1, 0])[:, :3] * (points[:, 2] >= 0)[:, None, None]
    moved = np.einsum("nik,snk->sni", arms, motion[:, tower_model.rings.nearest(points[:, 2])])
    every = terms | {
        "displacement": moved,
        "damage": _wall_states(tower_model, stick, run.damage)[None],
    }
    highest, lowest = (
        {key: end(v, axis=0) for key, v in every.items()} for end in (np.max, np.min)
    )
    return Steps(highest, lowest, terms, None)


def combined(damages: Sequence[Damage], rule: str) -> Damage:
    """Return the "mean" or the "maximum" of several analyses' peaks, slice by slice, to draw."""
    join = np.mean if rule == "mean" else np.max
    ratios, strains, stretched = (
        join([vars(damage)[key] for damage in damages], axis=0)
        for key in ("ratios", "strains", "stretched")
    )
    return Damage(ratios, strains, stretched, {})


def in_order(events: dict[str, Event]) -> list[tuple[str, Event]]:
    return sorted(events.items(), key=lambda pair: pair[1].step)


def profile(stick: Stick, damage: Damage) -> dict[str, FloatArray]:
    """Return the largest strains over the height, and each one's ratio to its limit."""
    ratios = {
        "cracking": "first cracking",
        "yield": "yield",
        "limited_damage": "limited damage",
        "controlled_damage": "controlled damage",
        "collapse_prevention": "collapse prevention",
        "lap": "lap",
        "sliding": "sliding",
        "overturning": "overturning",
        "collapse": "collapse",
    }
    columns = {
        "z": stick.heights,
        "concrete_strain": damage.strains[0],
        "steel_strain": damage.strains[1],
        **{f"{key}_ratio": damage.ratio(stage) for key, stage in ratios.items()},
    }
    columns["shear_ratio"] = damage.ratio("shear", "unhooped")
    return {key: values[stick.in_shell] for key, values in columns.items()}


def _wall_states(tower_model: TowerModel, stick: Stick, damage: Damage) -> FloatArray:
    """Return each node's state: 0 intact, 1 cracked, 2 yielded. A ring shows the worst near it."""
    limits = np.array([(part.limits.cracking, part.limits.yielding) for part in stick.slices])
    cracked, yielded = damage.stretched >= limits.T[..., None]
    states = np.where(yielded, 2, cracked)[stick.in_shell]
    heights, rings = stick.heights[stick.in_shell], tower_model.rings
    at_rings = states[np.abs(tower_model.levels[:, None] - heights).argmin(axis=1)]
    np.maximum.at(at_rings, rings.nearest(heights), states)
    x, y, z = tower_model.geometry.upright(tower_model.model.points).T
    gauge = np.round(np.arctan2(y, x) / (2 * np.pi) * SECTORS).astype(int)
    return at_rings[rings.nearest(z), gauge] * np.isin(np.arange(len(z)), tower_model.nodes) * 1.0


def ring_arrays(name: str, run: Run) -> dict[str, Any]:
    return {
        f"{name} ring times": run.frames,
        f"{name} ring levels": run.ring_levels,
        f"{name} ring displacements": run.rings,
    }


def missing_hoops(stick: Stick, damages: Sequence[Damage]) -> str | None:
    """Say where the shear needs hoops that are not given."""
    ratios = np.max([damage.ratio("unhooped") for damage in damages], axis=0)
    if ratios.max() < 1:
        return None
    return Text(
        "the shear at z = {heights:.4g m} is {ratios:.2f} times what the wall resists "
        "without hoops. It fails there unless it has enough, and none are given; add "
        "`hoops` to the reinforcement"
    ).format(heights=stick.heights[ratios.argmax()], ratios=ratios.max())


def model_warnings(
    tower_model: TowerModel, stick: Stick, damage: Damage, case: Case
) -> Iterator[str]:
    """Say where the damage reaches what a stick cannot see."""
    yielded, openings = stick.heights[damage.ratio("yield") >= 1], tower_model.geometry.openings
    hit = [str(n) for n, o in enumerate(openings) if ((o.z <= yielded) & (yielded <= o.top)).any()]
    if hit:
        yield (
            Text(
                "the bars yield beside openings.{hit:and}. A stick cannot see a jamb buckle or "
                "fail in shear, and tested sections with openings were much less ductile than "
                "whole ones; check the jambs and their ties"
            ).format(hit=hit)
        )
    if LINER_STRESS in case and damage.ratio("cracking").max() >= 1:
        yield (
            Text(
                "the liners stay elastic and help the cracked shell, with a bending stress of "
                "up to {resultant:.3g MPa}. If they cannot take that, the tower is weaker than "
                "shown; give their weight under `masses` instead"
            ).format(resultant=case.resultant(LINER_STRESS).max())
        )
