"""A call or a jump in a loop over fibres would make it scalar."""

import re

import numba
import numpy as np
import pytest

from femshell.nonlinear.fibre_kernels import Patches, add_concrete, commit_concrete
from femshell.nonlinear.steel_kernels import _bend_curves, add_steel

TABLE, ROW, SINGLE = np.zeros((2, 2)), np.zeros(2), np.zeros((2, 2), np.float32)
PATCHES = Patches(TABLE.astype(np.int64), TABLE, TABLE, TABLE, TABLE)


@pytest.mark.parametrize(
    ("kernel", "arguments", "number"),
    [
        (add_concrete, (PATCHES, TABLE, 0.0, TABLE), "double"),
        (commit_concrete, (PATCHES, TABLE, ROW), "double"),
        (add_steel, (PATCHES, TABLE, ROW.astype(np.int64), TABLE, TABLE, SINGLE), "double"),
        (_bend_curves, (SINGLE, np.uint64(0), np.uint64(2)), "float"),
    ],
    ids=["add_concrete", "commit_concrete", "add_steel", "bend_curves"],
)
def test_the_loops_over_fibres_compile_to_vector_instructions(kernel, arguments, number):
    signature = tuple(map(numba.typeof, arguments))
    kernel.compile(signature)
    code = kernel.inspect_llvm(signature)
    assert "vector.body" in code and re.search(rf"fmul [a-z ]*<\d+ x {number}>", code)
