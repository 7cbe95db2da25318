"""Partial derivatives and the fugacity, from the properties that a state already has."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from sf6eos.arrays import ARRAYS, Array, Maths
from sf6eos.models.helmholtz import A_W, A_WT, STIFFNESS, HelmholtzModel, ResidualModel
from sf6eos.properties.rows import Phase
from sf6eos.solvers.equilibrium import Thermal, of_phases, two_phases
from sf6eos.solvers.saturation import SaturationCurve

DERIVATIVE_COLUMNS = ("dp_drho_T", "dp_dT_rho", "drho_dh_p", "drho_dp_h", "fugacity_coefficient")
EQUILIBRIUM_COLUMNS = ("w_equilibrium_m_s", "dp_dT_saturation")


def derivative_values(
    R: float, state: Mapping[str, Any], ideal: Any, maths: Maths
) -> tuple[Any, ...]:
    """Those of `DERIVATIVE_COLUMNS`. `state` has h and s on the model's own zero.

    Two phases behave as one with infinite cp and compressibility, and the speed of sound of an
    equilibrium mixture, w^2 = T (dp/dT)^2/(rho^2 cv). With mu the Joule-Thomson coefficient,
    (drho/dh)_p = -rho (rho mu + 1/cp)/T, and dh = T ds + dp/rho gives (drho/dp)_h from that.
    Where cp diverges, dp/dT is the reciprocal of mu.
    """
    T, p, rho, where = state["T_K"], state["p_Pa"], state["rho_kg_m3"], maths.where
    cv = state["cv_J_kgK"]
    cp = state["cp_J_kgK"]
    mu = state["mu_JT_K_Pa"]
    kappa = state["kappa_T_1_Pa"]
    mixed = (cp != cp) & (cv < math.inf)
    by_T = where(cp < math.inf, state["alpha_p_1_K"] / kappa, 1 / mu)
    by_h = -rho * (rho * mu + where(mixed, 0, 1 / cp)) / T
    isentropic = where(mixed, cv * (rho / by_T) ** 2 / T, state["w_m_s"] ** -2.0)
    ideal_gibbs = ideal[0] + 1 - ideal[1] + maths.log(p / (R * T))
    gibbs = (state["h_J_kg"] / T - state["s_J_kgK"]) / R
    by_rho = where(mixed, 0.0, 1 / (rho * kappa))
    return by_rho, by_T, by_h, isentropic - by_h / rho, maths.exp(gibbs - ideal_gibbs)


def derivative_columns(model: HelmholtzModel, state: Mapping[str, Array]) -> dict[str, Array]:
    with np.errstate(all="ignore"):
        values = derivative_values(model.gas_constant, state, model.ideal(state["T_K"]), ARRAYS)
    return dict(zip(DERIVATIVE_COLUMNS, values, strict=True))


def equilibrium_values(model: HelmholtzModel, T: Any, rho: Any, mixed: Thermal) -> tuple[Any, Any]:
    """Those of `EQUILIBRIUM_COLUMNS`, for two phases."""
    slope = mixed.p_tau * model.critical.rho_kg_m3 * model.gas_constant
    return slope / rho * (T / (model.gas_constant * mixed.cv)) ** 0.5, slope


def equilibrium_columns(curve: SaturationCurve, state: Mapping[str, Array]) -> dict[str, Array]:
    """The speed of sound is that of a single phase where there is one. At a quality of 0 or 1 it
    is the limit from within the dome."""
    model, T, rho = curve.model, state["T_K"], state["rho_kg_m3"]
    tau, boils = (T - model.critical.T_K) / model.critical.T_K, state["phase"] == Phase.TWO_PHASE
    speed, slope = state["w_m_s"].copy(), np.full(len(T), np.nan)
    if (rows := np.flatnonzero(boils & (tau < 0))).size:
        phases = curve.at_temperature(tau[rows])
        mixed = two_phases(phases.tau, phases.w, state["quality"][rows], *of_phases(model, phases))
        speed[rows], slope[rows] = equilibrium_values(model, T[rows], rho[rows], mixed)
    critical = boils & (tau == 0)
    slope[critical] = 1 / state["mu_JT_K_Pa"][critical]
    return dict(zip(EQUILIBRIUM_COLUMNS, (speed, slope), strict=True))


def phase_identification_parameter(model: ResidualModel, tau: Array, w: Array) -> Array:
    """2 - rho [p_rhoT/p_T - p_rhorho/p_rho], of Venkatarathnam and Oellrich (2011).

    Subscripts are derivatives of the pressure; the second ones are central differences in rho.
    """
    step, ratios = 1e-5, []
    for neighbour in (w * (1 - step), w * (1 + step)):
        rows = model.residual(tau, neighbour)
        ratios.append(
            neighbour * (1 + rows[A_W] - rows[A_WT]) / rows[STIFFNESS]
        )  # p_T/p_rho, reduced
    return 2 - np.log(ratios[1] / ratios[0]) / (2 * step)
