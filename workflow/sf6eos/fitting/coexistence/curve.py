"""Fit a coexistence curve to saturated densities, meniscus heights and critical constants.

For given Tc, alpha and beta the densities are linear in rho_c and the products rho_c B, so only
those three are searched for (variable projection). Nothing here is particular to SF6.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.optimize import lsq_linear

from sf6eos.arrays import Array
from sf6eos.errors import InsufficientDataError, NotConvergedError
from sf6eos.fitting.cells import cell_of, constant_stds
from sf6eos.fitting.least_squares import (
    Function,
    column_norms,
    jacobian,
    minimise,
    robust_scatter,
    scatter,
    solve_linear,
)
from sf6eos.fitting.placing import Placing
from sf6eos.fitting.vote.outliers import is_gross, outlier_test, surprises
from sf6eos.fitting.vote.weighting import groups_of
from sf6eos.models.coexistence_curve import HEADLINE, CoexistenceCurve, exponents

BRANCHES = {"liquid_density": 1, "vapour_density": -1, "meniscus_height": 0}
CRITICAL_CONSTANTS = {"critical_temperature": "Tc", "critical_density": "rho_c"}
PAPER_SIGNS = {"Bd0": 1, "Bd1": -1}
_EXPONENT_BOUNDS = {"alpha": (0.0, 0.3), "beta": (0.3, 0.4)}
# Heights are nearly linear in the amplitudes, so a handful of steps is the rule.
_MOST_HEIGHT_STEPS = 60
# A row is tried as an outlier from this share of the limit on, since its surprise is only linear.
_SUSPECT_SHARE = 0.8
_CANDIDATES = 3
# Relative. With Tc closer to the hottest value, the cost is too flat to start a search from.
_CLEAR_OF_THE_DATA = 1e-5
_FEWEST_KEPT, _DRAGGED_SHARE = 2 / 3, 0.9


@dataclass(frozen=True)
class Constraints:
    """`signs` makes an amplitude >= 0 (+1) or <= 0 (-1)."""

    fixed: dict[str, float]
    signs: dict[str, int] = field(default_factory=PAPER_SIGNS.copy)
    form: str = "full"

    @property
    def free(self) -> list[str]:
        return [name for name in (*HEADLINE, *exponents(self.form, 0, 0)) if name not in self.fixed]


class Points:
    """Observations with a `sigma`, and for heights their cell's geometry.

    `whitened` turns their residuals, or a design, into those of the least-squares problem.
    """

    def __init__(self, table: pd.DataFrame, whitened: Function = np.asarray) -> None:
        self.table, self.whitened, self._placing = table, whitened, Placing(table)
        self.branch = table.quantity.map(BRANCHES).fillna(0).to_numpy(int)
        self.T, self.below_Tc, self.value, self.sigma = (
            table[name].to_numpy() for name in ("T_K", "below_Tc_K", "value", "sigma")
        )
        self.is_height = (table.quantity == "meniscus_height").to_numpy()
        self.is_critical = table.quantity.isin(CRITICAL_CONSTANTS).to_numpy()
        self.is_Tc = (table.quantity == "critical_temperature").to_numpy()
        self.cell = cell_of(table[self.is_height])
        # Heights are compared as fill ratios, which exist even where a trial curve has no meniscus.
        y = self.value[self.is_height]
        self.fill = self.cell.fill_ratio(y)
        self.fill_sigma = self.cell.fill_ratio_slope(y) * self.sigma[self.is_height]

    def tau(self, Tc: float) -> Array:
        """A stated Tc - T is used as it is: the T beside it assumes someone else's Tc."""
        tau = self._placing.distances(Tc) / Tc
        return np.where(self.is_critical, 0.0, np.where(tau > 0, tau, np.nan))

    @property
    def hottest(self) -> float:
        """The temperature that Tc must lie above."""
        return float(self._placing.bounding_T[~self.is_critical].max(initial=0.0))

    def _shape(self, curve: CoexistenceCurve) -> tuple[Array, Array, Array]:
        tau = self.tau(curve["Tc"])
        order, diameter = curve.order_parameter(tau), curve.diameter(tau)
        density = curve["rho_c"] * (1 + diameter + self.branch * order)
        density[self.is_Tc] = curve["Tc"]
        return density, order[self.is_height], diameter[self.is_height]

    def predicted(self, curve: CoexistenceCurve) -> Array:
        values, order, diameter = self._shape(curve)
        values[self.is_height] = self.cell.height(order, diameter)
        return values

    def residuals(self, curve: CoexistenceCurve) -> Array:
        density, order, diameter = self._shape(curve)
        result = (self.value - density) / self.sigma
        fill = (self.cell.density_offset - diameter) / order
        result[self.is_height] = (self.fill - fill) / self.fill_sigma
        return result

    def constants(self, curve: CoexistenceCurve) -> Array:
        """By row, how far one sigma of each of its cell's constants moves predicted/sigma."""
        order, effects = self._shape(curve)[1], constant_stds(self.table)
        by_both = np.array([1 / order, self.fill / (1 + self.cell.dead_volume_fraction)])
        effects[self.is_height] *= (by_both / self.fill_sigma).T
        return effects


@dataclass
class CurveFit:
    """`factor` is the covariance factor of the parameters named in `free`."""

    curve: CoexistenceCurve
    residuals: Array
    free: list[str]
    at_bound: list[str]
    factor: Array
    leverage: Array
    design: Array | None = None  # d(predicted/sigma) by the free parameters

    @property
    def chi_square(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def errors(self) -> dict[str, float]:
        return dict(zip(self.free, np.linalg.norm(self.factor, axis=1).tolist(), strict=True))


def _fit_amplitudes(
    points: Points, constraints: Constraints, shape: dict[str, float]
) -> CoexistenceCurve:
    """The best rho_c and amplitudes for the Tc, alpha and beta in `shape`."""
    powers = exponents(constraints.form, shape["alpha"], shape["beta"])
    terms = points.tau(shape["Tc"])[:, None] ** np.array(list(powers.values()))
    in_order = np.array([name.startswith("Bs") for name in powers])
    held = np.array([constraints.fixed.get(name, np.nan) for name in powers])
    free = np.isnan(held)
    names = [name for name in powers if name not in constraints.fixed]

    def columns(part: Array) -> Array:
        """rho_c f in terms of the unknowns; a fixed amplitude joins the column of rho_c."""
        return np.column_stack([part[:, ~free] @ held[~free], part[:, free]])

    order, diameter = columns(terms * in_order), columns(terms * ~in_order)
    constant = np.eye(len(names) + 1)[0]
    design = (constant + diameter + points.branch[:, None] * order) / points.sigma[:, None]
    target = (points.value - shape["Tc"] * points.is_Tc) / points.sigma
    design[points.is_Tc] = 0
    signs = np.array([0, *(constraints.signs.get(name, 0) for name in names)])
    bounds = np.where(signs > 0, 0, -np.inf), np.where(signs < 0, 0, np.inf)

    def solve(rows: Array) -> Array:
        system = points.whitened(np.column_stack([design, target]))[rows]
        scale = column_norms(system[:, :-1])
        found = lsq_linear(system[:, :-1] / scale, system[:, -1], bounds, method="bvls", tol=1e-14)
        return np.where(found.active_mask == 0, found.x, 0.0) / scale

    heights = points.is_height
    x = solve(~heights)
    excess = np.outer(points.cell.density_offset, constant) - diameter[heights]
    for _ in range(_MOST_HEIGHT_STEPS * heights.any()):
        gap = order[heights] @ x
        fill = excess @ x / gap
        slopes = excess - fill[:, None] * order[heights]
        design[heights] = slopes / (gap * points.fill_sigma)[:, None]
        target[heights] = (points.fill - fill) / points.fill_sigma
        previous, x = x, solve(np.ones_like(heights))
        if np.abs(design @ (x - previous)).max() < 1e-9:
            break
    values = (
        constraints.fixed | shape | {"rho_c": x[0]} | dict(zip(names, x[1:] / x[0], strict=True))
    )
    return CoexistenceCurve(
        {name: float(values[name]) for name in (*HEADLINE, *powers)}, constraints.form
    )


def curve_design(points: Points, curve: CoexistenceCurve, free: list[str]) -> Array:
    """d(predicted/sigma) by the parameters named in `free`."""
    steps = [1e-3 * (curve["Tc"] - points.hottest) if name == "Tc" else 1e-6 for name in free]
    return -jacobian(
        lambda v: points.residuals(curve.with_values(**dict(zip(free, v, strict=True)))),
        np.array([curve[name] for name in free]),
        np.array(steps),
    )


def fit_curve(
    points: Points, constraints: Constraints, near: CoexistenceCurve | None = None
) -> CurveFit:
    """Standard errors hold parameters on a bound fixed, and grow if the scatter exceeds sigma.

    A curve that is `near` the result spares the search for a start.
    """
    names = constraints.free
    branches = [np.unique(points.T[points.branch == branch]).size for branch in (1, -1)]
    if sum(branches) <= len(names) or min(branches) < 3:
        raise InsufficientDataError(
            f"the coexistence fit has {len(names)} parameters and needs more densities than that, "
            f"on both branches; it has {branches[0]} liquid and {branches[1]} vapour temperatures"
        )
    hottest = points.hottest
    # Searching in ln(Tc - hottest) keeps Tc above the data.
    limits = {"Tc": (np.log(1e-12 * hottest), np.log(0.5 * hottest))} | _EXPONENT_BOUNDS
    searched = [name for name in limits if name in names]
    low, high = np.array([limits[name] for name in searched]).T

    def curve_at(x: Array) -> CoexistenceCurve:
        shape = {name: constraints.fixed.get(name, np.nan) for name in limits}
        shape |= {
            n: hottest + np.exp(v) if n == "Tc" else v for n, v in zip(searched, x, strict=True)
        }
        return _fit_amplitudes(points, constraints, shape)

    def residuals(x: Array) -> Array:
        return points.whitened(points.residuals(curve_at(x)))

    if near and near["Tc"] > (1 + _CLEAR_OF_THE_DATA) * hottest:
        given = near.parameters | {"Tc": np.log(near["Tc"] - hottest)}
        start = np.clip([given[name] for name in searched], low, high)
    else:
        trials = np.tile((low + high) / 2, (12, 1))
        trials[:, 0] = np.linspace(low[0], high[0], 16)[3:15]
        start = min(trials, key=lambda x: np.linalg.norm(residuals(x)))
    x, on_bound = minimise(residuals, [start], low, high, "the coexistence fit")
    curve = curve_at(x)
    at_bound = [name for name, stuck in zip(searched, on_bound, strict=True) if stuck]
    at_bound += [name for name in constraints.signs if name in names and curve[name] == 0]
    if curve["rho_c"] <= 0 or curve["Bs0"] <= 0:
        raise NotConvergedError("the coexistence fit ended on a curve that is no dome")

    free = [name for name in names if name not in at_bound]
    design = points.whitened(curve_design(points, curve, free))
    final = points.whitened(points.residuals(curve))
    factor = solve_linear(design, final).factor
    leverage = np.square(design @ factor).sum(axis=1)
    factor *= max(1, scatter(final, len(free)))
    return CurveFit(curve, final, free, at_bound, factor, leverage, design)


def _suspicion(table: pd.DataFrame, fit: CurveFit, judged: Array, limit: float) -> Array:
    """The surprise, in sigma, of each row that fails `outlier_test`; 0 for the others."""
    surprise = surprises(fit.residuals, fit.leverage, np.ones(len(table)))
    gross = is_gross(fit.residuals, robust_scatter(fit.residuals), limit)
    places = np.column_stack([table.T_K / fit.curve["Tc"], np.zeros(len(table))])
    groups = groups_of(table) if {"dataset", "origin"} <= set(table) else []
    fails = outlier_test(surprise, gross, judged, places, groups, _SUSPECT_SHARE * limit)
    return np.abs(surprise) * fails


def fit_without_outliers(
    table: pd.DataFrame, constraints: Constraints, limit: float, judged: Array | None = None
) -> tuple[CurveFit, Array]:
    """The fit, and which rows it kept. Only the rows in `judged`, if given, can be set aside.

    A mistyped temperature can move Tc so far that no linear test holds. So a suspect is set aside
    only if a fit without it lowers chi-square by more than `limit` squared.
    """
    kept = np.ones(len(table), bool)
    judged = kept.copy() if judged is None else judged
    fit = fit_curve(Points(table), constraints)
    while kept.mean() > _FEWEST_KEPT:
        rows = np.flatnonzero(kept)
        surprise = _suspicion(table[kept], fit, judged[kept], limit)
        if not (surprise.any() or np.abs(fit.residuals).max() > limit):
            return fit, kept
        by_T = table.below_Tc_K.isna() & ~table.quantity.isin(CRITICAL_CONSTANTS) & judged
        T = table.T_K.where(by_T).fillna(0).to_numpy()[rows]
        worst = np.argsort(surprise)[::-1][: min(_CANDIDATES, np.count_nonzero(surprise))]
        # A mistyped temperature spoils both branches, and the hottest one moves Tc.
        candidates = {(row,) for row in rows[worst]}
        candidates |= {tuple(rows[value == T]) for value in (*T[worst[:1]], T.max()) if value}
        # If it has dragged all its neighbours along, it must explain nearly all of the misfit.
        best, best_gain = None, 0.0 if surprise.any() else _DRAGGED_SHARE * fit.chi_square
        for candidate in sorted(candidates):
            trial_rows = kept & ~np.isin(np.arange(len(kept)), candidate)
            try:
                trial = fit_curve(Points(table[trial_rows]), constraints)
            except (InsufficientDataError, NotConvergedError):
                continue
            others = trial.residuals[judged[trial_rows]]
            price = len(candidate) * (limit * (robust_scatter(others) if others.size else 1)) ** 2
            if (gain := fit.chi_square - trial.chi_square - price) > best_gain:
                best, best_gain = (trial, trial_rows), gain
        if best is None:
            return fit, kept
        fit, kept = best
    raise NotConvergedError(
        "a third of the saturated densities are outliers; check their units and uncertainties"
    )
