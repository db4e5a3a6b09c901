"""A minaret of the 1980s, with plain bars lapped above its transition, under the shaking of 1999.

python -m benchmarks.nonlinear.kocaeli RECORDS [--plane]

RECORDS holds peer/RSN1158_KOCAELI_DZC*.AT2 and other/Kocaeli_Yarimca_330.dat. With --plane the
cracked shell does not weaken the stick.
"""

from __future__ import annotations

import sys
import tomllib
from pathlib import Path

from benchmarks.common import print_table
from femshell.tower.actions.motions import ground_motions
from femshell.tower.analysis import find_modes
from femshell.tower.nonlinear.shaking import Shaker, summary
from femshell.tower.nonlinear.stick.build import build_stick
from femshell.tower.schema.records import RecordLoad
from femshell.tower.tower import Tower

MINARET = Path(__file__).parents[2] / "tests" / "faults" / "inputs" / "plain-bar-laps.toml"
CASES: dict[str, dict[str, float]] = {
    "as built": {},
    "with hooks": {"hooks": True},
    "with laps of full length": {"length": 0.85},
}


def main() -> None:
    folder, data, rows = Path(sys.argv[1]).resolve(), tomllib.loads(MINARET.read_text("utf-8")), []
    records = {
        "Düzce": [folder / f"peer/RSN1158_KOCAELI_DZC{end}.AT2" for end in ("180", "270", "-UP")],
        "Yarımca": [folder / "other/Kocaeli_Yarimca_330.dat"],
    }
    data["loads"] = {
        name: {"type": "record", "files": list(map(str, files)), "nonlinear": True}
        for name, files in records.items()
    }
    data |= {"combination_sets": {}, "design": {"existing": True, "knowledge": 1}}
    for case, lap in CASES.items():
        tower = Tower(data).changed({f"nonlinear.laps.0.{key}": v for key, v in lap.items()})
        modes = find_modes(tower)
        stick = build_stick(modes) if "--plane" in sys.argv else None
        for name, load in tower.loads.items():
            assert isinstance(load, RecordLoad)
            shaker = Shaker.of(load, modes, stick)
            row = summary(shaker.stick, shaker(ground_motions(load)), "controlled damage")
            found = row["cause"] or f"{row['performance']}, at {row['utilisation']:.2f}"
            rows.append([case, name, row["outcome"], found, f"{row['z']:.1f}"])
    print_table("What is predicted", ["laps", "record", "outcome", "", "z, m"], rows)


if __name__ == "__main__":
    main()
