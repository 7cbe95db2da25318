"""Singular free energies behind one interface, with the coexistence amplitude B0 = 1.

tau = T/Tc - 1, D = rho/rho_c - 1 >= 0, m = D^(1/beta) and X = tau + x1 m. Numbered forms are
those of Kudryavtseva, Rykov and Rykov, Sci. J. NRU ITMO, Refrigeration and Air Conditioning,
2013, no. 2.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.optimize import elementwise

from sf6eos.arrays import Array
from sf6eos.models.scaling import ALPHA, BETA, GAMMA, LINEAR_B2, LINEAR_K, singular_energy
from sf6eos.papers.power_integral import power_antiderivative

_Q = 2 - ALPHA


class ScalingForm(Protocol):
    def energy(self, tau: Array, D: Array) -> Array: ...

    def chemical_potential(self, tau: Array, D: Array) -> Array:
        """The derivative of the energy by D."""


class LinearModel:
    """Schofield: tau = r (1 - b2 y^2), D = k r^beta y, mu = k r^(beta delta) y (1 - y^2).

    The factor k in mu makes the compressibility amplitude 1, as in the other forms.
    """

    @staticmethod
    def _polar(tau: Array, D: Array) -> tuple[Array, Array]:
        def gap(y: Array, tau: Array, D: Array) -> Array:
            return tau * (LINEAR_K * y) ** (1 / BETA) - D ** (1 / BETA) * (1 - LINEAR_B2 * y * y)

        y = elementwise.find_root(gap, (0.0, 1.05), args=(tau, D), tolerances={"fatol": 0}).x
        with np.errstate(divide="ignore", invalid="ignore"):
            r = np.where(y < 0.5, tau / (1 - LINEAR_B2 * y * y), (D / (LINEAR_K * y)) ** (1 / BETA))
        return r, y

    def energy(self, tau: Array, D: Array) -> Array:
        r, y = self._polar(tau, D)
        # The coefficients follow from dF/dD = mu, power by power in y.
        c = (2 * BETA - 1) * LINEAR_B2
        f4 = c / (2 * ALPHA * LINEAR_B2)
        f2 = (c - 1 - 4 * f4) / (2 * LINEAR_B2 * (_Q - 1))
        f0 = (1 - 2 * f2) / (2 * LINEAR_B2 * _Q)
        return LINEAR_K**2 * r**_Q * (f0 + f2 * y**2 + f4 * y**4)

    def chemical_potential(self, tau: Array, D: Array) -> Array:
        r, y = self._polar(tau, D)
        return LINEAR_K * r ** (BETA + GAMMA) * y * (1 - y * y)


class ThreeShifts:
    """a(x), the function in the unified equation."""

    def energy(self, tau: Array, D: Array) -> Array:
        return singular_energy(tau, D, 1.0).value

    def chemical_potential(self, tau: Array, D: Array) -> Array:
        return singular_energy(tau, D, 1.0).D


@dataclass(frozen=True)
class Migdal:
    """Form (1): mu = D X^gamma + f3 D^3 X^(gamma - 2 beta), with f3 set by coexistence."""

    x1: float

    @property
    def _terms(self) -> list[tuple[float, int, float]]:
        return [(1.0, 2, GAMMA), (-((self.x1 - 1) ** (2 * BETA)), 4, GAMMA - 2 * BETA)]

    def energy(self, tau: Array, D: Array) -> Array:
        u = self.x1 * D ** (1 / BETA)
        first, second = (
            f * BETA / self.x1 ** (k * BETA) * power_antiderivative(tau, u, g, k * BETA)
            for f, k, g in self._terms
        )
        return first + second

    def chemical_potential(self, tau: Array, D: Array) -> Array:
        X = tau + self.x1 * D ** (1 / BETA)
        first, second = (f * D ** (k - 1) * X**g for f, k, g in self._terms)
        return first + second


@dataclass(frozen=True)
class OneShift:
    """c1 X^(2-alpha) + c2 D^2 X^gamma + C m^(2-alpha): (3) has c1 only, (7) c2 only, (10) all."""

    x1: float
    c1: float = 0.0
    c2: float = 0.0
    C: float = 0.0

    @classmethod
    def form_10(cls, x1: float) -> "OneShift":
        """With the linear model's amplitudes of cv and compressibility, and C from coexistence."""
        c1 = float(LinearModel().energy(np.ones(1), np.zeros(1))[0])
        excess = cls(x1, c1, 0.5).chemical_potential(-np.ones(1), np.ones(1))[0]
        return cls(x1, c1, 0.5, float(-excess * BETA / _Q))

    def energy(self, tau: Array, D: Array) -> Array:
        m = D ** (1 / BETA)
        X = tau + self.x1 * m
        return self.c1 * X**_Q + self.c2 * D * D * X**GAMMA + self.C * m**_Q

    def chemical_potential(self, tau: Array, D: Array) -> Array:
        m = D ** (1 / BETA)
        X = tau + self.x1 * m
        by_X = self.c1 * _Q * X ** (_Q - 1) + self.c2 * GAMMA * D * D * X ** (GAMMA - 1)
        by_m = self.x1 * by_X + self.C * _Q * m ** (_Q - 1)
        return by_m * D ** (1 / BETA - 1) / BETA + 2 * self.c2 * D * X**GAMMA
