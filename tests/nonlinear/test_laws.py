"""The cyclic laws, on a bar of one slice that is pulled and pushed."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from femshell.model.joints import Links
from femshell.nonlinear.analysis import drive_rows
from femshell.nonlinear.fibres import GAUGES, FibreGroup
from femshell.nonlinear.laws import ConcreteLaw, SteelLaw
from femshell.nonlinear.marcher import Marcher
from femshell.nonlinear.slices import Slice
from femshell.nonlinear.stick import Stick

CONCRETE, STEEL = ConcreteLaw.plain(30e9, 30e6, 3e6), SteelLaw(420e6, 0.01)


def stresses(law, strains):
    """A stiff spring beside the bar keeps it straight, and stable as it softens."""
    fibres = FibreGroup(law, GAUGES[::8], np.full(4, 0.25))
    points = np.array([[0.0, 0, 0], [0, 0, 1]])
    bar = Slice((0, 1), points.mean(axis=0), 1.0, (fibres,), (1e9, 1e9), 1.0, GAUGES, GAUGES)
    springs = Links(np.array([[0], [1]]), np.array([1e22, 1e13])[:, None, None] * np.eye(6), points)
    marcher = Marcher(Stick(points, np.arange(2), [bar], [springs], [], [], np.zeros((2, 6))))
    pull = np.outer([0, 1], np.eye(6)[2])
    marcher.aim(pull, pull)
    drive = drive_rows(len(strains) + 1)
    drive[:, 4] = np.r_[0, strains]
    return marcher.march(drive, 0.0).force[:, 0, 2]


def path(*turns, steps=40):
    ends = zip([0, *turns], turns, strict=False)
    return np.concatenate([np.linspace(a, b, steps + 1)[1:] for a, b in ends])


def test_concrete_follows_its_parabola_and_softens_to_a_fifth():
    found = stresses(CONCRETE, [-0.001, -0.002, -0.004, -0.006, -0.01])
    assert found == approx(-30e6 * np.array([0.75, 1.0, 0.6, 0.2, 0.2]), rel=1e-6)


def test_concrete_cracks_at_ft_and_masonry_takes_no_tension():
    assert stresses(CONCRETE, [1e-4, 6e-4, 2e-3]) == approx([3e6, 1.5e6, 0], abs=10)
    masonry = ConcreteLaw.plain(5e9, 8e6, 0.0)
    assert stresses(masonry, [1e-3, -1.6e-3, 1e-3]) == approx([0, -6e6, 0], abs=10)


def test_steel_reaches_fu_at_rupture():
    assert stresses(SteelLaw.reaching(420e6, 550e6), path(0.08))[-1] == approx(550e6, rel=1e-6)


def test_frp_is_elastic_until_it_debonds_whatever_was_compressed():
    found = stresses(ConcreteLaw.sheet(200e9, 0.004), [-0.002, 0.003, 0.007])
    assert found == approx([0, 600e6, 0], abs=1e3)


def test_a_confined_core_has_manders_strength_and_loses_it_once_its_hoops_break():
    # Mander, Priestley and Park (1988), Eq. (29): a pressure of 0.1 fc gives 1.565 fc.
    law, ultimate = CONCRETE.confined(3e6, 6e6)
    strains = path(-ultimate, -ultimate - 0.006, steps=400)
    found = -stresses(law, strains)
    assert found.max() == approx(1.565 * 30e6, rel=1e-3)
    assert ultimate == approx(0.004 + 1.4 * 6e6 * 0.08 / (1.565 * 30e6), rel=1e-3)
    assert found[399] > 0.9 * found.max() and found[-1] == approx(0.2 * found.max(), rel=1e-3)


@given(st.floats(1e-7, 0.002), st.floats(-0.004, 0.006))
def test_steel_goes_on_along_its_curve_after_a_small_reversal(back, turn):
    """Menegotto and Pinto's own rule starts a new curve there, which overshoots by up to half."""
    steady = stresses(STEEL, path(0.01, -0.01, turn, turn + 0.001))[-1]
    shaken = stresses(STEEL, path(0.01, -0.01, turn, turn - back, turn + 0.001))[-1]
    assert shaken == approx(steady, abs=1e3)


def test_a_bar_breaks_when_its_life_is_used():
    """Mander, Panthaki and Kasalanati: an amplitude of 0.0795 (2N)^-0.448 takes 2N reversals."""
    amplitude, law = 0.0795 * 6.5**-0.448, SteelLaw(420e6, fatigue=0.0795)
    found = np.abs(stresses(law, path(*(amplitude * (-1) ** np.arange(9))))[39::40])
    assert found[:8].min() > 420e6 and found[8] < 1e6  # The first stroke is only half of one.


TURNS = st.lists(st.floats(0.0011, 0.008), min_size=2, max_size=6)


@given(TURNS, st.sampled_from([CONCRETE, STEEL]), st.sampled_from([-1, 1]))
def test_any_cycles_give_the_stresses_of_opensees(turns, law, sign):
    ops = pytest.importorskip("openseespy.opensees")
    from benchmarks.nonlinear.peer import define_material

    strains = path(*(sign * (-1) ** n * turn for n, turn in enumerate(turns)))
    ops.wipe()
    define_material(1, law)
    ops.testUniaxialMaterial(1)
    expected = [(ops.setStrain(strain), ops.getStress())[1] for strain in strains]
    # Our steel does not count a reversal below half its yield strain, where it is straight.
    assert stresses(law, strains) == approx(expected, abs=8e6 if law is STEEL else 1e3)


@given(TURNS, st.sampled_from([CONCRETE, STEEL]))
def test_no_cycles_give_back_more_work_than_they_took(turns, law):
    strains = np.r_[0, path(*((-1) ** n * turn for n, turn in enumerate(turns)))]
    assert np.trapezoid(np.r_[0, stresses(law, strains[1:])], strains) > 0
