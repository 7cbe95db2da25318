"""Cold water contracts when heated, so two of its states can share (p, rho) or (T, s).

The solvers return the warmest state for (p, rho), and the lightest for (T, s). This module says
where there is another.
"""

import numpy as np

from sf6eos.arrays import Array
from sf6eos.solvers.density import DensitySolver
from sf6eos.solvers.equilibrium import of_phases, stable_state

AMBIGUOUS_PAIRS = (("p", "rho"), ("T", "s"))
_ISOTHERMS, _DENSITIES, _REFINEMENTS = 200, 16, 6
# An isochore passes its lowest pressure and regains the first within this many times the span of T
# over which the saturated liquid contracts.
_REACH = 3.0


class DensityMaximum:
    """Above `clear_tau`, which is -1 for a fluid that has none, no pair is ambiguous."""

    def __init__(self, density: DensitySolver) -> None:
        self._density, self._curve = density, density.curve
        self._coldest = float(density.reduce(np.array(density.limits.coldest_liquid_K)))
        tau = np.linspace(self._coldest, 0, _ISOTHERMS, endpoint=False)
        contracts = of_phases(density.model, self._curve.at_temperature(tau))[0].p_tau < 0
        span = contracts.argmin() * (tau[1] - tau[0])
        self.exists = bool(contracts[0])
        self.clear_tau = float(self._coldest + _REACH * span) if self.exists else -1.0

    def has_another_root(self, pair: tuple[str, ...], tau: Array, w: Array) -> Array:
        """For the states that the solvers returned."""
        result, rows = np.zeros(len(tau), bool), np.flatnonzero(tau < self.clear_tau)
        tau, w = tau[rows], w[rows]
        stable = stable_state(self._curve, tau, w)
        if pair == ("p", "rho"):
            coldest = stable_state(self._curve, np.full(len(w), self._coldest), w)
            result[rows] = (coldest.p_tau < 0) & (coldest.p >= stable.p)
            return result
        liquid = self._density.dome(tau)[0] * (1 + 1e-9)
        low, high = liquid, self._density.densest(tau)
        for _ in range(_REFINEMENTS):  # toward the isotherm's highest entropy
            denser, step = np.linspace(low, high, _DENSITIES, axis=1, retstep=True)
            s = stable_state(self._curve, np.repeat(tau, _DENSITIES), denser.ravel()).s
            best = low + step * s.reshape(-1, _DENSITIES).argmax(axis=1)
            low, high = np.maximum(best - step, liquid), best + step
        result[rows] = (w < liquid) & (stable_state(self._curve, tau, best).s > stable.s)
        return result
