"""Second and third virial coefficients. Model fluids are in reduced units.

With Mayer's function f(r) = exp(-u(r)/T) - 1: B2 = -2 pi Int f r^2 dr, and
B3 = -1/(6 pi^2) Int k^2 F(k)^3 dk, where F is the Fourier transform of f.
Each B2 here also takes complex T, so that it can be differentiated exactly.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.fft import dst
from scipy.optimize import brentq
from scipy.special import gammaln, gammasgn

from sf6eos.arrays import Array
from sf6eos.errors import DomainError

Function = Callable[[Array], Array]
_HARD_SPHERE_B2 = 2 * np.pi / 3
_WELL_WIDTH, _SCREENING, _CUT_OFF = 1.75, 1.8, 32
# The quadrature of B4, good to five digits: shells that crowd where f turns, and the angles.
_SHELLS, _NODES_A_SHELL, _ANGLES, _HIGHEST_DEGREE = (0, 0.7, 1.0, 1.3, 1.8, 2.6, 6), 12, 96, 30


@dataclass(frozen=True)
class PowerSum:
    """B2 = Sum c_i (T_r/T)^e_i."""

    coefficients: tuple[float, ...]
    exponents: tuple[float, ...]
    reducing_T: float = 1.0

    def __call__(self, T: Array) -> Array:
        return (self.reducing_T / np.asarray(T))[..., None] ** self.exponents @ self.coefficients


# In cm3/g. Taken to be the fit of Dymond et al. (2002) that the paper cites; it gives its TB.
METHANE_MOLAR_MASS = 16.0428
METHANE_B2 = PowerSum(
    tuple(c / METHANE_MOLAR_MASS for c in (44.344, -1.6608e4, -3.5430e6, 2.9832e8, -2.3448e10)),
    (0, 1, 2, 3, 4),
)


def slope(function: Function, T: Array) -> Array:
    """The derivative, by a complex step."""
    return np.imag(function(np.asarray(T) + 1e-30j)) / 1e-30


def boyle_temperature(B2: Function, low: float, high: float) -> float:
    if not B2(np.array(low)) < 0 < B2(np.array(high)):
        raise DomainError(f"B2 has no zero between T = {low:g} and {high:g}")
    return float(brentq(lambda T: B2(np.array(T)), low, high, xtol=1e-13))


@dataclass(frozen=True)
class PairPotential:
    energy: Function
    B2: Function
    is_smooth: bool = False

    @cache  # noqa: B019  (there are three potentials, and they live as long as the module)
    def B3(self, T: float) -> float:
        """Midpoint sums, with the jumps of u on cell edges, extrapolated to zero step."""

        def on_grid(step: float) -> float:
            middles = np.arange(round(_CUT_OFF / step)) + 0.5
            r, k = middles * step, middles * np.pi / _CUT_OFF
            transform = 2 * np.pi * step / k * dst(np.expm1(-self.energy(r) / T) * r, type=4)
            return float(-np.sum(k**2 * transform**3) / (6 * np.pi * _CUT_OFF))

        return (4 * on_grid(1 / 800) - on_grid(1 / 400)) / 3

    @cache  # noqa: B019
    def B4(self, T: float) -> float:
        """-(3 ring + 6 diamond + complete graph)/8, as Barker and Monaghan (1962) sum them.

        One particle stands at the origin, and f between two others is expanded in Legendre
        polynomials of the angle between them. That converges well only for a smooth potential.
        """
        if not self.is_smooth:
            raise DomainError("B4 is computed only for a potential without jumps")
        nodes, weights = np.polynomial.legendre.leggauss(_NODES_A_SHELL)
        widths = np.diff(_SHELLS)[:, None] / 2
        r = (np.array(_SHELLS[:-1])[:, None] + widths * (nodes + 1)).ravel()
        volume = 4 * np.pi * r**2 * (widths * weights).ravel()
        cosines, weights = np.polynomial.legendre.leggauss(_ANGLES)
        apart = np.sqrt(
            r[:, None, None] ** 2 + r[:, None] ** 2 - 2 * np.outer(r, r)[..., None] * cosines
        )
        polynomials = (
            np.polynomial.legendre.legvander(cosines, _HIGHEST_DEGREE) * weights[:, None] / 2
        )
        bond = np.expm1(-self.energy(r) / T)
        steps = np.moveaxis(np.expm1(-self.energy(apart) / T) @ polynomials, -1, 0) * (
            volume * bond
        )
        chain = steps[0].sum(axis=1)
        complete = np.einsum("lij,lji->l", steps @ steps, steps) @ (
            2 * np.arange(_HIGHEST_DEGREE + 1) + 1
        )
        return float(-(3 * volume @ chain**2 + 6 * (volume * bond) @ chain**2 + complete) / 8)

    def boyle_parameters(self) -> tuple[float, float]:
        """TB, and nB = TB B2'(TB)/B3(TB): equation (3) of Apfelbaum and Vorob'ev."""
        TB = boyle_temperature(self.B2, 1, 20)
        return TB, float(TB * slope(self.B2, np.array(TB)) / self.B3(TB))


def _lennard_jones_B2(T: Array) -> Array:
    j = np.arange(250)
    logarithms = (j - 1.5) * np.log(2) + gammaln((2 * j - 1) / 4) - gammaln(j + 1)
    coefficients = gammasgn((2 * j - 1) / 4) * np.exp(logarithms)
    return -_HARD_SPHERE_B2 * T**-0.25 * np.polynomial.polynomial.polyval(T**-0.5, coefficients)


def _yukawa_energy(r: Array) -> Array:
    return np.where(r < 1, np.inf, -np.exp(-_SCREENING * (r - 1)) / r)


_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)


def _yukawa_B2(T: Array) -> Array:
    x = (_NODES + 1) / 2
    r = 1 + 24 * x**3  # crowds the nodes at contact, where the integrand peaks at low T
    mayer = np.expm1(-_yukawa_energy(r) / np.asarray(T)[..., None])
    return _HARD_SPHERE_B2 - 2 * np.pi * mayer @ (r**2 * 36 * x**2 * _WEIGHTS)


POTENTIALS = {
    "Lennard-Jones": PairPotential(
        lambda r: 4 * (r**-12.0 - r**-6.0), _lennard_jones_B2, is_smooth=True
    ),
    "square well": PairPotential(
        lambda r: np.where(r < 1, np.inf, -1.0 * (r < _WELL_WIDTH)),
        lambda T: _HARD_SPHERE_B2 * (1 - (_WELL_WIDTH**3 - 1) * np.expm1(1 / T)),
    ),
    "Yukawa": PairPotential(_yukawa_energy, _yukawa_B2),
}
