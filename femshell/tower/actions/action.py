"""What a load adds to the model, and what the loads of the codes share."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from femshell._cached import cached_property
from femshell._types import FloatArray
from femshell.algebra import Case
from femshell.analysis.buckling import Buckling
from femshell.analysis.response import Probes, Response
from femshell.analysis.solver import Solver
from femshell.errors import FemshellError, InputError, TooFewModes
from femshell.model.cases import CaseDefinition, Combination, LoadCase, force_patch
from femshell.results.records import Findings
from femshell.text import about
from femshell.tower.actions.turning import Turn
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.tower_file import TowerFile
from loads import Factor, LoadError


@dataclass(frozen=True)
class Earthquake:
    peak: float  # The ground's horizontal acceleration, in m/s².
    displacement_factor: float = 1.0  # From the reduced displacements to those to design for.


@dataclass(frozen=True, eq=False)
class Action:
    """A load or combination as cases of the model. A subclass keeps how it was derived."""

    cases: dict[str, CaseDefinition]  # Each after those that it holds.
    reported: tuple[str, ...]  # The others are parts of these, such as a wind's directions.
    warnings: tuple[str, ...] = field(default=(), kw_only=True)
    varies_in_time: bool = field(default=False, kw_only=True)
    # Nodal fields of a static case that are known without solving, such as a wind's pressure.
    applied: dict[str, dict[str, FloatArray]] = field(default_factory=dict, kw_only=True)

    # How each single case of wind or earthquake turns. Without one, the verdict is incomplete.
    turns: Mapping[str, Turn] = field(default_factory=dict, kw_only=True)
    # For a case that is only another of them turned: that other.
    same_as: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    earthquakes: Mapping[str, Earthquake] = field(default_factory=dict, kw_only=True)  # By case.
    # The overstrength factor D of each single case that a seismic code governs; 1 if elastic.
    overstrengths: Mapping[str, float] = field(default_factory=dict, kw_only=True)
    # A code's own ring moments: rows of z, and of the moments with tension inside and outside.
    ring_moments: FloatArray | None = field(default=None, kw_only=True)
    needed: bool = field(default=True, kw_only=True)  # False if its code finds that it cannot act.

    def describe(self, name: str, solved: SolvedTower) -> Findings:
        """Return what the results say of this load, beyond what they say of every case."""
        return Findings()


@dataclass(frozen=True, eq=False)
class SolvedTower:
    """A tower with every case solved and measured."""

    tower_model: TowerModel
    modes: TowerModes
    actions: Mapping[str, Action]
    solver: Solver
    responses: dict[str, Response]
    probes: Probes
    measured: Mapping[str, Case]  # Every case of the model.
    cases: dict[str, Case]  # Those that are reported.

    @cached_property
    def buckling(self) -> Buckling | None:
        """The buckling analysis that the tower file asks for."""
        name = self.tower_model.tower.analysis.buckling
        return None if name is None else self.solver.buckling(name)


@contextmanager
def blaming(tower: TowerFile, key: str) -> Iterator[None]:
    """Name the file and the key in a refusal of the input."""
    try:
        yield
    except LoadError as error:
        raise InputError(f"{tower.source}: {key}.{error.key}: {error.problem}") from None
    except ValueError as error:
        is_input = isinstance(error, InputError) or not isinstance(error, FemshellError)
        if not is_input or str(error).startswith(f"{tower.source}:"):
            raise
        place = f"{key}.{inner}" if (inner := getattr(error, "key", None)) else key
        kind = TooFewModes if isinstance(error, TooFewModes) else InputError
        raise kind(f"{tower.source}: {place}: {error}") from error


def enveloped(
    name: str, labelled: Mapping[str, CaseDefinition], *, signed: bool = True
) -> dict[str, CaseDefinition]:
    """Return load permutations as cases of their own, followed by their envelope."""
    labels = {f"{name} #{number}": label for number, label in enumerate(labelled, start=1)}
    envelope = Combination(dict.fromkeys(labels, 1.0), "envelope", labels, signed)
    return {**{part: labelled[label] for part, label in labels.items()}, name: envelope}


def factor_table(factors: Mapping[str, Factor], prefix: str = "") -> dict[str, dict[str, Any]]:
    """Return factors as results.json holds them."""
    return {
        prefix + name: {key: value for key, value in vars(factor).items() if key != "name"}
        for name, factor in factors.items()
    }


def load_warnings(name: str, warnings: Iterable[str]) -> tuple[str, ...]:
    return tuple(about(f"loads.{name}", warning) for warning in dict.fromkeys(warnings))


def inertia_forces(
    tower_model: TowerModel, accelerations: FloatArray, direction: FloatArray
) -> LoadCase:
    """Return the tower's masses times their nodes' accelerations, along a unit vector.

    They are kept cell by cell, so that a section cut takes exactly the share above it.
    """
    return LoadCase(
        forces=[
            force_patch(mass.nodes, mass.values * accelerations[mass.nodes, None] * direction)
            for mass in tower_model.masses
        ]
    )
