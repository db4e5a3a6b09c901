"""An earthquake on the tower, by its modes or as an equivalent lateral force."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from femshell.algebra import Case, Spectral, Sum
from femshell.analysis.mass_rule import largest_omitted_share
from femshell.errors import TooFewModes
from femshell.model.cases import (
    CaseDefinition,
    LoadCase,
    SpectrumCase,
    direction_vector,
    force_patch,
)
from femshell.results.records import Findings
from femshell.text import Text
from femshell.tower.actions.action import (
    Action,
    Earthquake,
    SolvedTower,
    factor_table,
    inertia_forces,
    load_warnings,
)
from femshell.tower.actions.modal_shear import ModalShear
from femshell.tower.actions.turning import Turn, Turner, static_between
from femshell.tower.forces.turned_cases import ANGLES, HALF, Blend
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.spectrum import CodeSpectrum, SpectrumLoad, Tbdy2018Spectrum
from femshell.units import GRAVITY
from loads import LateralForce, Spectrum
from loads.factors import Trace

# A mode with less of the mass than this does not matter to the spectrum's range of periods.
NEGLIGIBLE_MASS = 0.01


@dataclass(frozen=True, eq=False)
class SpectrumAction(Action):
    load: SpectrumLoad
    spectrum: Spectrum
    trace: Trace

    @property
    def is_reduced(self) -> bool:
        periods = self.spectrum.periods()
        return bool((self.spectrum.design(periods) < 0.999 * self.spectrum.elastic(periods)).any())

    def describe(self, name: str, solved: SolvedTower) -> Findings:
        spectrum, factor = self.spectrum, self.spectrum.displacement_factor
        periods = spectrum.periods(float(np.ceil(solved.modes.reported.periods.max())))
        displacements = design_displacements(
            Sum([(factor, solved.cases[name])]), _displacement_note(spectrum)
        )
        derivation = {
            "type": "spectrum",
            "code": spectrum.code,
            "direction": self.load.direction,
            "method": getattr(self.load, "method", "modal"),
            "factors": factor_table(self.trace.factors),
            "spectrum": np.column_stack([periods, spectrum.design(periods)]),
            "elastic_spectrum": np.column_stack([periods, spectrum.elastic(periods)]),
            "displacement_factor": factor,
        }
        return Findings(
            {"loads": {name: derivation | displacements}, "cases": {name: displacements}}
        )


@dataclass(frozen=True, eq=False)
class SpectrumTurn(Turn):
    """The response is linear in the direction, apart from that direction's period and scale."""

    direction: float
    is_scaled: bool  # To the minimum base shear.

    def after(self, degrees: float) -> SpectrumTurn:
        """Return the turn of the same earthquake along another direction."""
        return SpectrumTurn(
            lambda more: self.turned(degrees + more), self.direction + degrees, self.is_scaled
        )

    def responses(self, given: Case, turner: Turner) -> list[Case]:
        if not isinstance(given, Spectral):
            periods = [turner.modes.bending(self.direction + angle).period for angle in ANGLES]
            # Lateral forces depend on the direction through the period alone.
            one_each = dict(zip(periods, ANGLES, strict=True))
            shears = {period: _base_shear(self.static(angle)) for period, angle in one_each.items()}
            sizes = np.array([[[shears[period]] * 2] for period in periods])
            return static_between(given, turner.measure(self.turned(90.0)), sizes)
        case, scales = self._modal(0.0), np.ones(HALF)
        scales[:] = [self._modal(angle).scale for angle in ANGLES] if self.is_scaled else case.scale
        across = turner.measure(
            replace(case, direction=direction_vector(self.direction + 90), scale=1.0)
        )
        assert isinstance(across, Spectral)
        cos, sin = scales * [np.cos(np.radians(ANGLES)) / case.scale, np.sin(np.radians(ANGLES))]
        return [given, *(Blend(given, across, a, b) for a, b in zip(cos[1:], sin[1:], strict=True))]

    def _modal(self, degrees: float) -> SpectrumCase:
        case = self.turned(degrees)
        assert isinstance(case, SpectrumCase)
        return case


def _base_shear(forces: LoadCase) -> float:
    total = np.sum([patch.values.reshape(-1, 6).sum(axis=0) for patch in forces.forces], axis=0)
    return float(np.hypot(total[0], total[1]))


def derive_spectrum(
    load: SpectrumLoad, name: str, tower_model: TowerModel, modes: TowerModes
) -> Action:
    spectrum = load.spectrum()
    trace = Trace(spectrum.code, dict(spectrum.factors), list(spectrum.warnings))
    static = isinstance(load, CodeSpectrum) and load.method == "lateral-force"
    method: Callable[[TowerModes, SpectrumLoad, Spectrum, Trace], CaseDefinition] = (
        _by_lateral_force
    )
    if not static:
        _check_modes(modes, load, spectrum, trace)
        method = partial(_by_modes, ModalShear(modes, load, spectrum))
    case = method(modes, load, spectrum, trace)

    def turned(degrees: float) -> CaseDefinition:
        along = load.model_copy(update={"direction": float(load.direction) + degrees})
        return method(modes, along, spectrum, Trace("")) if degrees else case

    turns, earthquakes = {}, {}
    if not load.vertical:
        is_scaled = isinstance(load, CodeSpectrum) and load.scale_to_minimum
        turns[name] = SpectrumTurn(turned, float(load.direction), is_scaled)
        peak = GRAVITY * float(spectrum.elastic(0.0))
        earthquakes[name] = Earthquake(peak, spectrum.displacement_factor)
    return SpectrumAction(
        {name: case},
        (name,),
        load,
        spectrum,
        trace,
        warnings=load_warnings(name, trace.warnings),
        turns=turns,
        earthquakes=earthquakes,
        overstrengths={name: load.overstrength} if isinstance(load, Tbdy2018Spectrum) else {},
    )


def design_displacements(unreduced: Case, note: str) -> dict[str, Any]:
    return {
        "displacements": note,
        "design_top": unreduced.value("top"),
        "design_top_displacement": unreduced.top_displacement,
    }


def _displacement_note(spectrum: Spectrum) -> str:
    if spectrum.code == "table":
        return Text(
            "those of the table as given: if it is a reduced spectrum, they are reduced too"
        )
    if spectrum.displacement_factor == 1:
        return Text("not reduced: they are the ones to design for")
    clause = spectrum.factors["displacement factor"].clause
    return Text("reduced: design for {displacement_factor:.4g} times them ({clause})").format(
        displacement_factor=spectrum.displacement_factor, clause=clause
    )


def _static_method(
    modes: TowerModes, load: SpectrumLoad, spectrum: Spectrum, mass: float
) -> LateralForce:
    period = modes.bending(float(load.direction)).period
    return spectrum.lateral_force(period, float(mass), modes.tower_model.geometry.height)


def _by_lateral_force(
    modes: TowerModes, load: SpectrumLoad, spectrum: Spectrum, trace: Trace
) -> CaseDefinition:
    along = direction_vector(load.direction)
    static = _static_method(modes, load, spectrum, modes.tower_model.nodal_mass.sum())
    trace.factors |= static.factors
    trace.warnings += static.warnings
    accelerations = static.accelerations(
        modes.tower_model.model.points[:, 2], modes.tower_model.nodal_mass
    )
    forces = inertia_forces(modes.tower_model, accelerations, along)
    if static.top_force:
        nodes, shares = modes.tower_model.tower_mesh.ring(modes.tower_model.geometry.height)
        top = static.top_force * shares[:, None, None] * along
        forces.forces.append(force_patch(nodes[:, None], top))
    return forces


def _by_modes(
    shear: ModalShear, modes: TowerModes, load: SpectrumLoad, spectrum: Spectrum, trace: Trace
) -> CaseDefinition:
    scale = 1.0
    if isinstance(load, CodeSpectrum) and not load.vertical:
        scale = _scale_to_minimum_shear(shear, modes, load, spectrum, trace)
    scale *= modes.allowances.get("earthquake", 1.0)
    along = direction_vector(load.direction)
    return SpectrumCase(
        spectrum.design, along, load.damping, load.combine, load.missing_mass, scale
    )


def _check_participation(modes: TowerModes, load: SpectrumLoad, trace: Trace) -> None:
    found, tower_model = modes.reported, modes.tower_model
    total, single = load.required_mass
    directions = [direction_vector(direction) for direction in load.mass_directions()]
    shares = [found.mass_ratio_along(along) for along in directions]
    clause = "4.8.1.2" if single < 1 else ""
    meaning = Text("modal mass participation; {total:g %} is required").format(total=total)
    trace.add("mass ratio", shares[0], "", clause, meaning)
    remedy = Text("raise modal.modes")
    if tower_model.tower.modal.modes is not None:
        remedy = Text("remove modal.modes, so that enough modes are found")
    if min(shares) < total - 1e-9:
        if not load.missing_mass:
            short = next(share for share in shares if share < total - 1e-9)
            trace.warnings.append(
                Text(
                    "the modal mass participation of the {count} modes is only {short:.1f %}, "
                    "where {total:g %} is required; {remedy}, or set "
                    "missing_mass = true"
                ).format(
                    count=len(found),
                    short=np.floor(1000 * short) / 1000,
                    total=total,
                    remedy=remedy,
                )
            )
    elif 1 - min(shares) > single and (
        tower_model.tower.modal.modes or tower_model.tower.foundation.flexible
    ):
        structure, moving = modes.solver.structure, tower_model.nodal_mass > 0
        omitted = max(
            largest_omitted_share(structure, found.shapes, along, single, moving)
            for along in directions
        )
        if omitted > single:
            trace.warnings.append(
                Text(
                    "a mode beyond the {count} that were found may have up to {omitted:.1f %} "
                    "of the mass, and TBDY 2018 {clause} requires every mode above "
                    "{single:g %}; raise modal.modes"
                ).format(count=len(found), omitted=omitted, clause=clause, single=single)
            )


def _check_modes(modes: TowerModes, load: SpectrumLoad, spectrum: Spectrum, trace: Trace) -> None:
    found, along = modes.reported, direction_vector(load.direction)
    _check_participation(modes, load, trace)
    effective = (found.participation @ along) ** 2
    periods = found.periods[effective > NEGLIGIBLE_MASS * effective.sum()]
    first, last = spectrum.period_range
    if (outside := periods[(periods < first) | (periods > last)]).size:
        beyond = (
            Text("its end value is used")
            if spectrum.code == "table"
            else Text("its last branch is extended")
        )
        clause = {"TBDY 2018": "2.3.5", "EN 1998-1": "3.2.2.2"}.get(spectrum.code, "")
        span = Text("the spectrum runs from {first:g} to {last:g} s").format(first=first, last=last)
        trace.warn(
            clause,
            Text("a mode has a period of {outside:.3g} s and {span}: {beyond}").format(
                outside=outside[0], span=span, beyond=beyond
            ),
        )


def _scale_to_minimum_shear(
    modal: ModalShear, modes: TowerModes, load: CodeSpectrum, spectrum: Spectrum, trace: Trace
) -> float:
    # What a rigid support holds moves with the ground, and is in no mode.
    mass = float(modes.tower_model.unheld_mass @ direction_vector(load.direction) ** 2)
    if any(support.sways for support in modes.tower_model.tower.supports):
        mass = float(modes.tower_model.nodal_mass.sum())
    static = _static_method(modes, load, spectrum, mass)
    if not static.least_modal_shear:
        if load.scale_to_minimum:
            trace.warn("4.3.3.3", Text("the code sets no minimum base shear, so nothing is scaled"))
        return 1.0
    trace.factors |= static.factors
    cited = Trace("", trace.factors, trace.warnings)
    clause = static.factors["modal share"].clause
    least = cited.add(
        "minimum shear", static.least_modal_shear, "N", clause, Text("minimum base shear")
    )
    shear = modal.along(direction_vector(load.direction))
    cited.add(
        "modal shear", shear, "N", clause, Text("base shear of the modes, before any scaling")
    )
    if shear <= 1e-9 * least and load.scale_to_minimum:
        raise TooFewModes(
            "no mode moves in this direction, so it cannot be scaled; raise modal.modes"
        )
    scale = max(least / shear, 1.0) if load.scale_to_minimum else 1.0
    if shear < least and not load.scale_to_minimum:
        cited.warn(
            clause,
            Text(
                "the base shear of {shear:.4g kN} is under the code's minimum of "
                "{least:.4g kN}; set scale_to_minimum = true to raise it"
            ).format(shear=shear, least=least),
        )
    return cited.add("scale", scale, "", clause, Text("factor on all results of this case"))
