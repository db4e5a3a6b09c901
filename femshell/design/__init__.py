"""`femshell design`: the choice of bars and walls. The names here size a section from a script."""

from femshell.analysis.richardson import Estimate, extrapolate
from femshell.sections.section import Bars, Section, Steel
from femshell.strength.bending import BEYOND, Strength
from femshell.strength.curvature import moment_curvature

__all__ = [
    "BEYOND",
    "Bars",
    "Estimate",
    "Section",
    "Steel",
    "Strength",
    "extrapolate",
    "moment_curvature",
]
