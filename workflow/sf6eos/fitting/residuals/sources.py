"""A *source* is an equation as a prediction sees it, be it one of our fits or a prior."""

from collections.abc import Callable

import numpy as np

from sf6eos.arrays import Array
from sf6eos.data.quantities import SIDES
from sf6eos.models.helmholtz import A_W, CriticalPoint, properties
from sf6eos.models.ideal_gas import IdealPart
from sf6eos.solvers.density import DensitySolver
from sf6eos.solvers.metastable import follow_branch


class Source:
    """`ideal_cp` gives cp0/R at T. All results are NaN where the equation has none, and energies
    have no common zero."""

    critical: CriticalPoint
    gas_constant: float
    ideal_cp: Callable[[Array], Array]

    def residual(self, tau: Array, w: Array) -> Array:
        """The six derivatives of `models.helmholtz`."""
        raise NotImplementedError

    def dome(self, T: Array) -> Array:
        """Rows of the saturated liquid's and the vapour's density."""
        raise NotImplementedError

    def density(self, T: Array, p: Array, is_liquid: Array | None = None) -> Array:
        """Below Tc, on the branch that `is_liquid` names, or else in the stable phase."""
        raise NotImplementedError

    def reduce(self, T: Array) -> Array:
        return (T - self.critical.T_K) / self.critical.T_K

    def derivatives(self, T: Array, rho: Array) -> Array:
        return self.residual(self.reduce(T), rho / self.critical.rho_kg_m3)

    def at_density(self, T: Array, rho: Array) -> dict[str, Array]:
        """By column name, for one phase, even where two are stable."""
        ideal = IdealPart(0 * T, 0 * T, self.ideal_cp(T) - 1)
        with np.errstate(all="ignore"):
            found = properties(self.gas_constant, T, rho, self.derivatives(T, rho), ideal)
        return {"T_K": T, "rho_kg_m3": rho} | found

    def vapour_pressure(self, T: Array) -> Array:
        vapour = self.dome(T)[1]
        return vapour * self.gas_constant * T * (1 + self.derivatives(T, vapour)[A_W])

    def saturation(self, T: Array) -> dict[str, Array]:
        """The columns of a saturation table."""
        liquid, vapour = phases = [self.at_density(T, rho) for rho in self.dome(T)]
        sided = zip(SIDES, phases, strict=True)
        return {f"{side}_{name}": x for side, values in sided for name, x in values.items()} | {
            "T_K": T,
            "p_Pa": vapour["p_Pa"],
            "h_vaporisation_J_kg": vapour["h_J_kg"] - liquid["h_J_kg"],
        }


class Fitted(Source):
    """One of our equations. It must only be asked for states in its range."""

    def __init__(self, solver: DensitySolver) -> None:
        self.solver, self.model = solver, solver.model
        self.critical, self.gas_constant = self.model.critical, self.model.gas_constant
        self.ideal_cp = lambda T: self.model.ideal(T).cv + 1

    def residual(self, tau: Array, w: Array) -> Array:
        return self.model.residual(tau, w)

    def dome(self, T: Array) -> Array:
        tau, w = self.reduce(T), np.full((2, len(T)), np.nan)
        w[:, tau < 0], w[:, tau == 0] = self.solver.curve.at_temperature(tau[tau < 0]).w, 1.0
        return self.critical.rho_kg_m3 * w

    def density(self, T: Array, p: Array, is_liquid: Array | None = None) -> Array:
        """Where the branch that is named ends before p, the stable phase stands in."""
        tau = self.reduce(T)
        is_dense = p > self.solver.dividing_pressure(tau)
        w = self.solver.solve(tau, p, is_dense)[0]
        if is_liquid is not None:
            rows = np.flatnonzero((tau < 0) & (is_liquid != is_dense))
            liquid, vapour = self.solver.dome(tau[rows])
            start = np.where(is_liquid[rows], liquid, vapour)
            other = follow_branch(self.model, tau[rows], p[rows], start)
            w[rows] = np.where(np.isnan(other), w[rows], other)
        return self.critical.rho_kg_m3 * w
