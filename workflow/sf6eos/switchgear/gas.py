"""The gas alone, up to where it condenses, and below the tables' range for cold climates."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import elementwise, newton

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

    def density(self, T: Array, p: Array) -> Array:
        """At or above the edge's pressure it is the edge's. NaN where there is no such gas."""
        highest, rho = self.edge(T)
        is_gas, is_cold = (p > 0) & (p < highest), self.is_below_the_liquid(T)
        rho[~(p >= highest)] = np.nan
        if (rows := is_gas & ~is_cold).any():
            places, pairs = pd.factorize(T[rows] + 1j * p[rows])  # a log repeats its readings
            states = self.eos.state(T=pairs.real, p=pairs.imag, phase="gas")
            rho[rows] = states.rho_kg_m3.to_numpy()[places]
        if (rows := is_gas & is_cold).any():
            rho[rows] = self._cold_density(T[rows], p[rows])
        return rho

    @cached_property
    def _dew_line(self) -> tuple[Array, Array]:
        T = np.linspace(self.coldest_K, np.nextafter(self.eos.critical.T_K, 0), _DEW_POINTS)
        return np.log(self.edge(T)[1]), T

    def rough_dew_temperatures(self, rho: Array) -> Array:
        """Where liquid or solid first forms on cooling: 0 below the edge's span, and Tc above."""
        return np.asarray(np.interp(np.log(rho), *self._dew_line, left=0))

    def dew_temperatures(self, rho: Array) -> Array:
        """The same to within rounding; NaN outside the edge's span."""
        (logs, nodes), (wanted, places) = self._dew_line, np.unique(rho, return_inverse=True)
        found, rows = np.full(len(wanted), np.nan), np.searchsorted(logs, np.log(wanted))
        if (is_inside := (rows > 0) & (rows < len(logs))).any():
            root = elementwise.find_root(
                lambda T, rho: self.edge(T)[1] / rho - 1,
                (nodes[rows[is_inside] - 1], nodes[rows[is_inside]]),
                args=(wanted[is_inside],),
                tolerances={"xatol": _TOLERANCE, "fatol": _TOLERANCE},
            )
            if not root.success.all():
                raise NotConvergedError("a dew temperature was not found")
            found[is_inside] = root.x
        return found[places]
