"""The critical point of an analytic thermal equation: dP/dn = d2P/dn2 = 0."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import root

from sf6eos.arrays import Array
from sf6eos.errors import NotConvergedError

_RADIUS, _NODES = 0.04, 24


def critical_point(
    pressure: Callable[[Array, Array], Array], T_start: float, n_start: float
) -> tuple[float, float, float]:
    """Tc, nc and Pc. `pressure(T, n)` must take complex n: Cauchy's formula differentiates it."""
    circle = 1 + _RADIUS * np.exp(2j * np.pi * np.arange(_NODES) / _NODES)

    def taylor(x: Array) -> Array:
        values = pressure(np.array(T_start * x[0]), n_start * x[1] * circle)
        return np.fft.fft(values).real[:4] / _NODES / _RADIUS ** np.arange(4)

    scale = abs(float(pressure(np.array(T_start * 1.1), np.array(n_start))))
    with np.errstate(all="ignore"):
        for start in (1.0, 1.05, 1.15):
            x = root(lambda x: taylor(x)[1:3] / scale, [start, 1.0], tol=1e-12).x
            P, slope, curvature, cubic = taylor(x)
            if max(abs(slope), abs(curvature)) < 1e-9 * P and cubic > 0 and x.min() > 0:
                return float(T_start * x[0]), float(n_start * x[1]), float(P)
    raise NotConvergedError(f"no critical point was found near T = {T_start:g}, n = {n_start:g}")
