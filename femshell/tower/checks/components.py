"""Records that are joined as separate peaks cannot show that a tower passes."""

from __future__ import annotations

from collections.abc import Iterator

from femshell.tower.actions.directional import simultaneous_records
from femshell.tower.checks.rows import Row, not_checked
from femshell.tower.forces.demands import Demands
from femshell.tower.schema.spectrum import DirectionalLoad
from femshell.tower.schema.tower_file import TowerFile


def separate_component_rows(tower: TowerFile, demands: Demands) -> Iterator[Row]:
    for name, load in tower.loads.items():
        if not isinstance(load, DirectionalLoad) or simultaneous_records(load, tower):
            continue
        if len(records := [part for part in load.of if tower.loads[part].type == "record"]) > 1:
            yield not_checked(
                "components acting together",
                f"Strength was not checked under {' and '.join(records)} acting together: {name}"
                " joins their separate peaks, which can be unsafe. Name them in the `files` of one"
                " record load.",
            )
