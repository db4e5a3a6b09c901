"""Tapers, end springs, insertion points, loads to frames and units, against beam theory."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad

import femshell as fs
from tests.sap2000.texts import (
    CANTILEVER,
    HEAD,
    I22,
    I33,
    MODAL,
    SECTION,
    E,
    X,
    Y,
    Z,
    force,
    frames,
    held,
    joints,
    static,
    table,
)
from tests.sap2000.texts import LENGTH as L

INCH = 0.0254
SECTIONS = "FRAME SECTION PROPERTIES 01 - GENERAL"


@pytest.mark.parametrize(("variation", "power"), [("Linear", 1), ("Parabolic", 2), ("Cubic", 3)])
def test_a_tapered_cantilever(run, variation, power):
    outcome = run(
        CANTILEVER.replace("AnalSect=S", "AnalSect=T"),
        table(SECTIONS, "SectionName=T Shape=Nonprismatic"),
        table(SECTIONS, f"SectionName=D Material=C {SECTION.replace('I33=0.003', 'I33=0.024')}"),
        table(
            "FRAME SECTION PROPERTIES 05 - NONPRISMATIC",
            f"SectionName=T StartSect=D EndSect=S EI33Var={variation}",
        ),
        force(2, "F3=1000"),
    )

    def curvature(x):
        return (
            1000
            * (L - x)
            / E
            / np.interp(x, (0, L), np.array([0.024, I33]) ** (1 / power)) ** power
        )

    assert outcome.moved(2)[Z] == approx(quad(lambda x: curvature(x) * (L - x), 0, L)[0], rel=1e-3)


def test_springs_at_a_released_end(run):
    outcome = run(
        CANTILEVER,
        table("FRAME RELEASE ASSIGNMENTS 1 - GENERAL", "Frame=1 PI=Yes V2I=Yes M3I=Yes"),
        table("FRAME RELEASE ASSIGNMENTS 2 - PARTIAL FIXITY", "Frame=1 PI=1e8 V2I=2e6 M3I=3e7"),
        force(2, "F1=1000 F3=1000"),
    )
    flexibility = [1 / 1e8 + L / (E * 0.1), 1 / 2e6 + L**2 / 3e7 + L**3 / (3 * E * I33)]
    assert outcome.moved(2)[[X, Z]] == approx(1000 * np.array(flexibility))


def test_a_product_of_inertia_bends_a_frame_sideways(run):
    moved = run(CANTILEVER.replace(SECTION, f"{SECTION} I23=0.001"), force(2, "F3=1000")).moved(2)
    along2, along3 = np.linalg.solve([[I33, 1e-3], [1e-3, I22]], [1000 * L**3 / (3 * E), 0])
    assert moved[[Z, Y]] == approx([along2, -along3])


def test_a_tee_hangs_from_its_top(run):
    tee = CANTILEVER.replace(SECTION, "Shape=Tee t3=0.5 t2=0.6 tf=0.1 tw=0.3")
    inserted = table("FRAME INSERTION POINT ASSIGNMENTS", 'Frame=1 CardinalPt="8 (top center)"')
    forces = run(tee, inserted, force(2, "F1=1000")).rows("frame_forces")
    assert forces[0, [0, 5]] == approx([1000, -1000 * (0.06 * 0.05 + 0.12 * 0.3) / 0.18])


def test_units_of_their_own(run):
    units = ("Coordinates Units=m UnitsCurr=No", '"Stress Input" Units=N/mm2', "Force Units=KN")
    formats = table("DATABASE FORMAT TYPES", *(f"FormatType={row}" for row in units))
    outcome = run(CANTILEVER.replace("E1=3E+10", "E1=30000"), formats, force(2, "F3=1"))
    assert outcome.moved(2)[Z] == approx(1000 * L**3 / (3 * E * I33))


def panel(points, way):
    return (
        HEAD
        + joints(*points)
        + frames((1, 2), (2, 3), (3, 4), (4, 1))
        + held(1, 2, 3, 4)
        + table("CONNECTIVITY - AREA", "Area=1 Joint1=1 Joint2=2 Joint3=3 Joint4=4")
        + table("AREA SECTION ASSIGNMENTS", "Area=1 Section=None")
        + table(
            "AREA LOADS - UNIFORM TO FRAME",
            f'Area=1 LoadPat=P Dir=Gravity UnifLoad=1 DistType="{way}"',
        )
    )


@pytest.mark.parametrize(
    ("way", "totals"), [("Two way", [8, 4, 8, 4]), ("One way", [0, 12, 0, 12])]
)
def test_a_slab_hands_its_load_to_its_beams(run, way, totals):
    outcome = run(panel([(0, 0, 0), (6, 0, 0), (6, 4, 0), (0, 4, 0)], way))
    shears = outcome.rows("frame_forces")[:, 1].reshape(4, 2)
    assert np.diff(shears).ravel() == approx(totals, abs=1e-7)


@settings(max_examples=25)
@given(
    st.lists(st.integers(-9, 9), min_size=8, max_size=8), st.sampled_from(["One way", "Two way"])
)
def test_no_load_is_lost_on_any_convex_slab(tmp_path_factory, shifts, way):
    x, y = (np.array([[0, 0], [6, 0], [6, 4], [0, 4]]) + np.reshape(shifts, (4, 2)) / 10).T
    path = tmp_path_factory.getbasetemp() / "panel.s2k"
    path.write_text(panel(zip(x, y, 0 * x, strict=True), way) + "END TABLE DATA")
    area = (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2
    assert fs.read_sap2000(path).run()["cases"]["P"]["base"][Z] == approx(area)


def test_a_plane_frame_that_could_fall_over_runs_in_its_plane(run):
    arch = HEAD + joints((0, 0, 0), (2, 0, 2), (4, 0, 0)) + frames((1, 2), (2, 3)) + MODAL
    pins = held(1, 3, dofs="U1=Yes U2=Yes U3=Yes")
    outcome = run(arch, pins, force(2, "F3=-10"), static("SIDE"), force(2, "F2=1", "SIDE"))
    assert outcome.reaction(1)[Z] == approx(5)
    assert "out of the XZ plane" in outcome.document["skipped"]["SIDE"]
    assert "analysed as a plane frame" in outcome.warnings


def test_a_beam_that_is_free_to_twist_is_refused_by_its_own_joint(refusal):
    beam = HEAD + joints((0, 0, 0), (4, 0, 0)) + frames((1, 2))
    offset = table("FRAME INSERTION POINT ASSIGNMENTS", "Frame=1 JtOffsetYI=0.2 JtOffsetYJ=0.2")
    message = refusal(beam, offset, held(1, 2, dofs="U1=Yes U2=Yes U3=Yes"))
    assert "joint 1 at (0, 0, 0) moves in direction rx" in message


@pytest.mark.parametrize(
    ("name", "case", "joint", "direction", "expected", "margin"),
    [
        ("sap2000-more/plate-thin", "Q", 41, Z, -0.6959105e-3, 1e-6),
        ("sap2000-more/slab", "Q", 50, Z, -12.365164e-3, 1e-6),
        ("sap2000-more/slab-with-beams", "Q", 50, Z, -2.4950251e-3, 1e-6),
        ("sap2000-more/wall", "Q", 77, X, 0.152791e-3, 2e-3),
        # w L⁴/8EI + w L²/2GAs, and the two springs' w L/k and w L³/2k.
        ("sap2000-more/1-008", "1", 2, Z, -0.80360 * INCH, 1e-4),
        # P e L²/2EI with e = 21 in.
        ("sap2000-more/1-011", "1", 2, Z, -10 * 21 * 120**2 / (2 * 3600 * 5832) * INCH, 1e-6),
    ],
)
def test_public_models(run, shared, name, case, joint, direction, expected, margin):
    outcome = run(shared / f"{name}.s2k")
    assert outcome.moved(joint, case)[direction] == approx(expected, rel=margin)
    assert (outcome.document["skipped"], outcome.document["solver_checks"]["passed"]) == ({}, True)


@pytest.mark.parametrize(
    ("name", "count"), [("chimney-250m", 15), ("truss", 1), ("two-storeys", 1), ("1-006a", 7)]
)
def test_public_models_run_whole(run, shared, name, count):
    document = run(shared / "sap2000-more" / f"{name}.s2k").document
    assert (len(document["cases"]), document["skipped"]) == (count, {})
    assert document["solver_checks"]["passed"]


def test_csi_nonprismatic_cantilever(run, shared):
    """Four segments of 36 in, by the unit-load method. The file switches shear strain off."""
    segments = [(30, 24, 1), (18, 18, 1), (24, 12, 2), (12, 18, 3)]

    def work(x):
        first, last, power = segments[int(x // 36)]
        roots = np.array([first, last]) ** (3 / power)
        inertia = np.interp(x % 36, (0, 36), roots) ** power
        return (144 - x) ** 2 / (3600 * inertia)

    expected = -5 * quad(work, 0, 144, points=(36, 72, 108))[0] * INCH
    assert run(shared / "sap2000-more/1-006a.s2k").moved(2, "4")[Z] == approx(expected, rel=1e-3)


def test_csi_tie_and_tunnel(run, shared):
    moments = run(shared / "sap2000-more/1-016e.s2k").rows("frame_forces", case="1")[:, 5]
    assert moments == approx([0, 1299.1, 1299.1, 0], rel=5e-3, abs=1e-6)
    periods = run(shared / "sap2000-more/tunnel.s2k").periods
    assert periods[:4] == approx([5.020286, 2.157644, 1.986327, 1.736408], abs=1e-6)


def test_tapers_springs_and_angles_are_written_and_read_back(tmp_path):
    read = fs.read_sap2000(Path(__file__).with_name("storey.s2k"))
    read.model.cases = {"LATERAL": read.model.cases["LATERAL"]}
    fs.write_sap2000(read.model, tmp_path / "again.s2k")
    before, after = (
        model.solve(modes=3)
        for model in (read.model, fs.read_sap2000(tmp_path / "again.s2k").model)
    )
    moved = before.cases["LATERAL"].displacements
    assert after.cases["LATERAL"].displacements[: len(moved)] == approx(moved, rel=1e-6, abs=1e-12)
    assert after.modes.periods == approx(before.modes.periods)
