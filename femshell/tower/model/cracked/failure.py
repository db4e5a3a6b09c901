"""Where a cracked shell fails and why, from what takes the work of its last steps."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from femshell._types import FloatArray
from femshell.elements.resisting import Equilibrium
from femshell.tower.model.cracked import causes
from femshell.tower.model.cracked.causes import Cause, Mend
from femshell.tower.model.cracked.mesh import disturbed_rings
from femshell.tower.model.cracked.shell import CrackedShell

_YIELDED = 0.97  # Of fy.
_AT_A_LIMIT = 0.9
_MECHANISM = 0.2  # The share of the work that yielding bars take when they are the cause.
_ROLES = ("vertical", "hoop", "slab")
_OWN_BARS: dict[Cause, tuple[Mend, ...]] = {
    causes.VERTICALS: ("jamb",),
    causes.HOOPS: ("head", "corner"),
    causes.CRUSHING: ("jamb",),
}


class Failure(NamedTuple):
    cause: Cause
    z: float
    angle: float  # In degrees from +X.
    opening: int | None  # Among those of the tower's file.
    mend: tuple[Mend, ...]


def failure_of(shell: CrackedShell, before: Equilibrium, last: Equilibrium) -> Failure:
    """Name the failure at the `last` state. `before` is one some way down the path."""
    cause, severity = _cause(shell, before, last)
    x, y, z = shell.centres[_middle(shell.centres, severity)].tolist()
    angle = round(float(np.degrees(np.arctan2(y, x))), 1) % 360
    opening = _opening_near(shell, z, angle)
    own = _OWN_BARS.get(cause, ()) if opening is not None else ()
    return Failure(cause, z, angle, opening, (*own, *cause.mend))


def _middle(centres: FloatArray, severity: FloatArray) -> int:
    """Return the worst cell, or the middle of its ring's failing arc if that is one long arc."""
    worst, plan = int(severity.argmax()), centres[:, :2] @ np.array([1, 1j])
    ring = np.flatnonzero(np.abs(centres[:, 2] - centres[worst, 2]) < 1e-6)
    toward = severity[ring] ** 2 @ np.exp(1j * np.angle(plan[ring]))
    off = np.abs(np.angle(plan[ring] * np.conj(toward)))
    is_arc = off.min() < 0.3 and severity[ring[off.argmin()]] > 0.4 * severity[worst]
    return int(ring[off.argmin()]) if is_arc else worst


def _cause(shell: CrackedShell, before: Equilibrium, last: Equilibrium) -> tuple[Cause, FloatArray]:
    """Return the cause, and what is largest in the cell where it acts."""
    usage, old, new = shell.usage(last), shell.read(before), shell.read(last)
    is_masonry, is_sheet = (
        shell.by_cell(lambda panel: panel.material.is_masonry),
        shell.by_cell(lambda panel: panel.material.is_frp),
    )
    if usage.shear.max() > max(_AT_A_LIMIT, usage.crushing.max(), usage.rupture.max()):
        return causes.WALL_SHEAR, usage.shear
    if (usage.rupture * is_sheet).max() > max(_AT_A_LIMIT, usage.crushing.max()):
        return causes.DEBONDING, usage.rupture * is_sheet

    def joined(readings: list[Any], name: str) -> FloatArray:
        return np.concatenate([getattr(each, name) for each in readings])

    area, step = shell.by_cell(lambda p: p.area), joined(new, "strains") - joined(old, "strains")
    work = joined(new, "resultants") * step
    plastic = _plastic_work(shell, old, new)
    totals = {role: float(each @ area) for role, each in plastic.items()}
    role = max(totals, key=totals.__getitem__)
    crushes, worst = usage.crushing.max() > _AT_A_LIMIT, int(usage.crushing.argmax())
    if sum(totals.values()) > _MECHANISM * np.abs(work.sum(axis=1)) @ area:
        severity = shell.averaging @ plastic[role]
        if role == "slab":
            return causes.SLAB_BENDING, severity
        # Where those bars yield: the work of stretching them, of shear, and of bending.
        along = int(role == "vertical")
        parts = np.abs(work[:, [along, 2, 3 + along]])
        stretch, shear, bending = (plastic[role] * area) @ parts
        if (
            role == "vertical"
            and totals["hoop"] > _MECHANISM * totals[role]
            and _at_a_ring(shell, severity)
        ):
            return causes.KINK, severity
        if bending > stretch + shear:
            return causes.HINGE, severity
        if role == "hoop":
            return causes.DIAGONAL if shear > stretch else causes.HOOPS, severity
        return causes.VERTICALS, severity

    opened = shell.averaging @ (np.maximum(step[:, 1], 0) * is_masonry)
    if is_masonry[worst if crushes else np.abs(step[:, :3]).max(axis=1).argmax()]:
        sheared = np.abs(work[:, 2]) + np.abs(work[:, 0])
        if sheared @ area > np.abs(work[:, [1, 4]]).sum(axis=1) @ area:
            return causes.SLIDING, shell.averaging @ sheared
        return (causes.CRUSHING, usage.crushing) if crushes else (causes.ROCKING, opened)
    if crushes:
        is_inclined = abs(work[worst, 2]) > abs(work[worst, 1]) + abs(work[worst, 4])
        return causes.STRUTS if is_inclined else causes.CRUSHING, usage.crushing
    return causes.INSTABILITY, shell.averaging @ np.abs(step[:, 1])


def _at_a_ring(shell: CrackedShell, severity: FloatArray) -> bool:
    geometry, z = shell.tower.geometry, float(shell.centres[severity.argmax(), 2])
    reach = float(geometry.diameter(z) * geometry.wall(z)) ** 0.5
    return any(abs(z - ring) < reach for ring in disturbed_rings(geometry))


def _plastic_work(shell: CrackedShell, old: list[Any], new: list[Any]) -> dict[str, FloatArray]:
    """Return the work of the bars that yield in tension, on a square metre of each cell."""
    found: dict[str, list[FloatArray]] = {role: [] for role in _ROLES}
    for panel, laws, first, second in zip(shell.panels, shell.laws, old, new, strict=True):
        for role in _ROLES:
            found[role].append(np.zeros(len(panel)))
        for at, (steel, role) in enumerate(zip(laws.steel, laws.roles, strict=True)):
            stress, stretch = (
                second.steel_stress[at],
                second.steel_strain[at] - first.steel_strain[at],
            )
            if role in _ROLES:
                found[role][-1] += (
                    steel.area * stress * stretch.clip(0) * (stress > _YIELDED * steel.fy)
                )
    return {role: np.concatenate(each) for role, each in found.items()}


def _opening_near(shell: CrackedShell, z: float, angle: float) -> int | None:
    """Return the nearest opening, if the place is within half of its width or two walls of it."""
    geometry, nearest, found = shell.tower.tower.geometry(), 1.0, None
    radius, wall = float(geometry.diameter(z)) / 2, float(geometry.wall(z))
    for index, opening in enumerate(geometry.openings):
        half = geometry.profile.half_angle(opening, opening.z, geometry.segment_at(opening.z))
        beside = (np.radians(abs((angle - opening.angle + 180) % 360 - 180)) - half) * radius
        apart = np.hypot(max(beside, 0), max(opening.z - z, z - opening.top, 0))
        if (share := float(apart / max(half * radius, 2 * wall))) < nearest:
            nearest, found = share, index
    return found


def picture_of(shell: CrackedShell, state: Equilibrium) -> dict[str, FloatArray]:
    """Return what is drawn of the wall's cells. `stressed` is 1 where a strength is used up."""
    usage, ends = shell.usage(state), np.cumsum([len(panel) for panel in shell.panels])[:-1]
    columns: list[dict[str, FloatArray]] = []
    for panel, laws, read, limits in zip(
        shell.panels,
        shell.laws,
        shell.read(state),
        np.split(np.max(usage, axis=0), ends),
        strict=True,
    ):
        if panel.part != "wall":
            continue
        stress, used = np.zeros((2, len(panel)))
        for steel, role, own in zip(laws.steel, laws.roles, read.steel_stress, strict=True):
            if role != "bond":
                stress = np.maximum(stress, own * (steel.area > 0))
                used = np.maximum(used, own * (steel.area > 0) / steel.fy)
        struts = np.abs(np.reshape(read.strut_stress, (-1, len(panel)))[0])
        slope = np.radians(read.strut_angle)[:, None]
        columns.append(
            {
                "corners": panel.corners[:, [0, 1, 2, -1]],
                "stressed": np.max([used, struts / laws.concrete.fc, limits], axis=0).clip(0, 1),
                "cracks": np.maximum(read.crack_strain[0], 0),
                "steel stress": stress,
                "strut stress": struts,
                "strut direction": np.cos(slope) * panel.axes[:, 0]
                + np.sin(slope) * panel.axes[:, 1],
            }
        )
    return {name: np.concatenate([each[name] for each in columns]) for name in columns[0]}
