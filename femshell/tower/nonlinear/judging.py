"""What an analysis of the stick shows against the target, and what a code asks of such a proof."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from femshell.io.records import Record
from femshell.nonlinear.criteria import PERFORMANCE_LEVELS
from femshell.nonlinear.damage import Damage
from femshell.nonlinear.stick import Stick
from femshell.text import Text
from femshell.tower.schema.design import Design
from femshell.tower.schema.fields import Load
from femshell.tower.schema.nonlinear import added_dead_loads, downward_forces, nonlinear_of
from femshell.tower.schema.records import GroundShaking, SuiteLoad
from femshell.tower.schema.spectrum import Tbdy2018Spectrum
from femshell.tower.schema.tower_file import TowerFile
from loads.record_scaling import RULES

BEYOND_LEVELS = Text("beyond collapse prevention")
_LONGEST_HINGE = 0.5
_DAMPING, _TALL_DAMPING, _TALL = 0.05, 0.025, 70.0  # TBDY 2018 13.6.2.4; the height is in m.


class Usage(NamedTuple):
    """The ratio to the nearest limit, where it is, and what happens there when it reaches 1."""

    ratio: float
    z: float
    cause: str


def target_of(tower: TowerFile) -> str:
    wanted = (tower.design or Design()).performance
    return next(level for level in PERFORMANCE_LEVELS if level == wanted)


def usage(stick: Stick, damages: Sequence[Damage], level: str, rule: str = "maximum") -> Usage:
    """Judge each analysis by its own worst place, and then combine them.

    The mean may hide neither a record that comes near collapse nor a majority beyond the level.
    """
    each = sorted(damage.worst(level, "collapse") for damage in damages)
    ratio, place, cause = each[-1]
    if rule == "mean":
        ratios = [ratio for ratio, _, _ in each]
        typical = max(float(np.mean(ratios)), ratios[(len(ratios) - 1) // 2])
        _, place, cause = min(each, key=lambda one: abs(one[0] - typical))
        fall = max(damage.worst("collapse") for damage in damages)
        ratio, place, cause = max((typical, place, cause), fall)
    return Usage(ratio, float(stick.heights[place]), cause)


def performance(stick: Stick, damages: Sequence[Damage], rule: str = "maximum") -> str:
    """Return the best level that is met."""
    met = (level for level in PERFORMANCE_LEVELS if usage(stick, damages, level, rule).ratio < 1)
    return next(met, BEYOND_LEVELS)


def heavier_weight(tower: TowerFile, spectra: Sequence[str]) -> float:
    """Return the weight with its vertical action, 1 + 0.3 × ⅔ SDS, by TBDY 2018 Eq. (5.1)."""
    loads = (tower.loads[name] for name in spectra)
    return 1 + 0.2 * max((s.SDS for s in loads if isinstance(s, Tbdy2018Spectrum)), default=0.0)


def is_tbdy_suite(load: Load, tower: TowerFile) -> bool:
    """Whether it is a suite of pairs by TBDY 2018, to which that code's other rules apply too."""
    if not isinstance(load, SuiteLoad):
        return False
    return load.rule_name(tower) == "TBDY2018" and min(load.horizontal_counts()) > 1


def most_damping(load: GroundShaking, tower: TowerFile) -> float:
    return _TALL_DAMPING if tower.height > _TALL and is_tbdy_suite(load, tower) else _DAMPING


def damping_of(load: GroundShaking, tower: TowerFile) -> float:
    return load.damping if "damping" in load.model_fields_set else most_damping(load, tower)


def shortfalls(load: GroundShaking, tower: TowerFile) -> Iterator[str]:
    """Yield each reason why a code would not take these records as proof."""
    if not isinstance(load, SuiteLoad) or load.scale_to is None:
        yield Text("a code asks for a suite of records that is scaled to its spectrum")
        return
    rule, sets = RULES[load.rule_name(tower) or "TBDY2018"], load.sets()
    listed = [_shape([one for one in each[:2] if one.peak]) for each in sets]
    shapes = set(listed)
    if len(shapes) < rule.fewest:
        yield Text("{clause} asks for {fewest} different records, and it has {count}").format(
            clause=rule.clause, fewest=rule.fewest, count=len(shapes)
        )
    elif len(frozenset().union(*shapes)) < sum(map(len, listed)):
        yield Text("a component is in more than one record, so it counts more than once")
    if min(load.horizontal_counts()) < 2 or min(map(len, shapes)) < 2:
        yield Text("each record needs its two horizontal components")
    # TBDY's rule asks the most, so it may stand for another; and one of them for a table's.
    spectrum = tower.loads[load.scale_to].code_name
    if spectrum in RULES and load.rule_name(tower) not in (spectrum, "TBDY2018"):
        yield Text("its `code` is not that of its spectrum, which asks for {clause}").format(
            clause=RULES[spectrum].clause
        )
    events = Counter(each[0].event for each in sets if each[0].event)
    if rule.most_of_one_event and max(events.values(), default=0) > rule.most_of_one_event:
        yield Text("{clause} allows {most} records of one earthquake").format(
            clause=rule.clause, most=rule.most_of_one_event
        )
    if load.combine == "mean" and len(shapes) < rule.mean_from:
        yield Text("{clause} allows the mean from {count} records up").format(
            clause=rule.response_clause, count=rule.mean_from
        )
    yield from model_shortfalls(tower)
    if abs(load.scale) < 1:
        yield Text("its scale of {scale:g} leaves it below the spectrum").format(scale=load.scale)
    if damping_of(load, tower) > (most := most_damping(load, tower)) * (1 + 1e-9):
        yield Text("its damping is over {most:g %}").format(most=most)


def model_shortfalls(tower: TowerFile) -> Iterator[str]:
    """Yield the modelling choices that make the stick unconservative."""
    if any(not (s.sways or (s.period and not s.period[1])) for s in tower.supports):
        yield Text("the building that holds the tower needs its `mass` and `period`")
    if (nonlinear_of(tower).hinge or 0.0) > _LONGEST_HINGE:
        yield Text("nonlinear.hinge is over the half diameter of TBDY 2018 5.3.1.2")
    sets = [chosen.roles(tower) for chosen in tower.combination_sets.values()]
    passing = [name for each in sets for role in each if role != "dead" for name in each[role]]
    if left := [n for n in downward_forces(tower) if n not in [*added_dead_loads(tower), *passing]]:
        text = Text("the downward force of {left} is left out; name it in nonlinear.dead")
        yield text.format(left=left)


def proven_spectra(tower: TowerFile) -> set[str]:
    """Return the spectra under which the tower has a nonlinear suite that its code accepts."""
    suites = (load for load in tower.loads.values() if isinstance(load, SuiteLoad))
    return {
        str(load.scale_to) for load in suites if load.nonlinear and not any(shortfalls(load, tower))
    }


def _shape(components: Sequence[Record]) -> frozenset[bytes]:
    """Return what a record has in common with its copies, scaled, padded or in another order."""
    unit = (
        each.accelerations / (each.accelerations[np.abs(each.accelerations).argmax()])
        for each in components
    )
    return frozenset(np.trim_zeros(np.round(values, 3) + 0.0).tobytes() for values in unit)
