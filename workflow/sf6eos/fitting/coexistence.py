"""The coexistence stage: which observations enter, and the variants that are fitted."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import SATURATED_DENSITIES
from sf6eos.fitting.binodal import (
    BRANCHES,
    CRITICAL_CONSTANTS,
    Constraints,
    CurveFit,
    Points,
    fit_curve,
)
from sf6eos.fitting.direct import GRAVITY_REASON, DirectFit, fit_direct
from sf6eos.fitting.results import Variants, covariance_table, parameter_table, residual_table
from sf6eos.models.binodal import Binodal
from sf6eos.published import USTYUZHANIN

__all__ = ["GRAVITY_REASON", "DirectFit", "fit_direct"]

Tables = tuple[pd.DataFrame, pd.DataFrame]
PRINTED_CURVE = Binodal(USTYUZHANIN["table4"])
CELL_COLUMNS = ["dead_volume_fraction", "density_offset", "diameter_m"]
# Equation (1) is a narrow-range form; this is the tau below which it is also fitted.
_NARROW_TAU = 0.009


def coexistence_observations(observations: pd.DataFrame, datasets: pd.DataFrame) -> pd.DataFrame:
    """Saturated densities, critical constants and heights, the last with their cell."""
    rows = observations[observations.quantity.isin([*BRANCHES, *CRITICAL_CONSTANTS])]
    return rows.merge(datasets[["dataset", *CELL_COLUMNS]], on="dataset", how="left")


def paper_points(direct: DirectFit, converted: pd.DataFrame, sigma: float) -> pd.DataFrame:
    """The paper's base set: saturated densities, converted heights and the filled cell."""
    columns = [
        converted.assign(
            quantity=f"{side}_density", value=converted[f"linearised_{side}_rho_kg_m3"]
        )
        for side in ("liquid", "vapour")
    ]
    made = pd.concat(columns).assign(origin="calculated", unit="kg/m3", below_Tc_K=np.nan)
    is_density = direct.table.quantity.isin(SATURATED_DENSITIES)
    densities = direct.table[(direct.reasons == "") & is_density].assign(weight=1.0)
    made = made[made.fitted].dropna(subset="value").reindex(columns=densities.columns)
    table = pd.concat([densities, made.astype(densities.dtypes)], ignore_index=True)
    return table.assign(sigma=sigma * table.value, weight=1.0)


def _tables(variant: str, fit: CurveFit, table: pd.DataFrame, reasons: Array) -> Tables:
    parameters = parameter_table(variant, fit.curve.parameters, fit.errors, at_bound=fit.at_bound)
    predicted = Points(table).predicted(fit.curve)
    return parameters, residual_table(variant, table, predicted, table.sigma.to_numpy(), reasons)


def _fit_all(table: pd.DataFrame, constraints: Constraints, variant: str) -> Tables:
    return _tables(variant, fit_curve(Points(table), constraints), table, np.full(len(table), ""))


def _printed(table: pd.DataFrame, variant: str) -> Tables:
    reasons = np.full(len(table), "printed constants, not fitted")
    predicted = Points(table).predicted(PRINTED_CURVE)
    parameters = parameter_table(variant, PRINTED_CURVE.parameters, {})
    return parameters, residual_table(variant, table, predicted, table.sigma.to_numpy(), reasons)


def fit_variants(
    direct: DirectFit, converted: pd.DataFrame, settings: dict[str, Any], is_sf6: bool
) -> dict[str, pd.DataFrame]:
    """`direct` and `paper`; for SF6 also the comparison models of Ustyuzhanin et al."""
    variants, alpha = Variants(), {"alpha": settings["alpha"]}
    base = paper_points(direct, converted, settings["density_floor"])
    variants.attempt("direct", lambda name: _tables(name, direct.fit, direct.table, direct.reasons))
    plans = {"paper": (base, Constraints(alpha))}
    if is_sf6:
        equation1 = Constraints(USTYUZHANIN["equation1"], {}, "equation1")
        listed = direct.table.assign(weight=1.0)
        used = listed[direct.reasons == ""]
        narrow = base[((1 - _NARROW_TAU) * direct.fit.curve["Tc"] < base.T_K)]
        every_height = listed[np.isin(direct.reasons, ["", GRAVITY_REASON])]
        plans |= {
            "paper_free_alpha": (base, Constraints({})),
            "paper_positive_Bd1": (base, Constraints({}, {"Bd0": 1, "Bd1": 1})),
            "equation1": (base, equation1),
            "equation1_narrow": (narrow[~narrow.dataset.isin(converted.dataset)], equation1),
            "rectilinear": (base, Constraints(alpha, {}, "rectilinear")),
            "densities_only": (used[used.quantity != "meniscus_height"], Constraints(alpha)),
            "direct_all_heights": (every_height, Constraints(alpha)),
        }
        variants.attempt("printed_table4", partial(_printed, base))
    for name, plan in plans.items():
        variants.attempt(name, partial(_fit_all, *plan))
    tables = variants.tables()
    tables |= {"covariance": covariance_table(direct.fit.free, direct.fit.factor)}
    return tables | ({"votes": direct.outcome.table()} if direct.outcome else {})


def profile(table: pd.DataFrame, name: str, values: Array, alpha: float) -> Array:
    """chi-square with one parameter held at each of `values`, and no bounds on signs."""
    points = Points(table)
    plans = (Constraints({"alpha": alpha, name: float(value)}, {}) for value in values)
    return np.array([fit_curve(points, plan).chi_square for plan in plans])
