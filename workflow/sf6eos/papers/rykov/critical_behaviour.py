"""Exponents and universal ratios of a scaling form, measured rather than read off."""

import numpy as np
from scipy.optimize import brentq

from sf6eos.arrays import Array
from sf6eos.papers.rykov.model import ScalingForm
from sf6eos.solvers.power_laws import local_power

_DISTANCES = np.array([1e-4, 1e-5])


def _coexistence(form: ScalingForm, tau: float) -> float:
    """The largest D at which the chemical potential rises through zero; NaN if it never does."""
    D = np.geomspace(1, 1e-4, 400)
    with np.errstate(invalid="ignore"):
        negative = np.flatnonzero(form.chemical_potential(np.full_like(D, tau), D) < 0)
    if not negative.size or not negative[0]:
        return np.nan

    def potential(value: float) -> float:
        return float(form.chemical_potential(np.array([tau]), np.array([value]))[0])

    return float(brentq(potential, D[negative[0]], D[negative[0] - 1], xtol=1e-15))


def _heat_capacity(form: ScalingForm, sign: int) -> Array:
    """-d2F/dtau2 on the critical isochore, which below Tc has two phases."""
    step = 2e-3
    tau = sign * np.outer([1 - step, 1, 1 + step], _DISTANCES)
    D = np.array([[_coexistence(form, t) if t < 0 else 0.0 for t in row] for row in tau])
    return -np.diff(form.energy(tau, D), 2, axis=0)[0] / (step * _DISTANCES) ** 2


def measure(form: ScalingForm) -> dict[str, float]:
    """NaN marks what a form does not have: a coexistence curve, a finite compressibility, a cv."""
    width = np.array([_coexistence(form, -distance) for distance in _DISTANCES])
    above, closer = (D / form.chemical_potential(_DISTANCES, np.full(2, D)) for D in (1e-8, 1e-9))
    above = np.where(np.abs(closer / above - 1) < 1e-3, above, np.nan)
    lower, upper = (form.chemical_potential(-_DISTANCES, width * (1 + h)) for h in (-1e-5, 1e-5))
    below = 2e-5 * width / (upper - lower)
    isotherm = form.chemical_potential(np.zeros(2), _DISTANCES)
    cv_above, cv_below = _heat_capacity(form, 1), _heat_capacity(form, -1)
    cv_above = np.where(cv_above > 0, cv_above, np.nan)
    laws = 1 / cv_above, width, 1 / above, isotherm
    alpha, beta, gamma, delta = (float(local_power(_DISTANCES, values)[0]) for values in laws)
    distance = _DISTANCES[0]
    susceptibility, B0 = above[0] * distance**gamma, width[0] / distance**beta
    return {
        "alpha": alpha,
        "beta": beta,
        "gamma": gamma,
        "delta": delta,
        "A+/A-": cv_above[0] / cv_below[0],
        "Gamma+/Gamma-": above[0] / below[0],
        "Gamma+ Dc B0^(delta-1)": susceptibility
        * isotherm[0]
        / distance**delta
        * B0 ** (delta - 1),
        "alpha A+ Gamma+/B0^2": alpha * cv_above[0] * distance**alpha * susceptibility / B0**2,
    }
