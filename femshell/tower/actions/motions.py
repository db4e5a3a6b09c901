"""The ground motions of a record load, and those of a suite after its scaling."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from femshell._types import FloatArray
from femshell.analysis.excitation import GroundMotion
from femshell.analysis.oscillator import response_spectrum
from femshell.io.records import Record
from femshell.text import Text
from femshell.tower.model.modes import TowerModes
from femshell.tower.schema.records import GroundShaking, RecordLoad, SuiteLoad
from femshell.tower.schema.spectrum import SpectrumLoad
from femshell.tower.schema.targets import judged_spectrum
from loads import LoadError, Spectrum
from loads.record_scaling import RULES, SuiteRule, scale_factors, set_spectrum, target_share

TARGET_DAMPING = 0.05
_CHECKED_PERIODS = 200  # About 1 % apart, a tenth of the width of a peak at 5 % damping.
_DRAWN_PERIODS = 25  # On each side of the checked range.


@dataclass(frozen=True)
class Scaling:
    """How a suite meets its target. Spectra are in g, at `periods`."""

    span: tuple[float, float]  # The periods between which the mean must reach `required`.
    share: float  # Of the target, that is required.
    compared: str  # What the spectra are, in words.
    periods: FloatArray
    target: FloatArray
    spectra: FloatArray  # (records, periods), scaled; of a pair, as the rule joins them.


@dataclass(frozen=True)
class ScaledSuite:
    """A suite's records, each with its factor and with the motions that act together in it."""

    names: list[str]
    scales: list[float]  # On the files' values, the load's own `scale` included.
    motions: list[list[GroundMotion]]  # Scaled, in m/s².
    combine: str  # "mean" or "maximum"
    rule: SuiteRule | None
    scaling: Scaling | None


def ground_motions(load: RecordLoad) -> list[GroundMotion]:
    """Return the components that act together, scaled and in m/s²."""
    return _motions(load, load.sets()[0], 1.0)


def scale_suite(load: SuiteLoad, modes: TowerModes, slower: float = 1.0) -> ScaledSuite:
    """Return a suite's sets of motions, scaled by its code's rule at the tower's first period.

    With `slower`, they are scaled for that many times the period.
    """
    tower, sets = modes.tower_model.tower, load.sets()
    rule = RULES[name] if (name := load.rule_name(tower)) else None
    factors, scaling = np.ones(len(sets)), None
    if rule and load.scale_to:
        target = (
            judged_spectrum(tower, load.scale_to) if load.nonlinear else tower.loads[load.scale_to]
        )
        assert isinstance(target, SpectrumLoad)
        spectrum = target.model_copy(update={"damping": TARGET_DAMPING}).spectrum()
        first = [slower * period for period in _first_periods(load, modes)]
        factors, scaling = _scale(load, rule, spectrum, first)
    return ScaledSuite(
        names=[" + ".join(dict.fromkeys(record.name for record in each)) for each in sets],
        scales=(factors * load.scale).tolist(),
        motions=[_motions(load, each, factor) for each, factor in zip(sets, factors, strict=True)],
        combine=load.combine or ("mean" if rule and len(sets) >= rule.mean_from else "maximum"),
        rule=rule,
        scaling=scaling,
    )


def _motions(load: GroundShaking, records: Sequence[Record], scale: float) -> list[GroundMotion]:
    pairs = zip(records, load.directions_of(records), strict=True)
    return [record.ground_motion(direction, scale) for record, direction in pairs]


def _first_periods(load: SuiteLoad, modes: TowerModes) -> list[float]:
    """Return the tower's first period along each direction in which the records are matched."""
    if isinstance(load.direction, str):
        found = modes.reported
        return [float(found.periods[found.mass_ratios[:, 2].argmax()])]
    turns = (0, 90)[: load.horizontal_counts()[0]]
    periods = [modes.bending(load.direction + turn).period for turn in turns]
    return periods + [modes.fundamental_period] * (len(turns) > 1)


def _scale(
    load: SuiteLoad, rule: SuiteRule, spectrum: Spectrum, first: Sequence[float]
) -> tuple[FloatArray, Scaling]:
    low, high = rule.span[0] * min(first), rule.span[1] * max(first)
    even = np.geomspace(low, high, _CHECKED_PERIODS)
    corners = [corner for corner in spectrum.corners if low < corner < high]
    drawn = [np.linspace(0, low, _DRAWN_PERIODS), np.linspace(high, 1.5 * high, _DRAWN_PERIODS)]
    periods = np.unique(np.concatenate([even, corners, *drawn]))
    count = max(1, load.horizontal_counts()[0])
    spectra = np.array(
        [
            set_spectrum(np.array([_spectrum(record, periods) for record in each[:count]]), rule)
            for each in load.sets()
        ]
    ) / abs(load.scale or 1)
    target, share = spectrum.elastic(periods), target_share(rule, pairs=count > 1)
    required = share * target * ((periods >= low) & (periods <= high))
    if rule.matches_peak:
        required[0] = target[0]
    fitted, checked = np.isin(periods, even), required > 0
    if not checked[fitted].all():
        raise LoadError(
            "scale_to", f"the spectrum is 0 between {low:.3g} and {high:.3g} s; extend it"
        )
    factors = scale_factors(spectra[:, checked], required[checked], fitted[checked].astype(float))
    compared = Text("SRSS spectra") if count > 1 and rule.pair_share else Text("spectra")
    scaled = abs(load.scale) * factors[:, None] * spectra
    return factors, Scaling((low, high), share, compared, periods, target, scaled)


def _spectrum(record: Record, periods: FloatArray) -> FloatArray:
    return response_spectrum(record.times, record.accelerations, periods, TARGET_DAMPING)
