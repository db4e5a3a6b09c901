"""Single frames against statics, the unit-load method and textbook matrices."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.integrate import quad_vec

from femshell.elements.block import ElementLoads
from femshell.elements.frame import FrameBlock
from femshell.elements.frame_section import FrameSection
from femshell.errors import InputError, ModelError
from femshell.materials import Material

ALL = slice(None)
MATERIAL = Material(1000.0, 0.25, 2.0, alpha=1e-3)
SECTION = FrameSection(0.6, 0.03, 0.02, 0.05, 0.3, 0.4)
SLENDER = FrameSection(0.6, 0.03, 0.02, 0.05)
LENGTH = 3.0
SKEW = np.array([[1.0, 2.0, 3.0], [2.0, 4.0, 5.0]])
ALONG_X = np.array([[0.0, 0.0, 0.0], [LENGTH, 0.0, 0.0]])


def frame(section=SECTION, material=MATERIAL, **fields):
    return FrameBlock(cells=np.array([[0, 1]]), material=material, section=section, **fields)


def released(*dofs):
    return np.isin(np.arange(12), dofs).reshape(2, 6)


def carry(arm):
    """Move a local force and moment back along the member by ``arm``."""
    matrix = np.eye(6)
    matrix[4, 2], matrix[5, 1] = -arm, arm
    return matrix


def force_method(releases, offsets, factor, modifiers, applied, strain, breaks):
    """Return the stiffness and the holding forces at joint J, in local axes, from virtual work.

    ``applied(x)`` is the section force at x of the member as a cantilever from joint I.
    """
    young, shear = MATERIAL.E, MATERIAL.G
    rigidity = modifiers * [
        young * 0.6,
        shear * 0.3,
        shear * 0.4,
        shear * 0.03,
        young * 0.02,
        young * 0.05,
    ]
    zones = np.zeros((2, 6))
    for plane in ([1, 5], [2, 4]):
        zones[:, plane] = (offsets * np.where(releases[:, plane].any(axis=1), 1, factor))[:, None]

    def work(x):
        flexible = ((x > zones[0]) & (x < LENGTH - zones[1])) / rigidity
        unit = carry(LENGTH - x)
        return unit.T @ np.column_stack(
            [flexible[:, None] * unit, flexible * applied(x) + strain(x)]
        )

    points = [*zones[0], *(LENGTH - zones[1]), *breaks]
    total = quad_vec(work, 0, LENGTH, points=points, epsrel=1e-12)[0]
    hinges = [
        (end * LENGTH if dof in (0, 3) else (offsets[0], LENGTH - offsets[1])[end], dof)
        for end, dof in np.argwhere(releases)
    ]
    rows = np.reshape([carry(LENGTH - x)[dof] for x, dof in hinges], (-1, 6))
    inverse = np.linalg.inv(np.block([[total[:, :6], rows.T], [rows, np.zeros((len(rows),) * 2)]]))
    holding = -inverse @ np.r_[total[:, 6], [applied(x)[dof] for x, dof in hinges]]
    return inverse[:6, :6], holding[:6]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10**6), dofs=st.sets(st.integers(0, 11), max_size=5))
def test_stiffness_and_loads_follow_the_unit_load_method(seed, dofs):
    rng = np.random.default_rng(seed)
    fields = {
        "releases": released(*dofs),
        "offsets": rng.uniform(0, 0.8, 2),
        "rigid_factor": rng.uniform(),
        "modifiers": rng.uniform(0.5, 2, 6),
    }
    block = frame(angle=rng.uniform(-180, 180), **fields)
    assume(not block.errors(SKEW)["has releases that let it move freely"][0])
    turn = np.kron(np.eye(2), block.axes(SKEW)[0])
    at, (start, end) = rng.uniform(0, LENGTH), np.sort(rng.uniform(0, LENGTH, 2))
    point, line, heat = rng.normal(size=6), rng.normal(size=(2, 6)), 30 * rng.normal(size=(2, 3))

    def applied(x):
        low = np.clip(x, start, end)
        simpson = zip(np.linspace(low, end, 3), np.array([1, 4, 1]) * (end - low) / 6, strict=True)
        spread = sum(
            weight * carry(s - x) @ ([end - s, s - start] @ line) for s, weight in simpson
        ) / (end - start)
        return spread + (x < at) * carry(at - x) @ point

    def strain(x):
        mean, along2, along3 = MATERIAL.alpha * ([1 - x / LENGTH, x / LENGTH] @ heat)
        return np.array([mean, 0, 0, 0, along3, -along2])

    stiffness, holding = force_method(*fields.values(), applied, strain, [at, start, end])
    both_ends = np.hstack([-carry(LENGTH).T, np.eye(6)]) @ np.kron(np.eye(2), turn)
    expected = both_ends.T @ stiffness @ both_ends
    np.testing.assert_allclose(block.stiffness(SKEW, ALL)[0], expected, atol=1e-8)

    span = block.point_forces(SKEW, [0], at, point @ turn)
    span += block.distributed_forces(SKEW, [0], [start, end], line @ turn)
    root = carry(LENGTH) @ holding + applied(0.0)
    forces = span + block.thermal_forces(SKEW, heat[None])
    np.testing.assert_allclose(forces[0] @ turn.T, [root, -holding], atol=1e-8)
    ends = block.stresses(SKEW, ALL, np.zeros((1, 2, 6)), ElementLoads(heat[None], span))
    np.testing.assert_allclose(ends[0, 0] * [1, 1, 1, 1, -1, 1], [root, holding], atol=1e-8)


@pytest.mark.parametrize(
    ("toward", "angle", "second", "third"),
    [
        ([1, 0, 0], 0, [0, 0, 1], [0, -1, 0]),
        ([0, 1, 0], 90, [1, 0, 0], [0, 0, -1]),
        ([0, 0, 1], 0, [1, 0, 0], [0, 1, 0]),
        ([0, 0, 1], 90, [0, 1, 0], [-1, 0, 0]),
        ([0, 0, -1], 0, [1, 0, 0], [0, -1, 0]),
        ([0, 9e-4, 1], 0, [1, 0, 0], [0, 1, 0]),
        ([0, 11e-4, 1], 0, [0, -1, 0], [1, 0, 0]),
        ([3, 0, -4], 0, [0.8, 0, 0.6], [0, -1, 0]),
    ],
)
def test_local_axes_are_those_of_sap2000(toward, angle, second, third):
    axes = frame(angle=angle).axes(np.array([[0.0, 0, 0], toward]))[0]
    np.testing.assert_allclose(axes[1:], [second, third], atol=2e-3)


def test_self_weight_hogs_a_clamped_beam():
    block = frame(weight_factor=2.0)
    load = 2 * 0.6 * MATERIAL.unit_weight * LENGTH
    weight = block.gravity_forces(ALONG_X, np.array([0, 0, -1.0]))
    ends = block.stresses(ALONG_X, ALL, np.zeros((1, 2, 6)), ElementLoads(forces=weight))[0, 0]
    hogging = -load * LENGTH / 12
    expected = [[0, -load / 2, 0, 0, 0, hogging], [0, load / 2, 0, 0, 0, hogging]]
    np.testing.assert_allclose(ends, expected, atol=1e-12)


@pytest.mark.parametrize(("factor", "tip"), [(0.0, 0.39951), (1.0, 0.35197)])
def test_end_offsets_as_in_csi_example_1_010(factor, tip):
    section = FrameSection.rectangle(18, 12)
    block = frame(section, Material(4320, 0.2), offsets=[6, 0], rigid_factor=factor)
    stiffness = block.stiffness(ALONG_X * 48, ALL)[0, 6:, 6:]
    assert 10 * np.linalg.inv(stiffness)[2, 2] == pytest.approx(tip, abs=6e-6)


def test_a_truss_bar_has_exactly_no_other_stiffness_and_stiffens_as_a_string():
    block = frame(releases=released(3, 4, 5, 10, 11))
    assert np.count_nonzero(block.stiffness(ALONG_X, ALL)) == 4
    moved = np.hstack([ALONG_X, 0 * ALONG_X]) / 600  # A unit tension.
    string = np.kron([[1, -1], [-1, 1]], np.diag([0, 1, 1, 0, 0, 0])) / LENGTH
    geometric = block.geometric_stiffness(ALONG_X, ALL, moved, ElementLoads())[0]
    np.testing.assert_allclose(geometric, string, atol=1e-12)


def test_a_point_load_along_a_member_overturns_it_from_its_own_height():
    block = frame()
    span = block.point_forces(ALONG_X, [0], 0.5, [-1, 0, 0, 0, 0, 0])
    moved = np.array([np.zeros(6), [-0.5 / 600, 0, 0, 0, 0, 0]])
    tilt = np.array([0, 0, 0, 0, 0, 1, 0, LENGTH, 0, 0, 0, 1])
    geometric = block.geometric_stiffness(ALONG_X, ALL, moved, ElementLoads(forces=span))[0]
    assert tilt @ geometric @ tilt == pytest.approx(-0.5)


def test_consistent_mass_of_a_slender_beam_is_the_textbook_matrix():
    mass = frame(SLENDER).consistent_mass(ALONG_X, ALL)[0]
    table = [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]
    scale, dofs = np.array([1, LENGTH, 1, LENGTH]), [1, 5, 7, 11]
    expected = 2 * 0.6 * LENGTH / 420 * np.outer(scale, scale) * table
    np.testing.assert_allclose(mass[np.ix_(dofs, dofs)], expected)


def test_consistent_mass_has_the_inertia_of_the_rigid_bar():
    block = frame(releases=released(5, 8), offsets=[0.2, 0.4], rigid_factor=0.5, mass_factor=3.0)
    axes = block.axes(SKEW)[0]
    spins = [np.hstack([np.cross(axis, SKEW - SKEW[0]), [axis] * 2]).ravel() for axis in axes]
    inertia = np.einsum("ai,ij,aj->a", spins, block.consistent_mass(SKEW, ALL)[0], spins)
    bar = 0.6 * LENGTH**2 / 3
    np.testing.assert_allclose(inertia, 6 * LENGTH * np.array([0.07, bar + 0.02, bar + 0.05]))


def test_sections():
    bar, tube = FrameSection.circle("20 cm"), FrameSection.pipe(2.0, 0.002)
    assert (bar.area, bar.i33, bar.torsion) == pytest.approx(np.pi * np.array([1e-2, 25e-6, 5e-5]))
    assert (bar.shear2 / bar.area, tube.shear3 / tube.area) == pytest.approx((6 / 7, 0.5), 1e-4)
    assert tube.i22 == pytest.approx(np.pi / 64 * (2**4 - 1.996**4))
    odd = np.arange(1, 99, 2)
    for depth in (1.0, 1.2, 2.0, 10.0):  # Saint-Venant's series.
        series = (
            1 - 192 / np.pi**5 / depth * (np.tanh(odd * np.pi * depth / 2) / odd**5).sum()
        ) / 3
        assert FrameSection.rectangle(1, depth).torsion == pytest.approx(series * depth, 5e-3)


@pytest.mark.parametrize("dofs", [(0, 6), (1, 7), (2, 8), (3, 9), (4, 10, 2), (5, 11, 7)])
def test_unstable_releases_are_a_fault(dofs):
    block = frame(releases=released(*dofs), labels=["B7"])
    assert block.errors(SKEW)["has releases that let it move freely"][0]
    with pytest.raises(ModelError, match="frame B7 has releases"):
        block.point_forces(SKEW, [0], 1.0, np.ones(6))


def test_members_without_length_are_faults():
    assert frame().errors(SKEW[[0, 0]])["has no length"][0]
    assert frame(offsets=[1, 2]).errors(SKEW)["has end offsets that leave no clear length"][0]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: FrameSection(1, 1, -1, 1), "i22"),
        (lambda: FrameSection(np.nan, 1, 1, 1), "area"),
        (lambda: FrameSection.pipe(1.0, 0.6), "at most the radius"),
        (lambda: FrameSection.rectangle(0, 1), "depth"),
        (lambda: frame(angle=[1, 2]), "angle"),
        (lambda: frame(offsets=-0.1), "negative"),
        (lambda: frame(rigid_factor=1.5), "0 to 1"),
        (lambda: frame().point_forces(SKEW, [0], 3.1, np.ones(6)), "outside its frame"),
        (lambda: frame().point_forces(SKEW, [1], 1.0, np.ones(6)), "rows from 0 to 0"),
        (lambda: frame().point_forces(SKEW, [0], 1.0, 5.0), "Fx Fy Fz"),
        (lambda: frame().distributed_forces(SKEW, [0], [2, 1], np.ones(6)), "before it starts"),
    ],
)
def test_bad_input_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
