"""What PC-SAFT and the default correlations of `thermo` give for measured values.

They need the extra `benchmarks`: pip install ".[benchmarks]". A value that a peer lacks is NaN.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sf6eos.arrays import Array


def _each(value_of: Callable[[Any], float | None], rows: pd.DataFrame) -> Array:
    def guarded(row: Any) -> float:
        try:
            return value_of(row) or np.nan
        except (RuntimeError, ValueError, TypeError):
            return np.nan

    return np.array([guarded(row) for row in rows.itertuples()], float)


def thermo_values(cas: str, rows: pd.DataFrame) -> Array:
    """Its correlations are for the liquid, so `rows` has the column `is_liquid`."""
    import thermo

    fluid = thermo.Chemical(cas)

    def value_of(row: Any) -> float | None:
        if row.quantity == "vapour_pressure":
            return fluid.VaporPressure(row.T_K)
        if not row.is_liquid or row.quantity == "speed_of_sound":
            return None
        if row.quantity == "cp":
            return 1e3 * fluid.HeatCapacityLiquid(row.T_K) / fluid.MW
        p = None if np.isnan(row.p_Pa) else row.p_Pa
        return fluid.MW / 1e3 / fluid.VolumeLiquid.TP_or_T_dependent_property(row.T_K, p)

    return _each(value_of, rows)


def pcsaft_values(cas: str, rows: pd.DataFrame, parameters: Path) -> Array:
    """`parameters` are those of Esper et al. (2023). The ideal gas is that of `thermo`."""
    import feos
    import si_units as si
    import thermo

    try:
        by_cas = feos.IdentifierOption.Cas
        found = feos.Parameters.from_json([cas], str(parameters), identifier_option=by_cas)
    except RuntimeError:
        return np.full(len(rows), np.nan)
    eos, fluid = feos.EquationOfState.pcsaft(found), thermo.Chemical(cas)
    residual, per_mol_K = feos.Contributions.Residual, si.JOULE / si.MOL / si.KELVIN

    def value_of(row: Any) -> float:
        T, mass = row.T_K * si.KELVIN, fluid.MW / 1e3
        if row.quantity == "vapour_pressure":
            return feos.PhaseEquilibrium.pure(eos, T).vapor.pressure() / si.PASCAL
        if row.quantity == "liquid_density":
            state = feos.PhaseEquilibrium.pure(eos, T).liquid
        else:
            phase, p = "liquid" if row.is_liquid else "vapor", row.p_Pa * si.PASCAL
            state = feos.State(eos, temperature=T, pressure=p, density_initialization=phase)
        cp0 = fluid.HeatCapacityGas(row.T_K)
        cp = cp0 + state.molar_isobaric_heat_capacity(residual) / per_mol_K
        cv = cp0 + (state.molar_isochoric_heat_capacity(residual) - si.RGAS) / per_mol_K
        stiffness = state.dp_drho() / (si.JOULE / si.MOL) / mass
        density = state.mass_density() / (si.KILOGRAM / si.METER**3)
        values = {"cp": cp / mass, "speed_of_sound": np.sqrt(stiffness * cp / cv)}
        return values.get(row.quantity, density)

    return _each(value_of, rows)
