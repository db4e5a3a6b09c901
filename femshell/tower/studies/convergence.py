"""An error bar on a tower's main results, from the same analysis on three meshes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import meshes
from femshell.analysis.richardson import extrapolate
from femshell.results.records import Findings
from femshell.text import Text, joined
from femshell.tower.actions.action import SolvedTower
from femshell.tower.analysis import load_tower, solve_tower
from femshell.tower.model.modes import Progress
from femshell.tower.model.wall_stresses import KEY
from femshell.tower.outputs.hot_spots import HotSpots
from femshell.tower.schema import shape
from femshell.tower.schema.tower_file import TowerFile

# Factors on the mesh's counts: the first set whose finest mesh is affordable is used. Whole
# factors are best, because they split every element alike.
LADDERS = ((1, 2, 3), (1, 1.5, 2), (2 / 3, 1, 1.5), (2 / 3, 1, 1.25), (0.5, 0.75, 1))
AFFORDABLE = 150_000  # degrees of freedom
_MODES = 12
_SPOTS = 4


class Figure(NamedTuple):
    """A result on one mesh. Changes under ``settled`` are noise, whatever their trend."""

    value: float
    unit: str
    settled: float
    singular: bool = False


def study_convergence(solved: SolvedTower, progress: Progress) -> Findings:
    tower = solved.tower_model.tower
    ladder = _ladder(tower)
    figures, sizes, described = [], [], []
    for factor in ladder:
        other = solved
        if factor != 1:
            progress(f"Convergence: the mesh refined {factor:.3g} times")
            # The same modes on every mesh, so that only the mesh differs.
            modes = solved.modes.reported
            same = {} if modes.ritz_vectors else {"modal.modes": len(modes)}
            refined = _refined(tower, factor, same)
            other = solve_tower(load_tower(refined), stresses=KEY in solved.probes.bounded)
        figures.append(dict(_figures(other, most=None)))
        cells = sum(len(b.cells) for b in other.tower_model.blocks if b.name.startswith("segment."))
        sizes.append(cells ** (-1 / 3 if tower.meshing.elements == "solid" else -1 / 2))
        described.append({"refine": factor, "nodes": len(other.solver.model.points)})
    if not (np.diff(sizes) < 0).all():  # too few elements for a fraction to add any
        sizes = [1 / factor for factor in ladder]

    records = {
        name: _record(own, [each.get(name) for each in figures], sizes)
        for name, own in _figures(solved, most=_SPOTS)
    }
    table = [
        {"figure": name, **{key: value for key, value in record.items() if key != "values"}}
        for name, record in records.items()
    ]
    lost = [n for n, r in records.items() if not r["converges"] and not n.endswith(".peak")]
    warnings = []
    if lost:
        more = Text(" and {count} more").format(count=len(lost) - 5) if len(lost) > 5 else ""
        warnings.append(
            Text(
                "convergence: some results do not converge on these meshes: {lost}{more}. "
                "Raise mesh.refine and run again before relying on them"
            ).format(lost=joined("; ", lost[:5]), more=more)
        )
    return Findings(
        {"convergence_meshes": described, "convergence": records}, warnings, {"convergence": table}
    )


def _refined(tower: TowerFile, factor: float, changes: dict[str, Any]) -> TowerFile:
    changes = {**changes, "mesh.refine": tower.meshing.refine * factor}
    if ground := shape.ground_of(tower):
        changes["foundation.refine"] = ground.refine * factor
    return tower.changed(changes)


def _ladder(tower: TowerFile) -> tuple[float, ...]:
    for ladder in LADDERS[:-1]:
        try:
            finest = _refined(tower, ladder[-1], {})
        except ValueError:  # over the limits of a tower file
            continue
        parts = shape.geometry_of(finest), shape.mesh_options(finest), shape.ground_of(finest)
        if meshes.estimate_nodes(*parts).unknowns <= AFFORDABLE:
            return ladder
    return LADDERS[-1]


def _figures(solved: SolvedTower, most: int | None) -> Iterator[tuple[str, Figure]]:
    period = solved.modes.fundamental_period
    yield "fundamental_period", Figure(period, "s", 0.005 * period)
    for index, period in enumerate(solved.modes.reported.periods[:_MODES].tolist()):
        yield f"modes.{index}.period", Figure(period, "s", 0.005 * period)
    tower, width = solved.tower_model.tower, float(solved.tower_model.geometry.diameter(0.0))
    names = [*tower.loads, *tower.combinations, *tower.combination_sets]
    finder = HotSpots(solved) if names and KEY in solved.probes.bounded else None
    for name in names:
        case = solved.cases[name]
        top = max(
            float(np.hypot(each.top_displacement, each.value("top")[2]))
            for _, each in case.permutations()
        )
        yield f"cases.{name}.top", Figure(top, "m", 0.005 * top + 1e-9)
        scale = float(np.abs(case.base * ([1] * 3 + [1 / width] * 3)).max())
        for part, size, arm in (
            ("axial", abs(case.base[2]), 1),
            ("shear", case.base_shear, 1),
            ("moment", case.base_moment, width),
        ):
            settled = 0.005 * size + 1e-6 * arm * scale + 1e-2
            yield (
                f"cases.{name}.base_{part}",
                Figure(size, "N·m" if part == "moment" else "N", settled),
            )
        spots = finder.find(case, most) if finder and KEY in case else []
        if most:  # next to nothing is not worth an error bar, or a warning
            spots = [s for s in spots if abs(s["stress"]) > 0.1 * abs(spots[0]["stress"])]
        first_corner = next((spot for spot in spots if spot["singular"]), None)
        for spot in spots:
            key, settled = f"cases.{name}.hot_spots.{spot['where']}", 0.02 * abs(spot["stress"])
            yield key, Figure(abs(spot["stress"]), "Pa", settled)
            if spot is first_corner or (spot["singular"] and most is None):
                yield f"{key}.peak", Figure(abs(spot["peak"]), "Pa", 0.0, singular=True)


def _record(own: Figure, figures: list[Figure | None], sizes: list[float]) -> dict[str, Any]:
    values = [figure.value for figure in figures if figure]
    value, error, converges, order = values[-1], max(values), False, None
    note: str = Text("does not converge: it is not a peak on every mesh")
    if len(values) == len(figures):
        estimate = extrapolate(sizes, values, own.settled)
        value, error, converges = max(estimate.value, 0.0), estimate.error, estimate.converges
        order, note = estimate.order, estimate.note
    if max(values) <= own.settled:  # round-off about a true zero
        value, error, order, note = 0.0, max(values), None, Text("zero on every mesh")
    if own.singular:
        value, converges, order = values[-1], False, None
        note = Text("does not converge: the raw stress at a singular corner has no limit")
    return {
        "value": value,
        "error": error,
        "converges": converges,
        "order": order,
        "values": values,
        "reported": own.value,
        "reported_error": abs(own.value - value) + error,
        "unit": own.unit,
        "note": note,
    }
