"""The results of supports, dampers, liners and piles."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from femshell.algebra import MOMENTS, Case
from femshell.results.records import Findings
from femshell.text import Text, about
from femshell.tower.actions.action import SolvedTower
from femshell.tower.model.foundations.piles import PileGroup
from femshell.tower.model.parts.corbels import corbel_at
from femshell.tower.model.parts.dampers import DAMPER_STROKE, mass_ratios
from femshell.tower.model.parts.liners import LINER_FORCE, LINER_MOMENT, LINER_MOVEMENT, Liners
from femshell.tower.model.parts.supports import SUPPORT_FORCE
from femshell.tower.schema.loads import DeadLoad
from femshell.tower.schema.spectrum import SpectrumLoad

Row = dict[str, Any]


def describe_parts(solved: SolvedTower) -> Iterator[Findings]:
    tower = solved.tower_model.tower
    if tower.supports:
        yield _by_case("supports", _supports(solved))
    if tower.dampers:
        yield _dampers(solved)
        yield _by_case("dampers", _strokes(solved))
    if tower.liners:
        liners = Liners(tower)
        yield Findings({"liners": list(_liners(liners))})
        yield _by_case("liner_forces", _liner_forces(solved, liners))
        yield _by_case("liners", _liner_lengths(solved, liners))
    if tower.foundation.piles:
        yield _by_case("piles", _piles(solved))


def _by_case(key: str, found: Iterator[tuple[str, Row]]) -> Findings:
    """Put rows under their cases in results.json, and all together in a table."""
    cases: dict[str, dict[str, list[Row]]] = {}
    table = []
    for name, row in found:
        plain = {column: np.asarray(value).item() for column, value in row.items()}
        cases.setdefault(name, {key: []})[key].append(plain)
        table.append({"case": name, **plain})
    return Findings({"cases": cases}, tables={key: table} if table else {})


def _measuring(solved: SolvedTower, key: str) -> Iterator[tuple[str, Case]]:
    return ((name, case) for name, case in solved.cases.items() if key in case)


def _supports(solved: SolvedTower) -> Iterator[tuple[str, Row]]:
    """What each support does to the tower, and the largest resultant of that."""
    for name, case in _measuring(solved, SUPPORT_FORCE):
        forces = zip(case.value(SUPPORT_FORCE), case.resultant(SUPPORT_FORCE), strict=True)
        for index, ((x, y), force) in enumerate(forces):
            low, high = solved.tower_model.tower.supports[index].z
            yield name, {"support": index, "z": (low + high) / 2, "Fx": x, "Fy": y, "force": force}


def _dampers(solved: SolvedTower) -> Findings:
    dampers, mode = solved.tower_model.dampers, solved.modes.bending()
    rows = [
        asdict(damper)
        | {"stiffness": damper.stiffness, "dashpot": damper.dashpot, "mass_ratio": mu}
        for damper, mu in zip(dampers, mass_ratios(dampers, mode).tolist(), strict=True)
    ]
    loads = solved.tower_model.tower.loads
    spectra = [name for name, load in loads.items() if isinstance(load, SpectrumLoad)]
    warnings = [
        about(
            f"loads.{name}",
            Text(
                "a spectrum cannot count the dashpot of a tuned mass damper, so the damper has its "
                "mass and spring but only the spectrum's damping; use a record to see its effect"
            ),
        )
        for name in spectra
    ]
    return Findings({"dampers": rows, "frequency_without_dampers": mode.frequency}, warnings)


def _strokes(solved: SolvedTower) -> Iterator[tuple[str, Row]]:
    loads, dampers = solved.tower_model.tower.loads, solved.tower_model.dampers
    for name, case in _measuring(solved, DAMPER_STROKE):
        # Under any other load a damper's spring is strained statically, which is no stroke.
        if name in loads and loads[name].is_dynamic:
            for index, stroke in enumerate(case.resultant(DAMPER_STROKE)):
                yield name, {"damper": index, "z": dampers[index].z, "stroke": stroke}


def _liners(liners: Liners) -> Iterator[Row]:
    for liner in liners.tower.liners:
        yield {
            "mass": liner.mass_per_length(liners.tower) * (liner.z[1] - liner.z[0]),
            "hung": liner.is_hung,
            "lengths": [asdict(length) for length in liner.lengths],
        }


def _liner_forces(solved: SolvedTower, liners: Liners) -> Iterator[tuple[str, Row]]:
    """What each support and guide does to the shell: the largest of each force."""
    connections = liners.connections
    corbels = [corbel_at(liners.tower, each) for each in connections]
    for name, case in _measuring(solved, LINER_FORCE):
        vertical = case.value(LINER_FORCE)[:, 2] * (1 if case.kind == "peak" else -1)  # Downward.
        horizontal, moment = case.resultant(LINER_FORCE), case.resultant(LINER_FORCE, MOMENTS)
        for row, (connection, corbel) in enumerate(zip(connections, corbels, strict=True)):
            ring = corbel.ring_moment(case, row) if corbel else None
            yield (
                name,
                {
                    "liner": connection.liner,
                    "z": connection.z,
                    "kind": "support" if connection.carries else "guide",
                    "vertical": vertical[row],
                    "horizontal": horizontal[row],
                    "moment": moment[row],
                    "ring_moment": ring,
                },
            )


def _liner_lengths(solved: SolvedTower, liners: Liners) -> Iterator[tuple[str, Row]]:
    """Each length's own moment, and its movement where that comes nearest to the clearance."""
    for name, case in _measuring(solved, LINER_MOVEMENT):
        movements, moments = case.resultant(LINER_MOVEMENT), case.resultant(LINER_MOMENT)
        node = end = 0
        for (index, length, z), gaps in zip(liners.lengths, liners.clearances, strict=True):
            moved, bent = movements[node : node + len(z)], moments[end : end + 2 * len(z) - 2].max()
            node, end = node + len(z), end + 2 * len(z) - 2
            at = int(np.argmax(moved / np.maximum(gaps, 1e-9)))
            liner = liners.tower.liners[index]
            outer, inner = liner.diameter, liner.diameter - 2 * liner.thickness
            yield (
                name,
                {
                    "liner": index,
                    "from": length.bottom,
                    "to": length.top,
                    "z": z[at],
                    "movement": moved[at],
                    "clearance": gaps[at],
                    "moment": bent,
                    "bending_stress": bent * 32 * outer / (math.pi * (outer**4 - inner**4)),
                },
            )


def _piles(solved: SolvedTower) -> Iterator[tuple[str, Row]]:
    """Each pile's largest and least compression, and its largest horizontal force."""
    tower = solved.tower_model.tower
    group = PileGroup(tower)
    dead = [solved.cases[name] for name, load in tower.loads.items() if isinstance(load, DeadLoad)]
    for name, case in _measuring(solved, "base"):
        least, most, shear = group.forces(case, dead)
        for index, (x, y) in enumerate(group.places.round(6) + 0.0):
            place = {"pile": index, "ring": group.ring[index], "x": x, "y": y}
            yield name, place | {"max": most[index], "min": least[index], "shear": shear[index]}
