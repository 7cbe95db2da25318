"""Each observation beside the unified equation: its region, deviation and uncertainties."""

from functools import cache

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import CALORIC, CRITICAL
from sf6eos.fitting.equation.branches import COLUMN_OF_CALORIC
from sf6eos.fitting.equation.tables import SATURATION_COLUMN, state_densities
from sf6eos.fitting.sets.statistics import relative
from sf6eos.properties.equation import Equation
from sf6eos.report.chapters.gravity import predicted_heights
from sf6eos.report.deviations import CRITICAL_REGION, deviation, region, std_column
from sf6eos.report.run import Run

# At this share of rho_c, the uncertainty of Z is that of B alone.
_DILUTE = 1e-4


def equation_std(eos: Equation, table: pd.DataFrame) -> Array:
    """The equation's standard uncertainty for each observation, in the observation's unit."""
    result = np.full(len(table), np.nan)
    for quantity, index in table.groupby("quantity").indices.items():
        rows = table.iloc[index]
        T = rows.T_K.to_numpy()
        if quantity == "density":
            result[index] = eos.state(T=T, p=rows.p_Pa.to_numpy(), uncertainty=True).rho_std_kg_m3
        elif quantity in CALORIC:
            states = eos.state(
                T=T, rho=state_densities(eos, rows.assign(value=rows.observed)), uncertainty=True
            )
            result[index] = states[std_column(COLUMN_OF_CALORIC[quantity])]
        elif quantity in SATURATION_COLUMN:
            result[index] = eos.saturation(T=T, uncertainty=True)[
                std_column(SATURATION_COLUMN[quantity])
            ]
        elif quantity == "second_virial":
            gas = eos.state(T=T, rho=_DILUTE * eos.critical.rho_kg_m3, uncertainty=True)
            result[index] = gas.p_std_Pa / gas.p_Pa * eos.fluid.molar_mass_kg_mol / gas.rho_kg_m3
    return result


def _as_pressures(eos: Equation, densities: pd.DataFrame) -> pd.DataFrame:
    """Densities turned round: the pressure at the observed density, with the same two errors."""
    own = eos.state(T=densities.T_K, rho=densities.observed, uncertainty=True, derivatives=True)
    return densities.assign(
        quantity="pressure",
        deviation=deviation(densities.p_Pa, own.p_Pa),
        stated=100 * densities.stated_uncertainty * own.dp_drho_T / densities.p_Pa,
        band=100 * own.p_std_Pa / densities.p_Pa,
    )


@cache
def against_data(run: Run) -> pd.DataFrame:
    """`deviation` is in percent; `stated` and `band` are in the unit that `unit_of` names."""
    table, eos = run["unified/residuals"], run.eos
    T, p, rho = (table[name].to_numpy() for name in ("T_K", "p_Pa", "rho_kg_m3"))
    rho = np.where(np.isnan(rho), eos.state(T=T, p=p).rho_kg_m3, rho)
    where = np.select(
        [
            table.quantity.isin(SATURATION_COLUMN),
            table.quantity.isin(CRITICAL),
            table.quantity == "second_virial",
        ],
        ["saturation", "critical point", "gas"],
        region(eos.critical, T, p, rho),
    )
    table = table.assign(
        region=where,
        deviation=deviation(table.observed, table.predicted),
        stated=relative(table, table.stated_uncertainty),
        band=relative(table, equation_std(eos, table)),
    )
    near = table[(table.region == CRITICAL_REGION) & (table.quantity == "density")]
    heights = predicted_heights(run).assign(quantity="meniscus_height", region="cell, with gravity")
    heights = heights.assign(deviation=deviation(heights.y_observed, heights.y_with_gravity))
    return pd.concat([table, _as_pressures(eos, near), heights], ignore_index=True)
