"""The variants of the coexistence fit with which the paper's analysis is repeated."""

from functools import partial

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import SATURATED_DENSITIES
from sf6eos.fitting.coexistence.curve import (
    Constraints,
    Points,
    fit_curve,
)
from sf6eos.fitting.coexistence.fit import GRAVITY_REASON, CoexistenceFit
from sf6eos.fitting.coexistence.tables import curve_tables
from sf6eos.fitting.results import Variants, covariance_table, parameter_table, residual_table
from sf6eos.models.coexistence_curve import CoexistenceCurve
from sf6eos.published import USTYUZHANIN
from sf6eos.settings.config import CoexistenceSettings

Tables = tuple[pd.DataFrame, pd.DataFrame]
PRINTED_CURVE = CoexistenceCurve(USTYUZHANIN["table4"])
# Equation (1) is a narrow-range form; this is the tau below which it is also fitted.
_NARROW_TAU = 0.009


def paper_points(direct: CoexistenceFit, converted: pd.DataFrame, sigma: float) -> pd.DataFrame:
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
    made = made.dropna(subset="value").reindex(columns=densities.columns)
    table = pd.concat([densities, made.astype(densities.dtypes)], ignore_index=True)
    return table.assign(sigma=sigma * table.value, weight=1.0)


def _fit_all(table: pd.DataFrame, constraints: Constraints, variant: str) -> Tables:
    return curve_tables(
        variant, fit_curve(Points(table), constraints), table, np.full(len(table), "")
    )


def _printed(table: pd.DataFrame, variant: str) -> Tables:
    reasons = np.full(len(table), "printed constants, not fitted")
    predicted = Points(table).predicted(PRINTED_CURVE)
    parameters = parameter_table(variant, PRINTED_CURVE.parameters, {})
    return parameters, residual_table(variant, table, predicted, table.sigma.to_numpy(), reasons)


def fit_variants(
    direct: CoexistenceFit,
    converted: pd.DataFrame,
    settings: CoexistenceSettings,
    is_sf6: bool,
) -> dict[str, pd.DataFrame]:
    """`direct` and `paper`; for SF6 also the comparison models of Ustyuzhanin et al."""
    variants, alpha = Variants(), {"alpha": settings.alpha}
    base = paper_points(direct, converted, settings.density_floor)
    variants.attempt(
        "direct", lambda name: curve_tables(name, direct.fit, direct.table, direct.reasons)
    )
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
    return variants.tables() | {"covariance": covariance_table(direct.fit.free, direct.fit.factor)}


def profile(table: pd.DataFrame, name: str, values: Array, alpha: float) -> Array:
    """chi-square with one parameter held at each of `values`, and no bounds on signs."""
    points, near, found = Points(table), None, []
    for value in values:
        fit = fit_curve(points, Constraints({"alpha": alpha, name: float(value)}, {}), near)
        near = fit.curve
        found.append(fit.chi_square)
    return np.array(found)
