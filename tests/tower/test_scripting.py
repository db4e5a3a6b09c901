"""Towers, results and solutions as a script sees them."""

import copy
import gc
import os
import pickle
import signal
import time
import weakref
from dataclasses import dataclass

import numpy as np
import pytest

import femshell as fs
from femshell.analysis.cuts import Detached
from femshell.analysis.solver import Solver
from femshell.analysis.structure import Structure
from femshell.interrupts import interruptible
from femshell.model.cases import LoadCase, Patch
from femshell.tower.analysis import load_tower, solve_tower
from femshell.tower.checks.verdict import check
from femshell.tower.demands.find import find_demands
from femshell.tower.model.build import build_tower_model
from femshell.tower.model.part import Attached
from femshell.tower.model.probes import tower_probes
from femshell.units import GRAVITY

TOWER = fs.Tower(
    materials={
        "c": {"E": "30 GPa", "nu": 0.2, "density": 2400, "fc": "25 MPa"},
        "soil": {"E": "80 MPa", "nu": 0.3, "density": 1800},
    },
    segments=[
        {"name": "upper shaft", "height": 12, "diameter": 2, "thickness": 0.2, "material": "c"}
    ],
    mesh={"around": 12, "size": 2},
    loads={
        "G": {"type": "dead"},
        "W": {"type": "wind", "code": "TS498"},
        "E": {"type": "spectrum", "code": "table", "points": [[0, 0.4], [4, 0.4]]},
        "H": {"type": "harmonic", "of": "W", "frequencies": [0.5, 4]},
    },
    combinations={"C": {"G": 0.9, "E": 1}},
    reinforcement=[{"z": 0, "ratio": 0.004}],
)


def test_a_tower_never_changes():
    for change in (
        lambda: TOWER.segments.append(TOWER.segments[0]),
        lambda: TOWER.openings.append(None),
        lambda: TOWER.loads.pop("G"),
        lambda: TOWER.loads["W"].direction.append(90),
        lambda: TOWER.combinations["C"].update(G=2),
    ):
        with pytest.raises(TypeError, match="changed"):
            change()
    for twin in (pickle.loads(pickle.dumps(TOWER)), copy.deepcopy(TOWER)):
        assert twin.digest() == TOWER.digest()


def test_a_segment_is_changed_by_its_name():
    assert TOWER.changed({"segments.upper shaft.height": 20}).height == 20
    with pytest.raises(fs.InputError, match="one of the names upper shaft"):
        TOWER.changed({"segments.boot.height": 20})


def test_results_have_typed_attributes_and_tables():
    results = TOWER.run()
    assert "modes" in results and "nothing" not in results
    assert results.modes[0].period == results.fundamental_period == results.table("modes").period[0]
    assert results.cases["G"].base[2] == pytest.approx(results.weight)
    # TS 498: 1.6 × 2 m × (8 m at 500 Pa and 4 m at 800 Pa).
    assert results.cases["W"].base_shear == pytest.approx(23_040)
    assert "23.04 kN" in repr(results.cases["W"])
    assert results.verdict.text in results["design_verdict"]["text"]
    assert "<table" in results._repr_html_()
    with pytest.raises(fs.InputError, match="use one of: modes, cases"):
        results.table("mode")


def test_a_solution_is_written_with_a_report(tmp_path):
    solution = TOWER.to_model().solve()
    solution.write(tmp_path)
    saved = fs.Results.read(tmp_path)
    assert saved.cases["W"].base == pytest.approx(solution.cases["W"].base)
    assert not [text for text in saved.warnings if "report.html" in text]
    assert "Reactions at the base" in (tmp_path / "report.html").read_text("utf-8")


def test_other_steel_is_checked_with_no_new_solve():
    demands = pickle.loads(pickle.dumps(find_demands(solve_tower(load_tower(TOWER)))))
    stronger = TOWER.changed({"reinforcement.0.ratio": 0.01})
    again, anew = check(stronger, demands), stronger.run()
    assert again.verdict == anew.verdict
    assert again.profile == anew["design_profile"] != TOWER.run()["design_profile"]


@pytest.mark.parametrize("kind", ["fixed", "springs", "soil"])
def test_the_matrices_are_freed_without_the_garbage_collector(kind, monkeypatch):
    layers = [{"thickness": 8, "material": "soil"}]
    ground = {"type": kind, "diameter": 4, "thickness": 1, "layers": layers, "size": 4, "around": 8}
    tower = TOWER.changed({"foundation": ground, "analysis.p_delta": "G"})
    tower.run()  # Compiling a kernel leaves circles of numba's own.
    made, init = weakref.WeakSet(), Structure.__init__
    monkeypatch.setattr(Structure, "__init__", lambda self, *a: made.add(self) or init(self, *a))
    gc.disable()
    try:
        results, solution = tower.run(), tower.to_model().solve()
        assert len(made) == 1
        del solution
        assert len(made) == 0 and results.fundamental_period
    finally:
        gc.enable()


def test_ctrl_c_that_a_finaliser_swallows_still_stops_the_work():
    class Swallower:
        def __del__(self):
            os.kill(os.getpid(), signal.SIGINT)
            time.sleep(0.01)

    finished = []
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), interruptible():
            Swallower()
            for _ in range(1000):
                time.sleep(0.01)
            finished.append(True)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert not finished


@dataclass
class HungWeight:
    """A tonne at z = 2 m that hangs from the top ring."""

    def attach(self, model, tower_mesh):
        (weight,) = model.add_nodes([0, 0, 2])
        ring, _ = tower_mesh.ring(12.0)
        model.add_masses([weight], 1000)
        model.add_springs(ring, [1e5] * 6, to=[weight], at=model.points[ring])
        masses = [Patch(np.array([[weight]]), np.full((1, 1, 1), 1000.0))]
        return Attached(masses, Detached(np.array([weight]), model.springs[-1:]))


def test_a_part_brings_its_mass_and_loads_the_shell_where_it_joins():
    tower, forces, masses = TOWER.changed({"output.cuts": [6]}), [], []
    for parts in ([], [HungWeight()]):
        built = build_tower_model(tower, parts)
        solver = Solver(built.model)
        response = solver.respond(LoadCase(gravity=np.array([0, 0, -1.0])))
        case = response.measure(tower_probes(built, solver.system, stresses=False))
        forces.append([case.value("cut_force")[0, 2], case.base[2]])
        masses.append(built.nodal_mass.sum())
    assert np.diff(forces, axis=0)[0] == pytest.approx([1000 * GRAVITY] * 2)
    assert np.diff(masses) == pytest.approx(1000)
