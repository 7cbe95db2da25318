"""Published correlations that take their thermodynamics from an equation of state.

They are evaluated here, not fitted. Each function takes its entry of `Fluid.correlations`.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from sf6eos.arrays import ARRAYS, Array, Maths
from sf6eos.models.helmholtz import CriticalPoint

Entry = dict[str, Any]
_BOLTZMANN = 1.380649e-23
_BAR = 1e5
# Mulero's negative term is a tenth of the other at this tau, and overtakes it at a ninth of it.
# From here on the surface tension follows the Ising power law.
_POWER_LAW_TAU, _TENSION_EXPONENT = 0.01, 1.26


def _polynomial(x: Any, coefficients: list[float]) -> Any:
    total = 0.0
    for coefficient in reversed(coefficients):
        total = total * x + coefficient
    return total


class FrictionEquation:
    """The equation of state that the viscosity was fitted with.

    Its terms are n w^d y^t exp(-[l > 0] w^l - eta (w - epsilon)^2 - b (y - g)^2), with y = T_r/T.
    The logarithm of each, and that by ln w and by ln y, is linear in 1, ln w, ln y, y, y^2, w, w^2
    and so on.
    """

    def __init__(self, entry: Entry) -> None:
        self._rho, self._T = entry["reducing_rho_kg_m3"], entry["reducing_T_K"]
        self._n, d, t, power, eta, epsilon, b, g = np.array(entry["equation_terms"], float).T
        self._powers = range(1, int(power.max()) + 1)
        in_w = -1.0 * (power == np.array(self._powers)[:, None])
        in_w[:2] += 2 * eta * epsilon, -eta
        in_y, none = np.array([2 * b * g, -b]), np.zeros((4, len(d)))
        logarithm = [-eta * epsilon**2 - b * g**2, d, t, *in_y, *in_w]
        by_w = [d, *none, *(in_w.T * self._powers).T]
        by_y = [t, *none[:2], in_y[0], 2 * in_y[1], *0 * in_w]
        self._forms = np.hstack([logarithm, by_w, by_y]).T.copy()

    def pressures(self, T: Any, rho: Any, maths: Maths) -> tuple[Any, Any]:
        """p and T dp/dT, over rho R T."""
        w, y, count = rho / self._rho, self._T / T, len(self._n)
        features = [0 * w + 1, maths.log(w), maths.log(y), y, y * y, *[w**k for k in self._powers]]
        forms = self._forms.dot(features)
        parts = np.exp(forms[:count]) * forms[count : 2 * count]
        Z, mixed = 1 + self._n.dot(parts), self._n.dot(parts * forms[2 * count :])
        return (Z, Z - mixed) if maths is ARRAYS else (float(Z), float(Z - mixed))


def viscosity(
    entry: Entry,
    R: float,
    T: Any,
    rho: Any,
    maths: Maths = ARRAYS,
    equation: FrictionEquation | None = None,
) -> Any:
    """Friction theory: a dilute gas, plus sums of k(T) times powers of partial pressures in bar.

    The repulsive pressure is T dp/dT, and the attractive one is the rest of p. With
    y = T_r/T, each k is (c0 + c1 (e^y - 1) + c2 (e^(y^2) - 1)) y^m. In the cold liquid these
    terms cancel so far that 0.1 % in dp/dT is 0.45 % in viscosity. So the pressures come from the
    correlation's own equation, and a fit of ours enters only through the density.
    """
    y, ideal = entry["reducing_T_K"] / T, rho * R * T / _BAR
    Z, thermal = (equation or FrictionEquation(entry)).pressures(T, rho, maths)
    total_p, repulsive = ideal * Z, ideal * thermal
    pressures = {
        "ideal": ideal,
        "repulsive": repulsive,
        "excess_repulsive": repulsive - ideal,
        "attractive": total_p - repulsive,
    }
    first, second = maths.expm1(y), maths.expm1(y * y)
    total = _polynomial(T**0.25, entry["dilute_Pa_s"])
    for name, power, y_power, (c0, c1, c2) in entry["friction"]:
        total += (c0 + c1 * first + c2 * second) * y**y_power * pressures[name] ** power
    return total


def background_conductivity(entry: Entry, T: Any, rho: Any) -> Any:
    dilute = _polynomial(T, entry["dilute_numerator"]) / _polynomial(T, entry["dilute_denominator"])
    w, t = rho / entry["reducing_rho_kg_m3"], T / entry["reducing_T_K"]
    return dilute + w * (
        _polynomial(w, entry["residual"]) + t * _polynomial(w, entry["residual_by_T"])
    )


def correlation_length(
    entry: Entry, point: CriticalPoint, state: Mapping[str, Any], far_drho_dp: Any, maths: Maths
) -> Any:
    """In m, from the part of drho/dp that exceeds its value at the reference temperature,
    `far_drho_dp`. Without such a part there are no critical fluctuations, and it is zero."""
    T, rho = state["T_K"], state["rho_kg_m3"]
    excess = rho * state["kappa_T_1_Pa"] - entry["reference_T_K"] / T * far_drho_dp
    susceptibility = point.p_Pa * rho / point.rho_kg_m3**2 * excess
    xi = entry["xi0_m"] * (abs(susceptibility) / entry["Gamma"]) ** (entry["nu"] / entry["gamma"])
    return maths.where(susceptibility <= 0, 0.0, xi)


def critical_enhancement(
    entry: Entry, point: CriticalPoint, state: Mapping[str, Any], eta: Any, xi: Any, maths: Maths
) -> Any:
    """Olchowy and Sengers's simplified crossover.

    eta is the viscosity, xi the correlation length, and x = qD xi.
    """
    T, rho, cp, cv = state["T_K"], state["rho_kg_m3"], state["cp_J_kgK"], state["cv_J_kgK"]
    is_absent = xi == 0
    xi = maths.where(is_absent, math.nan, xi)
    x = entry["qD_1_m"] * xi
    crossover = (1 - cv / cp) * maths.atan(x) + cv / cp * x
    crossover += maths.expm1(-1 / (1 / x + (x * point.rho_kg_m3 / rho) ** 2 / 3))
    value = rho * cp * entry["R0"] * _BOLTZMANN * T / (3 * np.pi**2 * eta * xi) * crossover
    return maths.where(cp == np.inf, np.inf, maths.where(is_absent, 0.0, value))


def surface_tension(entry: Entry, tau: Array) -> Array:
    """Here tau = 1 - T/Tc."""
    far = np.maximum(tau, _POWER_LAW_TAU)
    terms = zip(entry["amplitudes_N_m"], entry["exponents"], strict=True)
    return sum(size * far**power for size, power in terms) * (tau / far) ** _TENSION_EXPONENT


def permittivity(entry: Entry, T: Any, molar_density: Any) -> Any:
    """(e - 1)/(e + 2) is a sum of (a + b (T_r/T - 1)) x^n, with x in mol/cm3."""
    x, cold = molar_density / 1e6, entry["reducing_T_K"] / T - 1
    polarisation = sum([(a + b * cold) * x**power for power, a, b in entry["terms"]])
    return (1 + 2 * polarisation) / (1 - polarisation)
