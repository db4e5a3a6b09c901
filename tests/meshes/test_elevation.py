"""The cut along the axis, which the report and the drawings share."""

import numpy as np
from pytest import approx

from meshes import Balcony, Opening, Segment, TowerGeometry
from meshes.elevation import Elevation

TOWER = TowerGeometry(
    (Segment(10, (4, 4), (0.3, 0.3)), Segment(5, (3, 3), (0.2, 0.2))),
    openings=(Opening(2, 3, angle=0, width=1.0),),
    balconies=(Balcony(10, 0.8, 0.2),),
)


def areas(cut, kind):
    outlines = [points for points, own in cut.strokes() if own == kind]
    return sum(abs((np.conj(each[:-1]) * each[1:]).imag.sum()) / 2 for each in outlines)


def test_a_cut_through_a_door_leaves_it_out_of_the_concrete():
    walls, slab = 2 * (10 * 0.3 + 5 * 0.2), 2 * (2.8 - 1.5) * 0.2
    assert areas(Elevation(TOWER), "cut") == approx(walls + slab - 3 * 0.3)
    assert areas(Elevation(TOWER), "reveal") == approx(3 * 0.3)
    assert areas(Elevation(TOWER, right=90), "cut") == approx(walls + slab)


def test_a_door_is_near_from_its_own_side_and_far_from_the_other():
    assert areas(Elevation(TOWER, right=90), "near") == approx(3 * 1.0)
    assert areas(Elevation(TOWER, right=270), "far") == approx(3 * 1.0)
