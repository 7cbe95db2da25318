"""The integral that turns a scaling equation of state into a free energy."""

import numpy as np
from scipy.special import beta, betainc, hyp2f1

from sf6eos.arrays import Array


def power_antiderivative(tau: Array, u: Array, g: float, p: float, sign: int = 1) -> Array:
    """The antiderivative of u^(p-1) (tau + u)^g by u that has no constant term at large u.

    Where tau + u < 0 the power is continued as `sign` |tau + u|^g. The hypergeometric forms sum
    series (7) and (14) of Bezverkhy et al., which themselves diverge in part of the range.
    """
    tau, u = np.broadcast_arrays(tau, u)
    s, result = g + p, np.where((tau == 0) & (u == 0), 0.0, np.nan)
    far = u > np.abs(tau)
    hot, cold = ~far & (tau > 0), ~far & (tau < 0)
    result[far] = u[far] ** s / s * hyp2f1(-g, -s, 1 - s, -tau[far] / u[far])
    t, v = tau[hot], u[hot]
    result[hot] = v**p * t**g / p * hyp2f1(-g, p, 1 + p, -v / t) - t**s * beta(p, -s)
    t, v = -tau[cold], u[cold]
    inside = beta(g + 1, p) * betainc(g + 1, p, 1 - v / t)
    result[cold] = -(t**s) * (beta(g + 1, -s) + sign * inside)
    return result
