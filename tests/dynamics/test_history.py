"""Time histories and steady states of general models."""

from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from femshell.analysis import quantities, ritz
from femshell.analysis.excitation import GroundMotion, Rayleigh, TimedLoad
from femshell.analysis.harmonic import HarmonicCase
from femshell.analysis.history import HistoryCase
from femshell.analysis.solver import Solver
from femshell.analysis.superposition import Superposition
from femshell.elements.frame_section import FrameSection
from femshell.errors import InputError, ModelError
from femshell.linalg import memory
from femshell.materials import Material
from femshell.model.model import Model

METHODS = ["modal", "reduced", "direct"]
STIFFNESS, MASS = 1e6, 1000.0  # 3 E I / L³ of the post.
OMEGA = np.sqrt(STIFFNESS / MASS)


@dataclass(frozen=True)
class Moves:
    node: int
    axis: int = 0

    def __call__(self, states):
        return states.displacements[:, self.node, self.axis]


def post():
    """A massless cantilever, 3 m high, with one mass on top."""
    model = Model([[0, 0, 0], [0, 0, 1.5], [0, 0, 3]])
    model.add_frames([[0, 1], [1, 2]], Material(9e10, 0.2), FrameSection(0.1, 1e-4, 1e-4, 1e-4))
    model.fix([0])
    model.add_masses([2], MASS)
    model.add_forces("P", [2], [1000, 0, 0])
    return model


def stick(count=12):
    model = Model(np.outer(np.linspace(0, 30, count + 1), [0, 0, 1]))
    cells = np.arange(count)[:, None] + [0, 1]
    model.add_frames(cells, Material(30e9, 0.2, 2400), FrameSection(1.0, 0.6, 0.4, 0.4))
    model.fix([0])
    return model


def single_mass(times, accelerations, ratio, at):
    system = ([-1], [1, 2 * ratio * OMEGA, OMEGA**2])
    return signal.lsim(system, np.interp(at, times, accelerations), at)[1]


@pytest.mark.parametrize("method", METHODS)
def test_single_mass_under_a_record(method, quake):
    response = Solver(post()).respond(HistoryCase([GroundMotion(*quake)], 0.05, method))
    exact = single_mass(*quake, 0.05, response.times)
    tolerance = (2e-2 if method == "direct" else 1e-7) * np.abs(exact).max()
    assert response.method == method
    assert response.history(Moves(2)) == pytest.approx(exact, abs=tolerance)
    cut = response.history(quantities.CutForces((1.0,)))[:, 0]
    assert cut[:, 0] == pytest.approx(-STIFFNESS * exact, abs=STIFFNESS * tolerance)
    assert cut[:, 4] == pytest.approx(-2 * STIFFNESS * exact, abs=2 * STIFFNESS * tolerance)
    peak = np.abs(single_mass(*quake, 0.05, np.linspace(0, 6, 12001))).max()
    assert abs(response.base[0]) == pytest.approx(STIFFNESS * peak, rel=5e-3)


@pytest.mark.parametrize("method", METHODS)
def test_a_sudden_load_doubles_the_static_response(method):
    case = HistoryCase([TimedLoad([0, 1], [1, 1], "P")], 0.0, method)
    response = Solver(post()).respond(case)
    assert response.bounds(Moves(2)) == pytest.approx((0, 2e-3), abs=4e-6)
    assert response.cut(1.0)[0] == pytest.approx(-2000, rel=2e-3)


@pytest.mark.parametrize("method", METHODS)
def test_a_slow_load_where_there_is_no_mass_gives_its_static_response(method):
    model = post()
    model.add_forces("Q", [1], [1000, 0, 0])
    case = HistoryCase([TimedLoad([0, 20, 30], [0, 1, 1], "Q")], 0.05, method)
    response = Solver(model).respond(case)
    assert response.history(Moves(1))[-1] == pytest.approx(1000 * 1.5**3 / 27e6, rel=1e-3)
    assert response.history(quantities.base)[-1, 4] == pytest.approx(-1500, rel=1e-3)


@pytest.mark.parametrize("method", ["auto", "direct"])
def test_a_dashpot_acts(method, quake):
    model = post()
    model.add_dashpots([2], [2 * 0.3 * MASS * OMEGA, 0, 0])
    response = Solver(model).respond(HistoryCase([GroundMotion(*quake)], 0.0, method))
    exact = single_mass(*quake, 0.3, response.times)
    assert response.history(Moves(2)) == pytest.approx(exact, abs=3e-3 * np.abs(exact).max())
    assert abs(response.cut(1.0)[0]) == pytest.approx(STIFFNESS * np.abs(exact).max(), rel=3e-3)


def test_the_static_correction_restores_the_mass_that_the_modes_leave_out():
    slow = GroundMotion([0, 50, 100], [0, 1, 1])
    shear = [
        Solver(stick(), modes=2).respond(HistoryCase([slow], 0.2, "modal", missing_mass=on))
        for on in (True, False)
    ]
    whole, truncated = (response.history(quantities.base)[-1, 0] for response in shear)
    assert whole == pytest.approx(30 * 2400, rel=1e-6)
    assert truncated == pytest.approx(0.613 * 30 * 2400, rel=0.01)  # A cantilever's first mode.


def test_the_methods_agree_under_several_excitations(quake):
    model = stick()
    model.add_forces("P", [7], [0, 2e4, 0])
    times, values = quake
    excitations = [
        GroundMotion(times, 10 * values, 37),
        GroundMotion(times, 5 * values[::-1], "z"),
        TimedLoad([1, 1.3, 2], [0, 1, 0], "P"),
    ]
    solver, damping = Solver(model, modes=36), Rayleigh.at_periods(0.7, 0.05, 0.05)
    exact, *others = (
        solver.respond(HistoryCase(excitations, damping, method, substeps=8)) for method in METHODS
    )
    for other in others:
        for quantity in (quantities.base, quantities.CutForces((11.0,)), Moves(12, 1)):
            ends = np.array(exact.bounds(quantity))
            assert np.array(other.bounds(quantity)) == pytest.approx(ends, rel=5e-3, abs=1e-4)


def test_a_basis_that_does_not_converge_falls_back_on_direct_integration(quake, monkeypatch):
    monkeypatch.setattr(ritz, "MOST_VECTORS", 3)
    solver, damping = Solver(stick()), Rayleigh.at_periods(0.7, 0.05, 0.05)
    response = solver.respond(HistoryCase([GroundMotion(*quake)], damping, substeps=1))
    assert response.method == "direct"
    assert "integrated directly" in solver.warnings[0]


@pytest.mark.parametrize("alpha", [0.0, -0.1])
def test_direct_integration_agrees_with_opensees(alpha, quake):
    ops = pytest.importorskip("openseespy.opensees")
    (times, values), damping = quake, Rayleigh.at_periods(0.7, 0.05, 0.02)
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    for node in range(13):
        ops.node(node, 0.0, 2.5 * node)
        ops.mass(node, *[6000.0 if node < 12 else 3000.0] * 2, 0.0)
    for cell in range(12):
        ops.element("elasticBeamColumn", cell, cell, cell + 1, 1.0, 30e9, 0.4, 1)
    ops.fix(0, 1, 1, 1)
    ops.rayleigh(damping.mass, 0.0, damping.stiffness, 0.0)
    ops.timeSeries("Path", 1, "-dt", 0.01, "-values", *values)
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.algorithm("Linear")
    ops.integrator("HHT", 1 + alpha)
    ops.analysis("Transient")
    theirs = [0.0]
    for _ in times[1:]:
        ops.analyze(1, 0.01)
        theirs.append(ops.nodeDisp(12, 1))
    ops.wipe()
    case = HistoryCase([GroundMotion(*quake)], damping, "direct", substeps=1, alpha=alpha)
    ours = Solver(stick()).respond(case).history(Moves(12))
    assert ours == pytest.approx(np.array(theirs), abs=1e-6 * np.abs(theirs).max())


@pytest.mark.parametrize("method", ["reduced", "direct"])
@pytest.mark.parametrize("absorbing", [True, False])
@pytest.mark.parametrize(("axis", "modulus"), [("x", 12.5e6), ("z", 75e6)])
def test_a_pulse_leaves_through_dashpots_and_returns_without_them(
    column, axis, modulus, absorbing, method
):
    model, block = column(axis, absorbing=absorbing)
    along, speed = "xyz".index(axis), np.sqrt(modulus / 1800)
    model.add_forces("pulse", block.at(w=1), 250 * np.eye(3)[along])
    # One sine of stress, 8 m long, leaves a bump of displacement that travels down.
    length = 8 / speed
    times = np.linspace(0, length, 81)
    pulse = TimedLoad(times, np.sin(2 * np.pi * times / length), "pulse")
    case = HistoryCase([pulse], 0.0, method, duration=45 / speed, substeps=1)
    response = Solver(model).respond(case)
    middle = np.abs(response.history(Moves(block.at(w=0.5)[0], along)))
    down, back = (
        middle[response.times < 24 / speed].max(),
        middle[response.times > 28 / speed].max(),
    )
    assert down == pytest.approx(1000 * length / (np.pi * 1800 * speed), rel=0.01)
    print(f"pulse along {axis}, {absorbing=}, {method}: {back / down:.4f} returns")
    assert back / down == pytest.approx(0 if absorbing else 1, abs=0.02)


def test_a_layer_on_rock_resonates_at_a_quarter_wavelength(column):
    model, block = column("x", absorbing=False, cells=20)
    model.add_forces("P", block.at(w=1), [250, 0, 0])
    response = Solver(model).respond(HarmonicCase("P", (0.2, 2.0), 0.02))
    curve = np.abs(response.curve(Moves(block.at(w=1)[0])))
    assert response.frequencies[curve.argmax()] == pytest.approx(
        np.sqrt(12.5e6 / 1800) / 80, rel=2e-3
    )


@pytest.mark.parametrize("dashpot", [False, True])
def test_steady_state_of_a_single_mass(dashpot):
    model, ratio = post(), 0.002
    if dashpot:
        model.add_dashpots([2], [2 * ratio * MASS * OMEGA, 0, 0])
    response = Solver(model).respond(HarmonicCase("P", (0, 12), 0.0 if dashpot else ratio))
    r = 2 * np.pi * response.frequencies / OMEGA
    assert response.curve(Moves(2)) == pytest.approx(1e-3 / (1 - r**2 + 2j * ratio * r), rel=1e-6)
    assert response.base[0] == pytest.approx(1000 / (2 * ratio), rel=1e-3)
    assert response.cut(1.0)[4] == pytest.approx(2000 / (2 * ratio), rel=1e-3)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.integers(1, 400), st.booleans())
def test_skipping_quiet_steps_loses_no_extreme(seed, steps, one_sided):
    random = np.random.default_rng(seed)
    weights = random.standard_normal((steps, 4)) * np.exp(-np.arange(steps) / 60)[:, None]
    weights, term = np.abs(weights) if one_sided else weights, random.standard_normal((4, 30))
    low, high = Superposition(weights, iter).extremes(term)
    assert low == pytest.approx((weights @ term).min(axis=0))
    assert high == pytest.approx((weights @ term).max(axis=0))


def test_rayleigh_damping_meets_its_ratios():
    periods = np.array([1.0, 0.2])
    assert Rayleigh.at_periods(*periods, 0.02, 0.05).ratios(periods) == pytest.approx([0.02, 0.05])
    with pytest.raises(InputError, match="negative in some modes"):
        Rayleigh.at_periods(1.0, 0.5, 0.01, 0.2)


def test_refusals(quake, monkeypatch):
    motion = GroundMotion(*quake)
    with pytest.raises(InputError, match="limit is 2000000"):
        HistoryCase([motion], duration=1e9)
    with pytest.raises(InputError, match=r"0\.05 for 5 %"):
        HistoryCase([motion], damping=5)
    with pytest.raises(InputError, match="stable"):
        HistoryCase([motion], newmark=(0.5, 1 / 6))
    with pytest.raises(InputError, match="infinite"):
        Solver(post()).respond(HarmonicCase("P", (0, 12), 0.0))
    model = post()
    model.add_dashpots([2], [1, 0, 0])
    with pytest.raises(InputError, match="dashpots"):
        Solver(model).respond(HistoryCase([motion], method="modal"))
    monkeypatch.setattr(memory, "available_memory", lambda: 2e7)
    with pytest.raises(ModelError, match=r"GB.*shorten the record"):
        Solver(stick()).respond(HistoryCase([motion], duration=1500))
