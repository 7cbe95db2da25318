"""Made-up measurements next to the critical point of SF6. All are calculated, with noise."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sf6eos.data.observations import Ingested
from sf6eos.fitting.cells import with_cells
from sf6eos.fitting.coexistence.fit import fit_as_configured
from sf6eos.fitting.equation.fit import fit_unified
from sf6eos.fitting.residuals.predictions import predict
from sf6eos.fitting.residuals.usable import unified_observations
from sf6eos.fitting.terms.file import DEFAULT_TERMS, read_form
from sf6eos.fitting.vote.trust import Trust
from sf6eos.fluid import SF6
from sf6eos.properties.equation import Equation
from sf6eos.settings.config import Config

CV_NOISE, HEIGHT_NOISE = 0.005, 5e-4
# In K, from the dome's edge on either side.
DISTANCES = np.array([0.02, 0.05, 0.15, 0.4, 1, 3, 8])


def truth_with(shipped: Ingested, B0: float) -> Equation:
    """The fit of the stand-ins alone, with B0 held."""
    config, table = Config(), shipped.observations
    inputs = fit_as_configured(table, shipped.datasets, config).critical_inputs
    values = np.array([*inputs.values[:2], B0, inputs.values[3]])
    held = replace(inputs, values=values, factor=0 * inputs.factor, ising_B0=None)
    rows = unified_observations(table[table.origin == "calculated"])
    form = read_form(DEFAULT_TERMS)
    return Equation(
        fit_unified(rows, held, form, config.unified, config.outlier_limit, SF6, Trust()).model
    )


def edge(eos: Equation, rho: float) -> float:
    """The T at which this isochore leaves the dome."""
    line = eos.saturation(T=eos.critical.T_K - np.geomspace(1e-7, 40, 400))
    side = line.liquid_rho_kg_m3 if rho > eos.critical.rho_kg_m3 else line.vapour_rho_kg_m3
    return float(np.interp(abs(rho - side[0]), (side - side[0]).abs(), line.T_K))


def isochores(
    eos: Equation, densities: tuple[float, ...] = (560, 738, 950), shift: float = 0.0, seed: int = 0
) -> tuple[pd.DataFrame, np.ndarray]:
    """The table of a laboratory whose Tc is `shift` higher, and which rows are of two phases."""
    offsets = np.concatenate([-DISTANCES[::-1], DISTANCES])
    states = pd.concat([eos.state(T=edge(eos, rho) + offsets, rho=rho) for rho in densities])
    noise = np.random.default_rng(seed).normal(1, CV_NOISE, len(states))
    T = states.T_K + shift * np.exp(-(states.T_K / eos.critical.T_K - 1).abs() / 0.05)
    table = {"T_K": T, "rho_kg_m3": states.rho_kg_m3, "cv_J_kgK": states.cv_J_kgK * noise}
    return pd.DataFrame(table).reset_index(drop=True), (states.phase == "two_phase").to_numpy()


def with_isochores(shipped: Ingested, table: pd.DataFrame) -> pd.DataFrame:
    """The shipped observations, and these values of cv as the set `mine`."""
    rows = shipped.observations.iloc[[0] * len(table)].reset_index(drop=True)
    rows = rows.assign(dataset="mine", row=rows.index + 2, quantity="cv", below_Tc_K=np.nan)
    rows = rows.assign(**table.rename(columns={"cv_J_kgK": "value"}), unit="J/(kg K)")
    rows = rows.assign(uncertainty=CV_NOISE * rows.value)
    return pd.concat([shipped.observations, rows], ignore_index=True)


def second_cell(
    shipped: Ingested, truth: Equation, true_offset: float = 0.015, seed: int = 0, **cell: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The shipped observations and sets, with fourteen heights in a cell of 12 mm, as `mine`."""
    stated = {"diameter_m": 0.012, "dead_volume_fraction": 0.02, "density_offset": 0.015}
    stated |= {"density_offset_uncertainty": 0.0, "dead_volume_uncertainty": 0.0} | cell
    mine = shipped.datasets.head(1).assign(dataset="mine", **stated)
    datasets, below = pd.concat([shipped.datasets, mine]), np.geomspace(0.003, 3, 14)
    rows = shipped.observations.iloc[[0] * len(below)].assign(
        dataset="mine", T_K=np.nan, below_Tc_K=below, uncertainty=HEIGHT_NOISE
    )
    y = predict(truth, with_cells(rows, datasets).assign(density_offset=true_offset))
    y += np.random.default_rng(seed).normal(0, HEIGHT_NOISE, len(below))
    rows = rows.assign(row=range(len(below)), value=y)
    return pd.concat([shipped.observations, rows], ignore_index=True), datasets
