"""Each way in which a stick is damaged, as a ratio of demand to limit that is 1 when it happens."""

from __future__ import annotations

import numpy as np

from femshell._types import FloatArray
from femshell.nonlinear.fibres import GAUGES
from femshell.nonlinear.marcher import Stretch
from femshell.nonlinear.stick import Stick
from femshell.text import Text

# TBDY 2018, Eqs. (5.8a), (5.7a) and (5.5).
LIMITED_STEEL, CONTROLLED, PREVENTION_STEEL = 0.0075, 0.75, 0.4
OVERTURNED = 0.15  # rad; a tower that leans so far does not come back.
# Shares of the movement that overturns a block, at controlled damage and at collapse prevention:
# those of the commentary to Italy's NTC 2018, C8.7.1.2.1.
_ROCKING = 0.4, 0.6
# Shares of the slip that is a collapse, at each of the three levels.
_LAP, _SLIDING = (0.2, CONTROLLED, 1.0), (0.05, 0.5 * CONTROLLED, 0.5)
_SHEAR_FROM = 0.65  # Of fctm. At twice this, the limits of strain are halved; TBDY 2018 15.7.1.4.

PERFORMANCE_LEVELS = Text("limited damage"), Text("controlled damage"), Text("collapse prevention")
_AT_EACH_LEVEL = {
    "concrete": Text("the wall reaches its strain limit in compression"),
    "steel": Text("the vertical bars reach their strain limit"),
    "buckling": Text("the vertical bars are stretched so far that they buckle"),
    "lap": Text("a lap splice slips to its limit"),
    "rocking": Text("the tower rocks to its limit"),
    "sliding": Text("a bed joint slides to its limit"),
    "tendon": Text("the tendons yield"),
}
# Each criterion, with the cause that is reported when its ratio reaches 1.
CAUSES: dict[str, str] = {
    "cracking": Text("the wall cracks"),
    "uplift": Text("the footing lifts off"),
    "yield": Text("the vertical bars yield"),
    "debonding": Text("the FRP debonds"),
    **{f"{n} {key}": cause for n in range(3) for key, cause in _AT_EACH_LEVEL.items()},
    "unhooped": Text("the shear exceeds what the wall resists without hoops, and none are given"),
    "shear": Text("the wall fails in shear"),
    "local": Text("the wall fails where its sections do not stay plane"),
    "lap": Text("a lap splice fails"),
    "sliding": Text("the wall slides off a bed joint"),
    "crushing": Text("the wall crushes"),
    "rupture": Text("the vertical bars break"),
    "overturning": Text("the tower overturns"),
}
CRITERIA = tuple(CAUSES)
COLLAPSE = ("shear", "local", "lap", "sliding", "crushing", "rupture", "overturning")
STAGES: dict[str, tuple[str, ...]] = {
    Text("first cracking"): ("cracking",),
    Text("uplift"): ("uplift",),
    Text("first yield"): ("yield",),
    Text("debonding"): ("debonding",),
    Text("shear cracking"): ("unhooped",),
    **{
        level: tuple(f"{n} {key}" for key in _AT_EACH_LEVEL)
        for n, level in enumerate(PERFORMANCE_LEVELS)
    },
    Text("collapse"): COLLAPSE,
}


def rows_of(*names: str) -> list[int]:
    """Return the rows of some stages or criteria."""
    return [CRITERIA.index(each) for name in names for each in STAGES.get(name, (name,))]


class Meter:
    """Reads the criteria. Steps come last, so that every reduction runs along whole rows.

    It works in single precision, which is twice as fast, and enough.
    """

    def __init__(self, stick: Stick) -> None:
        self._stick, slices = stick, stick.slices
        points = np.array([[part.face, part.bars] for part in slices]).swapaxes(0, 1)
        gauges = np.stack([np.ones(points.shape), points.imag, -points.real], axis=-1)
        self._lengths = np.array([[part.length] for part in slices], dtype=np.float32)
        self._gauges = (gauges / self._lengths[..., None]).astype(np.float32)
        self._limits = {
            key: np.array([vars(part.limits)[key] for part in slices], dtype=np.float32)[..., None]
            for key in vars(slices[0].limits)
        }
        self._windows = stick.hinge_windows.astype(np.float32)
        self._hinges = stick.hinges[:, None].astype(np.float32)
        self._is_bare = np.array([part.rocks for part in slices])
        self.standing = np.zeros((len(slices), 6))  # The slices' deformation under the dead load.

    def read(self, stretch: Stretch) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return (criteria, slices, steps) ratios, the strains that are limited, and the gauges."""
        limits, at_gauges = self._limits, self._strains(stretch)
        (face, bars), compression = at_gauges.max(axis=2), -at_gauges.min(axis=2)
        at_face, at_bars = map(self._averaged, compression)
        concrete, steel = np.where(limits["confined"] > 0, at_bars, at_face), self._steel(bars)
        ratios = np.zeros((len(CRITERIA), *face.shape), dtype=np.float32)
        found = dict(zip(CRITERIA, ratios, strict=True))
        stress = self._shear(stretch, found)
        for name, strain in (("cracking", face), ("uplift", face), ("debonding", face)):
            found[name][:] = strain / limits[name]
        found["yield"][:] = bars / limits["yielding"]
        found["crushing"][:], found["rupture"][:] = (
            at_bars / limits["crushing"],
            steel / limits["rupture"],
        )
        found["lap"][:] = np.maximum(bars - limits["yielding"], 0) * self._lengths / limits["lap"]
        found["sliding"][:], rocking = self._sliding(stretch), self._rocking(stretch)
        found["overturning"][:] = np.maximum(rocking, self._tilt(stretch))

        sheared = np.clip(stress / (_SHEAR_FROM * limits["tensile_strength"]), 1, 2)
        harder = 1 / (limits["share"] * (1.5 - sheared / 2))
        squeezed, pulled = harder * concrete, harder * limits["steel_factor"] * steel
        broken = pulled / (PREVENTION_STEEL * limits["rupture"])
        buckled, crushed = (
            steel / (limits["share"] * limits["buckling"]),
            squeezed / limits["concrete"],
        )
        opened = self._averaged((face + compression[0]) / 2) / limits["opening"]
        limited = np.maximum(pulled / LIMITED_STEEL, broken / CONTROLLED)
        rocked = [opened, *(rocking / share for share in _ROCKING)]
        levels = {
            "concrete": [squeezed / limits["spalling"], crushed / CONTROLLED, crushed],
            "steel": [limited, broken / CONTROLLED, broken],
            "buckling": [buckled / CONTROLLED, buckled / CONTROLLED, buckled],
            "lap": [found["lap"] / (limits["share"] * share) for share in _LAP],
            "rocking": [each / limits["share"] for each in (np.maximum(*rocked[:2]), *rocked[1:])],
            "sliding": [found["sliding"] / (limits["share"] * share) for share in _SLIDING],
            "tendon": [self._tendons(stretch)] * 3,
        }
        at_strength = [levels[key][0] for key in ("concrete", "steel", "rocking")]
        found["local"][:] = limits["brittle"] * np.max(at_strength, axis=0)
        for key, by_level in levels.items():
            for number, ratio in enumerate(by_level):
                found[f"{number} {key}"][:] = ratio
        return ratios, np.array([concrete, steel]), at_gauges

    def _strains(self, stretch: Stretch) -> FloatArray:
        """Return (face and bars, slices, gauges, steps), with tension positive."""
        return self._gauges @ stretch.deformation[..., 2:5].transpose(1, 2, 0).astype("f4", "C")

    def _averaged(self, strains: FloatArray) -> FloatArray:
        """Softening gathers strain in one slice, so only its mean over the hinge is objective."""
        strains = np.maximum(strains, 0)
        return np.minimum(strains, (self._windows @ strains).max(axis=0))

    def _steel(self, bars: FloatArray) -> FloatArray:
        """Return the bars' strain. At a lone crack, a short length takes the hinge's yielding."""
        limits = self._limits
        steel = self._averaged(bars * np.isfinite(limits["yielding"]))
        if np.isfinite(limits["crack_length"]).any():
            beyond = np.maximum(bars - limits["yielding"], 0)
            spread = (self._windows @ beyond).max(axis=0) * (beyond > 0)
            at_crack = bars - beyond + spread * self._hinges / limits["crack_length"]
            steel = np.maximum(steel, at_crack * np.isfinite(limits["crack_length"]))
        return steel

    def _shear(self, stretch: Stretch, found: dict[str, FloatArray]) -> FloatArray:
        """Fill in the criteria "unhooped" and "shear", and return the shear stress."""
        limits, (x, y, twist) = self._limits, self._limits["shear_stress"].swapaxes(0, 1)
        force, unknown = stretch.force.T.astype("f4", "C"), limits["hoops_unknown"]
        stress = np.sqrt((x * force[0]) ** 2 + (y * force[1]) ** 2) + twist * np.abs(force[5])
        strength = limits["shear_strength"] + limits["friction"] * np.maximum(-force[2], 0)
        ratio = stress / np.clip(strength, 1.0, limits["shear_cap"])
        found["unhooped"][:] = ratio * unknown
        found["shear"][:] = np.where(unknown, stress / limits["shear_cap"], ratio)
        return stress

    def _sliding(self, stretch: Stretch) -> FloatArray | float:
        """Slip that the slices share might as well gather in one joint, so it is summed."""
        if not np.isfinite(limit := self._limits["sliding"]).any():
            return 0.0
        slip = stretch.deformation[..., :2] - stretch.force[..., :2] / self._stick.elastic[:, :1, 0]
        slip = (slip[..., 0] + 1j * slip[..., 1]).T / limit
        own, running = np.abs(slip), np.cumsum(slip, axis=0)
        # Joints high and low may slide opposite ways, so the sum is also taken from each end.
        summed = np.maximum(np.abs(running), np.abs(running[-1] - running)).max(axis=0)
        return np.asarray(np.maximum(own, summed * (own == own.max(axis=0))))

    def _rocking(self, stretch: Stretch) -> np.ndarray:
        """Return how far the weight above each bare joint has moved, over its way to the edge."""
        stick, bare = self._stick, self._is_bare
        ratios = np.zeros((len(bare), len(stretch)), dtype=np.float32)
        if not bare.any():
            return ratios
        weights, toward = stick.weights_above[bare], np.array([GAUGES.real, GAUGES.imag]).T[::2]
        total = np.maximum(weights.sum(axis=1, keepdims=True), 1e-9)
        parts = [part for part, is_bare in zip(stick.slices, bare, strict=True) if is_bare]
        couples = (weights > 0) @ (stick.dead_load[:, [4, 3]] * [1, -1])
        centres = (weights @ stick.points[:, :2] + couples) / total
        centres -= np.array([part.origin[:2] for part in parts])
        edges = (np.array([part.face[::2] for part in parts]) * GAUGES[::2].conj()).real
        ways = np.maximum(edges - centres @ toward.T, 1e-6)
        sway = stretch.motion[..., :2].transpose(2, 1, 0)
        moved = (weights / total) @ sway - sway[:, stick.ends[bare, 0]]
        shares = (toward / ways[..., None]).astype("f4") @ moved.swapaxes(0, 1).astype("f4")
        ratios[bare] = shares.max(axis=1)
        return ratios

    def _tendons(self, stretch: Stretch) -> FloatArray:
        """Return the outermost tendon's added force over its reserve, where the wall opens most."""
        ratios = np.zeros((len(self.standing), len(stretch)))
        for tendon in self._stick.tendons:
            moved = (stretch.deformation - self.standing)[:, tendon.slices, 2:5]
            whole, steps = moved.sum(axis=1), np.arange(len(stretch))
            longer = whole[:, 0] + tendon.radius * np.hypot(whole[:, 1], whole[:, 2])
            place = tendon.slices.start + moved[..., 0].argmax(axis=1)
            used = tendon.stiffness * longer / (tendon.strength - tendon.force)
            ratios[place, steps] = np.maximum(ratios[place, steps], used)
        return ratios

    def _tilt(self, stretch: Stretch) -> FloatArray:
        """Return the tower's largest tilt, charged to the slice that has turned most."""
        tilt = (stretch.motion[:, self._stick.axis, 3:5] ** 2).sum(axis=2).max(axis=1)
        turned = (stretch.deformation[..., 3:5] ** 2).sum(axis=2).T
        return np.sqrt(tilt) / OVERTURNED * (turned == turned.max(axis=0))
