"""Each observation beside the unified equation: its region, deviation and uncertainties."""

from functools import cache

import numpy as np
import pandas as pd

from sf6eos.analysis.statistics import relative
from sf6eos.arrays import Array
from sf6eos.data.quantities import QUANTITIES, Place
from sf6eos.fitting.residuals.kinds import is_mixed
from sf6eos.fitting.residuals.predictions import predict
from sf6eos.properties.equation import Equation
from sf6eos.report.deviations import CRITICAL_REGION, deviation, region
from sf6eos.report.run import Run

_REGIONS = {Place.SATURATED: "saturation", Place.CRITICAL: "critical point", Place.DILUTE: "gas"}


def equation_std(eos: Equation, table: pd.DataFrame) -> Array:
    """The equation's standard uncertainty for each row of a fit's residuals, in the row's unit."""
    return predict(eos, table.assign(value=table.observed), std=True)


def _as_pressures(eos: Equation, densities: pd.DataFrame) -> pd.DataFrame:
    """Densities turned round: the pressure at the observed density, with the same two errors."""
    ours = eos.state(T=densities.T_K, rho=densities.observed, uncertainty=True, derivatives=True)
    return densities.assign(
        quantity="pressure",
        deviation=deviation(densities.p_Pa, ours.p_Pa),
        stated=100 * densities.stated_uncertainty * ours.dp_drho_T / densities.p_Pa,
        band=100 * ours.p_std_Pa / densities.p_Pa,
    )


@cache
def against_data(run: Run) -> pd.DataFrame:
    """`deviation` is in percent; `stated` and `band` are in the unit that `unit_of` names."""
    table, eos = run["unified/residuals"], run.eos
    T, p, rho = (table[name].to_numpy() for name in ("T_K", "p_Pa", "rho_kg_m3"))
    rho = np.where(np.isnan(rho), eos.state(T=T, p=p).rho_kg_m3, rho)
    fixed = table.quantity.map(
        {name: _REGIONS.get(kind.place) for name, kind in QUANTITIES.items()}
    )
    where = np.where(fixed.isna(), region(eos.critical, T, p, rho), fixed)
    where[table.quantity == "meniscus_height"] = "cell, with gravity"
    where[is_mixed(table)] = "two phases"
    table = table.assign(
        region=where,
        deviation=deviation(table.observed, table.predicted),
        stated=relative(table, table.stated_uncertainty),
        band=relative(table, equation_std(eos, table)),
    )
    near = table[(table.region == CRITICAL_REGION) & (table.quantity == "density")]
    return pd.concat([table, _as_pressures(eos, near)], ignore_index=True)
