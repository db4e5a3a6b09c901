"""A wind load on a tower, whatever standard it came from, and the engineer's overrides."""

import copy
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from femshell.text import Text

from ._checks import Array, LoadError, positive, table
from .circumference import pressure_coefficient
from .factors import Factors, Trace
from .outline import Outline, gauss_points, projected_width

OfHeight = Callable[[Array], Array]
# A profile shows a step by two rows this far apart, in m.
STEP_RISE = 1e-6


@dataclass(frozen=True)
class Overrules:
    """The engineer's overrides of a wind code's own values.

    `cf` is the whole force coefficient, including the end effect, and `gust` is cscd or G. `width`
    is one width or rows of (z, width). There is no load above `height` or below `sheltered_below`.
    """

    cf: float | None = None
    gust: float | None = None
    period: float | None = None
    width: ArrayLike | None = None
    height: float | None = None
    balconies: bool = True
    sheltered_below: float | None = None

    def __post_init__(self) -> None:
        positive(cf=self.cf, gust=self.gust, period=self.period, height=self.height)

    def outline(self, outline: Outline, trace: Trace, clause: str) -> Outline:
        """Return the outline that the wind sees, and record how it was overridden."""
        if self.height is not None and self.height > outline.height + STEP_RISE:
            raise LoadError(
                "height", f"{self.height:g} m is above the top; give {outline.height:g} m or less"
            )
        height = trace.add("h", outline.height, "m", clause, Text("loaded height"), self.height)
        if height < outline.height:
            outline = outline.cut_at(height)
        if self.width is not None and np.ndim(self.width) == 0:
            width = float(np.asarray(self.width))
            positive(width=width)
            trace.add("width", width, "m", clause, Text("width of the wall to the wind"), width)
            outline = outline.with_diameters(np.array([0.0, height]), np.full(2, width))
        elif self.width is not None:
            z, widths = table("width", self.width, Text("z, width"))
            if not (widths[z < outline.height] > 0).all() or (
                widths[-1] == 0 and z[-1] < outline.height
            ):
                raise LoadError("width", "a width is 0 below the top; use `height` to end the load")
            trace.note(
                "width", Text("by height"), clause, Text("width of the wall to the wind"), True
            )
            outline = outline.with_diameters(z, widths)
        if not self.balconies:
            trace.note(
                "balconies", Text("left out"), clause, Text("wind on balconies and parapets"), True
            )
            outline = Outline(np.column_stack([outline.z, outline.diameters]), outline.sides)
        if (low := self.sheltered_below) is not None:
            if not 0 <= low < outline.height:
                cause = Text("{low:g m} leaves no height in the wind").format(low=low)
                raise LoadError("sheltered_below", f"{cause}; give less than {outline.height:g} m")
            outline = copy.copy(outline)
            meaning = Text("height below which no wind acts")
            outline.sheltered_below = trace.add("z sheltered", low, "m", clause, meaning, low)
        return outline

    def width_ratio(self, of_shape: Callable[[int], float]) -> Callable[[int], float]:
        """Return the reference width over the diameter, which is 1 if the width is overridden."""
        return of_shape if self.width is None else lambda sides: 1.0

    def projected(self, direction: float) -> Callable[[int], float]:
        return self.width_ratio(lambda sides: projected_width(sides, direction))


NO_OVERRULES = Overrules()


@dataclass(frozen=True)
class Wind:
    """A wind that blows toward `direction`, in degrees from +X. Every function takes heights in m.

    The line load is gust · cf · pressure · width, plus whatever the code adds to it.
    """

    code: str
    direction: float
    outline: Outline
    factors: Factors
    warnings: tuple[str, ...]
    _pressure: OfHeight = field(repr=False)
    _cf: Callable[[Array, int], ArrayLike] = field(repr=False)
    _width_ratio: Callable[[int], float] = field(repr=False)
    _gust: float = field(default=1.0, repr=False)
    _added: OfHeight = field(default=np.zeros_like, repr=False)
    # Peak over mean pressure on the wall, where `_gust` does not hold it.
    _peak: float = field(default=1.0, repr=False)
    _end_effect: float = field(default=1.0, repr=False)
    _steps: Iterable[float] = field(default=(), repr=False)

    def pressure(self, z: ArrayLike) -> Array:
        """Return the code's velocity pressure before any coefficient, in Pa."""
        return self._pressure(np.asarray(z, dtype=float))

    def is_loaded(self, z: ArrayLike) -> NDArray[np.bool_]:
        """Tell at which heights the wind acts."""
        z, low = np.asarray(z, dtype=float), self.outline.sheltered_below
        return (z <= self.outline.height) & ((z > low) | (low == 0))

    def width(self, z: ArrayLike) -> Array:
        """Return the code's reference width, balconies included."""
        return self.outline.silhouette(z) * self.outline.blend(z, self._width_ratio)

    def force_coefficient(self, z: ArrayLike) -> Array:
        z = np.asarray(z, dtype=float)
        return self.outline.blend(z, lambda sides: self._cf(z, sides))

    def line_load(self, z: ArrayLike) -> Array:
        """Return the along-wind load per unit height, in N/m."""
        z = np.asarray(z, dtype=float)
        on = np.minimum(z, self.outline.height)
        drag = self._gust * self.force_coefficient(on) * self.pressure(on) * self.width(on)
        return np.where(self.is_loaded(z), drag + self._added(on), 0.0)

    def pressure_coefficient(self, z: ArrayLike, angle: ArrayLike) -> Array:
        """Return cpe on a face whose normal is `angle` degrees from the one that meets the wind."""
        speed_pressure = self._peak * self.pressure(z)
        diameter = self.outline.silhouette(z)
        return self.outline.blend(
            z,
            lambda sides: pressure_coefficient(
                angle, sides, diameter, speed_pressure, self._end_effect
            ),
        )

    def surface_pressure(self, z: ArrayLike, angle: ArrayLike) -> Array:
        """Return the pressure on the outer face, before the cos term that sets the drag."""
        scale = self._gust * self._peak * (np.asarray(z) >= self.outline.sheltered_below)
        return scale * self.pressure(z) * self.pressure_coefficient(z, angle)

    @property
    def levels(self) -> Array:
        """Heights between which the line load is smooth and nearly straight."""
        height = self.outline.height
        # Power and log laws bend sharply at the ground.
        near_ground = height * 0.7 ** np.arange(8, 26)
        grid = np.concatenate([np.linspace(0, height, 81), near_ground])
        breaks = np.clip([*self.outline.breaks, *self._steps], 0, height)
        clear = np.abs(grid[:, None] - breaks).min(axis=1) > 2 * STEP_RISE
        return np.unique(np.concatenate([grid[clear], breaks]))

    def resultant(self, z: float = 0.0) -> tuple[float, float]:
        """Return the shear and the moment at a height from the load above it, in N and N·m."""
        at, weights = gauss_points(np.unique(np.maximum(self.levels, z)))
        forces = weights * self.line_load(at)
        return float(forces.sum()), float(forces @ (at - z))

    def profile_heights(self, top: float | None = None) -> Array:
        """Return heights from the base to `top` that draw the load, with two at every step."""
        top = self.outline.height if top is None else top
        levels = self.levels
        inner = levels[(levels > 0) & (levels < top - STEP_RISE)]
        steps = ~np.isclose(self.line_load(inner), self.line_load(inner + STEP_RISE), rtol=1e-3)
        ends = [top] if top > levels[-1] + STEP_RISE else []
        return np.unique(np.concatenate([levels, inner[steps] + STEP_RISE, ends]))


def static_wind(
    trace: Trace,
    clause: str,
    outline: Outline,
    pressure: OfHeight,
    cf: float,
    direction: float,
    overrules: Overrules,
    steps: Iterable[float] = (),
) -> Wind:
    """Return a wind with one force coefficient and no dynamic factor of its own."""
    outline = overrules.outline(outline, trace, clause)
    gust = trace.add(
        "gust", 1, "", clause, Text("gust factor; the profile has none"), overrules.gust
    )
    if overrules.period is not None:
        trace.add("period", 0, "s", clause, Text("period; it has no effect here"), overrules.period)
        trace.warn(
            clause, Text("this wind does not depend on the period, so `period` has no effect")
        )
    return Wind(
        trace.standard,
        direction,
        outline,
        trace.factors,
        tuple(trace.warnings),
        pressure,
        lambda z, sides: cf,
        overrules.projected(direction),
        _gust=gust,
        _steps=tuple(steps),
    )
