"""The points within the ranges of stiffness at which a load is worse than at their ends.

The modes at the corners give a small model of the tower anywhere between. It only chooses the
points: each is then analysed in full.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from femshell._jit import side_by_side
from femshell._types import FloatArray
from femshell.analysis.oscillator import response_spectrum
from femshell.analysis.spectrum import cqc_correlation
from femshell.errors import ModelError
from femshell.io.records import Record
from femshell.tower.actions.motions import scale_suite
from femshell.tower.actions.vortex_modes import ShedMode, Vortices
from femshell.tower.demands.ranges import BAND, Point, Ranges
from femshell.tower.model.bending_modes import BendingMode
from femshell.tower.model.modes import TowerModes
from femshell.tower.schema.records import RecordLoad, SuiteLoad
from femshell.tower.schema.spectrum import CodeSpectrum, SpectrumLoad
from femshell.tower.schema.wind import VortexLoad
from femshell.units import GRAVITY
from loads import Spectrum

TOLERANCE = 0.03  # A force that exceeds the chosen points' by less is covered by a factor.
MOST_POINTS = 3  # Beyond the softest and the stiffest.
_HEIGHTS = np.linspace(0, 0.8, 9)  # Over the tower's, where shears and moments are compared.
_PERIODS = np.geomspace(0.01, 20, 400)
_SLIGHT = 1e-3  # Of the tower's mass: a mode with less is left out.
_AXES = (0, 1)
_USUAL_DAMPING = 0.05
_SCALINGS = 4  # The periods at which a suite is scaled, to interpolate between.


class _Earthquake(NamedTuple):
    spectra: list[FloatArray]  # In g at `_PERIODS`: a code's, or one for each record of a suite.
    scales: FloatArray | float = 1.0  # (spectra, points)
    minimum: Callable[[float, float], float] | None = None  # Its base shear, by period and mass.
    is_mean: bool = False  # Otherwise the largest of the records counts.


def _spectra(components: Sequence[Record], damping: float) -> list[FloatArray]:
    horizontal = (each for each in components[:2] if not each.vertical)
    return [response_spectrum(c.times, c.accelerations, _PERIODS, damping) for c in horizontal]


@dataclass(frozen=True)
class Corner:
    """What is kept of one corner's modes, along X and along Y."""

    periods: list[FloatArray]
    shapes: list[FloatArray]  # (modes, nodes, 6)
    bending: dict[tuple[int, int], BendingMode]  # By axis and order.


class Resonances:
    """It is given the softest corner, and the others are added to `corners` in their order."""

    def __init__(self, ranges: Ranges, softest: TowerModes) -> None:
        self._ranges, self._softest, self._model = ranges, softest, softest.tower_model
        self._grid = ranges.grid()
        self._weights = ranges.weights(self._grid)
        self._shed = list(self._shedding())
        self.corners = [self.corner(softest)]

    def _shedding(self) -> Iterator[tuple[int, int, ShedMode]]:
        """Yield each mode that vortices could excite, after its axis and order."""
        for load in self._model.tower.loads.values():
            if isinstance(load, VortexLoad):
                vortices = Vortices(load, self._softest)
                for axis in _AXES:
                    for order in vortices.orders:
                        mode = vortices.mode(90.0 * axis - 90, order)
                        if mode is None or mode.is_too_fast(mode.excited(1.0)):
                            break
                        yield axis, order, mode

    def corner(self, modes: TowerModes) -> Corner:
        found, least = modes.reported, _SLIGHT * self._model.nodal_mass.sum()
        own = (self._model.nodal_mass @ found.shapes[..., :2]) ** 2 > least
        bending = {(axis, 1): modes.bending(90.0 * axis) for axis in _AXES}
        for axis, order, softest in self._shed:
            try:
                bending[axis, order] = modes.bending(90.0 * axis, order)
            except ModelError:  # Soil with mass buries it; it stiffens as the first does.
                first = self._softest.bending(90.0 * axis).period / bending[axis, 1].period
                bending[axis, order] = replace(softest.shape, period=softest.shape.period / first)
        periods, shapes = (
            [each[own[:, a]] for a in _AXES] for each in (found.periods, found.shapes)
        )
        return Corner(periods, shapes, bending)

    def points(self) -> tuple[list[Point], dict[str, float]]:
        """Return the points to add to the two ends, and by role the factor for what they miss."""
        by_role = {
            "across_wind": list(self._of_vortices()),
            "earthquake": [(each, each) for each in self._of_earthquakes()],
        }
        pairs = {
            role: list(map(np.hstack, zip(*own, strict=True)))
            for role, own in by_role.items()
            if own
        }
        chosen = [0, len(self._grid) - 1]
        while pairs:
            missed = {
                role: np.maximum(forces - held[chosen].max(axis=0), 0)
                / (forces.max(axis=0) + 1e-300)
                for role, (forces, held) in pairs.items()
            }
            every = np.hstack(list(missed.values()))
            if every.max() <= TOLERANCE or len(chosen) == 2 + MOST_POINTS:
                factors = {role: 1 / max(1 - float(own.max()), 0.5) for role, own in missed.items()}
                return [self._grid[index] for index in chosen[2:]], factors
            chosen.append(int((every**4).sum(axis=1).argmax()))
        return [], {}

    def band(self, point: Point) -> tuple[float, float]:
        """Return the factors on a point's frequencies that are near it, and within the ranges."""
        periods = (
            self._bending_periods(0, 1, self._ranges.weights([point])),
            self._bending_periods(0, 1),
        )
        own, every = float(periods[0][0]), periods[1]
        return max(own / float(every.max()), 1 / BAND), min(own / float(every.min()), BAND)

    def _bending_periods(
        self, axis: int, order: int, weights: FloatArray | None = None
    ) -> FloatArray:
        squares = [each.bending[axis, order].period ** 2 for each in self.corners]
        return np.sqrt((self._weights if weights is None else weights) @ squares)

    def _levers(self, z: FloatArray) -> FloatArray:
        """Return (places, 2 × heights): the shears and moments of a unit force at each place."""
        arms = z[:, None] - self._model.geometry.height * _HEIGHTS
        return np.hstack([arms > 0, np.maximum(arms, 0)])

    def _of_vortices(self) -> Iterator[tuple[FloatArray, FloatArray]]:
        """Yield each mode's moments at every point, and those that a state there stands for."""
        for axis, order, mode in self._shed:
            paces = mode.shape.period / self._bending_periods(axis, order)
            tried = np.geomspace(paces.min(), paces.max(), 48)
            sizes = np.array([mode.moment(pace) for pace in tried.tolist()])
            shapes = [each.bending[axis, order] for each in self.corners]
            moments = [np.abs((each.mass * each.shape) @ self._levers(each.z)) for each in shapes]
            # At the base, and the largest in the upper half, where a higher mode's moment peaks.
            profile = (self._weights @ moments)[:, len(_HEIGHTS) :]
            profile = np.column_stack([profile[:, 0], profile[:, len(_HEIGHTS) // 2 :].max(axis=1)])
            apart = np.abs(np.log(paces[:, None] / tried))
            held = np.where(apart <= 0.7 * np.log(BAND), sizes, 0.0).max(axis=1)
            own = sizes[apart.argmin(axis=1)]
            yield own[:, None] * profile, np.maximum(own, held)[:, None] * profile

    def _of_earthquakes(self) -> Iterator[FloatArray]:
        if not (earthquakes := list(self._earthquakes())):
            return
        mass = float(self._model.unheld_mass[0])
        axes = [axis for axis in _AXES if all(len(each.periods[axis]) for each in self.corners)]
        found = side_by_side(self._modes_between, axes)
        for axis, (periods, participation, forces) in zip(axes, found, strict=True):
            correlation = cqc_correlation(periods, _USUAL_DAMPING)
            for spectra, scales, minimum, is_mean in earthquakes:
                accelerations = np.array([np.interp(periods, _PERIODS, each) for each in spectra])
                modal = (participation * accelerations)[..., None] * forces
                each = np.sqrt(((correlation @ modal) * modal).sum(axis=2).clip(0))
                each *= np.asarray(scales)[..., None]
                peaks = each.mean(axis=0) if is_mean else each.max(axis=0)
                if minimum:
                    first = self._bending_periods(axis, 1)
                    known = np.geomspace(first.min(), first.max(), 24)
                    least = np.interp(
                        first, known, [minimum(each, mass) for each in known.tolist()]
                    )
                    peaks *= np.maximum(least / (GRAVITY * peaks[:, 0] + 1e-300), 1)[:, None]
                yield peaks

    def _earthquakes(self) -> Iterator[_Earthquake]:
        height = self._model.geometry.height
        for load in self._model.tower.loads.values():
            if isinstance(load, SpectrumLoad) and not load.vertical:
                spectrum = load.spectrum()

                def minimum(period: float, mass: float, spectrum: Spectrum = spectrum) -> float:
                    return spectrum.lateral_force(period, mass, height).least_modal_shear

                is_scaled = isinstance(load, CodeSpectrum) and load.scale_to_minimum
                yield _Earthquake([spectrum.design(_PERIODS)], 1.0, minimum if is_scaled else None)
            elif isinstance(load, RecordLoad) and not load.vertical:
                yield from (_Earthquake([own]) for own in _spectra(load.sets()[0], load.damping))
            elif isinstance(load, SuiteLoad) and not load.vertical:
                yield self._of_a_suite(load)

    def _of_a_suite(self, load: SuiteLoad) -> _Earthquake:
        """Each record stands as its stronger component. Its scale follows the tower's period."""
        periods = self._bending_periods(0, 1)
        slower = periods / periods[0]
        tried = np.geomspace(slower.min(), slower.max(), _SCALINGS if load.scale_to else 1)
        suites = [scale_suite(load, self._softest, each) for each in tried.tolist()]
        scales = np.abs([each.scales for each in suites]).T
        return _Earthquake(
            [np.max(_spectra(each, load.damping), axis=0) for each in load.sets()],
            np.array([np.interp(slower, tried, own) for own in scales]),
            is_mean=suites[0].combine == "mean",
        )

    def _modes_between(self, axis: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return each point's periods, participation, and modal shears and moments."""
        masses: sparse.csr_array = self._softest.solver.structure.mass
        shapes = np.vstack([each.shapes[axis] for each in self.corners])
        inertia = (masses @ shapes.reshape(len(shapes), -1).T).T
        # The corners' modes share one basis, which is orthonormal in the mass.
        squares, mixes = np.linalg.eigh(inertia @ shapes.reshape(len(shapes), -1).T)
        squares, mixes = squares[squares > 1e-5], mixes[:, squares > 1e-5]
        in_basis, basis = mixes * np.sqrt(squares), mixes / np.sqrt(squares)
        ends = np.cumsum([len(each.periods[axis]) for each in self.corners])
        flexibilities = [
            (own.T * each.periods[axis] ** 2) @ own
            for each, own in zip(self.corners, np.split(in_basis, ends[:-1]), strict=True)
        ]
        periods, modes = np.linalg.eigh(np.tensordot(self._weights, flexibilities, 1))
        shaken = inertia.reshape(shapes.shape)[..., axis].sum(axis=1) @ basis
        levers = self._levers(self._model.model.points[:, 2])
        forces = basis.T @ (shapes[..., axis] * self._model.nodal_mass) @ levers
        return np.sqrt(periods.clip(1e-6)), shaken @ modes, modes.mT @ forces
