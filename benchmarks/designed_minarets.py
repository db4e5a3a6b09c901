"""Designed minarets under eleven pairs of records, each run twice, scaled to their own spectrum.

python -m benchmarks.designed_minarets RECORDS [--count 26] [--first 0]

RECORDS is a folder of pairs in time and g, whose names differ in their last digit alone. The towers
are the guide's minaret, the starters' five, and then seeded ones. Each must meet controlled damage,
and its bars must yield first between the heights that its drawing names.
"""

from __future__ import annotations

import argparse
import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice
from math import inf
from pathlib import Path

import femshell as fs
from benchmarks.design_towers import random_tower
from femshell.tower.actions.survival import NonlinearAction
from femshell.tower.analysis import load_tower, solve_tower
from femshell.tower.nonlinear.response import result_of

ROOT = Path(__file__).parents[1]
STARTERS = "turkeli", "abdullahi-26", "abdullahi-33", "abdullahi-46", "temuz"


def minarets() -> Iterator[tuple[str, fs.Tower]]:
    text = (ROOT / "docs" / "design-a-minaret.md").read_text(encoding="utf-8")
    guide = tomllib.loads(re.findall(r"```toml\n(.*?)```", text, re.DOTALL)[0])
    yield "the guide", fs.Tower(guide)
    # The starters have their studies' loads, so they are put on the guide's site.
    site = {key: guide[key] for key in ("loads", "combination_sets", "design")}
    for name in STARTERS:
        tower = fs.Tower.read(ROOT / "femshell" / "tower" / "starters" / f"{name}.toml")
        strengths = {f"materials.{each}.fc": "30 MPa" for each in tower.materials}
        removed = dict.fromkeys(("combinations", "analysis", "modal", "reinforcement"))
        yield name, tower.changed(site | strengths | removed)
    for seed in count(0, 2):
        fixed = dict.fromkeys(("foundation", "design.bearing", "design.friction"))
        yield f"seed {seed}", random_tower(seed, "TS500").changed(fixed)


def designed(tower: fs.Tower) -> fs.TowerDesign[fs.Tower]:
    """Its walls are chosen too if its own cannot pass, and then its concrete is made stronger."""
    with suppress(fs.InputError):
        return fs.design_tower(tower)
    try:
        return fs.design_tower(tower, walls=True)
    except fs.InputError as error:
        print(f"With its own concrete: {error}", flush=True)
        stronger = {f"materials.{name}.fc": "50 MPa" for name in tower.materials}
        return fs.design_tower(tower.changed(stronger), walls=True)


def examined(title: str, tower: fs.Tower, pairs: list[list[str]]) -> tuple[bool, bool]:
    """Return whether it meets controlled damage, and whether it yields first in its hinge."""
    try:
        design = designed(tower)
    except fs.InputError as error:
        print(f"{title}: NO DESIGN. {error}", flush=True)
        return False, False
    suite = {"type": "suite", "records": pairs, "unit": "g", "scale_to": "E", "nonlinear": True}
    shaken = design.tower.changed({"loads.S": suite | {"workers": 1}})
    solved = solve_tower(load_tower(shaken), stresses=False)
    action, rules = solved.actions["S"], design.tower.design
    assert isinstance(action, NonlinearAction) and rules and rules.hinge
    survival = action.survival("S", solved)
    assert survival
    events = [history.run.damage.events for history in result_of(solved, "S")]
    heights = sorted(each["first yield"].z for each in events if "first yield" in each)
    low, high = rules.hinge
    outside = [round(z, 1) for z in heights if not low <= z <= high]
    print(
        f"{title}: {survival.status}, with a utilisation of {survival.utilisation or inf:.2f}. It "
        f"yields in {len(heights)} of {len(events)} runs, first between {low:g} and {high:g} m in "
        f"{len(heights) - len(outside)}, and else at {outside}.",
        flush=True,
    )
    return survival.status == "pass", len(outside) <= len(heights) / 2


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("records", type=Path)
    parser.add_argument("--count", type=int, default=26, help="the number of towers")
    parser.add_argument("--first", type=int, default=0, help="the number of towers to skip")
    arguments = parser.parse_args()
    files = sorted(str(path.absolute()) for path in arguments.records.glob("*.txt"))
    pairs = [files[i : i + 2] for i in range(0, len(files), 2)]
    towers = islice(minarets(), arguments.first, arguments.first + arguments.count)
    meets, yields = zip(*(examined(title, tower, pairs) for title, tower in towers), strict=True)
    print(
        f"Of {len(meets)} minarets, {sum(meets)} meet controlled damage, and {sum(yields)} yield "
        "first in their hinge in most of the runs that make them yield."
    )
