"""The artifacts of the unified fit."""

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.fitting.results import covariance_table, parameter_table, residual_table
from sf6eos.fitting.unified import UnifiedFit
from sf6eos.models.helmholtz import A_W, STIFFNESS
from sf6eos.models.regular_terms import EXPONENT_NAMES
from sf6eos.properties.equation import Equation
from sf6eos.properties.storage import parameter_names
from sf6eos.properties.uncertainty import Propagation

VARIANT = "default"
COLUMN_OF_CALORIC = {"cv": "cv_J_kgK", "cp": "cp_J_kgK", "speed_of_sound": "w_m_s"}
COLUMN_OF_SATURATED = {
    "vapour_pressure": "p_Pa",
    "liquid_density": "liquid_rho_kg_m3",
    "vapour_density": "vapour_rho_kg_m3",
}


def _density_on_observed_branch(eos: Equation, T: Array, p: Array, observed: Array) -> Array:
    """The stable density, or the metastable one where the observation shows the other phase."""
    model = eos.model
    density = eos.state(T=T, p=p).rho_kg_m3.to_numpy(copy=True)
    same_side = (density - model.rho_c) * (observed - model.rho_c) > 0
    rows = np.flatnonzero((model.Tc > T) & ~same_side & np.isfinite(p))
    tau, w = T[rows] / model.Tc - 1, observed[rows] / model.rho_c
    ideal = p[rows] / (model.rho_c * model.gas_constant * T[rows])
    with np.errstate(all="ignore"):
        for _ in range(12):
            derivatives = model.residual(tau, w)
            step = (ideal - w * (1 + derivatives[A_W])) / derivatives[STIFFNESS]
            w = w + step
    found = (np.abs(step) < 1e-9 * w) & (derivatives[STIFFNESS] > 0)
    found &= np.abs(w * model.rho_c / observed[rows] - 1) < 0.1
    density[rows[found]] = model.rho_c * w[found]
    return density


def predict(eos: Equation, observations: pd.DataFrame) -> Array:
    """The equation's value for each observation; NaN where it has none."""
    T, p, rho = (observations[name].to_numpy() for name in ("T_K", "p_Pa", "rho_kg_m3"))
    predicted = np.full(len(T), np.nan)
    for quantity, rows in observations.groupby("quantity").indices.items():
        if quantity == "density":
            predicted[rows] = _density_on_observed_branch(eos, T[rows], p[rows], rho[rows])
        elif quantity in COLUMN_OF_SATURATED:
            predicted[rows] = eos.saturation(T=T[rows])[COLUMN_OF_SATURATED[quantity]]
        elif quantity in COLUMN_OF_CALORIC:
            by_density = eos.state(T=T[rows], rho=rho[rows])
            single = by_density.phase.isin(["gas", "liquid", "supercritical"])
            column = COLUMN_OF_CALORIC[quantity]
            predicted[rows] = np.where(
                single, by_density[column], eos.state(T=T[rows], p=p[rows])[column]
            )
    return predicted


def unified_tables(fit: UnifiedFit, observations: pd.DataFrame) -> dict[str, pd.DataFrame]:
    model, eos = fit.model, Equation(fit.model, fit.factor)
    names = parameter_names(len(model.form.terms))
    values = dict(zip(names, [model.Tc, model.rho_c, *model.unknowns], strict=True))
    errors = dict(zip(names, np.linalg.norm(fit.factor, axis=1), strict=True))
    values |= {"p_c": model.critical.p_Pa, "Gamma_plus": 1 / values["u0"]}
    errors["p_c"] = Propagation(model, fit.factor, eos.solver.curve).critical_point()["p"]
    errors["Gamma_plus"] = errors["u0"] / values["u0"] ** 2
    values |= {"mu": model.form.density_fade, "lambda": model.form.temperature_fade}
    derived = ("Tc", "rho_c", "u1", "p_c", "Gamma_plus")

    predicted, observed = predict(eos, observations), observations.value.to_numpy()
    sigma = observations.uncertainty.to_numpy(copy=True)
    sigma[fit.rows] = fit.linearisation.relative_sigma * observed[fit.rows]
    with np.errstate(divide="ignore", invalid="ignore"):
        normalised = (observed - predicted) / sigma
    normalised[fit.rows] = fit.linearisation.residuals
    return {
        "parameters": parameter_table(VARIANT, values, errors, derived),
        "residuals": residual_table(
            VARIANT, observations, predicted, sigma, fit.reasons, normalised
        ),
        "terms": pd.DataFrame(model.form.terms.exponents, columns=list(EXPONENT_NAMES)),
        "covariance": covariance_table(names, fit.factor),
    }
