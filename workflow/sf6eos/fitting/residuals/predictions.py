"""A source's value for each observation: where it was made, and then what its kind makes of it."""

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import QUANTITIES, Place
from sf6eos.fitting.columns import with_all_columns
from sf6eos.fitting.placing import Placing, placed
from sf6eos.fitting.residuals.branches import Branches
from sf6eos.fitting.residuals.kinds import KINDS, Kind
from sf6eos.fitting.residuals.sources import Fitted, Source
from sf6eos.fluid import TRANSPORT_COLUMNS
from sf6eos.models.helmholtz import A_W
from sf6eos.properties.equation import Equation
from sf6eos.properties.rows import std_column

# In units of rho_c. Here Z - 1 is the second virial term alone, and still has its digits.
_DILUTE = 1e-8
# At this share of rho_c, the uncertainty of Z is that of B alone.
_NEARLY_DILUTE = 1e-4
_NO_FLUID = ["solid", "out_of_range"]


class Predictor:
    """For one table of observations, and any source. `molar_mass` is in kg/mol."""

    def __init__(self, observations: pd.DataFrame, molar_mass: float) -> None:
        table, self._mass = with_all_columns(observations).reset_index(drop=True), molar_mass
        self._placing, self._places = Placing(table), []
        places = table.quantity.map({name: kind.place.value for name, kind in QUANTITIES.items()})
        for place, rows in table.groupby(places).indices.items():
            chosen = table.iloc[rows]
            kinds = [
                (name, at, chosen.iloc[at])
                for name, at in chosen.groupby("quantity").indices.items()
            ]
            self._places.append((Place(place), rows, kinds))
        self._branches = Branches(table[places == Place.GIVEN.value])

    def _columns(self, source: Source, place: Place, T: Array) -> dict[str, Array]:
        if place is Place.GIVEN:
            return source.at_density(T, self._branches.densities(source, T))
        if place is Place.SATURATED:
            return source.saturation(T)
        if place is Place.CRITICAL:
            return {name: np.full(len(T), x) for name, x in vars(source.critical).items()}
        rho = np.full(len(T), _DILUTE * source.critical.rho_kg_m3)
        return {
            "B_m3_mol": source.derivatives(T, rho)[A_W] * self._mass / rho,
            "cp_J_kgK": source.gas_constant * source.ideal_cp(T),
        }

    def __call__(self, source: Source) -> Array:
        """NaN where it has no value."""
        T = self._placing.temperatures(source.critical.T_K)
        found = np.full(len(T), np.nan)
        for place, rows, kinds in self._places:
            columns = self._columns(source, place, T[rows])
            for name, at, of_kind in kinds:
                state = {key: values[at] for key, values in columns.items()}
                found[rows[at]] = KINDS.get(name, Kind).predict(source, name, state, of_kind)
        return found


def _places_of(observations: pd.DataFrame) -> Array:
    return observations.quantity.map({name: q.place for name, q in QUANTITIES.items()}).to_numpy()


def _is_covered(eos: Equation, table: pd.DataFrame) -> Array:
    """Whether each state is a fluid one, in the equation's range."""
    T, p, rho = table[["T_K", "p_Pa", "rho_kg_m3"]].to_numpy(float).T
    places, limits = _places_of(table), eos.fluid.range
    is_covered = (places == Place.CRITICAL) | ((limits.T_min_K <= T) & (limits.T_max_K >= T))
    is_covered |= table.quantity.eq("ideal_cp").to_numpy()
    by_rho = (places == Place.GIVEN) & np.isfinite(rho) & table.quantity.ne("density").to_numpy()
    by_p, boiling = (places == Place.GIVEN) & ~by_rho, places == Place.SATURATED
    is_covered[by_rho] = ~eos.state(T=T[by_rho], rho=rho[by_rho]).phase.isin(_NO_FLUID)
    is_covered[by_p] = ~eos.state(T=T[by_p], p=p[by_p]).phase.isin(_NO_FLUID) & (p[by_p] > 0)
    is_covered[boiling] = eos.saturation(T=T[boiling]).phase == "two_phase"
    return is_covered


def _uncertainties(eos: Equation, table: pd.DataFrame) -> Array:
    """From the column of the tables that each kind names."""
    found, places = np.full(len(table), np.nan), _places_of(table)
    for name, rows in table.groupby("quantity").indices.items():
        chosen, place = table.iloc[rows], places[rows[0]]
        T, column = chosen.T_K.to_numpy(), KINDS.get(name, Kind).uncertain_column(name)
        if name not in KINDS or not column or place is Place.CRITICAL:
            continue
        if place is Place.SATURATED:
            states = eos.saturation(T=T, uncertainty=True)
        elif place is Place.DILUTE:
            states = eos.state(T=T, rho=_NEARLY_DILUTE * eos.critical.rho_kg_m3, uncertainty=True)
            volume = eos.fluid.molar_mass_kg_mol / states.rho_kg_m3
            states[std_column("B_m3_mol")] = states.p_std_Pa / states.p_Pa * volume
        elif name == "density":
            states = eos.state(T=T, p=chosen.p_Pa.to_numpy(), uncertainty=True)
        else:
            rho = Branches(chosen).densities(Fitted(eos.solver.density), T)
            rho = np.where(np.isnan(rho), chosen.rho_kg_m3, rho)
            states = eos.state(T=T, rho=rho, uncertainty=True)
        found[rows] = states.get(std_column(column), np.nan)
    return found


def predict(eos: Equation, observations: pd.DataFrame, std: bool = False) -> Array:
    """The equation's value for each observation, or its standard uncertainty; else NaN."""
    observations = placed(with_all_columns(observations), eos.critical.T_K)
    found, is_covered = np.full(len(observations), np.nan), _is_covered(eos, observations)
    table = observations[is_covered]
    if std:
        found[is_covered] = _uncertainties(eos, table)
        return found
    found[is_covered] = Predictor(table, eos.fluid.molar_mass_kg_mol)(Fitted(eos.solver.density))
    # These come from published correlations, and not from the Helmholtz energy.
    for name, kind in QUANTITIES.items():
        rows = observations.quantity.eq(name).to_numpy()
        if kind.column in TRANSPORT_COLUMNS and eos.fluid.correlations and rows.any():
            T, p = observations[["T_K", "p_Pa"]].to_numpy()[rows].T
            found[rows] = eos.state(T=T, p=p, transport=True)[kind.column]
    return found
