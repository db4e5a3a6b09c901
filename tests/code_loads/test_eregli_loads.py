"""The Ereğli chimney on a coarse mesh, beside Bashir (2019)."""

import pytest
from pytest import approx

from benchmarks.studies.eregli import analyse, compare


@pytest.fixture(scope="module")
def cases():
    vortex = {"type": "vortex", "code": "EN1991-1-4", "wind": "W"}
    across = {f"loads.V{n}": vortex | {"mode": 1, "approach": n} for n in (1, 2)}
    coarse = {"mesh": {"around": 20, "size": 4.0}, "modal.modes": 30}
    modes = {"loads.V": vortex, "loads.second": vortex | {"mode": 2}}
    return analyse(coarse | across | modes)["cases"]


@pytest.fixture(scope="module")
def rows(cases):
    return {row.load: (alone, combined, row.published) for row, alone, combined in compare(cases)}


@pytest.mark.parametrize("load", ["E_TEC", "E", "E_ASCE", "E_EN"])
def test_spectra_give_the_published_moment_shear_and_tip(rows, load):
    _, combined, published = rows[load]
    assert combined == approx(published, rel=0.05)


@pytest.mark.parametrize(("load", "moment", "shear"), [("W", 74.9, 1040), ("W_ASCE", 88.6, 1211)])
def test_winds_give_the_codes_loads_which_the_study_overstates(rows, load, moment, shear):
    """The codes' values are those of a beam with T1 = 2.30 s (tests/loads)."""
    alone, _, published = rows[load]
    assert (alone.moment, alone.shear) == approx((moment, shear), rel=0.01)
    # The study's loads are larger, but its tip moves as far for each unit of base moment.
    assert alone.tip / alone.moment == approx(published.tip / published.moment, rel=0.06)


def test_vortex_shedding_agrees_with_a_beam_and_the_second_mode_governs(cases):
    moment = {name: abs(cases[name]["base"][4]) / 1e6 for name in ("V1", "V2", "V", "second")}
    # Approach 2 gives 36 MN·m at 0.085 m in smooth flow, and 0.073 m with 0.7 of its Ka.
    assert (moment["V1"], moment["V2"]) == approx((45, 36 * 0.073 / 0.085), rel=0.02)
    assert moment["V"] == approx(moment["second"]) and moment["V"] > moment["V1"]
