"""Soil–structure interaction: whether there is enough soil, and what it changes."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from femshell._types import FloatArray
from femshell.algebra import Sum
from femshell.analysis.harmonic import steady_state
from femshell.analysis.motion import Drive, Equations
from femshell.analysis.response import Response
from femshell.analysis.ritz import RitzBasis
from femshell.elements.surface import nodal_areas
from femshell.errors import FemshellError
from femshell.linalg.blas import single_threaded_blas
from femshell.model.boundary import Faces
from femshell.model.cases import LoadCase, Patch, SpectrumCase
from femshell.results.records import Findings
from femshell.text import Text, about, joined
from femshell.tower.actions.action import SolvedTower
from femshell.tower.actions.suite import SuiteAction
from femshell.tower.analysis import load_tower, solve_tower
from femshell.tower.model.foundations.foundation import FlexibleFoundation
from femshell.tower.model.modes import Progress, TowerModes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.nonlinear import nonlinear_keys
from femshell.tower.schema.records import SuiteLoad
from femshell.tower.schema.spectrum import SpectrumLoad

_UNCOMPARED = ("dead", "temperature")
_WIDE = 5  # Footing diameters.
_BEYOND = 4.0  # The soil beyond a radius R holds the sides as springs of this many G/R.
_NOTICEABLE = 0.01  # Of the period.
_RESONANT = 0.05
_SETTLED = 5e-3  # The change of a resonance curve, over its peak, when its basis grows.


def study_soil_effects(solved: SolvedTower, progress: Progress) -> Findings:
    """Report the foundation, and the tower on it beside the tower on a fixed base."""
    tower_model, foundation = solved.tower_model, solved.tower_model.foundation
    if not isinstance(foundation, FlexibleFoundation):
        return Findings()
    described = foundation.describe(tower_model.nodal_mass.sum(), solved.modes.fundamental_period)
    if count := solved.modes.reported.ritz_vectors:
        described["ritz_vectors"] = count
        described["supports"] += Text(
            " The last {count} modes are load-dependent Ritz vectors: each stands for the "
            "many modes of the soil near its period."
        ).format(count=count)
    warnings, rows = [*_check_block(solved.modes), *_check_spectra(tower_model)], []
    progress("The same tower on a fixed base")
    try:
        for row in _comparison(solved):
            rows.append(dict(zip(("quantity", "unit", "fixed", "soil"), row, strict=True)))
    except FemshellError as error:
        warnings.append(
            Text("the comparison with a fixed base is incomplete: {error}").format(error=error)
        )
    return Findings(
        {"foundation": described | {"comparison": rows}}, warnings, {"fixed_against_soil": rows}
    )


def _first_mode_forces(modes: TowerModes) -> FloatArray:
    """Return (nodes, 6) forces in proportion to the tower's inertia in its first mode along X."""
    tower_model, mode = modes.tower_model, modes.bending(0.0)
    forces = np.zeros((len(tower_model.model.points), 6))
    forces[:, 0] = tower_model.nodal_mass * mode.at(tower_model.model.points[:, 2])
    return forces


def _as_load(forces: FloatArray) -> LoadCase:
    return LoadCase(forces=[Patch(np.arange(len(forces))[:, None], forces[:, None])])


def width_effect(tower_model: TowerModel, forces: FloatArray, pushed: Response) -> float:
    """Estimate by what share the period grows if the soil goes on beyond its held sides.

    The sides' reactions to the first mode's forces would then strain the soil beyond them.
    """
    ground, points = tower_model.tower_mesh.ground, tower_model.model.points
    assert ground is not None and isinstance(tower_model.foundation, FlexibleFoundation)
    radius = tower_model.tower.foundation.block_width / 2
    faces = Faces(ground.side_faces, tower_model.foundation.footing.soils, ground.side_layers)
    corners = _BEYOND * faces.moduli[:, :1] / radius * nodal_areas(points[faces.nodes])
    springs = np.bincount(faces.nodes.ravel(), corners.ravel(), len(points))
    sides = np.setdiff1d(faces.nodes, ground.bottom_faces)
    # Reactions alternate over thin rows of long elements, so they are summed in strips.
    places = (points[sides] * [1e3, 1e3, 3 / radius]).astype(int)
    strip = np.unique(places, axis=0, return_inverse=True)[1].ravel()
    totals = np.array([np.bincount(strip, part) for part in pushed.reactions[sides, :3].T])
    beyond = np.sum(totals**2 / np.bincount(strip, springs[sides]))
    return float(np.sqrt(1 + beyond / np.sum(forces * pushed.displacements)) - 1)


def _check_block(modes: TowerModes) -> Iterator[str]:
    tower_model = modes.tower_model
    if tower_model.tower_mesh.ground is None:
        return
    table, forces = tower_model.tower.foundation, _first_mode_forces(modes)
    if not forces.any():
        return
    pushed = modes.solver.respond(_as_load(forces))
    diameters = table.block_width / (2 * table.radius)
    remedy = Text("widen it to {radius:.3g m} and compare").format(
        radius=2 * table.radius * max(_WIDE, 2 * diameters)
    )
    block = Text(
        "foundation.width: the soil block, {diameters:.2g} footing diameters wide, is"
    ).format(diameters=diameters)
    if table.sides == "rollers":
        if diameters < _WIDE and table.depth > table.block_width / 2:
            yield (
                Text(
                    "{block} so narrow that it settles as a column on its rollers; {remedy}"
                ).format(block=block, remedy=remedy)
            )
    elif (effect := width_effect(tower_model, forces, pushed)) > _NOTICEABLE:
        near = table.has_waves and table.sides == "dashpots"
        yield (
            Text(
                "{block} so narrow that its fixed sides stiffen the footing in statics and "
                "modes, and shorten the period by about {effect:.0%}{near}; {remedy}"
            ).format(
                block=block,
                effect=effect,
                near=Text("; dashpots so near also overstate the damping") * near,
                remedy=remedy,
            )
        )
    if not table.has_waves:
        return
    # Rayleigh's quotient with no mass in the soil; the footing's own hardly counts.
    moved = pushed.displacements
    kinetic = tower_model.nodal_mass @ np.sum(moved[:, :3] ** 2, axis=1)
    alone = 2 * np.pi * np.sqrt(kinetic / np.sum(forces * moved))
    if abs(shift := modes.bending(0.0).period / alone - 1) > _RESONANT:
        yield (
            Text(
                "foundation: the held block has modes of its own near the tower's first "
                "bending mode, and they move its period by {shift:+.0%} from about {alone:.3g} "
                "s; open ground has no such walls, so compare with foundation.massless = true"
            ).format(shift=shift, alone=alone)
        )


def _check_spectra(tower_model: TowerModel) -> Iterator[str]:
    for name, load in tower_model.tower.loads.items():
        if (
            tower_model.tower.foundation.has_waves
            and isinstance(load, SpectrumLoad)
            and load.mass_directions()
        ):
            yield (
                about(
                    f"loads.{name}",
                    Text(
                        "a design spectrum is the motion of the surface, but here it shakes the "
                        "soil's mass from the block's sides and bottom, which amplifies it again; "
                        "set foundation.massless = true"
                    ),
                )
            )


@single_threaded_blas()
def first_mode_damping(modes: TowerModes, ratio: float) -> float:
    """Return the damping of the first mode with radiation, where the material alone has ``ratio``.

    The work that a steady vibration absorbs peaks at resonance, and halves at (1 ± ζ) times it.
    """
    model, table = modes.tower_model.model.snapshot(), modes.tower_model.tower.foundation
    site = model.site = modes.ground_boundary()
    if site is None or not (site.dashpots or site.sides or site.bottom):
        return ratio
    probe, forces = max(ratio, 0.02), _first_mode_forces(modes)
    resonance = 2 * np.pi * modes.bending(0.0).frequency
    frequencies = resonance * np.geomspace(0.4, 2, 161)
    drive = Drive(forces.reshape(-1, 1), np.zeros((1, 3)), [])
    basis = RitzBasis(Equations(modes.solver.loaded(model), drive, probe), resonance)
    work = np.zeros(len(frequencies))
    while not (basis.exact or basis.count == basis.capacity):
        # The work converges twice as fast as the motion, so it needs few vectors.
        basis.grow(basis.count + max(5, basis.count // 4))
        system, before = basis.system(basis.count), work
        work = -(steady_state(system, frequencies) @ system.forces[:, 0]).imag
        if table.bottom == "dashpots":
            work *= frequencies  # The floating block's slow drift is no resonance.
        if np.abs(work - before).max() < _SETTLED * work.max():
            break
    peak = int(work.argmax())
    ends = []
    for side in (slice(peak, None, -1), slice(peak, None)):
        falling = np.minimum.accumulate(work[side])
        ends.append(np.interp(-work[peak] / 2, -falling, frequencies[side]))
    return ratio + max(0.0, float((ends[1] - ends[0]) / (ends[1] + ends[0])) - probe)


def _scale(solved: SolvedTower, name: str) -> float:
    case = solved.actions[name].cases[name]
    return case.scale if isinstance(case, SpectrumCase) else 1.0


def _mean_factor(solved: SolvedTower, name: str) -> float:
    action = solved.actions[name]
    assert isinstance(action, SuiteAction)
    return float(np.mean(action.suite.scales))


def _comparison(solved: SolvedTower) -> Iterator[tuple[str, str, float, float]]:
    tower = solved.tower_model.tower
    damped = (
        load
        for load in tower.loads.values()
        if load.type in ("record", "suite", "harmonic", "spectrum")
    )
    ratio = getattr(next(damped, None), "damping", 0.05)
    # A nonlinear load would take as long again, and cannot run without the steel.
    removed = ("design", "reinforcement", "combination_sets", *nonlinear_keys(tower))
    loaded = load_tower(tower.changed({"foundation.type": "fixed", **dict.fromkeys(removed)}))
    yield "period", "s", loaded.modes.fundamental_period, solved.modes.fundamental_period
    yield "damping", "", ratio, first_mode_damping(solved.modes, ratio)
    fixed = solve_tower(loaded, stresses=False)
    for name, load in tower.loads.items():
        if load.type not in _UNCOMPARED and not load.is_nonlinear:
            before, after = fixed.cases[name], solved.cases[name]
            # Each column's own factor up to the minimum base shear would hide the soil.
            scales = [_scale(each, name) for each in (fixed, solved)]
            if scales != [1.0, 1.0]:
                before, after = Sum([(1 / scales[0], before)]), Sum([(1 / scales[1], after)])
                yield (
                    Text("{name}: factor to the minimum base shear, not applied below").format(
                        name=name
                    ),
                    "",
                    scales[0],
                    scales[1],
                )
            if (
                isinstance(load, SuiteLoad) and load.scale_to
            ):  # The periods set the records' factors.
                first, second = (_mean_factor(each, name) for each in (fixed, solved))
                yield (
                    Text("{name}: mean factor on the records, applied below").format(name=name),
                    "",
                    first,
                    second,
                )
            force = (
                Text("wind force")
                if load.role == "wind" and not tower.supports
                else Text("base shear")
            )
            yield joined(": ", [name, force]), "N", before.base_shear, after.base_shear
            yield (
                Text("{name}: top displacement").format(name=name),
                "m",
                before.top_displacement,
                after.top_displacement,
            )
            yield (
                Text("{name}: base moment").format(name=name),
                "N·m",
                before.base_moment,
                after.base_moment,
            )
