"""Finding what is wrong with a tower's geometry, without meshing it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from .geometry import Balcony, Jacket, Opening, Segment, Stair, TowerGeometry
from .mesh import FloatArray, IntArray
from .options import Ground, MeshOptions
from .profile import SAME_LEVEL, SAME_RAY, TURN, wrapped

SMALLEST = 0.005  # m: the least height of a segment, opening or layer
THINNEST = 1e-5  # m: the least thickness, and the least size of an element
LARGEST = 1e5  # m
NARROWEST_SECTOR = 1.0  # degrees


@dataclass(frozen=True)
class Fault:
    """An error at a dotted `key` of the tower file, with its cause and remedy."""

    key: str
    cause: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.key}: {self.cause}; {self.remedy}"


class GeometryError(ValueError):
    """A geometry that cannot be meshed, with all its ``faults``."""

    def __init__(self, faults: list[Fault]) -> None:
        super().__init__(faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


Faults = Iterator[Fault]


def find_faults(
    geometry: TowerGeometry | None, options: MeshOptions | None = None, ground: Ground | None = None
) -> list[Fault]:
    """Return every error in a geometry. Those that need a valid wall follow once it is valid."""
    faults: list[Fault] = []
    sound = None
    if geometry:
        if not geometry.segments:
            faults.append(Fault("segments", "there are none", "give at least one"))
        for i, segment in enumerate(geometry.segments):
            faults += _segment(f"segments.{i}", segment, i == len(geometry.segments) - 1)
        sound = None if faults else geometry
        faults += _openings(geometry.openings, sound)
        faults += _balconies(geometry.balconies, sound)
        faults += _jackets(geometry.jackets, sound)
        if geometry.stair:
            faults += _stair(geometry.stair, sound)
    if options:
        faults += _options(options, sound)
    if ground:
        faults += _ground(ground, sound)
    return faults


def _length(key: str, value: float, least: float = THINNEST) -> Faults:
    if not least <= value <= LARGEST:
        bound = f"at most {LARGEST:g}" if value > LARGEST else f"at least {least:g}"
        yield Fault(key, f"it is {value:g} m", f"give {bound} m")


def _angle(key: str, value: float) -> Faults:
    if not abs(value) < 1e6:
        yield Fault(key, f"it is {value:g}", "give an angle in degrees")


def _segment(key: str, segment: Segment, last: bool) -> Faults:
    yield from _length(f"{key}.height", segment.height, SMALLEST)
    for sides in dict.fromkeys(segment.sides):
        if sides not in (0, *range(3, 361)):
            yield Fault(f"{key}.sides", f"it is {sides}", "give from 3 to 360 sides")
    spire = segment.diameter[1] == 0
    if spire and not last:
        cause = "it is 0 at the top, but another segment follows"
        yield Fault(f"{key}.diameter", cause, "only the last segment can be a spire")
    faults = []
    for diameter in dict.fromkeys(segment.diameter[: 1 if spire else 2]):
        faults += list(_length(f"{key}.diameter", diameter, SMALLEST))
    for wall in dict.fromkeys(segment.thickness[: 1 if spire and not segment.thickness[1] else 2]):
        faults += list(_length(f"{key}.thickness", wall))
    depths = segment.depth or segment.diameter
    if segment.depth:
        faults += [
            f for y in depths[: 1 if spire else 2] for f in _length(f"{key}.depth", y, SMALLEST)
        ]
        ends = zip(segment.sides, segment.diameter, depths, strict=True)
        if any(x != y and (sides != 4 or x == 0) for sides, x, y in ends):
            cause = "it differs from the diameter at an end that is no rectangle"
            faults.append(Fault(f"{key}.depth", cause, "give that end 4 sides, or its diameter"))
    yield from faults
    if faults or spire:
        return
    widths = map(min, segment.diameter, depths)
    for end, width, wall in zip(("bottom", "top"), widths, segment.thickness, strict=True):
        if 2 * wall > width:
            cause = f"{wall:g} m is more than half the width of {width:g} m at the {end}"
            remedy = "give at most half, which is solid (a spire has a top diameter of 0)"
            yield Fault(f"{key}.thickness", cause, remedy)
            return


def _probes(geometry: TowerGeometry, low: float, high: float) -> tuple[FloatArray, IntArray]:
    """Return heights from low to high with their segments, both sides of each joint among them."""
    joints = geometry.joints
    inside = joints[(joints > low + SAME_LEVEL) & (joints < high - SAME_LEVEL)]
    z = np.array([np.linspace(a, b, 9) for a, b in pairwise([low, *inside, high])])
    return z.ravel(), geometry.segment_at(z[:, 4]).repeat(9)


def _opening(key: str, opening: Opening, geometry: TowerGeometry | None) -> Faults:
    faults = [*_length(f"{key}.height", opening.height, SMALLEST)]
    faults += _angle(f"{key}.angle", opening.angle)
    if (opening.arc is None) == (opening.width is None):
        faults.append(Fault(f"{key}.arc", "an opening needs an arc or a width", "give just one"))
    elif opening.width is not None:
        faults += _length(f"{key}.width", opening.width, SMALLEST)
    elif opening.arc is not None and not 0.1 <= opening.arc <= 359:
        faults.append(Fault(f"{key}.arc", f"it is {opening.arc:g}°", "give from 0.1° to 359°"))
    top = geometry.height if geometry else np.inf
    if not -SAME_LEVEL <= opening.z < top:
        extent = f"from 0 to {top:g} m" if geometry else "from 0 up"
        cause = f"the sill at {opening.z:g} m is outside the wall, which runs {extent}"
        faults.append(Fault(f"{key}.z", cause, "move the opening into the wall"))
    elif opening.top > top + SAME_LEVEL:
        cause = f"the opening reaches z = {opening.top:g} m, above the wall's top at {top:g} m"
        faults.append(Fault(f"{key}.height", cause, f"lower {key}.z or reduce the height"))
    elif geometry and geometry.has_spire and opening.top > top - SMALLEST:
        cause = "the opening reaches the spire's tip"
        faults.append(Fault(f"{key}.height", cause, f"lower {key}.z or reduce the height"))
    elif (
        geometry
        and not faults
        and (rise := geometry.profile.rise(opening)) > opening.height + SAME_LEVEL
    ):
        cause = f"{opening.height:g} m is less than the {rise:g} m that its round head rises"
        faults.append(Fault(f"{key}.height", cause, "measure it to the crown, or narrow the arch"))
    yield from faults
    if faults or not geometry or opening.width is None:
        return
    z, segment = _probes(geometry, opening.z, opening.top)
    room = geometry.profile.chord(np.radians(opening.angle), np.pi / 2, z, segment)
    if opening.width >= room.min():
        cause = (
            f"{opening.width:g} m is wider than the wall, whose mid-surface is {room.min():g} m "
            f"across at z = {z[room.argmin()]:g} m"
        )
        yield Fault(f"{key}.width", cause, "reduce the width, or give an arc")
    elif opening.width < 4 * SAME_RAY * room.max():
        cause = f"{opening.width:g} m is too narrow to mesh in a wall {room.max():g} m across"
        yield Fault(f"{key}.width", cause, "widen the opening or leave it out")


def _openings(openings: tuple[Opening, ...], geometry: TowerGeometry | None) -> Faults:
    sound = {}
    for i, opening in enumerate(openings):
        faults = list(_opening(f"openings.{i}", opening, geometry))
        yield from faults
        if not faults:
            sound[i] = opening
    if not geometry:
        return
    half_angle = geometry.profile.half_angle
    for (i, first), (j, second) in combinations(sound.items(), 2):
        low, high = max(first.z, second.z), min(first.top, second.top)
        if high - low > SAME_LEVEL:
            z, segment = _probes(geometry, low, high)
            overlap = sum(half_angle(each, z, segment, full=True) for each in (first, second))
            overlap -= abs(wrapped(np.radians(first.angle - second.angle)))
            if overlap.max() > SAME_RAY / 4:
                cause = f"it overlaps openings.{i} between z = {low:g} and {high:g} m"
                yield Fault(f"openings.{j}", cause, "move one of them, or make them one opening")
    yield from _severed(geometry, sound)


def _severed(geometry: TowerGeometry, openings: dict[int, Opening]) -> Faults:
    """Find openings that together go all the way round at some level."""
    ends = {z for opening in openings.values() for z in (opening.z, opening.top)}
    for level in sorted(ends.union(geometry.joints.tolist())):
        here = {
            i: o for i, o in openings.items() if o.z - SAME_LEVEL <= level <= o.top + SAME_LEVEL
        }
        if len(here) < 2:
            continue
        halves = []
        for opening in here.values():
            z = np.clip(
                level + np.array([-2, 2]) * SAME_LEVEL,
                opening.z + SAME_LEVEL,
                opening.top - SAME_LEVEL,
            )
            at = np.full(2, level)
            segment = geometry.segment_at(z)
            halves.append(geometry.profile.half_angle(opening, at, segment, full=True).max())
        half, centre = np.array(halves), np.radians([o.angle for o in here.values()])
        beyond = centre + half + 3 * SAME_RAY
        if ((beyond[:, None] - centre + half) % TURN < 2 * half).any(axis=1).all():
            last, names = max(here), ", ".join(f"openings.{i}" for i in here)
            key = f"openings.{last}.{'width' if here[last].arc is None else 'arc'}"
            cause = f"{names} together cut the whole ring at z = {level:g} m"
            yield Fault(key, cause, "leave some wall between them")
            return


def _balconies(balconies: tuple[Balcony, ...], geometry: TowerGeometry | None) -> Faults:
    sound = {}
    for i, balcony in enumerate(balconies):
        key, parapet = f"balconies.{i}", balcony.parapet
        faults = [*_length(f"{key}.width", balcony.width, SMALLEST)]
        faults += _length(f"{key}.thickness", balcony.thickness)
        if parapet:
            faults += _length(f"{key}.parapet.height", parapet.height, SMALLEST)
            faults += _length(f"{key}.parapet.thickness", parapet.thickness)
            if not faults and parapet.thickness > balcony.width:
                cause = f"{parapet.thickness:g} m is more than the slab's {balcony.width:g} m"
                faults.append(Fault(f"{key}.parapet.thickness", cause, "thin it or widen the slab"))
        if geometry and not faults:
            low = max(balcony.thickness / 2, SAME_LEVEL)
            high = geometry.height - (low + SMALLEST if geometry.has_spire else 0)
            if not low < balcony.z <= high + SAME_LEVEL:
                cause = f"a slab at {balcony.z:g} m is outside the tower"
                faults.append(
                    Fault(f"{key}.z", cause, f"give a level above {low:g} m, up to {high:g} m")
                )
        yield from faults
        if not faults:
            sound[i] = balcony
    for (i, lower), (j, upper) in pairwise(sorted(sound.items(), key=lambda item: item[1].z)):
        top = lower.z + lower.thickness / 2
        if lower.parapet and lower.width - lower.parapet.thickness < upper.width:
            top += lower.parapet.height
        if upper.z - upper.thickness / 2 < top - SAME_LEVEL:
            cause = f"the slab runs into balconies.{i}, which reaches z = {top:g} m"
            yield Fault(f"balconies.{j}.z", cause, "move one of them")


def _jackets(jackets: tuple[Jacket, ...], geometry: TowerGeometry | None) -> Faults:
    for i, jacket in enumerate(jackets):
        key, (low, high) = f"jackets.{i}", jacket.z
        yield from _length(f"{key}.thickness", jacket.thickness)
        if faults := list(_sector(f"{key}.sector", jacket)):
            yield from faults
            continue
        top = geometry.height if geometry else np.inf
        if not (-SAME_LEVEL <= low < high - SMALLEST and high <= top + SAME_LEVEL):
            cause = f"from {low:g} to {high:g} m there is no length of wall to bond it to"
            yield Fault(f"{key}.z", cause, f"give [from, to], rising, within 0 to {top:g} m")
        elif geometry and geometry.has_spire and high > top - SMALLEST:
            cause = "it reaches the spire's tip, where there is no wall to bond it to"
            yield Fault(f"{key}.z", cause, f"end it lower, as at {geometry.joints[-2]:g} m")
        elif geometry and jacket.sector and _is_in_an_opening(jacket, geometry):
            cause = "it lies within an opening, where there is no wall to bond it to"
            yield Fault(f"{key}.sector", cause, "widen it, or move it beside the opening")
        for j, other in enumerate(jackets[:i]):
            if min(high, other.z[1]) - max(low, other.z[0]) > SAME_LEVEL:
                yield from _clash(key, jacket, f"jackets.{j}", other)


def _sector(key: str, jacket: Jacket) -> Faults:
    start, end = jacket.sector or (0.0, 360.0)
    if not (abs(start) <= 720 and NARROWEST_SECTOR <= end - start <= 360):
        remedy = f"give [from, to], rising by {NARROWEST_SECTOR:g}° to 360°, as [-40, 40] across +X"
        yield Fault(key, f"it runs from {start:g}° to {end:g}°", remedy)


def _is_in_an_opening(jacket: Jacket, geometry: TowerGeometry) -> bool:
    """Tell whether at every height less than the narrowest sector has wall behind it."""
    if any(_openings(geometry.openings, geometry)):
        return False
    ends = [z for opening in geometry.openings for z in (opening.z, opening.top)]
    levels = np.unique(np.clip([*ends, *jacket.z], *jacket.z))
    for low, high in pairwise(levels.tolist()):
        gaps = geometry.gaps((low + high) / 2)
        lost = sum(float(jacket.overlap(start, end - start)) for start, end in gaps)
        if high - low > SAME_LEVEL and jacket.arc - lost >= NARROWEST_SECTOR - 1e-9:
            return False
    return True


def _clash(key: str, jacket: Jacket, name: str, other: Jacket) -> Faults:
    """Find why two jackets cannot share a height."""
    shared = float(jacket.overlap((other.sector or (0.0,))[0], other.arc))
    if shared < 1e-6 or (jacket.sheet and other.sheet):
        return
    if jacket.sheet or other.sheet:
        sheet, concrete = (jacket, other) if jacket.sheet else (other, jacket)
        if not concrete.is_closed and shared < sheet.arc - 1e-6:
            cause = f"with {name}, FRP would cross the edge of a part-ring jacket, and peel off"
            yield Fault(f"{key}.sector", cause, "keep the FRP's sector within or beside the other")
    elif jacket.is_closed and other.is_closed:
        remedy = "give each height one concrete jacket, of their whole thickness"
        yield Fault(f"{key}.z", f"it overlaps {name}", remedy)
    elif not (jacket.is_closed or other.is_closed):
        remedy = "give each place one part-ring jacket, of their whole thickness"
        yield Fault(f"{key}.sector", f"it overlaps {name}", remedy)


def _stair(stair: Stair, geometry: TowerGeometry | None) -> Faults:
    faults = [*_length("stair.pitch", stair.pitch, SMALLEST), *_length("stair.core", stair.core, 0)]
    faults += [*_length("stair.thickness", stair.thickness), *_angle("stair.angle", stair.angle)]
    if not faults and stair.thickness >= stair.pitch / 2:
        cause = f"{stair.thickness:g} m fills half or more of a turn's rise of {stair.pitch:g} m"
        faults.append(Fault("stair.thickness", cause, "thin the slab or raise stair.pitch"))
    (low, high), top = stair.z, geometry.height if geometry else np.inf
    if not -SAME_LEVEL <= low < high <= top + SAME_LEVEL:
        remedy = (
            f"give [from, to], rising, within the tower{f' (0 to {top:g} m)' if geometry else ''}"
        )
        faults.append(Fault("stair.z", f"it runs from {low:g} to {high:g} m", remedy))
    elif not faults and high - low < max(2 * stair.thickness, SMALLEST):
        cause = f"a rise of {high - low:g} m is less than twice the slab's thickness"
        faults.append(Fault("stair.z", cause, "lengthen the stair or leave it out"))
    yield from faults
    if faults or not geometry:
        return
    z, segment = _probes(geometry, low, high)
    hollow = 2 * np.minimum(*geometry.profile.halves(z, segment, 0.0))
    if hollow.min() < 1.1 * stair.core + SMALLEST:
        cause = (
            f"there is no room for a stair between a core of {stair.core:g} m and the wall, "
            f"which is {hollow.min():g} m across inside at z = {z[hollow.argmin()]:g} m"
        )
        yield Fault("stair.core", cause, "reduce the core, or end stair.z below that level")


def _count(key: str, value: float, least: int) -> Faults:
    if not least <= value <= 1e9 or value != int(value):
        yield Fault(key, f"it is {value}", f"give a whole number from {least} to 10⁹")


def _refine(key: str, value: float) -> Faults:
    if not 0.1 <= value <= 1000:
        yield Fault(key, f"it is {value:g}", "give a factor from 0.1 to 1000")


def _options(options: MeshOptions, geometry: TowerGeometry | None) -> Faults:
    if options.elements not in ("shell", "solid"):
        yield Fault("mesh.elements", f"it is {options.elements!r}", 'use "shell" or "solid"')
    faults = [*_count("mesh.around", options.columns, 6), *_refine("mesh.refine", options.refine)]
    yield from faults
    if not faults and options.scaled(options.columns) < 6:
        yield Fault("mesh.refine", "it leaves fewer than 6 elements around", "raise it")
    yield from _count("mesh.through", options.through, 1)
    if options.size is not None:
        yield from _length("mesh.size", options.size)
    for i, z in enumerate(options.levels):
        if geometry and not -SAME_LEVEL <= z <= geometry.height + SAME_LEVEL:
            remedy = f"give a level from 0 to {geometry.height:g} m"
            yield Fault(f"mesh.levels.{i}", f"{z:g} m is outside the tower", remedy)


def _ground(ground: Ground, geometry: TowerGeometry | None) -> Faults:
    faults = [*_length("foundation.diameter", ground.diameter, SMALLEST)]
    faults += _length("foundation.thickness", ground.thickness, SMALLEST)
    if ground.width is not None:
        faults += _length("foundation.width", ground.width, SMALLEST)
    faults += _count("foundation.around", ground.around, 8)
    faults += _refine("foundation.refine", ground.refine)
    if not ground.layers:
        faults.append(Fault("foundation.layers", "there are none", "give at least one"))
    for i, layer in enumerate(ground.layers):
        faults += _length(f"foundation.layers.{i}.thickness", layer.thickness, SMALLEST)
        if layer.size is not None and layer.size != np.inf:
            faults += _length(f"foundation.layers.{i}.size", layer.size)
    yield from faults
    if faults:
        return
    if ground.thickness > ground.depth - SMALLEST:
        cause = f"{ground.thickness:g} m leaves no soil under the footing in {ground.depth:g} m"
        yield Fault("foundation.thickness", cause, "deepen foundation.layers, or use a fixed base")
    corners = 2**0.5 if ground.square_footing and not ground.square else 1.0
    if ground.block_width < 1.05 * corners * ground.diameter:
        cause = f"{ground.block_width:g} m leaves no soil beside a footing of {ground.diameter:g} m"
        yield Fault("foundation.width", cause, "give several times the footing's diameter")
    if geometry:
        rays = np.append([0.0, np.pi / 2], geometry.profile.corners([0]))
        added = geometry.jacketing(0.0) + geometry.pilasters(0.0, np.arange(0.25, 360, 0.5)).max()
        halves = geometry.profile.halves(0.0, 0, beyond=added)
        outline = geometry.profile.points(rays, 0.0, 0, halves)
        across = 2 * np.linalg.norm(outline, np.inf if ground.square_footing else 2, axis=1).max()
        if ground.diameter < across - SAME_LEVEL:
            cause = f"a footing of {ground.diameter:g} m does not cover the tower's base"
            yield Fault("foundation.diameter", cause, f"give at least {across + 5e-4:.3f} m")
