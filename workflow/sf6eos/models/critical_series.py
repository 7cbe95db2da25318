"""The Taylor series of the regular part about the critical point.

It expands f = w t (ln w + regular sum), t = T/Tc, in D = w - 1 and tau = t - 1. Some of its
coefficients must vanish, or they would mask the power laws of the scaling term: seven in format 1,
and for new fits also that of D^7, which would mask the diameter. With those set exactly to zero,
the series keeps the digits that the direct sum loses to cancellation.
"""

import numpy as np

from sf6eos.arrays import Array
from sf6eos.errors import UnstableEquationError
from sf6eos.models.helmholtz import Potentials
from sf6eos.models.regular_terms import RegularTerms

# The powers of D and of tau whose coefficients vanish.
_VANISHING = np.array([(2, 0), (3, 0), (4, 0), (5, 0), (6, 0), (2, 1), (3, 1), (7, 0)])
FORMAT_1_CONSTRAINTS, CONSTRAINTS = 7, 8
# Inside this box the truncated series is exact to rounding.
REACH_TAU, REACH_D = 1e-3, 0.21
_LENGTH_D, _LENGTH_TAU = 52, 16
# A fit leaves about 1e-11 of a vanishing coefficient; far more means a wrong set of coefficients.
_CONSTRAINT_ROUNDING = 1e-7


def _log1p_series(length: int) -> Array:
    powers = np.arange(1, length)
    return np.concatenate([[0.0], -((-1.0) ** powers) / powers])


def _exp_series(series: Array) -> Array:
    """Row by row, the series of exp(s) from that of s."""
    weighted = series * np.arange(series.shape[1])
    result = np.zeros_like(series)
    result[:, 0] = np.exp(series[:, 0])
    for k in range(1, series.shape[1]):
        result[:, k] = (weighted[:, k:0:-1] * result[:, :k]).sum(axis=1) / k
    return result


def _series(terms: RegularTerms, length_D: int, length_tau: int) -> tuple[Array, Array, Array]:
    """Each term's series in D and in tau, and the coefficients of the ideal part w t ln w."""
    d, t = terms.exponents.T[:2]
    log_w = _log1p_series(length_D)
    in_D = np.outer(d + 1, log_w)
    in_D[:, :4] += terms.density_polynomial

    E = np.concatenate([[0.0], (-1.0) ** np.arange(1, length_tau)])
    E_powers = np.array([np.eye(length_tau)[0], E, np.convolve(E, E)[:length_tau]])
    in_tau = np.outer(1 - t, _log1p_series(length_tau)) + terms.temperature_polynomial @ E_powers

    ideal = np.zeros((length_D, length_tau))
    ideal[:, :2] = np.convolve(log_w, [1, 1])[:length_D, None]
    return _exp_series(in_D), _exp_series(in_tau), ideal


def series_coefficients(terms: RegularTerms, powers: Array) -> tuple[Array, Array]:
    """The coefficients of D^i tau^j for the rows (i, j) of `powers`, as `matrix @ n + ideal`."""
    i, j = powers.T
    in_D, in_tau, ideal = _series(terms, max(i.max() + 1, 4), max(j.max() + 1, 2))
    return (in_D[:, i] * in_tau[:, j]).T, ideal[i, j]


def constraint_rows(terms: RegularTerms) -> tuple[Array, Array]:
    """The eight conditions, as `matrix @ n == target`."""
    matrix, ideal = series_coefficients(terms, _VANISHING)
    return matrix, -ideal


class RegularSeries:
    """For coefficients n that meet the first `count` conditions."""

    def __init__(self, terms: RegularTerms, n: Array, count: int) -> None:
        in_D, in_tau, ideal = _series(terms, _LENGTH_D, _LENGTH_TAU)
        coefficients, vanishing = (in_D.T * n) @ in_tau + ideal, tuple(_VANISHING[:count].T)
        if np.abs(coefficients[vanishing]).max() > _CONSTRAINT_ROUNDING:
            raise UnstableEquationError("the coefficients violate the critical constraints")
        coefficients[vanishing] = 0
        # The part of f that is linear in D adds only a function of T to the pressure.
        self.background = coefficients[1] - coefficients[0]
        self.critical_pressure = float(self.background[0])
        self.background[0] = 0
        k = np.arange(2, _LENGTH_D)[:, None]
        curved = coefficients[2:]
        self.curved = np.array([curved, k * curved, k * (k - 1) * curved])

    def potentials(self, tau: Array, w: Array) -> Potentials:
        D = w - 1
        tau_powers = np.vander(tau, _LENGTH_TAU, increasing=True)
        D_powers = np.vander(D, _LENGTH_D - 2, increasing=True)
        energy, slope, curvature = np.einsum("knj,nj->kn", D_powers @ self.curved, tau_powers)
        chemical = slope * D
        pressure = w * chemical - energy * D * D
        return Potentials(chemical, pressure, curvature, tau_powers @ self.background)
