"""An ideal gas in Einstein terms, fitted to a reference's heat capacity."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from sf6eos.arrays import Array
from sf6eos.errors import NotConvergedError
from sf6eos.models.ideal_gas import ZERO_P, ZERO_T, IdealGas, einstein_columns

# Three terms serve most fluids; more are tried until cp0 is within the first of these, and the
# second, a half of the uncertainty assumed for cp0, must be met.
_TERM_COUNTS, _GOOD, _TOLERABLE = (0, 3, 5, 8), 2e-5, 5e-4
# Keeps the weights of nearly equal terms from growing and cancelling.
_RIDGE = 1e-7


def _best_terms(y: Array, cp: Array, count: int) -> tuple[Array, Array, float]:
    """The reduced Einstein temperatures, the weights of cp/R, and the largest relative miss."""

    def solve(logarithms: Array) -> tuple[Array, Array]:
        design = einstein_columns(y, np.exp(logarithms)) / cp[:, None]
        ridged = np.vstack([design, _RIDGE * np.eye(count + 1)[1:]])
        target = np.append(np.ones(len(y)), np.zeros(count))
        weights = np.linalg.lstsq(ridged, target)[0]
        return weights, ridged @ weights - target

    logarithms = np.log(np.geomspace(2 / y.max(), 8 / y.min(), count)) if count else np.empty(0)
    if count:
        logarithms = least_squares(lambda x: 1e4 * solve(x)[1], logarithms, bounds=(-3, 8)).x
    weights, misses = solve(logarithms)
    return np.exp(logarithms), weights, float(np.abs(misses[: len(y)]).max())


def fit_ideal_gas(
    T: Array, cp: Array, R: float, Tc: float, rho_c: float, source: str
) -> dict[str, Any]:
    """The arguments of `IdealGas` for cp/R at T, with h = s = 0 at 298.15 K and 101325 Pa."""
    for count in _TERM_COUNTS:
        temperatures, weights, miss = _best_terms(Tc / T, cp, count)
        if miss < _GOOD:
            break
    if miss > _TOLERABLE:
        raise NotConvergedError(f"the ideal gas's cp could only be fitted to {100 * miss:.2g} %")
    einstein = weights[1:].tolist(), temperatures.tolist()
    gas = IdealGas(source, Tc, rho_c, 0.0, 0.0, float(weights[0] - 1), *einstein)
    energy, entropy, _ = gas(np.array([ZERO_T]))
    constant, linear = entropy[0] - np.log(ZERO_P / (R * ZERO_T)), -(energy[0] + 1) * ZERO_T / Tc
    return asdict(replace(gas, constant=float(constant), linear=float(linear)))
