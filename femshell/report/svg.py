"""A little SVG, with all text escaped."""

from __future__ import annotations

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from femshell.text import say

PAGE_WIDTH = 680  # a drawing's units across the printed page


class Canvas:
    """Shapes take their looks from classes in the report's style sheet."""

    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self._parts: list[Markup] = []

    def add(self, tag: str, content: str = "", /, **attributes: object) -> None:
        written = Markup("").join(
            Markup(' {}="{}"').format(
                name.rstrip("_").replace("_", "-"),
                f"{value:.1f}" if isinstance(value, float) else value,
            )
            for name, value in attributes.items()
            if value != ""
        )
        self._parts.append(Markup("<{0}{1}>{2}</{0}>").format(tag, written, say(content)))

    def line(self, x: ArrayLike, y: ArrayLike, style: str, **attributes: object) -> None:
        points = " ".join(f"{a:.1f},{b:.1f}" for a, b in np.broadcast(x, y))
        self.add("polyline", points=points, class_=style, **attributes)

    def text(
        self, x: float, y: float, text: str, anchor: str = "middle", style: str = "", turn: int = 0
    ) -> None:
        """Write text centred on the height y."""
        transform = f"rotate({turn} {x:.1f} {y:.1f})" if turn else ""
        self.add(
            "text", text, x=x, y=y + 3.5, text_anchor=anchor, class_=style, transform=transform
        )

    def markup(self, label: str) -> Markup:
        return Markup(
            '<svg viewBox="0 0 {:.0f} {:.0f}" style="width:{:.1f}%" role="img" aria-label="{}">'
            "{}</svg>"
        ).format(
            self.width,
            self.height,
            np.floor(1000 * self.width / PAGE_WIDTH) / 10,
            say(label),
            Markup("").join(self._parts),
        )
