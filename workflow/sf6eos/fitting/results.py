"""The parameter, residual and status tables that every fit writes."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.laboratories import laboratory_of
from sf6eos.data.quantities import CRITICAL
from sf6eos.errors import DomainError, Sf6eosError
from sf6eos.fitting.columns import with_all_columns

OUTLIER = "outlier"
SET_FAR_OFF = "outlier: its set is, as a whole, too far from the prior to be right"
NOT_FOLLOWED = "outlier: the other values put the critical point elsewhere"
REPEAT = "counted once: it also stands in "
EXCLUDED = "excluded in the ledger: "
OUT_OF_RANGE = "outside the range of the equation"
ONLY_COMPARED = "not fitted: its role is compare"
ABOVE_TC = "above the fitted Tc"
_PARAMETER_TYPES = {
    "variant": "str",
    "name": "str",
    "value": "float64",
    "std_error": "float64",
    "status": "str",
    "unit": "str",
}
_RESIDUAL_TYPES = {
    "variant": "str",
    "dataset": "str",
    "row": "int64",
    "origin": "str",
    "quantity": "str",
    "T_K": "float64",
    "p_Pa": "float64",
    "rho_kg_m3": "float64",
    "observed": "float64",
    "predicted": "float64",
    "uncertainty": "float64",
    "unit": "str",
    "normalised_residual": "float64",
    "used": "bool",
    "reason": "str",
    "weight": "float64",
    "laboratory": "str",
}
_UNITS = {"Tc": "K", "TB": "K", "rho_c": "kg/m3", "nB": "kg/m3", "b": "kg/m3", "p_c": "Pa"}


def parameter_table(
    variant: str,
    values: Mapping[str, float],
    errors: Mapping[str, float],
    derived: Collection[str] = (),
    at_bound: Collection[str] = (),
) -> pd.DataFrame:
    """A parameter with an error is free, and any other is fixed, unless it is named as neither."""
    status = dict.fromkeys(errors, "free") | dict.fromkeys(derived, "derived")
    status |= dict.fromkeys(at_bound, "at_bound")
    rows = [
        (variant, name, value, errors.get(name), status.get(name, "fixed"), _UNITS.get(name, "1"))
        for name, value in values.items()
    ]
    return pd.DataFrame(rows, columns=list(_PARAMETER_TYPES)).astype(_PARAMETER_TYPES)


def ledger_reasons(observations: pd.DataFrame) -> Array:
    """Why the ledger keeps each observation out of the fits; "" if it does not."""
    reasons = np.where(observations.role == "fit", "", ONLY_COMPARED).astype(object)
    first = observations.repeat_of.dropna().to_numpy(object)
    if first.size:
        reasons[observations.repeat_of.notna().to_numpy()] = REPEAT + first
    excluded = observations.excluded.notna().to_numpy()
    reasons[excluded] = EXCLUDED + observations.excluded[excluded].to_numpy(object)
    return reasons


def is_set_aside(residuals: pd.DataFrame) -> pd.Series:
    """Outliers, repeated values, and those that the ledger excludes."""
    return residuals.reason.fillna("").str.startswith((OUTLIER, REPEAT, EXCLUDED))


def with_critical_point(unified: pd.DataFrame, coexistence: pd.DataFrame) -> pd.DataFrame:
    """The unified fit's residuals, and those of Tc and rho_c, which it takes from the other fit."""
    critical = coexistence[coexistence.quantity.isin(CRITICAL)]
    return pd.concat([unified, critical], ignore_index=True)


def give_reason(reasons: Array, where: Array, reason: str) -> None:
    """The first reason given to an observation stays."""
    reasons[np.asarray(where) & (reasons == "")] = reason


def residual_table(
    variant: str,
    observations: pd.DataFrame,
    predicted: Array,
    uncertainty: Array | float,
    reasons: Array,
    normalised: Array | None = None,
) -> pd.DataFrame:
    observed = observations.value.to_numpy()
    table = observations.assign(
        weight=observations.get("weight", 1.0) * (reasons == ""),
        variant=variant,
        laboratory=laboratory_of(with_all_columns(observations)),
        observed=observed,
        predicted=predicted,
        uncertainty=uncertainty,
        normalised_residual=(observed - predicted) / uncertainty
        if normalised is None
        else normalised,
        used=reasons == "",
        reason=[reason or None for reason in reasons],
    )
    return table[list(_RESIDUAL_TYPES)].astype(_RESIDUAL_TYPES).reset_index(drop=True)


def covariance_table(names: list[str], factor: Array) -> pd.DataFrame:
    """One row a parameter, and one column a mode of the covariance factor."""
    table = pd.DataFrame(factor).add_prefix("mode_")
    table.insert(0, "name", names)
    return table


def parameters_of(table: pd.DataFrame, variant: str) -> dict[str, float]:
    rows = table[table.variant == variant]
    if rows.empty:
        raise DomainError(f"the variant {variant} could not be fitted to these data")
    return dict(zip(rows.name, rows.value.tolist(), strict=True))


@dataclass
class Variants:
    """The variants of one model. One that cannot be fitted is recorded, and stops nothing."""

    _parameters: list[pd.DataFrame] = field(default_factory=list)
    _residuals: list[pd.DataFrame] = field(default_factory=list)
    _status: list[tuple[str, bool, str]] = field(default_factory=list)

    def attempt(
        self, variant: str, fit: Callable[[str], tuple[pd.DataFrame, pd.DataFrame]]
    ) -> None:
        try:
            parameters, residuals = fit(variant)
        except (Sf6eosError, np.linalg.LinAlgError) as error:
            self._status.append((variant, False, str(error)))
            return
        self._parameters.append(parameters)
        self._residuals.append(residuals)
        self._status.append((variant, True, ""))

    def tables(self) -> dict[str, pd.DataFrame]:
        def joined(frames: list[pd.DataFrame], types: dict[str, str]) -> pd.DataFrame:
            empty = pd.DataFrame(columns=list(types)).astype(types)
            return pd.concat([empty, *frames], ignore_index=True)

        return {
            "parameters": joined(self._parameters, _PARAMETER_TYPES),
            "residuals": joined(self._residuals, _RESIDUAL_TYPES),
            "status": pd.DataFrame(self._status, columns=["variant", "fitted", "reason"]),
        }
