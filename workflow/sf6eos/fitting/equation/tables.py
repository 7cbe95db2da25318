"""The artifacts of the unified fit."""

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import CALORIC, SIDES
from sf6eos.fitting.equation.branches import COLUMN_OF_CALORIC, branch_densities, caloric_values
from sf6eos.fitting.equation.fit import UnifiedFit
from sf6eos.fitting.results import covariance_table, parameter_table, residual_table
from sf6eos.fitting.weighting import shared_fractions
from sf6eos.models.regular_terms import EXPONENT_NAMES
from sf6eos.properties.equation import Equation
from sf6eos.properties.storage import parameter_names
from sf6eos.properties.uncertainty import Propagation
from sf6eos.solvers.metastable import follow_branch

VARIANT = "default"
COLUMN_OF_SATURATED = {
    "vapour_pressure": "p_Pa",
    "liquid_density": "liquid_rho_kg_m3",
    "vapour_density": "vapour_rho_kg_m3",
}
COLUMN_OF_PROPERTY = {"density": "rho_kg_m3"} | COLUMN_OF_CALORIC
SATURATION_COLUMN = COLUMN_OF_SATURATED | {
    f"{side}_{name}": f"{side}_{column}"
    for name, column in COLUMN_OF_CALORIC.items()
    for side in SIDES
}
CRITICAL_FIELD = {
    "critical_temperature": "T_K",
    "critical_pressure": "p_Pa",
    "critical_density": "rho_kg_m3",
}
_NO_FLUID = ["solid", "out_of_range"]
_SINGLE_PHASES = ["gas", "liquid", "supercritical"]
# A metastable root further than this from the observed density is not what was observed.
_SAME_BRANCH = 0.1


def _density_on_observed_branch(eos: Equation, T: Array, p: Array, observed: Array) -> Array:
    """The stable density, or the metastable one where the observation shows the other phase."""
    model = eos.model
    states = eos.state(T=T, p=p)
    density, is_fluid = states.rho_kg_m3.to_numpy(copy=True), ~states.phase.isin(_NO_FLUID)
    same_side = (density - model.rho_c) * (observed - model.rho_c) > 0
    rows = np.flatnonzero((model.Tc > T) & ~same_side & is_fluid)
    w = follow_branch(model, T[rows] / model.Tc - 1, p[rows], observed[rows] / model.rho_c)
    found = np.abs(w * model.rho_c / observed[rows] - 1) < _SAME_BRANCH
    density[rows[found]] = model.rho_c * w[found]
    return density


def state_densities(eos: Equation, observations: pd.DataFrame) -> Array:
    """At which the equation gives each single-phase heat capacity or speed of sound."""
    T, p, rho = (observations[name].to_numpy() for name in ("T_K", "p_Pa", "rho_kg_m3"))
    given = eos.state(T=T, rho=rho)
    result = np.where(given.phase.isin(_SINGLE_PHASES), rho, np.nan)
    # Just inside the dome, a state is metastable on the branch that its density shows.
    metastable = ((given.quality - 0.5).abs() > 0.4).to_numpy()
    result[metastable] = rho[metastable]
    by_pressure = eos.state(T=T, p=p).phase.isin([*_SINGLE_PHASES, "two_phase"]).to_numpy()
    if (rows := np.isnan(result) & by_pressure).any():
        result[rows] = eos.model.rho_c * branch_densities(eos.solver.density, observations[rows])
    return result


def predict(eos: Equation, observations: pd.DataFrame) -> Array:
    """The equation's value for each observation; NaN where it has none."""
    T, p, rho = (observations[name].to_numpy() for name in ("T_K", "p_Pa", "rho_kg_m3"))
    predicted, model = np.full(len(T), np.nan), eos.model
    for quantity, rows in observations.groupby("quantity").indices.items():
        if quantity == "density":
            predicted[rows] = _density_on_observed_branch(eos, T[rows], p[rows], rho[rows])
        elif quantity in SATURATION_COLUMN:
            predicted[rows] = eos.saturation(T=T[rows])[SATURATION_COLUMN[quantity]]
        elif quantity in CALORIC:
            w = state_densities(eos, observations.iloc[rows]) / model.rho_c
            predicted[rows] = caloric_values(model, T[rows], w, np.full(len(rows), quantity))
        elif quantity == "second_virial":
            predicted[rows] = eos.virial(T[rows]).B_m3_mol
        elif quantity == "viscosity" and eos.fluid.correlations:
            predicted[rows] = eos.state(T=T[rows], p=p[rows], transport=True).viscosity_Pa_s
        elif quantity in CRITICAL_FIELD:
            predicted[rows] = getattr(eos.critical, CRITICAL_FIELD[quantity])
    return predicted


def _parameters(fit: UnifiedFit, eos: Equation, names: list[str]) -> pd.DataFrame:
    model = fit.model
    values = dict(zip(names, [model.Tc, model.rho_c, *model.unknowns], strict=True))
    errors = dict(zip(names, np.linalg.norm(fit.factor, axis=1), strict=True))
    values |= {"p_c": model.critical.p_Pa, "Gamma_plus": 1 / values["u0"]}
    errors["p_c"] = Propagation(model, fit.factor, eos.solver.curve).critical_point()["p"]
    errors["Gamma_plus"] = errors["u0"] / values["u0"] ** 2
    values |= {"mu": model.form.density_fade, "lambda": model.form.temperature_fade}
    if model.diameter_ratio is not None:
        values |= {"a": model.diameter_ratio, "smooth": float(model.form.smooth)}
    return parameter_table(VARIANT, values, errors, ("Tc", "rho_c", "u1", "a", "p_c", "Gamma_plus"))


def _residuals(fit: UnifiedFit, eos: Equation, observations: pd.DataFrame) -> pd.DataFrame:
    predicted, observed = predict(eos, observations), observations.value.to_numpy()
    linear, sigma = fit.linearisation, observations.uncertainty.to_numpy(copy=True)
    sigma[fit.rows] = linear.uncertainty
    with np.errstate(divide="ignore", invalid="ignore"):
        normalised = (observed - predicted) / sigma
    normalised[fit.rows] = linear.residuals
    weight, stated, prior_deviation, prior_std = np.full((4, len(observed)), np.nan)
    weight[:], stated[:] = 0.0, sigma
    weight[fit.rows], stated[fit.rows] = fit.weights, linear.stated_share * linear.uncertainty
    if fit.prior:
        prior_deviation[fit.rows], prior_std[fit.rows] = fit.prior
    table = residual_table(
        VARIANT, observations.assign(weight=weight), predicted, sigma, fit.reasons, normalised
    )
    return table.assign(
        stated_uncertainty=stated,
        shared_fraction=shared_fractions(observations),
        prior_deviation=prior_deviation,
        prior_uncertainty=prior_std,
    )


def unified_tables(fit: UnifiedFit, observations: pd.DataFrame) -> dict[str, pd.DataFrame]:
    model, eos = fit.model, Equation(fit.model, fit.factor)
    names = parameter_names(len(model.form.terms))
    tables = {
        "parameters": _parameters(fit, eos, names),
        "residuals": _residuals(fit, eos, observations),
        "terms": pd.DataFrame(model.form.terms.exponents, columns=list(EXPONENT_NAMES)),
        "covariance": covariance_table(names, fit.factor),
    }
    if fit.information:
        modes = pd.DataFrame(fit.information.modes.T, columns=names[2:])
        tables["information"] = modes.assign(measured_share=fit.information.measured_shares)
    return tables | ({"votes": fit.outcome.table()} if fit.outcome else {})
