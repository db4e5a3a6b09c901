"""Seeded random towers for `femshell design`, and what must hold of each design."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

import femshell as fs
from femshell.tower.checks.verdict import check
from femshell.tower.forces.demands import Demands

CODES = ("ACI307-98", "ACI307-08", "TS500", "EN1992-1-1")
_SETS = {"TS500": "TBDY2018", "EN1992-1-1": "EN1990"}


def random_tower(seed: int, code: str) -> fs.Tower:
    """Return a minaret for an even seed and a chimney for an odd one, on a coarse mesh."""
    random = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return round(float(random.uniform(low, high)), 2)

    shaking = between(0.5, 1.8)
    keys: dict[str, Any] = {
        "name": f"Tower {seed}",
        "materials": {
            "concrete": {
                "E": "31 GPa",
                "nu": 0.2,
                "density": 2450,
                "fc": 5e6 * random.integers(5, 9),
            }
        },
        "loads": {
            "G": {"type": "dead"},
            "W": {"type": "wind", "code": "EN1991-1-4", "vb": between(22, 36), "terrain": "II"},
            "E": {"type": "spectrum", "code": "TBDY2018", "Ss": shaking, "S1": shaking / 3},
        },
        "combination_sets": {"ULS": _SETS.get(code, code)},
        "design": {"code": code},
        "detailing": {"bars": "US" if seed % 3 == 0 else "metric"},
    }
    keys["loads"]["E"] |= {"soil": "ZC", "R": between(2, 3), "D": 2}
    if seed % 2:
        height = 5 * int(random.integers(10, 31))
        base = round(height / between(10, 14), 1)
        middle, top, wall = round(0.8 * base, 1), round(0.55 * base, 1), between(0.3, 0.5)
        keys["segments"] = [
            {"height": 0.4 * height, "diameter": [base, middle], "thickness": [wall, 0.26]},
            {"height": 0.6 * height, "diameter": [middle, top], "thickness": [0.26, 0.22]},
        ]
        keys["openings"] = [{"z": 4, "height": 4, "arc": between(20, 45)}] * (seed % 4 == 1)
        if seed % 5 == 0:
            keys["loads"]["T"] = {"type": "temperature", "gradient": between(10, 30)}
    else:
        shaft, wall = between(2.0, 3.0), between(0.19, 0.25)
        base, height = round(shaft + between(0.6, 1.2), 2), round(shaft * between(7, 11))
        boot = ("circle", "square")[seed % 4 // 2]
        keys["segments"] = [
            {"height": between(4, 8), "diameter": base, "thickness": 0.32, "shape": boot},
            {"height": 2, "diameter": [base, shaft], "thickness": [0.32, wall]},
            {"height": height, "diameter": shaft, "thickness": wall},
            {"height": between(3, 5), "diameter": [shaft, 0], "thickness": 0.15},
        ]
        keys["segments"][1]["shape"] = [boot, "circle"]
        keys["openings"] = [{"z": 0, "height": 2, "width": 0.8, "angle": between(0, 360)}]
        keys["masses"] = [{"z": height, "mass": 1e3 * between(3, 12)}]
    if seed % 6 == 4:
        footing = round(base * between(3.8, 5.5), 1)
        keys["foundation"] = {
            "type": "fixed",
            "diameter": footing,
            "thickness": round(footing / 8, 1),
        }
        keys["design"] |= {"bearing": "600 kPa", "friction": 0.6}
    keys["mesh"] = {"elements": "shell", "around": 16, "size": height / 14}
    return fs.Tower(keys)


def with_fewer_bars(tower: fs.Tower, index: int) -> fs.Tower:
    """Return the tower with a fifth fewer vertical bars in one zone."""
    zone = tower.reinforcement[index]
    faces = {name: face for name in ("outer", "inner") if (face := getattr(zone, name))}
    return tower.changed(
        {f"reinforcement.{index}.{name}.bars": round(0.8 * f.bars) for name, f in faces.items()}
    )


def weakened_zones(design: fs.TowerDesign[fs.Tower], demands: Demands) -> list[float]:
    """Return the utilisation in bending, with a fifth fewer bars, of each zone that it governs."""
    zones = design.results["detailing"]["zones"]
    governed = [index for index, zone in enumerate(zones) if zone["governs"] == "bending"]
    weaker = design.tower
    for index in governed:
        weaker = with_fewer_bars(weaker, index)
    profile = check(weaker, demands).profile if governed else {"z": [], "bending": []}
    z, used = (np.array(profile[name], dtype=float) for name in ("z", "bending"))
    spans = (zones[index]["z"] for index in governed)
    return [float(used[(z >= low) & (z < high)].max()) for low, high in spans]


def over_required(design: fs.TowerDesign[fs.Tower]) -> float:
    """Return the vertical steel over that of the run's required ratios, with no rule of spacing."""
    profile, geometry = design.results["design_profile"], design.tower.geometry()
    z, given, required = (
        np.array(profile[n], dtype=float) for n in ("z", "ratio", "required_ratio")
    )
    rings = [geometry.section(at, points=72) for at in z]
    gross = np.array([_enclosed(ring.outer) - _enclosed(ring.inner) for ring in rings])
    return float(np.trapezoid(given * gross, z) / np.trapezoid(required * gross, z))


def _enclosed(points: np.ndarray) -> float:
    (x, y), (u, v) = points.T, np.roll(points, -1, axis=0).T
    return math.fsum(x * v - y * u) / 2
