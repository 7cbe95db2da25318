"""The scaling function a(x), after Rykov et al., with constants from Schofield's linear model.

With D = rho/rho_c - 1, tau = T/Tc - 1, B0 the coexistence amplitude, m = (|D|/B0)^(1/beta) and
X_i = tau + x_i m, the singular free energy is

    S = { B0^2 [A (X_1^(2-alpha) - (x1/x2) X_2^(2-alpha)) + C m^(2-alpha)] + D^2 X_3^gamma } / 2
"""

from typing import NamedTuple

import numpy as np

from sf6eos.arrays import Array

ALPHA = 0.11
BETA = 0.3255
GAMMA = 2 - ALPHA - 2 * BETA
DELTA = 1 + GAMMA / BETA

LINEAR_B2 = (GAMMA - 2 * BETA) / (GAMMA * (1 - 2 * BETA))
LINEAR_K = (LINEAR_B2 - 1) ** BETA
# The least-squares match of the linear model's universal ratios.
X1, X2, X3 = 2.7587, 13.328, 5.47

_Q = 2 - ALPHA
# A gives the linear model's cv amplitude.
AMPLITUDE_A = -(LINEAR_K**2 * GAMMA * (GAMMA - 1)) / (
    ALPHA * LINEAR_B2 * _Q * (1 - ALPHA) * (1 - X1 / X2)
)


def _constant_for_coexistence() -> float:
    """C from equal chemical potentials at x = -1: (2 - alpha) a(-1) + a'(-1) = 0."""

    def power_term(shift: float, power: float) -> float:
        return _Q * (shift - 1) ** power + power * (shift - 1) ** (power - 1)

    pair = power_term(X1, _Q) - X1 / X2 * power_term(X2, _Q)
    return -(AMPLITUDE_A * pair + power_term(X3, GAMMA)) / _Q


CONSTANT_C = _constant_for_coexistence()


class Surface(NamedTuple):
    """A function of D and tau with its first and second partial derivatives."""

    value: Array
    D: Array
    DD: Array
    tau: Array
    tau_tau: Array
    D_tau: Array


def singular_energy(tau: Array, D: Array, B0: float) -> Surface:
    """S and its derivatives; NaN in the middle of the dome, where X_1 < 0."""
    # The floor keeps 0/0 away from the critical isochore and is far below one ulp of density.
    magnitude = np.maximum(np.abs(D), 1e-30)
    D = np.copysign(magnitude, D)
    log_m = np.log(magnitude / B0) / BETA
    m = np.exp(log_m)
    m_D = m / (BETA * D)
    m_DD = m_D * (1 / BETA - 1) / D
    first, second, third = tau + X1 * m, tau + X2 * m, tau + X3 * m

    # The bracket H(tau, m), built up from its second derivatives.
    scale = B0**2 / 2 * _Q * (_Q - 1)
    with np.errstate(invalid="ignore", divide="ignore"):
        p1 = scale * AMPLITUDE_A * np.exp(-ALPHA * np.log(first))
        p2 = -scale * AMPLITUDE_A * X1 / X2 * np.exp(-ALPHA * np.log(second))
        Y_2 = GAMMA * (GAMMA - 1) / 2 * np.exp((GAMMA - 2) * np.log(third))
    p0 = scale * CONSTANT_C * np.exp(-ALPHA * log_m)
    q1, q2, q0 = p1 * first, p2 * second, p0 * m
    H = (q1 * first + q2 * second + q0 * m) / (_Q * (_Q - 1))
    H_m = (X1 * q1 + X2 * q2 + q0) / (_Q - 1)
    H_mm = X1**2 * p1 + X2**2 * p2 + p0

    # Y = X_3^gamma / 2 and its derivatives by X_3.
    Y_1 = Y_2 * third / (GAMMA - 1)
    Y = Y_1 * third / GAMMA
    square = D * D
    square_Y_1, square_Y_2, D_Y_1 = square * Y_1, square * Y_2, D * Y_1
    S_m = H_m + X3 * square_Y_1
    return Surface(
        value=H + square * Y,
        D=S_m * m_D + 2 * D * Y,
        DD=((H_mm + X3**2 * square_Y_2) * m_D + 4 * X3 * D_Y_1) * m_D + S_m * m_DD + 2 * Y,
        tau=(q1 + q2) / (_Q - 1) + square_Y_1,
        tau_tau=p1 + p2 + square_Y_2,
        D_tau=(X1 * p1 + X2 * p2 + X3 * square_Y_2) * m_D + 2 * D_Y_1,
    )
