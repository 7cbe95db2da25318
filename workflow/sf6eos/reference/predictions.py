"""A prior's value for each observation."""

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import ON_THE_LINE, QUANTITIES, SINGLE_PHASE, Place
from sf6eos.fluid import Fluid
from sf6eos.models.helmholtz import saturation_heat_capacity
from sf6eos.reference.description import coolprop_state
from sf6eos.reference.prior import Prior, prior_for, reference_prior

# In units of rho_c. Here Z - 1 is the second virial term alone, and still has its digits.
DILUTE = 1e-7
# Within this share of the vapour pressure, an observation may be of the other phase.
_DOUBTFUL = 0.1


class Predictor:
    """For one table of observations, and any prior. `molar_mass` is in kg/mol."""

    def __init__(self, observations: pd.DataFrame, molar_mass: float) -> None:
        table = observations.reindex(columns=["quantity", "T_K", "p_Pa", "rho_kg_m3", "phase"])
        self._T, self._p, self._rho = table[["T_K", "p_Pa", "rho_kg_m3"]].to_numpy(float).T
        self._value, self._mass = observations.value.to_numpy(float), molar_mass
        self._rows = table.reset_index().groupby("quantity").indices
        self._names = table.quantity.to_numpy(str)
        self._is_liquid, self._is_gas = (
            table.phase.eq(x).to_numpy(bool) for x in ("liquid", "gas")
        )
        self._single, self._boiling = (
            np.flatnonzero(table.quantity.isin(names)) for names in (SINGLE_PHASE, ON_THE_LINE)
        )

    def _picked(self, columns: dict[str, Array], rows: Array) -> Array:
        """Each of these rows' own quantity, in an array that is as long as the table."""
        found = np.full(len(self._T), np.nan)
        for name in set(names := self._names[rows]):
            found[rows[names == name]] = columns[QUANTITIES[name].column or name][names == name]
        return found

    def _in_one_phase(self, prior: Prior) -> Array:
        """In the phase that the source states or the density shows. Else, close to the line, on
        the branch nearer the observed value."""
        rows, rho_c = self._single, prior.critical.rho_kg_m3
        T, p, rho = self._T[rows], self._p[rows], self._rho[rows]
        is_liquid = self._is_liquid[rows] | (rho > rho_c)
        is_gas = self._is_gas[rows] | (rho < rho_c)
        excess, is_open = np.full(len(T), np.nan), ~(is_liquid | is_gas)
        if is_open.any():
            excess[is_open] = p[is_open] / prior.saturation(T[is_open])["p_Pa"] - 1
        is_given = np.isfinite(rho) & (self._names[rows] != "density")
        best = np.full(len(self._T), np.nan)
        for as_liquid, is_tried in (
            (True, is_liquid | is_given | ~(is_gas | (excess <= -_DOUBTFUL))),
            (False, ~(is_liquid | is_given) & (is_gas | (excess < _DOUBTFUL))),
        ):
            if not is_tried.any():
                continue
            own, solved = rho.copy(), is_tried & ~is_given
            own[solved] = prior.density(T[solved], p[solved], np.full(solved.sum(), as_liquid))
            columns = prior.at_density(T[is_tried], own[is_tried])
            found = self._picked(columns, rows[is_tried])
            is_worse = np.isnan(found) | (abs(found - self._value) > abs(best - self._value))
            best = np.where(is_worse, best, found)
        if is_given.any():
            best[rows[is_given][~prior.is_one_phase(T[is_given], rho[is_given])]] = np.nan
        return best

    def __call__(self, prior: Prior) -> Array:
        """NaN where it has no value."""
        found, line = self._in_one_phase(prior), prior.saturation(self._T[self._boiling])
        line["saturation_heat_capacity"] = saturation_heat_capacity(line)
        found[self._boiling] = self._picked(line, self._boiling)[self._boiling]
        for name, rows in self._rows.items():
            T, rho = self._T[rows], np.full(len(rows), DILUTE * prior.critical.rho_kg_m3)
            if QUANTITIES[name].place is Place.CRITICAL:
                found[rows] = getattr(prior.critical, QUANTITIES[name].column)
            elif name == "ideal_cp":
                found[rows] = prior.gas_constant * prior.ideal_cp(T)
            elif name == "second_virial":
                found[rows] = (prior.at_density(T, rho)["Z"] - 1) * self._mass / rho
        return found


def reference_predictions(fluid: str | Fluid, observations: pd.DataFrame) -> Array:
    """Of the fluid's prior; for a name, of CoolProp's equation. All are calculated."""
    if isinstance(fluid, Fluid):
        return Predictor(observations, fluid.molar_mass_kg_mol)(prior_for(fluid))
    return Predictor(observations, coolprop_state(fluid).molar_mass())(reference_prior(fluid))
