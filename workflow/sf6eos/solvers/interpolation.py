"""Lookup tables that start the iterations. No result is read from them unchecked.

They are plain NumPy because importing scipy.interpolate would double the start-up time.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from sf6eos.arrays import Array

_PANELS, _DEGREE = 288, 6
STRETCH = 100.0


def _coordinate(distance: Array) -> Array:
    """Logarithmic close to the critical point and linear far from it."""
    return np.log(distance) + STRETCH * distance


class DistanceTable:
    """Piecewise polynomials in the distance from the critical point, from 1e-18 to `reach`."""

    _NEAREST = 1e-18

    def __init__(self, function: Callable[[Array], Array], reach: float) -> None:
        self.origin, end = _coordinate(np.array([self._NEAREST, reach])).tolist()
        self.width = (end - self.origin) / _PANELS
        offsets = np.polynomial.chebyshev.chebpts1(_DEGREE + 1) / 2
        nodes = self.origin + self.width * (np.arange(_PANELS) + 0.5 + offsets[:, None]).ravel()
        logarithm = np.minimum(nodes, np.log(reach))
        for _ in range(60):  # Newton's method on a convex function, from above: it cannot fail
            linear = STRETCH * np.exp(logarithm)
            logarithm -= (logarithm + linear - nodes) / (1 + linear)
        values = function(np.exp(logarithm)).reshape(-1, _DEGREE + 1, _PANELS)
        self.coefficients = np.linalg.solve(np.vander(offsets), values)

    def __call__(self, distance: Array, rows: slice = slice(None)) -> Array:
        position = (_coordinate(np.maximum(distance, self._NEAREST)) - self.origin) / self.width
        panel = np.clip(position.astype(np.intp), 0, _PANELS - 1)
        offset = position - panel - 0.5
        coefficients = self.coefficients[rows]
        result = coefficients[:, 0].take(panel, axis=1)
        for power in range(1, _DEGREE + 1):
            result *= offset
            result += coefficients[:, power].take(panel, axis=1)
        return result

    @cached_property
    def _listed(self) -> list[list[list[float]]]:
        return self.coefficients.transpose(0, 2, 1).tolist()

    @cached_property
    def _by_panel(self) -> Array:
        return np.ascontiguousarray(self.coefficients.transpose(2, 0, 1))

    def all_at(self, distance: float) -> list[float]:
        """One value of every row."""
        position = (math.log(distance) + STRETCH * distance - self.origin) / self.width
        x = position - (panel := int(position)) - 0.5
        square = x * x
        cube = square * x
        powers = (cube * cube, cube * square, square * square, cube, square, x, 1.0)
        values: list[float] = self._by_panel[panel].dot(powers).tolist()
        return values

    def at(self, distance: float, row: int) -> float:
        """One value of one row, with no call to NumPy."""
        position = (math.log(distance) + STRETCH * distance - self.origin) / self.width
        panel = int(position)
        x, (a, b, c, d, e, f, g) = position - panel - 0.5, self._listed[row][panel]
        return (((((a * x + b) * x + c) * x + d) * x + e) * x + f) * x + g


def bilinear_at(table: Array, x: float, y: float) -> float:
    """One value of a square table, for 0 <= x, y < 1."""
    x, y = x * (len(table) - 1), y * (len(table) - 1)
    i, j = int(x), int(y)
    (a, b), (c, d) = table[i : i + 2, j : j + 2].tolist()
    near = a + (b - a) * (y - j)
    return float(near + (c + (d - c) * (y - j) - near) * (x - i))


def bilinear(table: Array, x: Array, y: Array) -> Array:
    """Interpolate the last two axes of `table`, which span 0 <= x, y <= 1."""
    rows, columns = table.shape[-2:]
    x, y = np.clip(x, 0, 1) * (rows - 1), np.clip(y, 0, 1) * (columns - 1)
    i, j = np.minimum(x.astype(np.intp), rows - 2), np.minimum(y.astype(np.intp), columns - 2)
    flat, corner = table.reshape(*table.shape[:-2], -1), i * columns + j
    a, b, c, d = (flat.take(corner + shift, axis=-1) for shift in (0, 1, columns, columns + 1))
    x, y = x - i, y - j
    near = a + (b - a) * y
    return near + (c + (d - c) * y - near) * x
