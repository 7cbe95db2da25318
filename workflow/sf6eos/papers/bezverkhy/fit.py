"""Refit the combined equation of Bezverkhy et al. to pressures at given T and rho.

For given A6, q, lambda and mu the pressure is affine in the other constants, so only those four
are searched for.
"""

from functools import partial

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.errors import InsufficientDataError
from sf6eos.fitting.least_squares import (
    column_norms,
    jacobian,
    minimise,
    rms,
    scatter,
    solve_linear,
)
from sf6eos.fitting.results import Variants, give_reason, parameter_table, residual_table
from sf6eos.papers.bezverkhy.model import (
    HIGHEST_P,
    HIGHEST_RHO,
    T_RANGE,
    CombinedModel,
    with_critical_conditions,
)
from sf6eos.published import BEZVERKHY

VARIANTS = ("regular_free", "regular_constrained", "absolute", "relative")
_DERIVED = ("A3", "A5", "A7")
# A6 itself, and the logarithms of the others.
_BOUNDS = np.array([(0, 0.35), np.log([0.01, 1]), np.log([1, 1e4]), np.log([0.5, 100])])
_STARTS = [
    np.array([A6, *np.log(rest)]) for A6, *rest in [(0.1, 0.15, 50, 5), (0.15, 0.05, 200, 10)]
]
# Left free, C1 improves the pressures a little and ruins cv.
_C1 = BEZVERKHY["constants"]["relative"]["C1"]


def pressure_observations(unified_residuals: pd.DataFrame) -> tuple[pd.DataFrame, Array]:
    """The single-phase densities as pressures, with the reason why any is not fitted."""
    table = unified_residuals[unified_residuals.quantity == "density"]
    table = table.assign(quantity="pressure", value=table.p_Pa, unit="Pa", weight=1.0)
    reasons = table.reason.fillna("").to_numpy(object, copy=True)
    inside = table.T_K.between(T_RANGE[0] - 0.5, T_RANGE[1] + 0.5)
    inside &= (table.p_Pa <= 1.05 * HIGHEST_P) & (table.rho_kg_m3 <= 1.005 * HIGHEST_RHO)
    give_reason(reasons, ~inside, "outside the range of the combined equation")
    mostly_outside = inside.groupby(table.dataset).transform("mean") < 0.5
    give_reason(
        reasons, mostly_outside & (table.origin == "calculated"), "a stand-in for a wider range"
    )
    return table, reasons


class _Fit:
    def __init__(self, variant: str, T: Array, rho: Array, p: Array) -> None:
        self.variant, self.T, self.rho, self.p = variant, T, rho, p
        self.scale = np.full_like(p, 1e6) if variant == "absolute" else p / 100  # MPa or percent
        has_scaling = not variant.startswith("regular")
        self.searched = ["A6", "q", "lambda", "mu"] if has_scaling else ["A6"]
        self.affine = ["A1", "A2", "A4", "A8", *(("M", "k") if has_scaling else ())]
        self.affine += _DERIVED if variant == "regular_free" else ()
        self.fixed = {"C1": _C1} if has_scaling else {}

    def complete(self, free: dict[str, float]) -> dict[str, float]:
        constants = free | self.fixed
        return constants if self.variant == "regular_free" else with_critical_conditions(constants)

    def residuals(self, constants: dict[str, float]) -> Array:
        return (CombinedModel(constants).pressure(self.T, self.rho) - self.p) / self.scale

    def _best_affine(self, x: Array) -> dict[str, float]:
        base = dict(zip(self.searched, [x[0], *np.exp(x[1:])], strict=True))
        base |= dict.fromkeys(self.affine, 0.0)
        offset = self.residuals(self.complete(base))
        design = np.column_stack(
            [self.residuals(self.complete(base | {n: 1.0})) - offset for n in self.affine]
        )
        norms = column_norms(design)
        values = np.linalg.lstsq(design / norms, -offset)[0] / norms
        return base | dict(zip(self.affine, values.tolist(), strict=True))

    def run(self) -> tuple[dict[str, float], dict[str, float], list[str]]:
        """The constants, their standard errors from the scatter, and those on a bound."""
        count = len(self.searched)
        if len(self.p) < 3 * (count + len(self.affine)) or len(np.unique(self.T.round())) < 3:
            raise InsufficientDataError(
                f"only {len(self.p)} densities lie in the range of the combined equation; it needs "
                f"{3 * (count + len(self.affine))}, on three isotherms or more"
            )
        x, stuck = minimise(
            lambda x: self.residuals(self.complete(self._best_affine(x))),
            [start[:count] for start in _STARTS],
            _BOUNDS[:count, 0],
            _BOUNDS[:count, 1],
            "the fit of the combined equation",
            tolerance=1e-9,
        )
        best = self._best_affine(x)
        at_bound = [name for name, on in zip(self.searched, stuck, strict=True) if on]
        free = [name for name in best if name not in at_bound]
        centre = np.array([best[name] for name in free])

        def constants(v: Array) -> dict[str, float]:
            return self.complete(best | dict(zip(free, v.tolist(), strict=True)))

        steps, final = 1e-6 * np.abs(centre) + 1e-12, self.residuals(constants(centre))
        slopes = jacobian(lambda v: self.residuals(constants(v)), centre, steps)
        factor = solve_linear(slopes, final).factor * scatter(final, len(free))
        spread = jacobian(lambda v: np.array(list(constants(v).values())), centre, steps) @ factor
        errors = dict(zip(constants(centre), np.linalg.norm(spread, axis=1).tolist(), strict=True))
        return constants(centre), {name: std for name, std in errors.items() if std > 0}, at_bound


def _tables(table: pd.DataFrame, reasons: Array, name: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    variant, used = name.removeprefix("printed_"), table[reasons == ""]
    fit = _Fit(variant, *(used[column].to_numpy() for column in ("T_K", "rho_kg_m3", "p_Pa")))
    constants, errors, at_bound = (
        fit.run() if name == variant else (BEZVERKHY["constants"][variant], {}, [])
    )
    sigma = rms(fit.residuals(constants)) if len(used) else np.nan
    values = {key: constants[key] for key in BEZVERKHY["constants"][variant]} | {"sigma": sigma}
    derived = ["sigma", *(_DERIVED if errors and variant != "regular_free" else ())]
    parameters = parameter_table(name, values, errors, derived, at_bound)
    parameters.loc[parameters.name == "sigma", "unit"] = "MPa" if variant == "absolute" else "%"
    predicted = CombinedModel(constants).pressure(table.T_K.to_numpy(), table.rho_kg_m3.to_numpy())
    uncertainty = sigma * (1e6 if variant == "absolute" else table.p_Pa.to_numpy() / 100)
    return parameters, residual_table(name, table, predicted, uncertainty, reasons)


def fit_combined(unified_residuals: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each variant refitted, and again with its printed constants, on the same points."""
    variants, make = Variants(), partial(_tables, *pressure_observations(unified_residuals))
    for variant in VARIANTS:
        variants.attempt(variant, make)
        variants.attempt(f"printed_{variant}", make)
    return variants.tables()
