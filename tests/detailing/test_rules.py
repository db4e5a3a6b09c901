"""Bond lengths against the codes' well-known multiples of the diameter, worked by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from femshell.codes import CODES
from femshell.codes.tbdy2018 import TBDY2018
from femshell.design import rules
from femshell.design.footing_bars import chords


@pytest.mark.parametrize(
    ("code", "diameter", "fc", "fy", "horizontal", "multiple"),
    [
        # ACI 318-08 12.2.2 in its own units: 60 000/(25 √4000) and 60 000/(20 √4000).
        ("ACI307-08", 0.0159, 27.58e6, 413.7e6, False, 37.9),
        ("ACI307-08", 0.0254, 27.58e6, 413.7e6, False, 47.4),
        ("ACI307-08", 0.0254, 27.58e6, 413.7e6, True, 61.7),
        # TS 500 Eq. (9.1): 0.12 × 365/1.17.
        ("TS500", 0.016, 25e6, 420e6, False, 37.5),
        ("TS500", 0.016, 25e6, 420e6, True, 52.5),
        # EN 1992-1-1 with Table 3.1's fctk = 1.8 MPa: 435/(4 × 2.7), and over 0.7 or 0.92.
        ("EN1992-1-1", 0.02, 25e6, 500e6, False, 40.3),
        ("EN1992-1-1", 0.02, 25e6, 500e6, True, 57.5),
        ("EN1992-1-1", 0.04, 25e6, 500e6, False, 43.8),
    ],
)
def test_development_lengths(code, diameter, fc, fy, horizontal, multiple):
    # The metric ACI 318 rounds its 1.66 to 1.7.
    length = CODES[code].development(diameter, fc, fy, horizontal)
    assert length / diameter == pytest.approx(multiple, rel=0.025)


def test_the_strictest_code_counts(tube):
    both = rules.Rules(tube.changed({"design.code": ["TS500", "ACI307-08"]}), TBDY2018)
    assert both.cover == 0.05
    assert both.vertical_stock[0] == 0.014
    assert [float(s) for s in both.widest_vertical(np.array(0.3))] == [0.25, 0.25]
    # ACI 318 takes 1.3 × 45.1 × 20 mm, and TS 500 only 1.5 × 34.3 × 20 mm.
    assert both.lap(0.02, 30e6) == 1.2


@settings(max_examples=40, derandomize=True, deadline=None)
@given(area=st.floats(3e-4, 6e-3), stock=st.sampled_from(["metric", "US"]))
def test_spaced_bars_give_the_area_with_little_to_spare(tube, area, stock):
    own = rules.Rules(tube.changed({"detailing.bars": stock}))
    diameter, spacing = own.spaced(area, own.stock, 0.3)
    assert area * (1 - 1e-9) <= np.pi * diameter**2 / 4 / spacing <= 1.12 * area
    assert 3 * diameter - 1e-9 <= spacing <= 0.3 + 1e-9


@pytest.mark.parametrize("hole", [0.0, 2.5])
def test_a_mats_chords_fill_its_plan(hole):
    _, starts, ends = chords(6.0, hole, 0.15).T
    assert 0.15 * (ends - starts).sum() == pytest.approx(np.pi * (36 - hole**2), rel=0.005)
