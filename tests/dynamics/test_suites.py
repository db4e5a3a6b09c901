"""Components that act together on a tower, and suites of records scaled to a code."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

import femshell as fs
from femshell.algebra import MOMENTS, Mean, Static, Steps, Sum, Unsigned
from femshell.algebra.hull import outline
from femshell.analysis import history, solver, suite
from femshell.analysis.superposition import measure_steps
from tests.dynamics.record_formats import EAST, NORTH, UP, csmip, dyna

STEP = 0.01
TBDY = {
    "type": "spectrum",
    "code": "TBDY2018",
    "Ss": 1.2,
    "S1": 0.35,
    "soil": "ZC",
    "R": 2.5,
    "D": 1.5,
}
EC8 = {"type": "spectrum", "code": "EN1998-1", "ag": 0.25, "ground": "B", "q": 1.5}
ASCE = {"type": "spectrum", "code": "ASCE7", "SDS": 1.0, "SD1": 0.5, "TL": 6, "R": 1.5}


def noise(seed):
    """Five seconds in m/s², with a quiet end."""
    values = np.convolve(np.random.default_rng(seed).standard_normal(504), np.hanning(5), "valid")
    return values * np.sin(np.pi * np.minimum(np.arange(500) / 300, 1)) ** 2


def tower(**loads):
    return fs.Tower(
        materials={"concrete": {"E": 30e9, "nu": 0.2, "density": 2400}},
        segments=[{"height": 30, "diameter": 2, "thickness": 0.2}],
        mesh={"around": 8, "size": 3.0},
        loads=loads,
    )


def record(*components, **keys):
    return {"type": "record", "files": list(components), "step": STEP, "unit": "m/s2", **keys}


def pairs(count, **keys):
    records = [[noise(2 * n), (1 + n) * noise(2 * n + 1)] for n in range(count)]
    return {"type": "suite", "records": records, "step": STEP, "unit": "m/s2", **keys}


def spectrum_by_scipy(values, periods):
    times = np.arange(0, 7, STEP / 4)
    ground = np.interp(times, STEP * np.arange(len(values)), values) / 9.80665
    peaks = []
    for w in 2 * np.pi / periods:
        top, bottom, _ = signal.cont2discrete(([w * w], [1, 0.1 * w, w * w]), STEP / 4, "foh")
        peaks.append(np.abs(signal.lfilter(top[0], bottom, ground)).max())
    return np.array(peaks)


@pytest.fixture(scope="module")
def results():
    x, y, z = map(noise, range(3))
    return tower(
        X=record(x),
        Y=record(y, direction=90),
        Z=record(z, direction="z"),
        XY=record(x, y),
        turned=record(x, y, direction=45),
        XYZ=record(x, y, z),
        peaks={"type": "directional", "of": ["X", "Y"]},
    ).run()


def test_components_add_at_each_instant(results):
    x, y, z, together = (results.table(f"history_{name}") for name in ("X", "Y", "Z", "XYZ"))
    assert together["time"].tolist() == pytest.approx(STEP * np.arange(500), abs=1e-9)
    for key in ("base_mx", "base_my", "top_x"):
        assert np.abs(together[key] - x[key] - y[key]).max() < 0.005 * np.abs(together[key]).max()
    assert np.abs(together["base_fz"] - z["base_fz"]).max() < 0.03 * np.abs(z["base_fz"]).max()
    moment = np.hypot(x["base_my"], y["base_mx"]).max()
    for name in ("XY", "turned", "XYZ"):
        assert results["cases"][name]["diagram"]["moment"][0] == pytest.approx(moment, rel=0.01)


def test_separate_peaks_are_warned_of(results):
    [warning] = [text for text in results["warnings"] if "unsafe" in text]
    assert warning.startswith("loads.peaks") and "`files`" in warning
    x, y, both, peaks = (results.cases[name] for name in ("X", "Y", "XY", "peaks"))
    expected = max(x.base_moment, y.base_moment, both.base_moment)
    assert peaks.base_moment == pytest.approx(expected, rel=1e-3) and expected > x.base_moment


def test_records_that_cannot_be_one_history_give_no_pass():
    weak = [0.01 * noise(seed) for seed in range(2)]
    made = tower(
        G={"type": "dead"},
        X=record(weak[0]),
        Y=record(weak[1], direction=90, damping=0.02),
        E={"type": "directional", "of": ["X", "Y"]},
    )
    checked = {
        "materials.concrete.fc": 30e6,
        "design": {"code": "TS500"},
        "reinforcement": [{"z": 0, "ratio": 0.02, "hoop_ratio": 0.004}],
        "combinations": {"G+E": {"G": 1, "E": 1}},
    }
    verdict = made.changed(checked).run()["design_verdict"]
    assert verdict["status"] == "incomplete"
    assert any("acting together" in text for text in verdict["not_checked"])


def test_the_rings_hold_the_peak_of_the_top(results):
    times, levels, moved = (
        results.arrays[f"XY ring {k}"] for k in ("times", "levels", "displacements")
    )
    assert moved.shape == (len(times), len(levels), 3) and moved.dtype == np.float32
    assert len(times) <= 1000 and levels[[0, -1]].tolist() == [0, 30]
    top = np.linalg.norm(moved[:, -1], axis=1).max()
    assert top == pytest.approx(results.cases["XY"].top_displacement, rel=1e-3)


def test_rayleigh_damping_meets_the_ratio_at_its_periods(results):
    first = results.fundamental_period
    load = record(noise(0), rayleigh=[first, first / 6])
    run = tower(X=load, stepped=load | {"method": "direct"}).run()
    mass, stiffness = run["loads"]["X"]["rayleigh"].values()
    omega = 2 * np.pi / np.array([first, first / 6])
    assert mass / (2 * omega) + stiffness * omega / 2 == pytest.approx([0.05, 0.05])
    # The first mode sets the top's displacement, and it has the same damping either way.
    top = results.cases["X"].top_displacement
    assert run.cases["X"].top_displacement == pytest.approx(top, rel=0.01)
    assert run.cases["X"].base_moment == pytest.approx(run.cases["stepped"].base_moment, rel=0.01)


def test_both_duzce_components_give_the_moment_of_opensees(shared):
    """OpenSees gives 8044 kN·m on a beam of this tube; the SRSS of the two peaks is 6967."""
    files = [str(shared / f"records/peer/RSN1158_KOCAELI_DZC{n}.AT2") for n in (180, 270)]
    changes = {"materials.concrete.density": 2500, "mesh": {"around": 32, "size": 1.5}}
    run = tower(Q={"type": "record", "files": files}).changed(changes).run()
    assert run.cases["Q"].base_moment == pytest.approx(8044e3, rel=0.03)


def test_a_file_of_three_components_puts_the_vertical_last(tmp_path):
    (tmp_path / "a.V2").write_text(csmip())
    (tmp_path / "u.asc").write_text(dyna(UP, "HNZ"))
    made = tower(
        Q={"type": "record", "file": str(tmp_path / "a.V2")},
        U={"type": "record", "file": str(tmp_path / "u.asc")},
    )
    found = [980.665 * each.accelerations for each in made.loads["Q"].sets()[0]]
    assert np.array(found) == pytest.approx(np.array([EAST, NORTH, UP]))
    assert "vertical component, and it acts horizontally" in made.warnings[0]


@pytest.mark.parametrize(
    ("target", "count", "span", "share", "join", "combine"),
    [
        (TBDY, 3, 1.5, 1.3, np.hypot, np.mean),
        (EC8, 3, 2.0, 0.9, lambda a, b: (a + b) / 2, np.max),
        (ASCE, 7, 1.5, 1.0, np.hypot, np.mean),
    ],
    ids=["TBDY", "EC8", "ASCE"],
)
def test_a_suite_just_reaches_its_target(target, count, span, share, join, combine):
    made = tower(E=target, S=(load := pairs(count, scale_to="E")))
    run = made.run()
    described = run["loads"]["S"]
    periods = run.fundamental_period * np.geomspace(0.2, span, 60)
    spectra = [
        scale * join(*(spectrum_by_scipy(values, periods) for values in pair))
        for scale, pair in zip(described["scales"], load["records"], strict=True)
    ]
    required = share * made.loads["E"].spectrum().elastic(periods)
    assert (np.mean(spectra, axis=0) / required).min() == pytest.approx(1.005, abs=0.01)
    moments = [row["base_moment"] for row in described["records"]]
    assert run.cases["S"].base_moment == pytest.approx(combine(moments))
    assert any("too few records" in text for text in run["warnings"]) == (target is TBDY)


@pytest.mark.parametrize("keys", [{}, {"rayleigh": [0.6, 0.1]}], ids=["modal", "reduced"])
def test_a_suite_is_its_records_on_one_set_of_modes(keys, monkeypatch, tmp_path):
    load, calls = pairs(3, combine="mean", **keys), []
    alone = tower(
        **{f"R{n}": record(*pair, **keys) for n, pair in enumerate(load["records"])}
    ).run()
    for module, name in ((solver, "find_modes"), (history, "RitzBasis")):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, f=real, n=name: calls.append(n) or f(*a))
    run = tower(S=load).changed({"combinations": {"twice": {"S": 2}}}).run()
    assert calls == ["find_modes"] + ["RitzBasis"] * bool(keys)
    moments = [case.base_moment for case in alone.cases.values()]
    assert run.table("suite_S")["base_moment"].tolist() == pytest.approx(moments, rel=2e-3)
    run.write(tmp_path, report=False)
    reopened = fs.Results.read(tmp_path).cases["twice"]
    assert reopened.base_moment == pytest.approx(2 * np.mean(moments), rel=2e-3)


def test_workers_give_the_same_suite(monkeypatch):
    used, real = [], suite.all_on_workers
    monkeypatch.setattr(suite, "all_on_workers", lambda *a, **k: used.append(1) or real(*a, **k))
    one, two = (tower(S=pairs(2, workers=n)).run()["loads"]["S"]["spread"] for n in (1, 2))
    assert used == [1] and two["base_moment"] == pytest.approx(one["base_moment"])


@given(st.integers(1, 900), st.integers(1, 7), st.integers(0, 1000))
def test_skipping_quiet_steps_loses_no_extreme(count, stride, seed):
    random = np.random.default_rng(seed)
    weights = (
        np.sin(np.outer(np.arange(count), random.uniform(0, 1, 5))) * np.hanning(count)[:, None]
    )
    term = random.standard_normal((5, 6))
    steps, every = measure_steps(weights, stride, {"base": term}, ["base"]), weights @ term
    assert np.array(steps.bounds("base")) == pytest.approx(np.array([every.min(0), every.max(0)]))
    assert steps.base_moment == pytest.approx(np.hypot(*every[:, 3:5].T).max(), rel=0.005)


@given(st.integers(0, 1000))
def test_the_mean_is_checked_on_the_mean_of_the_peak_resultants(seed):
    histories = np.random.default_rng(seed).standard_normal((4, 30, 6))
    each = [Steps({"base": h.max(0)}, {"base": h.min(0)}, {"base": h}, None) for h in histories]
    mean = Mean({str(n): Unsigned({"": case}, "ABS") for n, case in enumerate(each)})
    expected = np.linalg.norm(histories[..., 3:5], axis=2).max(axis=1).mean()
    with_weight = Sum([(1, Static({"base": np.array([0, 0, 9.0, 0, 0, 0])})), (1, mean)])
    assert with_weight.resultant("base", MOMENTS)[0] == pytest.approx(expected, rel=0.01)
    assert mean.value("base") == pytest.approx(np.abs(histories).max(axis=1).mean(axis=0))


@pytest.mark.parametrize(
    ("load", "cause"),
    [
        ({"type": "record", "file": noise(0), "step": STEP}, "arrays do not say their unit"),
        (record(noise(0), noise(1), direction="z"), "need an angle"),
        (record(noise(0), rayleigh=[1, 1]), "periods are equal"),
        (
            pairs(2, scale_to="E") | {"records": [[noise(0)], [noise(1), noise(2)]]},
            "some are pairs",
        ),
        (pairs(1, scale_to="E") | {"records": [[0 * noise(0)]]}, "all zeros"),
    ],
    ids=range(5),
)
def test_a_bad_load_is_refused(load, cause):
    with pytest.raises(fs.InputError, match=f"loads.Q.*{cause}"):
        tower(E=TBDY, Q=load)


@given(st.integers(0, 1000), st.sampled_from([1.0, 1e-3, 1e-9, 0.0]), st.integers(2, 4))
def test_the_outline_of_a_history_keeps_its_extreme_in_every_direction(seed, thinness, count):
    random = np.random.default_rng(seed)
    sizes = np.array([1e6, 1e6 * thinness, 1e3 * thinness, thinness])[:count]
    turn = np.linalg.qr(random.standard_normal((count, count)))[0]
    steps = turn @ (sizes[:, None] * (random.standard_normal((count, 2500)) + random.normal()))
    along = random.standard_normal((200, count))
    kept = (along @ outline(steps).T).max(axis=1)
    assert kept == pytest.approx((along @ steps).max(axis=1), rel=1e-6, abs=1e-2)


def test_the_search_for_peaks_misses_none_between_the_samples_or_in_a_quiet_tail():
    random, time = np.random.default_rng(3), np.arange(9001)[:, None]
    weights = np.sin(time * random.uniform(0.002, 0.9, 30)) * np.exp(-time / 900)
    weights[8000:8003, 7] = 2.0  # A pulse in one state, between two samples.
    term = random.standard_normal((30, 700)) * np.geomspace(1, 1e-5, 30)[:, None]
    term[:, :5] = np.eye(30)[:, [7, 29, 28, 0, 1]] * 1e-12
    every = weights @ term
    low, high = measure_steps(weights, 9, {"field": term}, []).bounds("field")
    assert np.array([low, high]) == pytest.approx(
        np.array([every.min(0), every.max(0)]), abs=0, rel=1e-9
    )
