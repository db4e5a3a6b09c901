"""Named places on a tower."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from femshell.text import Text

if TYPE_CHECKING:
    from .geometry import TowerGeometry

_JACKET_ENDS = Text("bottom of jacket {index}"), Text("top of jacket {index}")
_TRANSITION_ENDS = Text("top of the {transition}"), Text("bottom of the {transition}")
_CORNERS = {
    ("lower", "left"): Text("opening {index}, lower left corner"),
    ("lower", "right"): Text("opening {index}, lower right corner"),
    ("upper", "left"): Text("opening {index}, upper left corner"),
    ("upper", "right"): Text("opening {index}, upper right corner"),
}


@dataclass(frozen=True)
class Feature:
    """A ring of the wall at ``z``, or one ``point`` of its mid-surface."""

    kind: Literal["base", "joint", "transition", "opening", "balcony", "jacket", "top"]
    name: str
    z: float
    point: tuple[float, float, float] | None = None


def find_features(geometry: TowerGeometry) -> list[Feature]:
    """Return base, joints, top, balconies and the corners of openings, as seen from outside."""
    features = [Feature("base", Text("base"), 0.0)]
    features += [_joint(geometry, joint) for joint in range(1, len(geometry.segments))]
    features.append(Feature("top", Text("top"), geometry.height))
    for index, balcony in enumerate(geometry.balconies):
        features.append(Feature("balcony", Text("balcony {index}").format(index=index), balcony.z))
    for index, jacket in enumerate(geometry.jackets):
        for text, z in zip(_JACKET_ENDS, jacket.z, strict=True):
            if not jacket.sheet:
                features.append(Feature("jacket", text.format(index=index), z))
    for index, opening in enumerate(geometry.openings):
        ends = [("lower", opening.z), ("upper", opening.top)]
        for end, z in ends[: 1 if opening.shape == "arch" else 2]:
            segment = geometry.segment_at(z, below=end == "upper")
            half = geometry.profile.half_angle(opening, z, segment)
            for side, turn in (("left", -half), ("right", half)):
                x, y, _ = geometry.profile.middle(np.radians(opening.angle) + turn, z, segment)
                name = _CORNERS[end, side].format(index=index)
                features.append(Feature("opening", name, z, (float(x), float(y), z)))
    return features


def _is_transition(geometry: TowerGeometry, index: int) -> bool:
    """Tell whether a segment between two others is so named, lofts, or tapers over 1 in 20."""
    segment = geometry.segments[index]
    if "transition" in segment.name.lower():
        return True
    taper = abs(segment.diameter[1] - segment.diameter[0]) / 2 / segment.height
    between = 0 < index < len(geometry.segments) - 1
    return between and (taper > 0.05 or segment.sides[0] != segment.sides[1])


def _joint(geometry: TowerGeometry, joint: int) -> Feature:
    z = float(geometry.joints[joint])
    names = [s.name or Text("segment {i}").format(i=i) for i, s in enumerate(geometry.segments)]
    for end, index in zip(_TRANSITION_ENDS, (joint - 1, joint), strict=True):
        if _is_transition(geometry, index):
            label = geometry.segments[index].name
            if "transition" not in label.lower():
                label = Text("transition ({name})").format(name=names[index])
            return Feature("transition", end.format(transition=label), z)
    text = Text("joint between {lower} and {upper}")
    if geometry.profile.is_step(joint):
        text = Text("step between {lower} and {upper}")
    return Feature("joint", text.format(lower=names[joint - 1], upper=names[joint]), z)
