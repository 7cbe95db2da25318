"""The artifacts of the unified fit."""

import numpy as np
import pandas as pd

from sf6eos.data.ledger import CELL_UNCERTAINTIES
from sf6eos.fitting.cells import adjusted
from sf6eos.fitting.columns import CELL_COLUMNS
from sf6eos.fitting.decisions import decision_table
from sf6eos.fitting.equation.fit import UnifiedFit
from sf6eos.fitting.isochores import ONE_PHASE
from sf6eos.fitting.placing import Placing
from sf6eos.fitting.residuals.predictions import predict
from sf6eos.fitting.results import (
    covariance_table,
    parameter_table,
    residual_table,
    with_critical_point,
)
from sf6eos.fitting.uncertainty.floors import floor_table
from sf6eos.fitting.vote.weighting import estimate_doubt, in_prior, shared_fractions
from sf6eos.models.regular_terms import EXPONENT_NAMES
from sf6eos.properties.equation import Equation
from sf6eos.properties.storage import parameter_names

VARIANT = "default"
# Of the factor on the prior's variance, no more than this reaches the floor. Beyond it, papers
# that were left out are hardly held more often, and the bands only get wider.
_MOST_DISTRUST = 10.0


def _parameters(fit: UnifiedFit, eos: Equation, names: list[str]) -> pd.DataFrame:
    model = fit.model
    values = dict(zip(names, model.parameters, strict=True))
    errors = dict(zip(names, np.linalg.norm(fit.factor, axis=1), strict=True))
    values |= {"p_c": model.critical.p_Pa, "Gamma_plus": 1 / values["u0"]}
    point = eos.saturation(T=model.Tc, uncertainty=True).iloc[0]
    errors |= {"Tc": point.T_std_K, "rho_c": point.liquid_rho_std_kg_m3, "p_c": point.p_std_Pa}
    errors["Gamma_plus"] = errors["u0"] / values["u0"] ** 2
    values |= {"mu": model.form.density_fade, "lambda": model.form.temperature_fade}
    if model.diameter_ratio is not None:
        values |= {"a": model.diameter_ratio, "smooth": float(model.form.smooth)}
    return parameter_table(VARIANT, values, errors, ("Tc", "rho_c", "u1", "a", "p_c", "Gamma_plus"))


def _residuals(fit: UnifiedFit, eos: Equation, observations: pd.DataFrame) -> pd.DataFrame:
    if fit.sides is not None:
        # A cv that was not taken as two phases was fitted as one, even just inside the dome.
        is_one = (observations.quantity == "cv") & (fit.reasons == "") & pd.isna(fit.sides)
        observations = observations.assign(phase=np.where(is_one, ONE_PHASE, fit.sides))
    linear, shifts = fit.linearisation, np.zeros((len(observations), len(CELL_UNCERTAINTIES)))
    if fit.mixed_fit:
        shifts[fit.rows] = fit.mixed_fit.shifts_of_constants()
    observations = adjusted(observations, shifts)
    predicted, observed = predict(eos, observations), observations.value.to_numpy()
    sigma = observations.uncertainty.to_numpy(copy=True)
    sigma[fit.rows] = linear.uncertainty
    with np.errstate(divide="ignore", invalid="ignore"):
        normalised = (observed - predicted) / sigma
    normalised[fit.rows] = linear.residuals
    if linear.constants is not None:
        normalised[fit.rows] -= (
            linear.constants[:, : len(CELL_UNCERTAINTIES)] * shifts[fit.rows]
        ).sum(axis=1)
    weight, stated, prior_deviation, prior_std = np.full((4, len(observed)), np.nan)
    weight[:], stated[:] = 0.0, sigma
    weight[fit.rows], stated[fit.rows] = fit.weights, linear.stated_share * linear.uncertainty
    if fit.prior:
        prior_deviation[fit.rows], prior_std[fit.rows] = fit.prior
    source = np.full(len(observed), np.nan)
    if fit.mixed_fit:
        distrust = np.minimum(fit.mixed_fit.estimates.distrust, _MOST_DISTRUST)
        source[fit.rows] = linear.uncertainty * np.sqrt(distrust)
    source *= np.sqrt(estimate_doubt(observations))
    # A paper's own few calculated values are no source of the tables.
    is_source = in_prior(observations) & ~observations.archived.to_numpy() & (fit.reasons == "")
    T = Placing(observations).temperatures(eos.critical.T_K)
    observations = observations.assign(
        weight=weight, T_K=np.where(observations.T_K.isna(), T, observations.T_K)
    )
    table = residual_table(VARIANT, observations, predicted, sigma, fit.reasons, normalised)
    known = observations[["phase", "isochore", *CELL_COLUMNS]]
    return table.assign(
        stated_uncertainty=stated,
        shared_fraction=shared_fractions(observations),
        prior_deviation=prior_deviation,
        prior_uncertainty=prior_std,
        source_uncertainty=np.where(is_source, source, np.nan),
        phase=pd.array(known.phase, "str"),
        T_shift_K=T - table.T_K,
        **{name: known[name].to_numpy(float) for name in ("isochore", *CELL_COLUMNS)},
        is_step=observations.is_step.to_numpy(),
    )


def unified_tables(
    fit: UnifiedFit, observations: pd.DataFrame, of_curve: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """`of_curve` has the residuals of the coexistence fit."""
    model, eos = fit.model, Equation(fit.model, fit.factor)
    names, residuals = parameter_names(len(model.form.terms)), _residuals(fit, eos, observations)
    floors = floor_table(eos, with_critical_point(residuals, of_curve))
    tables = {
        "parameters": _parameters(fit, eos.with_floors(floors), names),
        "residuals": residuals,
        "floors": floors,
        "terms": pd.DataFrame(model.form.terms.exponents, columns=list(EXPONENT_NAMES)),
        "covariance": covariance_table(names, fit.factor),
        "decisions": decision_table(fit.decisions),
    }
    if fit.information:
        modes = pd.DataFrame(fit.information.modes.T, columns=names[2:])
        tables["information"] = modes.assign(measured_share=fit.information.measured_shares)
    return tables | ({"votes": fit.mixed_fit.table()} if fit.mixed_fit else {})
