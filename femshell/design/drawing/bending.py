"""The bar schedule on the sheets, with the shape and the dimensions of each mark."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from femshell.design.drawing.sheet import GAP, MARGIN, SMALL, TITLE_BLOCK, TOP, WIDTH, Sheet
from femshell.design.drawing.view import View, level, text_width
from femshell.design.marks import BarMark, Bend
from femshell.design.rules import Rules
from femshell.text import Text, wrapped_lines

_ROW, _BLOCK = 15.0, (WIDTH - 2 * MARGIN) / 2
_SHAPE = 96.0, 84.0  # The left edge of the shapes' column, and its width.
_COLUMNS = (
    (Text("Mark"), 8, "end"),
    (Text("Bars"), 11, "start"),
    (Text("Size"), 60, "end"),
    (Text("Number"), 76, "end"),
    (Text("Length"), 91, "end"),
    (Text("Shape"), _SHAPE[0], "start"),
    (Text("Weight"), 198, "end"),
    (Text("Note"), 202, "start"),
)
_PARTS = {
    "vertical": Text("Vertical"),
    "hoop": Text("Hoop"),
    "tie": Text("Tie"),
    "jamb": Text("Jamb"),
    "head": Text("Head or sill"),
    "corner": Text("Corner"),
    "footing": Text("Footing"),
    "balcony": Text("Balcony"),
    "stair": Text("Stair"),
    "platform": Text("Platform"),
    "corbel": Text("Corbel"),
    "slab": Text("Slab"),
    "collar": Text("Collar"),
}


def schedule_sheets(schedule: Sequence[BarMark], rules: Rules) -> Iterator[Sheet]:
    left = list(schedule)
    while left:
        sheet = Sheet(Text("BAR SCHEDULE"))
        for block in (0, 1):
            floor = MARGIN + GAP + TITLE_BLOCK * block
            count = int((TOP - 12 - floor) / _ROW)
            if own := left[:count]:
                corner = complex(MARGIN + block * _BLOCK + 2, TOP - 10)
                _block(sheet.paper, corner, own, rules)
                sheet.taken.append(
                    (corner.real, corner.imag - _ROW * len(own), corner.real + _BLOCK - 4, TOP)
                )
            left = left[count:]
        yield sheet


def totals(schedule: Sequence[BarMark], rules: Rules) -> list[list[str]]:
    """Return the rows of a table of the length and the weight of each diameter."""
    by_diameter = defaultdict(list)
    for bar in schedule:
        by_diameter[round(bar.diameter, 6)].append(bar)
    rows: list[list[str]] = [[Text("Size"), Text("Length"), Text("Weight")]]
    groups = [(rules.label(size), bars) for size, bars in sorted(by_diameter.items())]
    for name, bars in (*groups, (Text("Total"), schedule)):
        length = Text("{length:.1f m}").format(length=sum(bar.count * bar.length for bar in bars))
        rows.append(
            [name, length, Text("{weight:.1f kg}").format(weight=sum(b.weight for b in bars))]
        )
    return rows


def _block(paper: View, corner: complex, bars: Sequence[BarMark], rules: Rules) -> None:
    for title, edge, anchor in _COLUMNS:
        paper.label(title, corner + edge + 3.5j, anchor, SMALL)  # type: ignore[arg-type]
    paper.line("CONCRETE", [corner, corner + _BLOCK - 6])
    for row, bar in enumerate(bars):
        middle = corner - 1j * _ROW * (row + 0.5)
        low, high = (level(round(z, 2)) for z in (bar.low, bar.high))
        span = Text("{low} to {high}").format(low=low, high=high)
        span = low if bar.high - bar.low < 0.005 else span
        apart = Text("at {spacing:.0f [mm]}").format(spacing=bar.spacing or 0.0)
        cells = [
            [str(bar.mark)],
            [_PARTS.get(bar.part, bar.part), *wrapped_lines(bar.place, 26)[:2], span],
            [rules.label(bar.diameter), *[apart] * bool(bar.spacing)],
            [str(bar.count)],
            [Text("{length:.0f [mm]}").format(length=bar.length)],
            [],
            [Text("{weight:.1f kg}").format(weight=bar.weight)],
            wrapped_lines(bar.note, int((_BLOCK - 210) / text_width("n", SMALL))),
        ]
        for lines, (_, edge, anchor) in zip(cells, _COLUMNS, strict=True):
            apart_by = min(3.3, (_ROW - 1.5) / max(len(lines), 1))
            for index, line in enumerate(lines):
                rise = apart_by * ((len(lines) - 1) / 2 - index)
                paper.label(line, middle + edge + 1j * rise, anchor, SMALL)  # type: ignore[arg-type]
        # A straight bar follows a slight turn of the wall without being bent.
        bend = bar.bend if bar.bend and bar.shape != "straight" else Bend.of_legs(bar.length)
        _shape(paper, middle + _SHAPE[0] + _SHAPE[1] / 2, bend)
        paper.line("NOTES", middle - 0.5j * _ROW + np.array([0, _BLOCK - 6]))


def _shape(paper: View, middle: complex, bend: Bend) -> None:
    """Sketch a bar, with each leg long enough for its dimension."""
    points, text = np.array(bend.points), Text("{length:.0f [mm]}")
    if bend.radius:
        line = _fitted(points, middle - 16, 36, _ROW - 3, is_true=True)
        paper.line("BARS", line)
        paper.label(
            Text("radius {radius:.0f [mm]}").format(radius=bend.radius), middle + 6, height=SMALL
        )
        return
    steps = np.diff(points)
    if len(steps) > 3 and abs(points[0] - points[-1]) < 1e-3:
        paper.line("BARS", _fitted(points, middle - 16, 36, _ROW - 3, is_true=True))
        size = Text("{width:.0f [mm]} × {depth:.0f [mm]}")
        paper.label(
            size.format(width=np.ptp(points.real), depth=np.ptp(points.imag)),
            middle + 6,
            height=SMALL,
        )
        return
    steps = steps[np.abs(steps) > 1e-4]
    legs = np.abs(steps)
    if abs((longest := steps[legs.argmax()]).imag) > abs(longest.real):
        steps = steps * -1j
    slopes = np.angle(steps * np.sign(steps.real + 1e-12))
    is_hook = np.abs(slopes) > 0.7
    is_crank = (np.abs(slopes) > 0.01) & ~is_hook & ((~is_hook).sum() > 1)
    # A hook has a size of its own, and a crank is drawn steeper than it is, so that it shows.
    spans = np.sign(steps.real) * (0.6 + legs / legs.max()) * ~is_hook
    spans *= (_SHAPE[1] - 26) / max(np.ptp(np.append(0, np.cumsum(spans))), 2.2)
    sketched = np.where(is_hook, 5 * steps / legs, spans + 3j * np.sign(steps.imag) * is_crank)
    line = np.append(0, np.cumsum(sketched))
    line = _fitted(line, middle - 0.6j, np.ptp(line.real), min(np.ptp(line.imag), 5.5))
    paper.line("BARS", line)
    for i, (start, end) in enumerate(pairwise(line)):
        said, at = text.format(length=legs[i]), (start + end) / 2
        if is_hook[i]:
            is_left = at.real < middle.real
            x = (min if is_left else max)(start.real, end.real) + (-1 if is_left else 1)
            paper.label(said, complex(x, at.imag), "end" if is_left else "start", SMALL)
            continue
        paper.label(said, at + 1j * (2.0 + is_crank[i]), "middle", SMALL)
        if is_crank[i]:
            offset = Text("offset {offset:.0f [mm]}").format(offset=abs(steps[i].imag))
            paper.label(offset, at - 3.2j, "middle", 0.8 * SMALL)


def _fitted(
    points: np.ndarray, middle: complex, width: float, height: float, is_true: bool = False
) -> np.ndarray:
    spans = np.array([np.ptp(points.real), np.ptp(points.imag)])
    scales = np.array([width, height]) / np.maximum(spans, 1e-9)
    across = min(scales) if is_true else scales[1]
    along = min(scales) if is_true else scales[0]
    centre = complex(points.real.min(), points.imag.min()) + complex(*spans) / 2
    return np.asarray(
        middle + along * (points - centre).real + 1j * across * (points - centre).imag
    )
