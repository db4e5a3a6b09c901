"""A cached property that two threads can work out at once, each for an object of its own."""

import functools
from contextlib import nullcontext
from typing import TYPE_CHECKING

__all__ = ["cached_property"]

if TYPE_CHECKING:
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        """In Python 3.11 the standard one has a single lock for all objects of a class."""

        def __init__(self, function: object) -> None:
            super().__init__(function)
            self.lock = nullcontext()
