"""The artifacts of the unified fit."""

import numpy as np
import pandas as pd

from sf6eos.data.ledger import CELL_UNCERTAINTIES
from sf6eos.fitting.cells import CELL_COLUMNS, adjusted
from sf6eos.fitting.decisions import decision_table
from sf6eos.fitting.equation.fit import UnifiedFit
from sf6eos.fitting.equation.predictions import predict
from sf6eos.fitting.placing import Placing
from sf6eos.fitting.results import covariance_table, parameter_table, residual_table
from sf6eos.fitting.weighting import flag, shared_fractions
from sf6eos.models.regular_terms import EXPONENT_NAMES
from sf6eos.properties.equation import Equation
from sf6eos.properties.storage import parameter_names
from sf6eos.properties.uncertainty import Propagation

VARIANT = "default"


def _parameters(fit: UnifiedFit, eos: Equation, names: list[str]) -> pd.DataFrame:
    model = fit.model
    values = dict(zip(names, model.parameters, strict=True))
    errors = dict(zip(names, np.linalg.norm(fit.factor, axis=1), strict=True))
    values |= {"p_c": model.critical.p_Pa, "Gamma_plus": 1 / values["u0"]}
    errors["p_c"] = Propagation(model, fit.factor, eos.solver.curve).critical_point()["p"]
    errors["Gamma_plus"] = errors["u0"] / values["u0"] ** 2
    values |= {"mu": model.form.density_fade, "lambda": model.form.temperature_fade}
    if model.diameter_ratio is not None:
        values |= {"a": model.diameter_ratio, "smooth": float(model.form.smooth)}
    return parameter_table(VARIANT, values, errors, ("Tc", "rho_c", "u1", "a", "p_c", "Gamma_plus"))


def _residuals(fit: UnifiedFit, eos: Equation, observations: pd.DataFrame) -> pd.DataFrame:
    if fit.sides is not None:
        observations = observations.assign(phase=fit.sides)
    linear, shifts = fit.linearisation, np.zeros((len(observations), len(CELL_UNCERTAINTIES)))
    if fit.outcome:
        shifts[fit.rows] = fit.outcome.shifts_of_constants()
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
    T = Placing(observations).temperatures(eos.critical.T_K)
    observations = observations.assign(
        weight=weight, T_K=np.where(observations.T_K.isna(), T, observations.T_K)
    )
    table = residual_table(VARIANT, observations, predicted, sigma, fit.reasons, normalised)
    known = observations.reindex(columns=["phase", "isochore", *CELL_COLUMNS])
    return table.assign(
        stated_uncertainty=stated,
        shared_fraction=shared_fractions(observations),
        prior_deviation=prior_deviation,
        prior_uncertainty=prior_std,
        phase=pd.array(known.phase, "str"),
        T_shift_K=T - table.T_K,
        **{name: known[name].to_numpy(float) for name in ("isochore", *CELL_COLUMNS)},
        is_step=flag(observations, "is_step"),
    )


def unified_tables(fit: UnifiedFit, observations: pd.DataFrame) -> dict[str, pd.DataFrame]:
    model, eos = fit.model, Equation(fit.model, fit.factor)
    names = parameter_names(len(model.form.terms))
    tables = {
        "parameters": _parameters(fit, eos, names),
        "residuals": _residuals(fit, eos, observations),
        "terms": pd.DataFrame(model.form.terms.exponents, columns=list(EXPONENT_NAMES)),
        "covariance": covariance_table(names, fit.factor),
        "decisions": decision_table(fit.decisions),
    }
    if fit.information:
        modes = pd.DataFrame(fit.information.modes.T, columns=names[2:])
        tables["information"] = modes.assign(measured_share=fit.information.measured_shares)
    return tables | ({"votes": fit.outcome.table()} if fit.outcome else {})
