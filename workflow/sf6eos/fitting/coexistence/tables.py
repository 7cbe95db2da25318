"""The artifacts of the coexistence fit."""

from pathlib import Path

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.fitting.coexistence.curve import CurveFit, Points
from sf6eos.fitting.coexistence.fit import CoexistenceFit
from sf6eos.fitting.decisions import Decision, decision_table
from sf6eos.fitting.results import covariance_table, parameter_table, parameters_of, residual_table
from sf6eos.models.coexistence_curve import CoexistenceCurve
from sf6eos.storage.artifacts import read_artifact


def curve_tables(
    variant: str, fit: CurveFit, table: pd.DataFrame, reasons: Array
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The parameters and the residuals."""
    parameters = parameter_table(variant, fit.curve.parameters, fit.errors, at_bound=fit.at_bound)
    predicted = Points(table).predicted(fit.curve)
    return parameters, residual_table(variant, table, predicted, table.sigma.to_numpy(), reasons)


def coexistence_tables(result: CoexistenceFit) -> dict[str, pd.DataFrame]:
    assert result.mixed_fit is not None
    parameters, residuals = curve_tables("direct", result.fit, result.table, result.reasons)
    held = result.with_ising_beta
    other = {"B0_ising": held.curve["Bs0"]}, {"B0_ising": held.errors["Bs0"]}
    inputs, decisions = result.critical_inputs, list(result.decisions)
    if inputs.is_common:
        other[0]["B0_common"], other[1]["B0_common"] = float(inputs.values[2]), inputs.B0_std
        reason = "it is what fluids have in common, since the coexistence curve says less"
        decisions.append(Decision("B0", f"{inputs.values[2]:.2f} ± {inputs.B0_std:.2f}", reason))
    return {
        "parameters": pd.concat([parameters, parameter_table("direct", *other, other[0])]),
        "residuals": residuals,
        "covariance": covariance_table(result.fit.free, result.fit.factor),
        "votes": result.mixed_fit.table(),
        "decisions": decision_table(decisions),
    }


def stored_fit(folder: Path, table: pd.DataFrame) -> CoexistenceFit:
    """The inverse of `coexistence_tables`, less the vote. `table` has the fit's observations."""
    parameters, residuals, factor = (
        read_artifact(folder / f"{name}.parquet")
        for name in ("parameters", "residuals", "covariance")
    )
    curve = CoexistenceCurve(parameters_of(parameters.query("status != 'derived'"), "direct"))
    at_bound, unknown = list(parameters.name[parameters.status == "at_bound"]), np.empty(0)
    free = list(factor.pop("name"))
    fit = CurveFit(curve, unknown, free, at_bound, factor.to_numpy(), unknown)
    table = table.assign(sigma=residuals.uncertainty, weight=residuals.weight)
    return CoexistenceFit(fit, table, residuals.reason.fillna("").to_numpy(object))
