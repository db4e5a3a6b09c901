"""The ways in which a cracked shell fails."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from femshell.text import Text

# "head" is the bars over the head and under the sill, and "wall" is its thickness.
Mend = Literal["vertical", "hoop", "ties", "jamb", "head", "corner", "slab", "wall"]


@dataclass(frozen=True)
class Cause:
    key: str  # What results store. It never changes.
    title: str  # It follows "because".
    mend: tuple[Mend, ...] = ("wall",)
    is_brittle: bool = False


VERTICALS = Cause("vertical steel", Text("the vertical bars yield"), ("vertical", "wall"))
HOOPS = Cause("hoop steel", Text("the hoops yield in tension"), ("hoop", "wall"))
DIAGONAL = Cause(
    "diagonal tension", Text("the hoops yield across diagonal cracks"), ("hoop", "wall"), True
)
HINGE = Cause(
    "wall bending", Text("the wall bends through its thickness"), ("vertical", "hoop", "wall")
)
KINK = Cause(
    "kink", Text("the hoops and the vertical bars yield at the kink"), ("hoop", "vertical", "wall")
)
CRUSHING = Cause("crushing", Text("the wall crushes"), ("wall", "vertical"))
STRUTS = Cause("strut crushing", Text("the diagonal struts crush"), ("wall", "hoop"), True)
WALL_SHEAR = Cause(
    "shear through the wall", Text("the wall shears through"), ("ties", "wall"), True
)
SLAB_BENDING = Cause("slab bending", Text("the slab at the step bends"), ("slab", "wall"))
SLAB_SHEAR = Cause("slab shear", Text("the slab at the step shears through"), ("wall",), True)
INSTABILITY = Cause(
    "instability", Text("the cracked tower loses its stability"), ("vertical", "wall")
)
ROCKING = Cause("rocking", Text("the bed joints open and the masonry rocks"))
SLIDING = Cause("sliding", Text("the masonry slides or splits in shear"), ("wall",), True)
DEBONDING = Cause("debonding", Text("the FRP debonds"), ("wall",), True)
NOT_FAILED = Cause("carried", Text("the load is carried"), ())
NOT_CONVERGED = Cause("no convergence", Text("the analysis did not converge"), ())
