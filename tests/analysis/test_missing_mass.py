"""The missing mass stands for the rigid modes, so they are not searched for."""

import femshell as fs
from femshell.tower.analysis import load_tower, solve_tower


def periods(missing_mass):
    site = {"Ss": 0.9, "S1": 0.3, "soil": "ZC", "R": 3, "D": 2, "missing_mass": missing_mass}
    tower = fs.Tower(
        materials={"concrete": {"E": "30 GPa", "nu": 0.2, "density": 2500}},
        segments=[
            {"height": 3, "diameter": 6, "thickness": 1.0},
            {"height": 20, "diameter": 2, "thickness": 0.2},
        ],
        loads={"E": {"type": "spectrum", "code": "TBDY2018", **site}},
        mesh={"elements": "shell", "around": 12, "size": 1},
    )
    return solve_tower(load_tower(tower, lambda _: None), stresses=False).modes.reported.periods


def test_the_search_for_modes_ends_above_33_hz():
    fewer, every = periods(True), periods(False)
    assert 30 <= len(fewer) < len(every) and fewer.min() < 1 / 33
