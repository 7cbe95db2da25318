"""On which branch of an isotherm an observation lies, where its T and p leave that open."""

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import QUANTITIES
from sf6eos.fitting.isochores import ONE_PHASE
from sf6eos.fitting.residuals.sources import Source
from sf6eos.models.helmholtz import STIFFNESS
from sf6eos.solvers.equilibrium import quality_of

# Within this share of the vapour pressure, the errors of p and of the equation can put a state on
# the wrong side of the line. Reference equations miss low vapour pressures by several percent.
_DOUBTFUL = 0.1
# Within this quality of the dome's edge, a state is metastable on the branch of its density.
METASTABLE_QUALITY = 0.1


class Branches:
    """For observations of a single phase."""

    def __init__(self, observations: pd.DataFrame) -> None:
        table = observations[["p_Pa", "rho_kg_m3", "value", "phase"]]
        self._p, self._rho, self._value = table.iloc[:, :3].to_numpy(float).T
        self._is_liquid, self._is_gas, self._is_one = (
            table.phase.eq(x).to_numpy(bool) for x in ("liquid", "gas", ONE_PHASE)
        )
        self._column = np.array([QUANTITIES[name].column for name in observations.quantity], str)
        self._is_given = np.isfinite(self._rho) & (self._column != "rho_kg_m3")

    def _misses(self, source: Source, T: Array, rho: Array, rows: Array) -> Array:
        """How far these densities leave each row's own quantity from the observed value."""
        found, misses = source.at_density(T, rho), np.full(len(T), np.nan)
        for column in found.keys() & set(wanted := self._column[rows]):
            misses[wanted == column] = np.abs(found[column] - self._value[rows])[wanted == column]
        return misses

    def _solved(self, source: Source, T: Array, rows: Array) -> Array:
        """In the phase that the density shows or the source states; else, near the line, on the
        branch nearer the observed value; else in the stable phase."""
        p, rho, rho_c = self._p[rows], self._rho[rows], source.critical.rho_kg_m3
        is_liquid = np.where(np.isnan(rho), self._is_liquid[rows], rho > rho_c)
        is_open = np.isnan(rho) & ~(is_liquid | self._is_gas[rows])
        excess = np.full(len(T), np.nan)
        if is_open.any():
            excess[is_open] = p[is_open] / source.vapour_pressure(T[is_open]) - 1
        is_liquid |= excess > 0
        found = source.density(T, p, is_liquid)
        if (near := np.flatnonzero(np.abs(excess) < _DOUBTFUL)).size:
            other = source.density(T[near], p[near], ~is_liquid[near])
            own_miss, other_miss = (
                self._misses(source, T[near], x, rows[near]) for x in (found[near], other)
            )
            found[near] = np.where(other_miss < own_miss, other, found[near])
        return found

    def densities(self, source: Source, T: Array) -> Array:
        """At which the source gives each value; NaN deep in its dome."""
        rho, given = self._rho.copy(), self._is_given
        if (rows := np.flatnonzero(~given)).size:
            rho[rows] = self._solved(source, T[rows], rows)
        if given.any():
            with np.errstate(all="ignore"):
                quality = quality_of(rho[given], source.dome(T[given]))
                is_stiff = source.derivatives(T[given], rho[given])[STIFFNESS] > 0
            is_deep = np.abs(quality - 0.5) < 0.5 - METASTABLE_QUALITY
            is_deep &= ~self._is_one[given]  # next to Tc, the least error of T is a large quality
            rho[given] = np.where(is_stiff & ~is_deep, rho[given], np.nan)
        return rho
