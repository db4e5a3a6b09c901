import pytest

import femshell as fs
from femshell.tower.analysis import load_tower, solve_tower
from femshell.tower.demands.find import find_demands


@pytest.fixture(scope="session")
def tube():
    """Make a plain tube under its weight and a force at the top, and find its demands."""

    def make(height=30.0, force=100e3, ratio=0.006, code="TS500", **changes):
        keys = {
            "segments": [{"height": height, "diameter": 3.0, "thickness": 0.2}],
            "materials": {"concrete": {"E": 30e9, "nu": 0.2, "density": 2500, "fc": 30e6}},
            "reinforcement": [{"z": 0, "ratio": ratio, "hoop_ratio": 0.005, "cover": 0.04}],
            "loads": {
                "G": {"type": "dead"},
                "H": {"type": "force", "z": height, "force": [force, 0, 0]},
            },
            "combinations": {"U": {"G": 1, "H": 1}},
            "design": {"code": code},
            "mesh": {"around": 12},
        }
        tower = fs.Tower(keys).changed(changes)
        return tower, find_demands(solve_tower(load_tower(tower), stresses=False))

    return make
