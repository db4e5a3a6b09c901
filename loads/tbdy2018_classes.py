"""The classes of use, seismic design and height of TBDY 2018, Tables 3.1 to 3.3."""

from bisect import bisect_left, bisect_right

_DESIGN_ACCELERATIONS = (0.33, 0.5, 0.75)  # The SDS from which DTS is 3, 2 and 1.
# By DTS: the greatest height, in m, of BYS 8 to BYS 2.
_STRONG = (7, 10.5, 17.5, 28, 42, 56, 70)
_HEIGHTS = {
    1: _STRONG,
    2: _STRONG,
    3: (10.5, 17.5, 28, 42, 56, 70, 91),
    4: (10.5, 17.5, 28, 42, 56, 91, 105),
}


def use_class(I: float) -> int:
    """Return the BKS of which an importance factor is at least the value. Table 3.1."""
    return 1 if I >= 1.5 else 2 if I >= 1.2 else 3


def design_class(SDS: float) -> int:
    """Return DTS from SDS at DD-2, without the "a" that it has with BKS 1. Table 3.2."""
    return 4 - bisect_right(_DESIGN_ACCELERATIONS, round(SDS, 9))


def height_class(height: float, DTS: int) -> int:
    """Return BYS. Table 3.3."""
    return 8 - bisect_left(_HEIGHTS[DTS], round(height, 6))
