"""A prior's values, and how far to distrust them near Tc. The SF6 stand-ins come from here too."""

from pathlib import Path

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.ledger import Dataset
from sf6eos.data.observations import Ingested, ingest
from sf6eos.data.readers.reference_values import ASSUMED_UNCERTAINTY
from sf6eos.fluid import Fluid, FluidRange
from sf6eos.models.classical_errors import caloric_widening, dome_widening
from sf6eos.reference.prior import Prior, prior_for

# All in units of Tc, pc and rho_c. Isotherms are half as far apart up to the second of these.
_ISOTHERM_STEP, _DENSE_ISOTHERMS_TO = 0.044, 1.08
_LOWEST_P, _PRESSURES = 0.013, 26
_NEAR_CRITICAL_P, _SHARES_OF_HIGHEST_P = (0.88, 1.2, 1.6, 1.86, 2.4), (0.43, 0.63, 0.87)
_NEAR_CRITICAL_TAU = (
    *(-0.059, -0.046, -0.034, -0.024, -0.016, -0.01, -0.0054, -0.0023, -0.0007, 0.0003, 0.0009),
    *(0.002, 0.004, 0.007, 0.012, 0.018, 0.026, 0.035, 0.048, 0.064, 0.086, 0.114, 0.145),
)
_NEAR_CRITICAL_W = np.arange(0.2, 2.03, 0.06)
_SATURATION_TAU = (
    *(0.049, 0.04, 0.034, 0.027, 0.021, 0.015),
    *(0.012, 0.0085, 0.0054, 0.0038, 0.0023, 0.0013),
)
_SATURATION_STEP = 0.015
# The states next to the saturation line, and under the solid, as shares of those pressures.
_BESIDE_THE_LINE, _UNDER_THE_SOLID = (0.3, 0.6, 0.97, 1.03), 0.98
# If a reference's Tc is not the published one, saturated densities are uncertain by that shift in
# T, out to this tau. Their logarithm changes as the second number times tau^(-2/3).
_GAP_REACH, _LOG_DENSITY_SLOPE = 0.15, 0.8
_ROUNDING = 1e-8  # relative, of a pressure that was solved for
_COLUMNS = ["T_K", "p_Pa", "rho_kg_m3", "cv_J_kgK", "cp_J_kgK", "w_m_s"]


def _steps(start: float, stop: float, step: float) -> Array:
    return np.linspace(start, stop, max(round((stop - start) / step), 1) + 1)


def _alternating(rows: int, columns: int) -> Array:
    """As on a chessboard. Half of a grid holds the equation as well, and takes half the time."""
    return np.add.outer(np.arange(rows), np.arange(columns)) % 2 == 0


def _states(prior: Prior, fluid: Fluid) -> tuple[Array, Array]:
    """T and rho."""
    limits, point = fluid.range, fluid.reference
    Tc, pc, step = point.T_K, point.p_Pa, _ISOTHERM_STEP * point.T_K
    coldest, middle = limits.coldest_liquid_K, min(_DENSE_ISOTHERMS_TO * Tc, limits.T_max_K)
    pressures = [
        *np.geomspace(_LOWEST_P * pc, limits.p_max_Pa, _PRESSURES),
        *np.multiply(_NEAR_CRITICAL_P, pc),
        *np.multiply(_SHARES_OF_HIGHEST_P, limits.p_max_Pa),
    ]
    T = np.unique([*_steps(coldest, middle, step / 2), *_steps(middle, limits.T_max_K, step)])
    p = np.column_stack(
        [
            np.where(_alternating(len(T), len(pressures)), np.sort(pressures), np.nan),
            _UNDER_THE_SOLID * limits.solid_pressure(T),
            np.outer(prior.saturation(T)["p_Pa"], _BESIDE_THE_LINE),
        ]
    )
    T = np.repeat(T, p.shape[1]).reshape(p.shape)
    T, p = T[p <= limits.p_max_Pa], p[p <= limits.p_max_Pa]
    w, near = np.meshgrid(_NEAR_CRITICAL_W, Tc * (1 + np.array(_NEAR_CRITICAL_TAU)))
    held = (limits.T_min_K <= near) & (near <= limits.T_max_K) & _alternating(*w.shape)
    return np.append(T, near[held]), np.append(prior.density(T, p), w[held] * point.rho_kg_m3)


def stable_values(prior: Prior, limits: FluidRange, T: Array, rho: Array) -> pd.DataFrame:
    table = pd.DataFrame(prior.at_density(T, rho))[_COLUMNS]
    is_fluid = prior.is_one_phase(T, rho) & (table > 0).all(axis=1)
    is_fluid &= table.p_Pa <= limits.highest_pressure(T) * (1 + _ROUNDING)
    table.loc[~is_fluid, _COLUMNS[1:]] = np.nan
    return table.assign(p_Pa=table.p_Pa.clip(upper=limits.p_max_Pa))


def saturation_values(fluid: Fluid, T: Array) -> pd.DataFrame:
    """Null where the reference's solver fails, as it may within a millikelvin of Tc."""
    line = pd.DataFrame(prior_for(fluid).saturation(np.asarray(T, float)))
    return line[["T_K", "p_Pa", "liquid_rho_kg_m3", "vapour_rho_kg_m3"]]


def widened_single_phase(fluid: Fluid, T: Array, rho: Array) -> pd.DataFrame:
    """At the stable ones of these states. `widening` is the factor on the caloric sigmas."""
    point, table = fluid.reference, stable_values(prior_for(fluid), fluid.range, T, rho).dropna()
    tau, D = table.T_K / point.T_K - 1, table.rho_kg_m3 / point.rho_kg_m3 - 1
    return table.assign(widening=caloric_widening(tau, D, abs(point.T_gap_K) / point.T_K))


def widened_saturation(fluid: Fluid, T: Array) -> pd.DataFrame:
    """`widening` is the factor on the sigmas of the two densities."""
    point, table = fluid.reference, saturation_values(fluid, T).dropna()
    gap, distance = abs(point.T_gap_K) / point.T_K, 1 - table.T_K / point.T_K
    by_gap = gap * _LOG_DENSITY_SLOPE * distance ** (-2 / 3) * np.exp(-distance / _GAP_REACH)
    by_gap /= ASSUMED_UNCERTAINTY["liquid_density"]
    return table.assign(widening=np.hypot(dome_widening(distance), by_gap))


def reference_values(fluid: Fluid) -> pd.DataFrame:
    """One row a state, as `sf6eos.data.reference_values` reads them."""
    point, coldest = fluid.reference, fluid.range.coldest_liquid_K
    near = point.T_K * (1 - np.array(_SATURATION_TAU))
    far = _steps(coldest, near[0], _SATURATION_STEP * point.T_K)
    of_Tc = np.hypot(1, point.T_gap_K / point.T_K / ASSUMED_UNCERTAINTY["critical_temperature"])
    boiling = widened_saturation(fluid, np.unique([*far, *near[near > coldest]]))
    tables = [
        pd.DataFrame({"Tc_K": [point.T_K], "rho_c_kg_m3": point.rho_kg_m3, "widening": of_Tc}),
        boiling.rename(columns={"p_Pa": "vapour_p_Pa"}),
        widened_single_phase(fluid, *_states(prior_for(fluid), fluid)),
    ]
    return pd.concat(tables, ignore_index=True)


def prior_alone(fluid: Fluid) -> Ingested:
    """The observations of a ledger that lists nothing but the fluid's prior."""
    entry = Dataset("reference", Path(), "reference", "calculated", like=fluid.estimate.get("like"))
    return ingest([entry], fluid, reference_values(fluid))
