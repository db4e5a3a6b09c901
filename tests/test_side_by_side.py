"""Tasks that share the cores give what they would one by one."""

import threading

import pytest

import femshell as fs
from femshell import _jit
from femshell._jit import one_thread, side_by_side


@pytest.fixture
def two_threads():
    token = _jit._THREADS.set(2)
    yield
    _jit._THREADS.reset(token)


def test_two_tasks_run_at_once_and_come_back_in_order(two_threads):
    both = threading.Barrier(2, timeout=20)
    assert side_by_side(lambda n: (both.wait(), n)[1], [1, 2, 3, 4]) == [1, 2, 3, 4]


def test_the_first_error_in_order_is_raised(two_threads):
    with pytest.raises(KeyError, match="b"):
        side_by_side({"a": 1}.__getitem__, "abc")


@pytest.mark.states
@pytest.mark.shell
def test_the_verdict_is_the_same_on_one_thread_and_on_two(two_threads):
    tower = fs.Tower(
        materials={"concrete": {"E": "30 GPa", "nu": 0.2, "density": 2500, "fc": "30 MPa"}},
        segments=[{"height": 24, "diameter": 2.2, "thickness": 0.2}],
        openings=[{"z": z, "height": 1.8, "width": 0.7} for z in (0, 14)],
        reinforcement=[{"z": 0, "ratio": 0.01, "hoop_ratio": 0.005}],
        loads={"G": {"type": "dead"}, "W": {"type": "wind", "code": "TS498"}},
        combination_sets={"ULS": "TS500"},
        design={"code": "TS500"},
        mesh={"around": 12, "size": 3},
    )
    together = tower.run(stresses=False)
    with one_thread():
        alone = tower.run(stresses=False)
    assert len(together["design_states"]) > 2
    for table in ("design_checks", "design_states"):
        assert together[table] == alone[table]
