"""Fits segments, openings and balconies to a wall of shells that stands about the z axis."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

import meshes
from femshell._types import FloatArray
from femshell.text import Text
from femshell.tower.imported.facets import JUST_OFF, Facets, Slice

_MOST_SIDES = 20  # A ring of more flat faces is a circle to the wind.
_PLAINLY_FLAT = 8  # A ring of so few is a polygon, however it is meshed.
_ROUNDNESS = 0.015  # The spread of a circle's radii, as a mesher or a rounded file leaves it.
_FIT = np.array([0.002, 0.002, 0.02])  # Of the width, the depth and the thickness.


@dataclass(frozen=True)
class Plan:
    """The outer shape at one end of a row of the wall."""

    z: float
    sides: int | None  # 0 for a circle; None for no regular shape.
    sizes: FloatArray  # The width across flats, the depth and the thickness.
    turn: float = 0.0  # Degrees from +X to the normal of the face that `sizes[0]` ends on.
    faceted: int = 0  # The few flat elements of what is taken as a circle.


@dataclass(frozen=True)
class Fit:
    segments: list[dict[str, Any]]  # As in a tower file.
    turn: float
    warnings: list[str]


def fit_segments(wall: Facets, levels: FloatArray, sides: int | None) -> Fit:
    """`sides` says what a ring of many flat faces stands for: 0 a circle, or else a polygon."""
    ends = [
        (z, z + off)
        for pair in pairwise(levels)
        for z, off in zip(pair, (JUST_OFF, -JUST_OFF), strict=True)
    ]
    return fit_plans([_plan(wall, z, wall.slice(off), sides) for z, off in ends])


def _plan(wall: Facets, z: float, cut: Slice, told: int | None) -> Plan:
    lengths, radii = cut.lengths, np.abs(cut.ends)
    thickness = float(lengths @ cut.thickness / lengths.sum())
    if radii.max() < 1e-3:
        return Plan(z, None, np.array([0.0, 0.0, thickness]))
    normals, distances = cut.normals * np.sign(cut.distances), np.abs(cut.distances)
    beyond = 0.0 if wall.solid[cut.facets].any() else thickness  # Of two mid-surfaces.
    sweep = np.abs(np.angle(cut.ends[:, 1] * cut.ends[:, 0].conj()))
    for count in range(3, _MOST_SIDES + 1):
        if abs(mean := lengths @ normals**count / lengths.sum()) < 0.999:
            continue
        turn = np.angle(mean) / count
        sideways = np.abs((normals * np.exp(-1j * turn)).imag) > 0.7
        groups = (~sideways, sideways) if count == 4 else (lengths > 0,) * 2
        sizes = [2 * distances[on & (lengths > 1e-4)].max(initial=0.0) + beyond for on in groups]
        flat = count <= _PLAINLY_FLAT or sweep.max() < 1.5 * np.pi / count
        if flat if told is None else (told == count or (count == 4 and flat)):
            return Plan(z, count, np.r_[sizes, thickness], round(float(np.degrees(turn)), 3))
        return Plan(z, 0, np.r_[[2 * radii.max() + beyond] * 2, thickness], faceted=count)
    # A slice between the nodes of a circle falls short of it by the chords' sag.
    on_nodes = cut.weights.max(axis=2) > 0.999
    allowed = _ROUNDNESS + (0.0 if on_nodes.all() else sweep.max() ** 2 / 4)
    if np.ptp(radii) < allowed * radii.max():
        return Plan(z, 0, np.r_[[2 * radii.max() + beyond] * 2, thickness])
    box = [2 * np.abs(part).max() + beyond for part in (cut.ends.real, cut.ends.imag)]
    return Plan(z, None, np.r_[box, thickness])


def fit_plans(plans: list[Plan]) -> Fit:
    """Join the two ends of each row, in turn, into the fewest segments."""
    warnings: list[str] = []
    if few := {plan.faceted for plan in plans if 0 < plan.faceted <= 16}:
        warnings.append(
            Text(
                "a ring of {few} flat elements is taken as a circle; if the wall is a polygon, "
                "which catches more wind, give sides = {few}"
            ).format(few=min(few))
        )
    if not plans[-1].sizes[0]:
        plans[-1] = replace(plans[-2], z=plans[-1].z, sizes=plans[-1].sizes)
    turn, plans = _one_turn(_without_lofts(plans, warnings), warnings)
    segments, first = [], 0
    while first < len(plans) - 1:
        last = first + 1
        if plans[last].z > plans[first].z:
            while last + 1 < len(plans) and _is_straight(plans[first : last + 2]):
                last += 1
            last -= plans[last].z == plans[last - 1].z
            segments.append(_segment(plans[first], plans[last]))
        first = last
    return Fit(_with_one_spire(segments), turn, warnings)


def _with_one_spire(segments: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Join the pieces of a pointed cone, whose foot the wind codes need."""
    tip = segments[-1]["diameter"][1]
    for first in range(len(segments) - 1):
        foot, cone = segments[first], segments[first:]
        z = np.cumsum([0.0, *(segment["height"] for segment in cone)])
        line = np.interp(np.repeat(z, 2)[1:-1], z[[0, -1]], [foot["diameter"][0], tip])
        widths = np.ravel([segment["diameter"] for segment in cone])
        if tip < 0.1 * line[0] and np.abs(widths - line).max() < 0.04 * line[0]:
            wall = foot["thickness"][0]
            spire = {"height": float(z[-1]), "diameter": [float(line[0]), tip]}
            spire["thickness"] = [wall, min(wall, tip / 2) or wall]
            if "depth" in foot:
                spire["depth"] = [foot["depth"][0], tip]
            return [*segments[:first], foot | spire]
    return segments


def _without_lofts(plans: list[Plan], warnings: list[str]) -> list[Plan]:
    """Leave out the shapes between two different regular ones, and box any other odd shape."""
    regular = np.flatnonzero([plan.sides is not None for plan in plans])
    kept, odd = [], []
    for index, plan in enumerate(plans):
        if plan.sides is None:
            at = int(np.searchsorted(regular, index))
            if 0 < at < len(regular) and plans[regular[at - 1]].sides != plans[regular[at]].sides:
                continue
            odd.append(plan.z)
        kept.append(plan if plan.sides is not None else replace(plan, sides=4))
    if odd:
        warnings.append(
            Text(
                "between {odd:.4g [m]} and {odd2:.4g m} the wall is no circle or regular "
                "polygon, so the wind takes it as the rectangle around it; give the wind's "
                "`cf` to change that"
            ).format(odd=odd[0], odd2=odd[-1])
        )
    return kept


def _one_turn(plans: list[Plan], warnings: list[str]) -> tuple[float, list[Plan]]:
    """Return the turn that suits the most wall. A polygon that is turned otherwise is widened."""
    polygons = [plan for plan in plans if plan.sides]

    def miss(plan: Plan, turn: float) -> float:
        step = 360 / (plan.sides or 1)
        return abs((plan.turn - turn + step / 2) % step - step / 2) if plan.sides else 0.0

    options = sorted({plan.turn for plan in polygons} | {0.0}, key=abs)
    turn = max(options, key=lambda turn: sum(p.z for p in polygons if miss(p, turn) < 0.5))
    turned = []
    for plan in plans:
        sizes = plan.sizes.copy()
        if miss(plan, turn) >= 0.5 and plan.sides:
            sizes[:2] = sizes[:2].max() / np.cos(np.pi / plan.sides)
            warnings.append(
                Text(
                    "the part of the wall with {sides} sides is turned against the rest, so "
                    "the wind takes its width across its corners"
                ).format(sides=plan.sides)
            )
        elif plan.sides == 4 and round((plan.turn - turn) / 90) % 2:
            sizes[:2] = sizes[1::-1]
        turned.append(replace(plan, sizes=sizes))
    return turn + 0.0, turned


def _is_straight(plans: list[Plan]) -> bool:
    z, sizes = np.array([plan.z for plan in plans]), np.array([plan.sizes for plan in plans])
    line = sizes[0] + np.outer((z - z[0]) / (z[-1] - z[0]), sizes[-1] - sizes[0])
    alike = len({plan.sides for plan in plans}) == 1
    return alike and bool((np.abs(sizes - line) <= _FIT * sizes.max(axis=0)).all())


def _segment(bottom: Plan, top: Plan) -> dict[str, Any]:
    width, depth, thickness = np.transpose([bottom.sizes, top.sizes]).round(3)
    oblong = not np.allclose(width, depth, rtol=0.005)
    names = {0: "circle", 4: "rectangle" if oblong else "square"}
    shapes = [names.get(plan.sides or 0, "polygon") for plan in (bottom, top)]
    thickness = thickness.clip(min=1e-3)
    thickness = np.where(width > 0, np.minimum(thickness, np.minimum(width, depth) / 2), thickness)
    segment = {"height": top.z - bottom.z, "diameter": width.tolist(), "shape": shapes}
    segment["thickness"] = thickness.tolist()
    if "polygon" in shapes:
        most = max(bottom.sides or 0, top.sides or 0)
        segment["sides"] = [plan.sides or most for plan in (bottom, top)]
    if "rectangle" in shapes:
        own = depth[[shape == "rectangle" for shape in shapes]]
        segment["depth"] = own[[0, -1]].tolist()
    return segment


def find_openings(wall: Facets, levels: FloatArray) -> tuple[meshes.Opening, ...]:
    """Return the box around each hole in the wall."""
    boxes: list[list[float]] = []  # Sill, head, and the angles at its middle and to its jambs.
    for low, high in pairwise(levels.tolist()):
        ends = wall.slice((low + high) / 2).ends
        sweep = np.angle(ends[:, 1] * ends[:, 0].conj())
        starts = np.angle(np.where(sweep > 0, ends[:, 0], ends[:, 1]))
        order = np.argsort(starts)
        stops = np.maximum.accumulate((starts + np.abs(sweep))[order])
        gaps = np.r_[starts[order][1:], starts.min() + 2 * np.pi] - stops
        for stop, gap in zip(stops[gaps > 0.01], gaps[gaps > 0.01], strict=True):
            middle = stop + gap / 2
            for box in boxes:
                if box[1] == low and abs(np.angle(np.exp(1j * (box[2] - middle)))) < box[3]:
                    box[1:] = [high, middle, gap / 2] if gap / 2 > box[3] else [high, *box[2:]]
                    break
            else:
                boxes.append([low, high, middle, gap / 2])
    return tuple(
        meshes.Opening(sill, head - sill, *(np.degrees([middle, 2 * half]).round(4) % 360).tolist())
        for sill, head, middle, half in boxes
    )


def find_balconies(
    shells: Facets, parapets: list[Facets], geometry: meshes.TowerGeometry, turn: float
) -> list[dict[str, Any]]:
    """Return the slabs that reach beyond the wall, with their parapets, as in a tower file."""

    def beyond(facets: Facets, z: float) -> float:
        """How far some facets reach past the wall's outer face, square to its flats."""
        below = bool(geometry.diameter(z, True) > geometry.diameter(z))
        plan, sides = (
            facets.plan.ravel() * np.exp(-1j * np.radians(turn)),
            int(geometry.sides(z, below)),
        )
        if not sides:
            return float(np.abs(plan).max() - geometry.diameter(z, below) / 2)
        normals = np.exp(2j * np.pi * np.arange(sides) / sides)
        sizes = np.where(
            abs(normals.imag) > 0.7, geometry.depth(z, below), geometry.diameter(z, below)
        )
        return float(((plan[:, None] * normals.conj()).real - sizes / 2).max())

    flat = shells[(np.ptp(shells.span, axis=0) < 1e-3) & ~shells.solid]
    found: dict[float, dict[str, Any]] = {}
    for z in np.unique(flat.span[0].round(3)).tolist():
        slab = flat[flat.span[0].round(3) == z]
        if 1e-3 < z < geometry.height + 1e-3 and (width := beyond(slab, z)) > 0.05:
            found[z] = {"z": min(z, geometry.height), "width": width}
            found[z]["thickness"] = float(slab.thickness.max())
    for parapet in parapets:
        z, thickness = round(float(parapet.span.min()), 3), float(parapet.thickness.max())
        z = next(
            (at for at, slab in found.items() if abs(at - z) <= slab["thickness"] / 2 + 2e-3), z
        )
        balcony = found.setdefault(z, {"z": z, "width": 0.0, "thickness": 0.002})
        balcony["width"] = max(balcony["width"], beyond(parapet, z) + thickness / 2)
        height = max(float(parapet.span.max()) - z - balcony["thickness"] / 2, 1e-3)
        balcony["parapet"] = {"height": height, "thickness": max(thickness, 1e-3)}
    return [_rounded(found[z]) for z in sorted(found)]


def _rounded(sizes: dict[str, Any]) -> dict[str, Any]:
    """Round the sizes to 1 mm. The level `z` stays exact."""
    rounded = dict(sizes)
    for key, size in sizes.items():
        if key != "z":
            rounded[key] = _rounded(size) if isinstance(size, dict) else round(size, 3)
    return rounded
