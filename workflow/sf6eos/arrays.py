"""The array type of the library, blocks that fit the CPU cache, and formulas for floats too."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def blocks(count: int, size: int) -> Iterator[slice]:
    """Consecutive slices of at most `size` items that cover `count` items."""
    for start in range(0, count, size):
        yield slice(start, min(start + size, count))


@dataclass(frozen=True, slots=True)
class Maths:
    """The functions that a formula needs, so that one text of it serves arrays and plain floats."""

    exp: Callable[[Any], Any]
    log: Callable[[Any], Any]
    sqrt: Callable[[Any], Any]
    maximum: Callable[[Any, Any], Any]
    copysign: Callable[[Any, Any], Any]
    where: Callable[[Any, Any, Any], Any]
    expm1: Callable[[Any], Any] = np.expm1
    atan: Callable[[Any], Any] = np.arctan


ARRAYS = Maths(np.exp, np.log, np.sqrt, np.maximum, np.copysign, np.where)
FLOATS = Maths(
    *(math.exp, math.log, math.sqrt, max, math.copysign),
    *(lambda test, yes, no: yes if test else no, math.expm1, math.atan),
)
