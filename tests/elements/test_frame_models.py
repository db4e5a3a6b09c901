"""Whole frame models against closed forms and OpenSees."""

import numpy as np
import pytest

from femshell.analysis.solver import Solver
from femshell.elements.frame import FrameBlock
from femshell.elements.frame_section import FrameSection
from femshell.errors import ModelError
from femshell.materials import Material
from femshell.model.model import Model
from femshell.verification import frames
from femshell.verification.problem import solve

MASSLESS = Material(1e10, 0.25)


def column(height, count, inertia, **fields):
    model = Model(np.outer(np.linspace(0, height, count + 1), [0, 0, 1]))
    section = fields.pop("section", FrameSection(0.1, 1e-3, inertia, inertia))
    cells = np.arange(count)[:, None] + [0, 1]
    model.add(FrameBlock(cells=cells, material=MASSLESS, section=section, **fields))
    return model


@pytest.mark.parametrize("problem", frames.problems(), ids=lambda p: f"{p.name}: {p.quantity}")
def test_reference_problem(problem):
    outcome = solve(problem)
    assert outcome.passed, outcome.values
    if problem.tolerance > 1e-6:
        assert outcome.rate == pytest.approx(2 if "lumped" in problem.name else 4, abs=0.35)


def test_more_modes_are_asked_than_unknowns_have_mass():
    model = column(3.0, 3, 9e-4)
    model.fix(0)
    model.add_masses(3, 1000.0)
    solver = Solver(model, modes=12)
    sway, axial = 2 * np.pi * np.sqrt(1000 / np.array([3 * 9e6 / 27, 1e9 / 3]))
    np.testing.assert_allclose(solver.modes.periods, [sway, sway, axial], rtol=1e-8)
    assert any("mode" in warning for warning in solver.warnings)


@pytest.mark.parametrize("load", [1e6, 1.0])
def test_the_first_buckling_factor_is_found_at_any_load(load):
    model = column(10.0, 10, 1e-3)
    model.fix(0)
    model.add_forces("P", 10, [0, 0, -load])
    assert model.buckling("P")[0] * load == pytest.approx(np.pi**2 * 1e7 / 400, rel=1e-5)


def test_a_pinned_column_under_an_axial_load_is_a_mechanism():
    model = column(3.0, 4, 1e-3)
    model.fix(0, "ux uy uz rz")
    model.add_forces("P", 4, [0, 0, -1e3])
    with pytest.raises(ModelError, match=r"node \d"):
        model.solve()


def test_a_released_column_with_shear_strain_buckles_at_engessers_load():
    releases = np.zeros((16, 2, 6), dtype=bool)
    releases[0, 0, 4:] = releases[-1, 1, 4:] = True
    section = FrameSection(0.1, 1e-3, 1e-3, 1e-3, 2e-3, 2e-3)
    model = column(10.0, 16, 1e-3, section=section, releases=releases)
    model.fix(0)
    model.fix(16, "ux uy rx ry")
    model.add_forces("P", 16, [0, 0, -1])
    engesser = 1 / (100 / (np.pi**2 * 1e7) + 1 / (MASSLESS.G * 2e-3))
    assert model.buckling("P")[0] == pytest.approx(engesser, rel=1e-3)


def test_p_delta_amplifies_the_sway_as_the_beam_column_equation():
    model = column(10.0, 6, 1e-3)
    model.fix(0)
    model.add_forces("P", 6, [0, 0, -1e5])
    model.add_forces("H", 6, [1e3, 0, 0])
    sway = model.solve(p_delta="P").cases["H"].displacements[6, 0]
    assert sway == pytest.approx(1e3 * 10 / 1e5 * (np.tan(1.0) - 1), rel=1e-5)


def test_a_heated_face_bows_a_free_cantilever_away_without_force():
    model = column(4.0, 2, 1e-3)
    model.fix(0)
    model.load_case("T").temperatures[model.blocks[0]] = np.tile([10.0, 20.0, 30.0], (2, 2, 1))
    result = Solver(model).case("T")
    np.testing.assert_allclose(result.displacements[2, :3], 1e-5 * np.array([-160, -240, 40]))
    np.testing.assert_allclose(result.frame_forces, 0, atol=1e-6)


def test_a_skew_frame_with_hinges_and_span_loads_agrees_with_opensees():
    ops = pytest.importorskip("openseespy.opensees")
    points = np.array([[0, 0, 0], [0, 0, 3], [4, 1, 4], [5, 4, 3], [5, 5, 0.0]])
    cells = np.arange(4)[:, None] + [0, 1]
    releases = np.zeros((4, 2, 6), dtype=bool)
    releases[1, 1, 5] = releases[3, 0, 4] = True
    section = FrameSection(0.1, 1e-3, 2e-3, 5e-3)
    model = Model(points)
    block = model.add(
        FrameBlock(
            cells=cells,
            material=MASSLESS,
            section=section,
            releases=releases,
            angle=[0, 20, -50, 90],
        )
    )
    model.fix([0, 4])
    axes, lengths = block.axes(points), block.lengths(points)
    line, force = np.array([1e3, -4e3, 2e3]), np.array([3e3, 5e3, -7e3])
    spans = block.distributed_forces(points, [1], [0, lengths[1]], [*line @ axes[1], 0, 0, 0])
    spans += block.point_forces(points, [2], 0.3 * lengths[2], [*force @ axes[2], 0, 0, 0])
    model.load_case("L").span_forces[block] = spans
    ours = Solver(model).case("L")

    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for node, point in enumerate(points.tolist()):
        ops.node(node, *point)
    for node in (0, 4):
        ops.fix(node, *[1] * 6)
    for row, hinge in enumerate([(), ("-releasez", 2), (), ("-releasey", 1)]):
        ops.geomTransf("Linear", row, *axes[row, 2].tolist())
        properties = (0.1, MASSLESS.E, MASSLESS.G, 1e-3, 2e-3, 5e-3)
        ops.element("elasticBeamColumn", row, row, row + 1, *properties, row, *hinge)
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    ops.eleLoad("-ele", 1, "-type", "-beamUniform", line[1], line[2], line[0])
    ops.eleLoad("-ele", 2, "-type", "-beamPoint", force[1], force[2], 0.3, force[0])
    ops.analysis("Static", "-noWarnings")
    assert ops.analyze(1) == 0
    moved = [ops.nodeDisp(node) for node in range(5)]
    ends = np.reshape([ops.eleResponse(row, "localForce") for row in range(4)], (4, 2, 6))
    ops.wipe()
    np.testing.assert_allclose(ours.displacements, moved, atol=1e-11)
    signs = np.outer([-1, 1], [1, 1, 1, 1, -1, 1])
    np.testing.assert_allclose(ours.frame_forces, ends * signs, atol=1e-5)


def test_a_tripod_of_pinned_bars_carries_its_load_axially():
    angles = np.radians([10, 130, 250])
    model = Model(np.vstack([[0, 0, 4.0], 3 * np.c_[np.cos(angles), np.sin(angles), 0 * angles]]))
    pinned = [[0, 0, 0, 1, 1, 1], [0, 0, 0, 0, 1, 1]]
    section, cells = FrameSection.circle(0.1), np.array([[0, 1], [0, 2], [0, 3]])
    model.add(FrameBlock(cells=cells, material=MASSLESS, section=section, releases=pinned))
    model.fix([1, 2, 3], "ux uy uz")
    model.add_forces("P", 0, [0, 0, -12.0])
    forces = Solver(model).case("P").frame_forces
    np.testing.assert_allclose(forces, np.tile([-5.0, 0, 0, 0, 0, 0], (3, 2, 1)), atol=1e-9)


@pytest.mark.parametrize("degrees", [0, 30])
def test_a_hinge_where_both_members_are_released_is_no_mechanism(degrees):
    along = [np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), 0]
    model = Model(np.outer([0, 2, 4], along))
    releases = np.zeros((2, 2, 6), dtype=bool)
    releases[0, 1, 5] = releases[1, 0, 5] = True
    section, cells = FrameSection(0.1, 1e-3, 1e-3, 1e-3), np.array([[0, 1], [1, 2]])
    model.add(FrameBlock(cells=cells, material=MASSLESS, section=section, releases=releases))
    model.fix([0, 2])
    model.add_forces("P", 1, [0, 0, 1.0])
    assert Solver(model).case("P").displacements[1, 2] == pytest.approx(2**3 / (6 * 1e7))
