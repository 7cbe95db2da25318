"""The combined thermal equation of Bezverkhy et al., Thermophysics and Aeromechanics (2012).

w = rho/rho_c, t = T/Tc, d = w - 1, tau = t - 1, and pressures are in units of Pc. Numbers in
brackets are the paper's equations. It gives single-phase pressures only: phase equilibrium was
not fitted, and its vapour pressure is up to 20 % low.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import erfc

from sf6eos.arrays import Array
from sf6eos.models.scaling import BETA, DELTA, GAMMA
from sf6eos.papers.power_integral import power_antiderivative

# The paper's rounded constants, with which its coefficients were fitted.
TC, RHO_C, PC, R, ZC, W_TRIPLE = 318.723, 742.26, 3.755e6, 56.9223, 0.278842, 2.48615
T_RANGE, HIGHEST_P, HIGHEST_RHO = (225.0, 340.0), 12e6, 1840.0
_Q_RATIO = 4.0015
_CONTINUATION = (-1, 1, -1)  # the sign of X^(gamma - j) for X < 0, on which the paper is silent


def with_critical_conditions(constants: dict[str, float]) -> dict[str, float]:
    """Set A3, A5 and A7 by (3), so that p = 1 and dp/dw = d2p/dw2 = 0 at the critical point."""
    A1, A2, A4, A6, A8 = (constants[f"A{i}"] for i in (1, 2, 4, 6, 8))
    e, wt, c, W = np.e, W_TRIPLE, 1 - A6, W_TRIPLE - 1
    first, eighth = A1 * (e - 2), A8 * (e**6 - 7)
    phi0, phi1, phi2 = W**2 * (4 - wt), 4 * W**2 - 2 * W * (4 - wt), 2 * (4 - wt) - 16 * W
    A5 = 3 - 8 * ZC - first * (phi1 - phi2) - A4 * A6 * (1 - 3 * A6) / c**3
    A5 -= eighth * (W**2 * (33 - 2 * wt - wt**2) - 12 * W)
    A5 *= c**6 / (5 * (5 - A6) * c - 20 - 8 * c**2)
    A7 = 2 * ZC - 1 + first * phi1 + A4 * A6 / c**2 + A5 * (3 + A6) / c**5
    A7 += eighth * W**2 * (10 * wt - 15 - wt**2)
    A3 = (
        1
        - ZC
        + first * phi0
        - A2 * (1 / e - 1)
        + A4 / c
        + A5 / c**4
        + A7
        + eighth * (3 - wt) * W**3
    )
    return constants | {"A3": float(A3), "A5": float(A5), "A7": float(A7 * e**5)}


def _exponential(k: float, t: Array, order: int) -> Array:
    """t (exp(k/t) - 1), differentiated `order` times."""
    power = np.exp(k / t)
    return (t * (power - 1), power * (1 - k / t) - 1, power * k**2 / t**3)[order]


@dataclass(frozen=True)
class CombinedModel:
    """`constants` are A1 to A8, and for the whole equation also M, q, k, lambda, mu, C1."""

    constants: dict[str, float]

    def __getitem__(self, name: str) -> float:
        return self.constants[name]

    @property
    def qp(self) -> float:
        return _Q_RATIO * self["q"]

    def regular(self, t: Array, w: Array, order: int = 0) -> Array:
        """(1), differentiated `order` times by t."""
        wt, packed, plain = W_TRIPLE, w / (1 - self["A6"] * w), order == 0
        bump = t**7 * np.exp(-2 * t) * (t * t, t * (9 - 2 * t), 72 - 36 * t + 4 * t * t)[order]
        return (w / ZC) * (
            (1 + self["A4"] * packed + self["A5"] * packed**4) * (t, 1, 0)[order]
            + self["A1"] * w * (wt - w) ** 2 * (4 * w - wt) * (_exponential(1, t, order) - plain)
            - self["A2"] * w * _exponential(-1, t, order)
            - self["A3"] * w * plain
            + self["A7"] * w**3 * np.exp(-3 * w) * bump
            + self["A8"]
            * w**2
            * (wt - w) ** 3
            * (3 * w - wt)
            * (_exponential(6, t, order) - 6 * plain)
        )

    def _distance(self, d: Array) -> Array:
        return self.qp * np.abs(d) ** (1 / BETA)

    def shifted_power(self, tau: Array, d: Array, j: int) -> Array:
        """X^(gamma - j), with X = tau + qp |d|^(1/beta)."""
        X = tau + self._distance(d)
        return np.where(X < 0, _CONTINUATION[j], 1) * np.abs(X) ** (GAMMA - j)

    def integral(self, tau: Array, d: Array, j: int) -> Array:
        """F_j, the antiderivative of d X^(gamma - j) by d."""
        value = power_antiderivative(tau, self._distance(d), GAMMA - j, 2 * BETA, _CONTINUATION[j])
        return BETA / self.qp ** (2 * BETA) * value

    def _common(self, tau: Array, d: Array) -> Array:
        isotherm = (self.qp - self["q"]) ** GAMMA * d * np.abs(d) ** (DELTA - 1)
        singular = self.shifted_power(tau, d, 0) * d * (1 + d) - isotherm * (
            1 + d * DELTA / (1 + DELTA)
        )
        return 1 + self["k"] * singular + self["M"] * tau + self["C1"] * tau**2 / 2

    def scaling_exact(self, t: Array, w: Array) -> Array:
        """(4), which the heat capacity needs."""
        return self._common(t - 1, w - 1) - self["k"] * self.integral(t - 1, w - 1, 0)

    def scaling_short(self, t: Array, w: Array) -> Array:
        """(5), to which the constants are fitted. Its cusp at Tc makes it useless for cv."""
        tau, d = t - 1, w - 1
        bracket = tau / 2 + self._distance(d) * GAMMA * BETA / (1 + 2 * BETA)
        return self._common(tau, d) - self["k"] * d * d * np.abs(tau) ** (GAMMA - 1) * bracket

    def crossover(self, t: Array, w: Array) -> Array:
        """(9)."""
        return (
            w * erfc(np.sqrt(self["lambda"]) * np.abs(t - 1)) * np.exp(-self["mu"] * (w - 1) ** 2)
        )

    def pressure(self, T: Array, rho: Array) -> Array:
        """In Pa: (8), or (1) for the regular part alone."""
        t, w = T / TC, rho / RHO_C
        regular = self.regular(t, w)
        if "k" not in self.constants:
            return PC * regular
        return PC * (regular + self.crossover(t, w) * (self.scaling_short(t, w) - regular))
