"""The steel round an opening."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class OpeningSteel:
    """Steel to add, in m²: at each jamb, at the head and at the sill, and across each corner."""

    jamb: float
    head: float
    corner: float


def opening_steel(
    fc: float,
    fy: float,
    thickness: float,
    width: float,
    height: float,
    vertical_ratio: float,
    hoop_ratio: float,
) -> OpeningSteel:
    """ACI 307, 4.4.6 to 4.4.8: half the cut steel on each side, a lintel's tie, and diagonals."""
    lintel = 0.06 * fc * thickness * width / fy
    return OpeningSteel(
        jamb=vertical_ratio * thickness * width / 2,
        head=hoop_ratio * thickness * height / 2 + lintel,
        corner=0.2 * 0.0254 * thickness,  # 0.2 in² for each inch of wall
    )
