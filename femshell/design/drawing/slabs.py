"""The details of balconies, the stair, platforms, the slabs at steps, and corbels."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from femshell.design.drawing.callouts import bars_named, call_out
from femshell.design.drawing.view import View, level
from femshell.design.lifts import face_line
from femshell.design.marks import BarMark
from femshell.design.rules import Rules
from femshell.design.slab_bars import (
    COLUMN,
    COLUMN_TIES,
    HOLES,
    LINKS,
    MESH,
    MESH_RINGS,
    PARTS,
    TRIMMERS,
    corbels_of,
    holes_in,
    platform_chords,
    platform_leg,
    through_every,
)
from femshell.design.slab_layout import FACES, Layer, faces_of, layers_of
from femshell.text import Text
from femshell.tower.model.slabs import Slab
from femshell.tower.schema.design import PlatformSteel, SlabSteel, StairSteel
from femshell.tower.schema.tower_file import TowerFile

_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 91))
_PAPER = 110  # mm across a detail
_COVER = Text("Cover {cover:.0f mm}. The wall's own bars are not shown.")


class _Names:
    def __init__(self, schedule: Sequence[BarMark], part: str, rules: Rules) -> None:
        self._own, self._rules = [bar for bar in schedule if bar.part == part], rules
        self.alike: dict[str, list[str]] = {}  # The places that one of them is drawn for.

    def __call__(self, place: str) -> str:
        bars = [bar for bar in self._own if bar.place in self.alike.get(place, [place])]
        return bars_named(bars, self._rules) if bars else ""


def slab_views(
    tower: TowerFile, slab: Slab, schedule: Sequence[BarMark], rules: Rules
) -> Iterator[View]:
    if (steel := slab.steel(tower)) is None:
        return
    names, layers = _Names(schedule, PARTS[slab.kind], rules), list(layers_of(tower, slab, rules))
    if slab.kind == "platforms":
        yield _platform_plan(tower, slab, steel, names)
        yield _platform_edge(tower, slab, steel, names)
    elif isinstance(steel, StairSteel):
        yield _stair_section(slab, steel, layers, names, rules)
        yield _stair_plan(tower, slab, layers)
    elif slab.kind == "balconies":
        yield _balcony(tower, slab, steel, layers, names)
    else:
        yield _step(tower, slab, steel, layers, names)


def _cut(view: View, points: Sequence[complex]) -> None:
    view.line("CONCRETE", [*points, points[0]], is_cut=True)


def _draw(
    view: View, layers: Sequence[Layer], names: _Names, text: str = Text("Rings {bars}")
) -> list[tuple[str, complex]]:
    """Draw the bars, and return what to call out."""
    targets = []
    for layer in layers:
        view.line("BARS", layer.line)
        view.bars("HOOPS", layer.rings, layer.bars.diameter)
        longest = int(np.abs(np.diff(layer.line)).argmax())
        ends = sorted(layer.line[longest : longest + 2], key=lambda at: at.real + at.imag)
        targets.append((names(layer.place), complex(ends[0] + 0.8 * (ends[1] - ends[0]))))
        ring = max(
            layer.rings,
            key=lambda at: round(at.real, 6) - 1e-3 * abs(at.imag - layer.rings.imag.mean()),
        )
        targets.append((text.format(bars=names(layer.ring_place)), complex(ring)))
    return targets


def _stub(slab: Slab, layers: Sequence[Layer]) -> float:
    """Return how much of the wall is drawn, above and below the slab's mid-plane."""
    return max(slab.thickness / 2 + 0.2, *(0.08 - float(each.line.imag.min()) for each in layers))


def _balcony(
    tower: TowerFile, slab: Slab, steel: SlabSteel, layers: list[Layer], names: _Names
) -> View:
    parapet, half, stub = (
        tower.balconies[slab.index].parapet,
        slab.thickness / 2,
        _stub(slab, layers),
    )
    height = parapet.height if parapet else 0.0
    title = Text("BALCONY AT {z:+.2f [m]}").format(z=slab.z)
    view = View.fitting(title, max(slab.span + slab.wall, height + stub + half), _PAPER)
    root, tip, back, mm = slab.root, slab.tip, slab.root - slab.wall, view.mm
    geometry, floor = tower.geometry(), 1j * half
    outline = [back - 1j * stub, root - 1j * stub, root - floor, tip - floor, tip + floor]
    if parapet:
        inside, top = tip - parapet.thickness, floor + 1j * height
        outline += [tip + top, inside + top, inside + floor]
        view.dimension(inside + top, tip + top, half + height + 5 * mm, upright=False)
        view.dimension(inside + floor, inside + top, inside - 8 * mm, upright=True)
    # The wall above may stand back from the one below.
    face = min(float(min(geometry.diameter(slab.z), geometry.depth(slab.z))) / 2, root)
    rear = face - float(geometry.wall(slab.z))
    if slab.z < tower.height - half:
        outline += [
            face + floor,
            face + 1j * stub,
            rear + 1j * stub,
            rear - floor * (rear < back),
            back - floor * (rear < back),
        ]
    else:
        outline.append(back + floor)
    _cut(view, outline)
    call_out(view, _draw(view, layers, names), tip + 14 * mm)
    view.dimension(root - floor, tip - floor, -stub - 7 * mm, upright=False)
    view.dimension(back - 1j * stub, root - 1j * stub, -stub - 7 * mm, upright=False)
    view.dimension(back - floor, back + floor, min(back, rear) - 6 * mm, upright=True)
    spacing = Text("The level is that of the slab's middle. Radial bars are spaced at the wall.")
    return view.finished(_COVER.format(cover=steel.cover), spacing)


def _step(
    tower: TowerFile, slab: Slab, steel: SlabSteel, layers: list[Layer], names: _Names
) -> View:
    out, floor, stub = slab.outward, 0.5j * slab.thickness, 1j * _stub(slab, layers)
    back, far = slab.root - out * slab.wall, slab.tip + out * float(tower.geometry().wall(slab.z))
    view = View.fitting(
        Text("SLAB AT THE STEP, {z:+.2f [m]}").format(z=slab.z),
        max(abs(far - back), 2 * stub.imag),
        _PAPER,
    )
    lower = [back + floor, back - stub, slab.root - stub, slab.root - floor]
    _cut(view, [*lower, far - floor, far + stub, slab.tip + stub, slab.tip + floor])
    left, right = sorted((back, far))
    call_out(view, _draw(view, layers, names), right + 14 * view.mm)
    view.dimension(left - floor, left + floor, left - 6 * view.mm, upright=True)
    view.dimension(left - floor, right - floor, -stub.imag - 7 * view.mm, upright=False)
    return view.finished(
        _COVER.format(cover=steel.cover), Text("Radial bars are spaced at midspan.")
    )


def _stair_section(
    slab: Slab, steel: StairSteel, layers: list[Layer], names: _Names, rules: Rules
) -> View:
    floor, stub, back = 0.5j * slab.thickness, 1j * _stub(slab, layers), slab.root + slab.wall
    view = View.fitting(Text("STAIR, RADIAL SECTION"), back + slab.tip, _PAPER)
    core, root, mm = slab.tip, slab.root, view.mm
    wall = [root - floor, root - stub, back - stub, back + stub, root + stub, root + floor]
    column = [core + floor, core + stub, -core + stub, -core - stub, core - stub, core - floor]
    _cut(view, wall + (column if core else [root / 20 + floor, root / 20 - floor]))
    call_out(view, _draw(view, layers, names, Text("Helical {bars}")), back + 14 * mm)
    captions = []
    if steel.core:
        inset = max(core - steel.cover - rules.hoop_stock[0] - steel.core.diameter / 2, 0) * (
            steel.core.bars > 1
        )
        for x in (-inset, inset):
            view.line("BARS", [x - stub, x + stub])
        captions.append(
            Text("Column: {count} bars round, in lapped lengths {bars}").format(
                count=steel.core.bars, bars=names(COLUMN)
            )
            + Text("; ties {ties}").format(ties=names(COLUMN_TIES)) * bool(names(COLUMN_TIES))
        )
        view.dimension(-core - stub, core - stub, -stub.imag - 7 * mm, upright=False)
    view.line("AXIS", [-stub - 3j * mm, stub + 3j * mm])
    view.dimension(core - stub, root - stub, -stub.imag - 7 * mm, upright=False)
    view.dimension(core - floor, core + floor, -core - 6 * mm, upright=True)
    return view.finished(
        *captions,
        _COVER.format(cover=steel.cover),
        Text("The widest turn is shown, without the steps on its slab."),
    )


def _stair_plan(tower: TowerFile, slab: Slab, layers: list[Layer]) -> View:
    assert tower.stair
    stair, top, geometry = tower.stair, layers[0], tower.geometry()
    z = sum(stair.z) / 2
    outer, inner = (face_line(geometry, z, inner=inside)[0] for inside in (False, True))
    view = View.fitting(
        Text("STAIR, PLAN OF THE TOP BARS AT {z:+.2f [m]}").format(z=z), 2 * np.abs(outer).max(), 90
    )
    view.ring(outer, inner[::-1])
    if slab.tip:
        view.line("CONCRETE", slab.tip * _CIRCLE, is_cut=True)
    every, clear = through_every(top), float(np.abs(inner).min())
    count = every * math.ceil(2 * np.pi * clear / top.bars.spacing / every)
    stop, embedded = (
        clear * (top.bars.diameter + 0.025) / top.bars.spacing,
        0.6 * float(geometry.wall(z)),
    )
    for number, angle in enumerate(2 * np.pi * np.arange(count) / count):
        face = np.interp(angle, np.unwrap(np.angle(inner)), np.abs(inner))
        view.line(
            "BARS",
            np.exp(1j * angle)
            * np.array([stop if number % every else top.line[-1].real, face + embedded]),
        )
    for radius in top.rings.real[top.rings.real < clear]:
        view.line("HOOPS", radius * _CIRCLE)
    view.dimension(
        outer.real.min(), outer.real.max(), outer.imag.max() + 5 * view.mm, upright=False
    )
    climb = Text(
        "It climbs anticlockwise from {angle:g}°, by {pitch:.4g m} a turn, from {low} to {high}"
    )
    if stair.clockwise:
        climb = Text(
            "It climbs clockwise from {angle:g}°, by {pitch:.4g m} a turn, from {low} to {high}"
        )
    low, high = map(level, stair.z)
    return view.finished(
        climb.format(angle=stair.angle, pitch=stair.pitch, low=low, high=high),
        Text("Radial bars are spaced at the wall; one in {every} is long").format(every=every),
    )


def _platform_plan(tower: TowerFile, slab: Slab, steel: SlabSteel, names: _Names) -> View:
    z = min(slab.z, tower.height - 2e-3)
    outer, inner = (face_line(tower.geometry(), z, inner=inside)[0] for inside in (False, True))
    view = View.fitting(
        Text("PLATFORM AT {z:+.2f [m]}").format(z=slab.z), 2 * np.abs(outer).max(), _PAPER
    )
    view.ring(outer, inner[::-1])
    captions = []
    for face, up, bars in faces_of(steel):
        every = max(math.ceil(5 * view.mm / bars.spacing), 2)
        for along in (1, 1j):
            for ends in platform_chords(tower, slab, steel.cover, every * bars.spacing, along):
                points = np.array(ends)
                if (up * points.real).max() > 0:
                    view.line("BARS", up * np.maximum(up * points.real, 0) + 1j * points.imag)
        text = (
            Text("Right: the top bars, {bars} each way")
            if up > 0
            else Text("Left: the bottom bars, {bars} each way")
        )
        captions.append(
            text.format(bars=names(FACES[face].format(z=slab.z)))
            + Text("; one in {every} is drawn").format(every=every)
        )
    for row, (centre, size) in enumerate(holes_in(tower, slab)):
        view.line("CONCRETE", centre + size / 2 * _CIRCLE)
        view.line("ADDED_BARS", centre + (size / 2 + max(2 * steel.cover, 0.8 * view.mm)) * _CIRCLE)
        view.dimension(
            centre - size / 2, centre + size / 2, centre.imag + 2 * view.mm, upright=False
        )
        for offset, upright in ((centre.real, False), (centre.imag, True)):
            if offset:
                view.dimension(
                    0j, centre, outer.imag.min() - (7 + 6 * row) * view.mm, upright=upright
                )
    if trimmers := names(HOLES.format(z=slab.z)):
        captions.append(
            Text("{count} rings at each face round each hole: {bars}").format(
                count=TRIMMERS, bars=trimmers
            )
        )
    view.line(
        "AXIS", 1j * np.array([outer.imag.min() - 2 * view.mm, outer.imag.max() + 2 * view.mm])
    )
    view.dimension(
        outer.real.min(), outer.real.max(), outer.imag.max() + 5 * view.mm, upright=False
    )
    return view.finished(*captions)


def _platform_edge(tower: TowerFile, slab: Slab, steel: SlabSteel, names: _Names) -> View:
    root, back, floor = slab.root, slab.root + slab.wall, 0.5j * slab.thickness
    start, stub = root - min(slab.span, 3 * slab.thickness), floor + 1j * slab.thickness
    view = View.fitting(
        Text("EDGE OF THE PLATFORM AT {z:+.2f [m]}").format(z=slab.z), back - start, 70
    )
    above = floor if slab.z > tower.height - slab.thickness else stub
    _cut(
        view,
        [
            start - floor,
            root - floor,
            root - stub,
            back - stub,
            back + above,
            root + above,
            root + floor,
            start + floor,
        ],
    )
    targets = []
    for face, up, bars in faces_of(steel):
        size = bars.diameter
        z, end = (
            up * (floor - 1j * (steel.cover + size / 2)),
            back - steel.cover - 0.03 - 2 * size * (up < 0),
        )
        view.line("BARS", [start + z, end + z, end + z - 1j * up * platform_leg(slab, steel, size)])
        view.bars("BARS", np.arange(root - 0.03, start, -bars.spacing) + z - 1j * up * size, size)
        targets.append(
            (Text("{bars} each way").format(bars=names(FACES[face].format(z=slab.z))), root + z)
        )
    if isinstance(steel, PlatformSteel) and steel.links:
        for x in np.arange(root - 0.05, start, -steel.links.spacing).tolist():
            view.line("HOOPS", x + (floor - 1j * steel.cover) * np.array([-1, 1]))
        text = Text("Links {bars} each way").format(bars=names(LINKS.format(z=slab.z)))
        targets.append((text, complex(root - 0.05)))
    call_out(view, targets, back + 12 * view.mm)
    view.dimension(start - floor, start + floor, start - 6 * view.mm, upright=True)
    return view.finished(_COVER.format(cover=steel.cover))


def corbel_views(tower: TowerFile, schedule: Sequence[BarMark], rules: Rules) -> Iterator[View]:
    names = _Names(schedule, "corbel", rules)
    shapes: dict[tuple[object, ...], list[tuple[float, np.ndarray, float, Layer]]] = {}
    for z, outline, wall, layer in corbels_of(tower, rules):
        has_wall_above = z < tower.height + 0.4 * outline[-1].imag
        shape = (*np.round(outline - outline[0], 3), round(wall, 3), has_wall_above)
        shapes.setdefault(shape, []).append((z, outline, wall, layer))
    for shape, alike in shapes.items():
        (_, (top, nose, chin, foot), wall, layer), levels = alike[0], [each[0] for each in alike]
        names.alike[layer.place] = [each[3].place for each in alike]
        names.alike[layer.ring_place] = [each[3].ring_place for each in alike]
        back, stub = top + wall, -0.4j * foot.imag
        title = Text("CORBEL AT {levels:and}").format(levels=[level(round(z, 2)) for z in levels])
        view = View.fitting(title, max(abs(back - nose), -1.8 * foot.imag), 80)
        above = stub if shape[-1] else 0
        _cut(
            view,
            [top + above, top, nose, chin, foot, foot - stub, foot + wall - stub, back + above],
        )
        call_out(view, _draw(view, [layer], names), back.real + 12 * view.mm)
        view.dimension(nose, top, above.imag + 6 * view.mm, upright=False)
        view.dimension(chin, nose, nose.real - 6 * view.mm, upright=True)
        view.dimension(foot, nose, nose.real - 13 * view.mm, upright=True)
        captions = [_COVER.format(cover=rules.cover), Text("It runs round the whole wall.")]
        meshes = {z: bar for z in levels for bar in schedule if bar.place == MESH.format(z=z)}
        for z, bar in meshes.items():
            text = Text("Add to each face from {low} to {high}: {bars}, and hoops {hoops}")
            bars, hoops = (names(place.format(z=z)) for place in (MESH, MESH_RINGS))
            low, high = (level(round(at, 2)) for at in (bar.low, bar.high))
            captions.append(text.format(low=low, high=high, bars=bars, hoops=hoops))
        yield view.finished(*captions)


def draw_steps(view: View, tower: TowerFile, slabs: Sequence[Slab], sides: Sequence[int]) -> None:
    """Draw the concrete of the slabs at steps on the tower's elevation."""
    for slab in (slab for slab in slabs if slab.kind == "steps"):
        far = slab.tip + slab.outward * float(tower.geometry().wall(slab.z))
        back, half = slab.root - slab.outward * slab.wall, slab.thickness / 2
        for side in sides:
            corners = complex(side * back, slab.z - half), complex(side * far, slab.z + half)
            view.box_between("CONCRETE", *corners, is_cut=True)


def draw_corbels(view: View, tower: TowerFile, rules: Rules) -> None:
    for z, outline, _, _ in corbels_of(tower, rules):
        for side in (outline, -outline.conj()):
            _cut(view, (side + 1j * z).tolist())
