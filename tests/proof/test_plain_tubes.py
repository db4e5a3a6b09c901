"""A plain tower is not penalised: the shell agrees with sections, and with a column of fibres."""

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq

from femshell.tower.checks.verdict import check
from femshell.tower.proof.prove import prove

RADIUS, WALL, WEIGHT = 1.4, 0.2, 2500 * 9.80665
AREA = 2 * np.pi * RADIUS * WALL


def used(tower, demands, **options):
    return max(each.utilisation for each in prove(tower, demands, **options).carried)


def by_sections(tower, demands):
    return max(filter(None, check(tower, demands).profile["bending"]))


@pytest.mark.parametrize(
    ("height", "ratio", "code"),
    [
        (12, 0.004, "TS500"),
        (30, 0.02, "TS500"),
        (30, 0.006, "EN1992-1-1"),
        (30, 0.006, "ACI307-08"),
        (75, 0.003, "ACI307-98"),
        (75, 0.012, "EN1992-1-1"),
    ],
)
def test_first_order_is_that_of_the_sections(tube, height, ratio, code):
    both = tube(height, 4e6 / height, ratio, code)
    assert used(*both, second_order=False) == pytest.approx(by_sections(*both), rel=0.03)


def test_heat_weakens_it_as_it_does_the_sections(tube):
    hot = {"loads.T": {"type": "temperature", "gradient": 80}, "combinations.U.T": 1.2}
    cold, both = tube(), tube(**hot)
    assert by_sections(*both) > 1.05 * by_sections(*cold)
    assert used(*both, second_order=False) == pytest.approx(by_sections(*both), rel=0.03)


@pytest.mark.parametrize("load", ["spectrum", "record"])
def test_the_load_of_a_dynamic_case_has_the_governing_forces(tube, tmp_path, load):
    """The bars stop high up, where the second mode governs and the first is in no step with it."""
    times = np.arange(300) * 0.02
    np.savetxt(record := tmp_path / "sine.txt", np.c_[times, 0.3 * np.sin(21 * times)])
    shaking = {
        "spectrum": {"type": "spectrum", "code": "EN1998-1", "ag": 0.3, "ground": "A", "q": 1.5},
        "record": {"type": "record", "file": str(record)},
    }
    steel = [{"z": z, "ratio": r, "hoop_ratio": 0.01} for z, r in ((0, 0.02), (30, 0.003))]
    both = tube(60, **{"loads.H": shaking[load], "reinforcement": steel})
    worst = prove(*both, second_order=False).carried[0]
    assert 29 < worst.z < 45
    assert worst.utilisation == pytest.approx(by_sections(*both), rel=0.04)


def column(height, ratio, fc, fy, crushing, tilt=0.0, rocking=np.inf):
    """Return the force at the top that a column of fibres carries, by EN 1992-1-1 5.8.6."""
    y = RADIUS * np.cos((np.arange(90) + 0.5) * np.pi / 90)
    z, k = np.linspace(0, height, 61), 30e9 / 1.2 * 0.002 / fc
    axial = WEIGHT * AREA * (height - z)

    def stress(strain):
        eta = np.clip(strain / 0.002, 0, 1)
        concrete = fc * (k * eta - eta**2) / (1 + (k - 2) * eta)
        return concrete + ratio * np.clip(200e9 * strain, -fy, fy)

    curvatures = np.r_[0, np.geomspace(1e-5, 0.03, 120)]
    middle = np.zeros((len(z), len(curvatures), 1))
    for step in 0.05 * 0.5 ** np.arange(30):
        force = AREA * stress(middle + curvatures[:, None] * y).mean(axis=2, keepdims=True)
        middle -= step * np.sign(force - axial[:, None, None])
    moments = AREA * (stress(middle + curvatures[:, None] * y) * y).mean(axis=2)
    within = middle[..., 0] + curvatures * (RADIUS + WALL / 2) <= crushing

    def stands(force):
        moment = force * (height - z)
        for _ in range(300):
            if moment[0] > moments[0, within[0]].max():
                return -1
            bent = [np.interp(m, row, curvatures) for m, row in zip(moment, moments, strict=True)]
            slope = tilt + moment[0] / rocking + cumulative_trapezoid(bent, z, initial=0)
            added = cumulative_trapezoid(axial * slope, z, initial=0)
            moment, before = force * (height - z) + added[-1] - added, moment
            if np.abs(moment - before).max() < 1e-5 * moment[0]:
                return 1
        return -1

    return brentq(stands, 1e3, 1e6, rtol=1e-3)


@pytest.mark.parametrize(("height", "ratio"), [(30, 0.006), (55, 0.004), (70, 0.015)])
def test_second_order_is_that_of_a_column(tube, height, ratio):
    carried = column(height, ratio, 0.85 * 20e6, 420e6 / 1.15, 0.003)
    assert used(*tube(height, carried, ratio)) == pytest.approx(1, rel=0.03)


def test_the_tilt_and_the_footing_add_to_it(tube):
    fixed = column(55, 0.008, 20e6, 420e6 / 1.15, 0.0035)
    carried = column(55, 0.008, 20e6, 420e6 / 1.15, 0.0035, tilt=1 / 300, rocking=1e9)
    springs = {"foundation": {"type": "springs", "stiffness": {"rocking": 1e9}}}
    assert carried < 0.92 * fixed
    assert used(*tube(55, carried, 0.008, "EN1992-1-1", **springs)) == pytest.approx(1, rel=0.04)


def test_p_delta_is_not_counted_twice(tube):
    plain, twice = tube(65, 60e3, 0.012), tube(65, 60e3, 0.012, **{"analysis.p_delta": "G"})
    assert by_sections(*twice) > 1.025 * by_sections(*plain)
    assert used(*twice) == pytest.approx(used(*plain), rel=0.01)


def test_a_leaning_tower_creeps(tube, monkeypatch):
    both = tube(55, 40e3, 0.008, lean={"tilt": 1.5})
    crept = used(*both)
    monkeypatch.setattr("femshell.tower.proof.rig.CREEP", 0.0)
    assert crept > 1.02 * used(*both)


def test_solids_get_the_same_proof(tube):
    assert used(*tube(**{"mesh.elements": "solid"})) == pytest.approx(used(*tube()), rel=0.002)
