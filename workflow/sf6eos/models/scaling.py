"""The scaling function a(x), after Rykov et al., with constants from Schofield's linear model.

That is Phys. Rev. Lett. 22 (1969) 606. The Ising exponents have the values of Bezverkhy et al.

With D = rho/rho_c - 1, tau = T/Tc - 1, B0 the coexistence amplitude, m = (|D|/B0)^(1/beta) and
X_i = tau + x_i m, the singular free energy is

    S = { B0^2 [A (X_1^(2-alpha) - (x1/x2) X_2^(2-alpha)) + C m^(2-alpha)] + D^2 X_3^gamma } / 2
"""

from typing import Any, NamedTuple

import numpy as np

from sf6eos.arrays import ARRAYS, Array, Maths

ALPHA = 0.11
BETA = 0.3255
GAMMA = round(2 - ALPHA - 2 * BETA, 12)  # so that it prints as 1.239
DELTA = 1 + GAMMA / BETA

LINEAR_B2 = (GAMMA - 2 * BETA) / (GAMMA * (1 - 2 * BETA))
LINEAR_K = (LINEAR_B2 - 1) ** BETA
# The least-squares match of the linear model's universal ratios.
X1, X2, X3 = 2.7587, 13.328, 5.47

_Q = 2 - ALPHA
# Far below Tc, each X turns negative in the dilute vapour too. Its term falls to zero there, and
# is taken to stay so; the whole function has long faded out by then.
_DILUTE_D = -0.8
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


def mixed_singular_energy(tau: Any, D: Any, B0: float, a: float, maths: Maths) -> tuple[Any, ...]:
    """q S(D/q, tau) with q = 1 + a D, and its derivatives, in the order of `Surface`.

    The diameter of that energy is a times the square of its order parameter.
    """
    exp, log = maths.exp, maths.log
    q = 1 + a * D
    by_q = 1 / q
    # The floor keeps 0/0 away from the critical isochore and is far below one ulp of density.
    magnitude = maths.maximum(abs(D * by_q), 1e-30)
    D = maths.copysign(magnitude, D)
    log_m = log(magnitude / B0) / BETA
    m = exp(log_m)
    m_D = m / (BETA * D)
    m_DD = m_D * (1 / BETA - 1) / D
    first, second, third = tau + X1 * m, tau + X2 * m, tau + X3 * m

    def power(X: Any, exponent: float) -> Any:
        is_beyond = (X <= 0) & (D < _DILUTE_D)
        return maths.where(is_beyond, 0.0, exp(exponent * log(maths.where(is_beyond, 1.0, X))))

    # The bracket H(tau, m), built up from its second derivatives.
    scale = B0**2 / 2 * _Q * (_Q - 1)
    p1 = scale * AMPLITUDE_A * power(first, -ALPHA)
    p2 = -scale * AMPLITUDE_A * X1 / X2 * power(second, -ALPHA)
    p0 = scale * CONSTANT_C * exp(-ALPHA * log_m)
    q1, q2, q0 = p1 * first, p2 * second, p0 * m
    H = (q1 * first + q2 * second + q0 * m) / (_Q * (_Q - 1))
    H_m = (X1 * q1 + X2 * q2 + q0) / (_Q - 1)
    H_mm = X1**2 * p1 + X2**2 * p2 + p0

    # Y = X_3^gamma / 2 and its derivatives by X_3.
    Y_2 = GAMMA * (GAMMA - 1) / 2 * power(third, GAMMA - 2)
    Y_1 = Y_2 * third / (GAMMA - 1)
    Y = Y_1 * third / GAMMA
    square = D * D
    square_Y_1, square_Y_2, D_Y_1 = square * Y_1, square * Y_2, D * Y_1
    S_m = H_m + X3 * square_Y_1
    S = H + square * Y
    S_D = S_m * m_D + 2 * D * Y
    S_DD = ((H_mm + X3**2 * square_Y_2) * m_D + 4 * X3 * D_Y_1) * m_D + S_m * m_DD + 2 * Y
    S_tau = (q1 + q2) / (_Q - 1) + square_Y_1
    S_D_tau = (X1 * p1 + X2 * p2 + X3 * square_Y_2) * m_D + 2 * D_Y_1
    return (
        q * S,
        a * S + S_D * by_q,
        S_DD * (by_q * by_q * by_q),
        q * S_tau,
        q * (p1 + p2 + square_Y_2),
        a * S_tau + S_D_tau * by_q,
    )


def singular_energy(tau: Array, D: Array, B0: float) -> Surface:
    """S and its derivatives; NaN in the middle of the dome, where X_1 < 0."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return Surface(*mixed_singular_energy(tau, D, B0, 0.0, ARRAYS))


# Those of Schofield's linear model, which a(x) is made to match.
UNIVERSAL_RATIOS = {"A+/A-": 0.52478, "Gamma+/Gamma-": 4.85978, "alpha A+ Gamma+/B0^2": 0.055972}
