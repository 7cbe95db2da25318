"""The gas alone, up to where it condenses, and below the tables' range for cold climates."""

from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, newton

from sf6eos.arrays import Array
from sf6eos.errors import NotConvergedError
from sf6eos.models.helmholtz import A_W
from sf6eos.properties.equation import Equation

# Colder than any climate. Only a fluid with a sublimation line is followed below its range.
COLDEST_K = 200.0
# Points of the dew line. Between them, ln(rho) is straight in T to about a millikelvin.
_DEW_POINTS = 400
_TOLERANCE = 1e-10


class Gas:
    """Its edge is the saturation line, and below the triple point the sublimation line."""

    def __init__(self, eos: Equation) -> None:
        self.eos, self.limits = eos, eos.fluid.range
        self.coldest_K = COLDEST_K if self.limits.sublimation else self.limits.coldest_liquid_K

    def is_extrapolated(self, T: Array | float) -> Array:
        return np.asarray((self.coldest_K <= T) & (self.limits.T_min_K > T))

    def is_below_the_liquid(self, T: Array | float) -> Array:
        return np.asarray((self.coldest_K <= T) & (self.limits.coldest_liquid_K > T))

    def cold_pressure(self, T: Array, rho: Array) -> Array:
        """The equation's own, whatever the range and the stable phase."""
        model = self.eos.model
        derivatives = model.residual(self.eos.solver.density.reduce(T), rho / model.rho_c)
        return np.asarray(rho * model.gas_constant * T * (1 + derivatives[A_W]))

    def _cold_density(self, T: Array, p: Array) -> Array:
        """So thin a gas is within a tenth of the ideal one, from which the search starts."""
        ideal = p / (self.eos.model.gas_constant * T)

        def miss(ratio: Array) -> Array:
            return self.cold_pressure(T, ratio * ideal) / p - 1

        ratio = newton(miss, np.ones(len(T)), tol=_TOLERANCE, disp=False)
        if not (np.abs(miss(ratio)) < _TOLERANCE).all():
            raise NotConvergedError(f"the density of the gas at {T.min():g} K was not found")
        return np.asarray(ratio * ideal)

    def edge(self, T: Array) -> tuple[Array, Array]:
        """The highest pressure and density of the gas: infinite above Tc, and NaN if too cold."""
        T, places = np.unique(T, return_inverse=True)  # a log repeats its temperatures
        line = self.eos.saturation(T=T)[["p_Pa", "vapour_rho_kg_m3"]].to_numpy()
        p, rho = np.where(self.eos.critical.T_K <= T, np.inf, line.T)
        if (cold := self.is_below_the_liquid(T)).any():
            p[cold] = self.limits.solid_pressure(T[cold])
            rho[cold] = self._cold_density(T[cold], p[cold])
        return p[places], rho[places]

    def edge_at(self, T: float) -> tuple[float, float]:
        """The same at one temperature, which is faster."""
        if self.limits.coldest_liquid_K <= T < self.eos.critical.T_K:
            vapour = self.eos.at(T=T, quality=1.0)
            return vapour.p_Pa, vapour.rho_kg_m3
        (p,), (rho,) = self.edge(np.array([T]))
        return float(p), float(rho)

    def density(self, T: Array, p: Array) -> Array:
        """At or above the edge's pressure it is the edge's. NaN where there is no such gas."""
        highest, rho = self.edge(T)
        is_gas, is_cold = (p > 0) & (p < highest), self.is_below_the_liquid(T)
        rho[~(p >= highest)] = np.nan
        if (rows := is_gas & ~is_cold).any():
            rho[rows] = self.eos.state(T=T[rows], p=p[rows], phase="gas").rho_kg_m3
        if (rows := is_gas & is_cold).any():
            rho[rows] = self._cold_density(T[rows], p[rows])
        return rho

    def dew_temperature(self, rho: float) -> float:
        """Where liquid or solid first forms on cooling; NaN if that is outside the edge's span."""
        Tc, rho_c = self.eos.critical.T_K, self.eos.critical.rho_kg_m3

        def excess(T: float) -> float:
            return (self.edge_at(T)[1] if Tc > T else rho_c) - rho

        for warmer, colder in pairwise((Tc, self.limits.coldest_liquid_K, self.coldest_K)):
            if excess(colder) <= 0 <= excess(warmer):
                return float(brentq(excess, colder, warmer, xtol=1e-9))
        return np.nan

    @cached_property
    def _dew_line(self) -> tuple[Array, Array]:
        T = np.linspace(self.coldest_K, np.nextafter(self.eos.critical.T_K, 0), _DEW_POINTS)
        return np.log(self.edge(T)[1]), T

    def dew_temperatures(self, rho: Array) -> Array:
        """The same from a table, for many densities: 0 if below the edge's span, and Tc above."""
        return np.asarray(np.interp(np.log(rho), *self._dew_line, left=0))
