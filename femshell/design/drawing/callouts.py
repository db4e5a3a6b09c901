"""The labels that name the bars of a detail."""

from __future__ import annotations

from collections.abc import Sequence

from femshell.design.drawing.labels import marks_of
from femshell.design.drawing.view import View, spread
from femshell.design.marks import BarMark
from femshell.design.rules import Rules
from femshell.text import Text


def bars_named(bars: Sequence[BarMark], rules: Rules) -> str:
    """Return the marks, size and spacing of bars that are alike but for their length."""
    first, marks = bars[0], marks_of(bars)
    text = Text("{marks} {count} {size}")
    if first.spacing:
        text = Text("{marks} {size} at {spacing:.0f [mm]}")
    size = rules.label(first.diameter)
    return text.format(marks=marks, size=size, count=first.count, spacing=first.spacing or 0.0)


def call_out(view: View, targets: Sequence[tuple[str, complex]], x: float) -> None:
    """Write texts in a column, in the order of what they point at, so that no leaders cross."""
    ordered = sorted(targets, key=lambda each: each[1].imag)
    levels = spread([at.imag for _, at in ordered], 5.5 * view.mm)
    for (text, at), y in zip(ordered, levels, strict=True):
        view.leader(text, at, complex(x, y))
