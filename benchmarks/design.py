"""The evidence for `femshell design`.

python -m benchmarks.design towers [FIRST LAST]  seeded random towers, under every code
python -m benchmarks.design starters             the starters, under every code
python -m benchmarks.design walls                --walls against an exhaustive sweep
python -m benchmarks.design time                 the choice of steel against one warm run
"""

from __future__ import annotations

import itertools
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import femshell as fs
from benchmarks.common import timed
from benchmarks.design_towers import CODES, over_required, random_tower, weakened_zones
from femshell.design.outline import completed
from femshell.design.trial import analyse, try_tower

STARTERS = Path(fs.__file__).parent / "tower" / "starters"
WALL_PARTS = ["vertical", "hoop", "tie", "jamb", "head", "corner"]
WALLS = [0.16, 0.2, 0.24, 0.28, 0.32]


def quiet(_: str) -> None:
    pass


def examined(title: str, tower: fs.Tower) -> dict[str, Any]:
    try:
        design = fs.design_tower(tower)
    except fs.InputError as error:
        print(f"{title}: REFUSED {error}", flush=True)
        return {}
    entry = design.results["detailing"]
    is_governed = any(zone["governs"] == "bending" for zone in entry["zones"])
    found = {
        "zones": len(entry["zones"]),
        "vertical steel / lower bound": entry["vertical"] / entry["vertical_lower_bound"],
        "vertical steel / required": over_required(design),
        "utilisation with 20 % fewer bars": min(
            weakened_zones(design, analyse(design.tower, quiet)) if is_governed else [np.inf]
        ),
        "diameters in the wall": design.schedule.query("part in @WALL_PARTS").bar.nunique(),
    }
    print(
        f"{title}: " + ", ".join(f"{key} {value:.4g}" for key, value in found.items()), flush=True
    )
    return found


def of_seed(seed: int, code: str) -> dict[str, Any]:
    return examined(f"seed {seed}, {code}", random_tower(seed, code))


def of_starter(path: Path, code: str) -> dict[str, Any]:
    coarse = {"mesh.around": 16, "mesh.size": fs.Tower.read(path).height / 20}
    return examined(
        f"{path.stem}, {code}", fs.Tower.read(path).changed({"design.code": code} | coarse)
    )


def on_two_cores(function: Callable[..., Any], cases: Iterable[tuple[Any, ...]]) -> list[Any]:
    with ProcessPoolExecutor(2) as pool:
        return list(pool.map(function, *zip(*cases, strict=True)))


def summarise(results: list[dict[str, Any]]) -> None:
    passed = [each for each in results if each]
    print(f"{len(passed)} pass, {len(results) - len(passed)} are refused")
    for key in passed[0]:
        values = np.array([each[key] for each in passed], dtype=float)
        values = values[np.isfinite(values)]
        if values.size:
            print(f"{key}: {values.min():.3f} to {values.max():.3f}, mean {values.mean():.3f}")


def three_segments(walls: Iterable[float]) -> fs.Tower:
    """Return a chimney whose top displacement and bending both bear on its walls."""
    diameters = itertools.pairwise([5.6, 4.8, 4.0, 3.2])
    return fs.Tower(
        materials={"concrete": {"E": "30 GPa", "nu": 0.2, "density": 2450, "fc": "30 MPa"}},
        segments=[
            {"height": 25, "diameter": list(ends), "thickness": wall}
            for ends, wall in zip(diameters, walls, strict=True)
        ],
        loads={
            "G": {"type": "dead"},
            "W": {"type": "wind", "code": "EN1991-1-4", "vb": 36, "terrain": "I"},
        },
        combination_sets={"ULS": "TS500"},
        design={"code": "TS500", "deflection_limit": 0.105},
        detailing={"wall": [WALLS[0], WALLS[-1]], "wall_step": 0.04},
        mesh={"around": 12, "size": 6.25},
    )


def cost_with(*walls: float) -> float:
    return try_tower(three_segments(walls), quiet).cost


def walls() -> None:
    found = fs.design_tower(three_segments([0.32, 0.28, 0.24]), walls=True)
    print(found.summary(), flush=True)
    grid = list(itertools.product(WALLS, repeat=3))
    costs = np.array(on_two_cores(cost_with, grid))
    analyses = found.results["detailing"]["walls"]["analyses"]
    print(
        f"The sweep of {len(grid)}, of which {np.isfinite(costs).sum()} pass, finds "
        f"{grid[costs.argmin()]} at {costs.min():.0f}. The search costs "
        f"{found.cost / costs.min():.4f} times that, in {analyses} analyses."
    )


def timing() -> None:
    for name in ("turkeli", "abdullahi-33"):
        outline, _ = completed(fs.Tower.read(STARTERS / f"{name}.toml"))
        designed = fs.design_tower(outline).tower
        run = timed(designed.run)[0]
        choice = timed(partial(try_tower, outline, quiet))[0]
        whole = timed(partial(fs.design_tower, outline))[0]
        print(
            f"{name}: a run takes {run:.2f} s. The choice of steel, with its analysis, takes "
            f"{choice / run:.2f} runs, and {whole / run:.2f} with the run that confirms it."
        )


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["towers", *ends]:
            seeds = range(*map(int, ends or ["0", "30"]))
            summarise(on_two_cores(of_seed, itertools.product(seeds, CODES)))
        case ["starters"]:
            paths = [path for path in sorted(STARTERS.glob("*.toml")) if "masonry" not in path.stem]
            summarise(on_two_cores(of_starter, itertools.product(paths, CODES)))
        case ["walls"]:
            walls()
        case ["time"]:
            timing()
        case _:
            sys.exit(__doc__)
