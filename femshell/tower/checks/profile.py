"""The rows of all stations, as a profile over the height and as the few that are worth reading."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

from femshell.results.checks import Check, Status

DesignProfile = dict[str, list[float | None]]

_COLUMNS = {"vertical": "ratio", "hoop": "hoop_ratio"}


def find_profile(
    checks: Sequence[Check], steel: dict[float, tuple[float | None, float | None]]
) -> DesignProfile:
    """Return the worst utilisation of each kind by height, and the steel given and required.

    `steel` has the vertical and the hoop ratio at each height. A utilisation is None where it was
    not checked, and the required steel where none suffices or none applies.
    """
    found: dict[str, dict[float, list[float | None]]] = defaultdict(lambda: defaultdict(list))
    for name in ("bending", "shear", "hoop", "required_ratio", "required_hoop_ratio"):
        found[name] = defaultdict(list)
    for check in checks:
        if check.z is None or check.z not in steel or not check.kind.by_height:
            continue
        if check.kind.profile:
            found[check.kind.profile][check.z].append(check.utilisation)
        remedy = check.kind.remedy
        if remedy.steel and remedy.steel_power is None:
            found[f"required_{_COLUMNS[remedy.steel]}"][check.z].append(check.required)
    z = sorted(steel)
    profile: DesignProfile = {"z": list(z)}
    for name, values in found.items():
        profile[name] = [
            _largest(values[at], fails=1 if "required" not in name else math.inf) for at in z
        ]
    return profile | {"ratio": [steel[at][0] for at in z], "hoop_ratio": [steel[at][1] for at in z]}


def _largest(values: list[float | None], fails: float) -> float | None:
    """Return the largest value, if all are known or one of them fails anyway."""
    known = [value for value in values if value is not None]
    return max(known) if known and (len(known) == len(values) or max(known) > fails) else None


def worth_reading(checks: Sequence[Check], cuts: Sequence[float]) -> list[Check]:
    """Keep, of the checks by height, those at the cuts and the worst. Say each condition once."""
    kept: list[Check] = []
    conditions: dict[Hashable, Check] = {}
    by_height: dict[tuple[str, str], list[Check]] = defaultdict(list)
    for check in checks:
        if check.status is Status.CONDITION:
            conditions.setdefault((check.kind.key, check.place.part, check.note), check)
        elif check.kind.by_height:
            by_height[check.kind.key, check.code].append(check)
        else:
            kept.append(check)
    for own in by_height.values():
        at_cuts = [found for z in cuts if (found := _at_cut(own, z, cuts))]
        kept += at_cuts
        for is_gap in (False, True):
            alike = [check for check in own if check.is_gap == is_gap]
            shown = [check.severity for check in at_cuts if check.is_gap == is_gap]
            worst = max(alike, key=lambda check: check.severity, default=None)
            if worst and worst.severity > max(shown, default=-1.0) * (1 + 1e-9):
                kept.append(worst)
    return [*kept, *conditions.values()]


def _at_cut(checks: list[Check], z: float, cuts: Sequence[float]) -> Check | None:
    """Return a cut's check. That of the hoop steel is the worst up to the next cut."""
    if checks[0].kind.profile != "hoop":
        return max((check for check in checks if check.z == z), key=_open_first, default=None)
    top = min((cut for cut in cuts if cut > z), default=math.inf)
    worst = max((c for c in checks if z <= (c.z or 0.0) < top), key=_open_first, default=None)
    return worst and replace(worst, place=replace(worst.place, z=z))


def _open_first(check: Check) -> tuple[bool, bool, float, float]:
    return check.fails, check.is_gap, round(check.severity, 9), check.tie_break
