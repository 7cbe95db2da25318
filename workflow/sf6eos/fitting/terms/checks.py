"""The checks of docs/validation.md, by which the search ranks the terms that it finds."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sf6eos.data.quantities import COLUMN_OF_SATURATED
from sf6eos.fitting.equation.fit import UnifiedFit
from sf6eos.fitting.terms.linearised import FADE_LIMITS
from sf6eos.models.helmholtz import STIFFNESS
from sf6eos.models.scaling import ALPHA, BETA, GAMMA, UNIVERSAL_RATIOS
from sf6eos.models.unified import UnifiedModel
from sf6eos.properties.equation import Equation
from sf6eos.solvers.power_laws import (
    asymptotic_exponents,
    critical_isochore,
    local_power,
    near_critical_dome,
)

# A check's name, and its value over its limit.
Checks = Iterator[tuple[str, float]]

_EXPONENT_LIMIT = 0.003
_RATIO_TAU, _RATIO_LIMIT = np.array([1e-9, 2e-9]), 0.01
# The limit is a share of the diameter's constant a, or of the second number if a is smaller.
_DIAMETER_TAU, _DIAMETER_LIMIT, _LEAST_DIAMETER = np.geomspace(1e-8, 1e-6, 5), 0.05, 0.02
_CROSSOVER_TAU, _CLIMB_LIMIT = np.geomspace(1e-5, 0.2, 400), 0.012
# mu or lambda this close to a bound means that the scaling term is not doing its job.
_BOUND_MARGIN = 0.05
# Relative deviations from the prior: means outside the critical region, and then the others.
_MEAN_LIMITS = {"density": 7e-5, "cv": 1e-3, "cp": 1e-3, "speed_of_sound": 5e-4}
_LARGEST_DENSITY, _CRITICAL_PRESSURE, _LARGEST_SATURATED = 1e-3, 8e-5, 3e-4
# Closer to Tc than this, a classical prior's dome parts from the true one.
_CLASSICAL_TAU = 0.012


def _power_laws(model: UnifiedModel) -> Checks:
    (beta, gamma), a = asymptotic_exponents(model), model.diameter_ratio or 0.0
    yield "beta", abs(beta - BETA) / _EXPONENT_LIMIT
    yield "gamma", abs(gamma - GAMMA) / _EXPONENT_LIMIT
    order, diameter = near_critical_dome(model, _DIAMETER_TAU)
    gap = np.abs(diameter / order**2 - a).max()
    yield "diameter", gap / (_DIAMETER_LIMIT * max(a, _LEAST_DIAMETER))


def _universal_ratios(eos: Equation) -> Checks:
    point, tau, R = eos.critical, _RATIO_TAU, eos.model.gas_constant
    kappa, cv_above = critical_isochore(eos.model, tau)
    cv_below = eos.state(T=point.T_K * (1 - tau), rho=point.rho_kg_m3).cv_J_kgK / R
    # The difference of two heat capacities is free of the background.
    above, below = (np.diff(cv)[0] / np.diff(tau**-ALPHA)[0] for cv in (cv_above, cv_below))
    phases = eos.solver.curve.at_temperature(-tau[:1])
    B0 = np.ptp(phases.w) / 2 / tau[0] ** BETA
    found = {
        "A+/A-": above / below,
        "Gamma+/Gamma-": kappa[0] / np.mean(phases.w / phases.derivatives[STIFFNESS]),
        "alpha A+ Gamma+/B0^2": ALPHA * above * kappa[0] * tau[0] ** GAMMA / B0**2,
    }
    largest = max(abs(found[name] / UNIVERSAL_RATIOS[name] - 1) for name in found)
    yield "ratios", largest / _RATIO_LIMIT


def _crossover(model: UnifiedModel) -> Checks:
    tau = _CROSSOVER_TAU[model.Tc * (1 + _CROSSOVER_TAU) <= model.fluid.range.T_max_K]
    (kappa, cv), form = critical_isochore(model, tau), model.form
    gamma = -local_power(tau, kappa)
    yield "climb of gamma", (gamma - np.minimum.accumulate(gamma)).max() / _CLIMB_LIMIT
    yield "inflection of cv", 2.0 * (np.diff(np.diff(cv) / np.diff(tau)) <= 0).any()
    fades = np.array([form.density_fade, form.temperature_fade])
    room = np.minimum(fades / FADE_LIMITS[:, 0] - 1, 1 - fades / FADE_LIMITS[:, 1])
    yield "mu and lambda", 2.0 * (room.min() <= _BOUND_MARGIN)


def _agreement(fit: UnifiedFit, observations: pd.DataFrame) -> Checks:
    table, linear, point = observations.iloc[fit.rows], fit.linearisation, fit.model.critical
    size = pd.Series(np.abs(linear.residuals * linear.relative_sigma), table.index)
    near, quantity = point.is_near(table.T_K, table.rho_kg_m3), table.quantity
    for name, limit in _MEAN_LIMITS.items():
        yield f"mean {name}", size[~near & (quantity == name)].mean() / limit
    yield "largest density", size[~near & (quantity == "density")].max() / _LARGEST_DENSITY
    in_pressure = np.abs(linear.residuals * linear.sigma) / table.p_Pa
    mean = in_pressure[near & (quantity == "density")].mean()
    yield "pressure in the critical region", mean / _CRITICAL_PRESSURE
    far = (1 - _CLASSICAL_TAU) * point.T_K >= table.T_K
    yield "saturation", size[quantity.isin(COLUMN_OF_SATURATED) & far].max() / _LARGEST_SATURATED


def critical_checks(eos: Equation) -> dict[str, float]:
    """Those of `check_terms` that concern the critical behaviour, and need no data."""
    checks = _power_laws(eos.model), _universal_ratios(eos), _crossover(eos.model)
    return {name: float(x) for part in checks for name, x in part}


def check_terms(fit: UnifiedFit, observations: pd.DataFrame) -> dict[str, float]:
    """Each check's value over its limit, so that above 1 it fails; NaN where it has no data."""
    agreement = {name: float(x) for name, x in _agreement(fit, observations)}
    return critical_checks(Equation(fit.model)) | agreement
