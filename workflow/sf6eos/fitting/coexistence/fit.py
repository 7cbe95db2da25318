"""The direct coexistence fit: measurements as they were observed, calculated values as a prior.

The prior is fitted alone first. The measurements then vote on the problem linearised about that
curve, the curve is fitted with their weights, and both are repeated until it stays.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.laboratories import laboratory_of
from sf6eos.data.quantities import QUANTITIES, SATURATED_DENSITIES
from sf6eos.errors import InsufficientDataError, NotConvergedError
from sf6eos.fitting.cells import with_cells
from sf6eos.fitting.coexistence.critical_inputs import COMMON_STD, CriticalInputs
from sf6eos.fitting.coexistence.curve import (
    BRANCHES,
    CRITICAL_CONSTANTS,
    Constraints,
    CurveFit,
    Points,
    curve_design,
    fit_curve,
    fit_without_outliers,
)
from sf6eos.fitting.decisions import NO_PRIOR, Decision
from sf6eos.fitting.diagnosis import worst_misfit
from sf6eos.fitting.estimate_modes import saturation_modes
from sf6eos.fitting.isochores import with_steps
from sf6eos.fitting.least_squares import solve_linear
from sf6eos.fitting.placing import Placing
from sf6eos.fitting.results import ABOVE_TC, NOT_FOLLOWED, OUTLIER, give_reason, ledger_reasons
from sf6eos.fitting.vote.covariance import WeightedFit, mixed_covariance
from sf6eos.fitting.vote.grouping import Grouping
from sf6eos.fitting.vote.mixed_model import MixedFit, MixedModel, Trust
from sf6eos.fitting.vote.outliers import can_be_misprinted, judged_rows, misprints, screen
from sf6eos.fitting.vote.trust import chosen_trust, cross_validate
from sf6eos.fitting.vote.weighting import (
    Weighting,
    base_weights,
    in_prior,
    prior_widening,
    shared_fractions,
)
from sf6eos.models.coexistence_curve import FARTHEST_TAU, CoexistenceCurve
from sf6eos.models.scaling import BETA, GAMMA
from sf6eos.settings.config import CoexistenceSettings, Config

GRAVITY_REASON = "too close to Tc: gravity stratifies the cell"
MOVED_TC_REASON = "calculated, and too close to a Tc that the measurements have moved"
FAR_REASON = "calculated, and beyond the reach of the coexistence curve"
FAR_MEASUREMENT = "beyond the reach of the coexistence curve"
# A light vapour is a small difference of terms the size of rho_c: its sigma is at least this
# share of the densest value.
_LIGHT_VAPOUR_FLOOR = 4e-6
_NEAREST_TAU = 1e-6
# This fit leaves gravity out, so its effect is part of a height's sigma. At `nearest_height_K` it
# is about this share of the height, and it falls as the compressibility over the dome's width.
_GRAVITY_SHARE = 0.5
# The first fit has no near-critical floor, so only gross misprints may leave it.
_ROUGH_LIMITS = 5
# Relative. The near-critical floor hardly changes when Tc moves by less.
_SAME_TC = 1e-4
# Closer to Tc than this, the prior's curve is no test of a measured density.
_SCREENED_FROM_TAU = 0.01
# Relative. A linearised vote cannot be believed further than this.
_LARGEST_TC_STEP = 2e-3
# Relative. Calculated densities, which are classical, cannot tell a Tc this close to theirs wrong.
_CLASSICAL_TC = 1e-3
_ASSUMED = {name: kind.assumed_uncertainty for name, kind in QUANTITIES.items()}
# The voting ends when the curve moves by less than this, in standard errors. Values next to Tc
# can leave and enter for ever, so it also ends after this many rounds.
_SETTLED, _MOST_ROUNDS = 0.02, 10


@dataclass
class CoexistenceFit:
    """The fit of densities and heights as observed.

    `table` has each row's own `sigma`; the fit divided that by the root of its `weight`. The
    unknowns of `mixed_fit` are those that `fit` names as free.
    """

    fit: CurveFit
    table: pd.DataFrame
    reasons: Array
    mixed_fit: MixedFit | None = None
    prior: CoexistenceCurve | None = None
    decisions: list[Decision] = field(default_factory=list)

    @cached_property
    def with_ising_beta(self) -> CurveFit:
        """The same values with the same weights, and beta held."""
        assert self.mixed_fit is not None
        points = Points(self.table[self.reasons == ""], self.mixed_fit.estimates.whitened)
        held = Constraints({"alpha": self.fit.curve["alpha"], "beta": BETA})
        return fit_curve(points, held, self.fit.curve)

    @property
    def critical_inputs(self) -> CriticalInputs:
        """With the B0 that fluids have in common, if the curve says less. That is only for a
        reference or an estimate, whose terms are refined for it."""
        fit = self.fit
        given = fit.curve, fit.free, fit.factor, self.with_ising_beta.curve["Bs0"]
        critical_inputs = CriticalInputs.from_curve(*given)
        if critical_inputs.B0_std <= COMMON_STD or can_be_misprinted(self.table).all():
            return critical_inputs
        return CriticalInputs.from_curve(*given, is_common=True)


def coexistence_observations(observations: pd.DataFrame, datasets: pd.DataFrame) -> pd.DataFrame:
    """Saturated densities, critical constants and heights, the last with their cell."""
    table = with_steps(observations)
    rows = table[table.quantity.isin([*BRANCHES, *CRITICAL_CONSTANTS])]
    return with_cells(rows, datasets).reset_index(drop=True)


def _with_sigma(
    table: pd.DataFrame, settings: CoexistenceSettings, curve: CoexistenceCurve | None
) -> pd.DataFrame:
    """Without a curve, nothing is known of the distance from Tc."""
    distance = pd.Series(1.0, table.index)
    if curve:
        distance *= np.abs(Placing(table).distances(curve["Tc"]) / curve["Tc"]).clip(_NEAREST_TAU)
    floor = np.maximum(settings.density_floor, settings.near_critical_floor / distance)
    assumed = table.quantity.map(_ASSUMED).astype(float) * table.value
    assumed = assumed.fillna(settings.assumed_height_uncertainty)
    stated = table.uncertainty.where(table.uncertainty > 0).fillna(assumed)
    is_density = table.quantity.isin(SATURATED_DENSITIES)
    lightest = _LIGHT_VAPOUR_FLOOR * table.value[is_density].max()
    by_T = pd.Series(0.0, table.index)
    if curve:
        slopes = curve.density_slopes(distance.to_numpy())
        by_T += np.where(table.quantity == "liquid_density", *slopes)
        by_T = (by_T * table.T_std_K).where(is_density).fillna(0.0)
    densities = np.fmax(np.hypot(stated, by_T), np.maximum(floor * table.value, lightest))
    nearness = settings.nearest_height_K / (distance * (curve["Tc"] if curve else np.inf))
    by_gravity = _GRAVITY_SHARE * table.value * nearness ** (GAMMA + BETA)
    others = np.hypot(stated, by_gravity.where(table.quantity == "meniscus_height", 0))
    return table.assign(sigma=densities.where(is_density, others), by_T=by_T)


def _stated_share(table: pd.DataFrame) -> Array:
    return (table.uncertainty.where(table.uncertainty > 0) / table.sigma).fillna(1.0).to_numpy()


class _Coexistence:
    """The observations, and why each is left out whatever the curve."""

    def __init__(self, table: pd.DataFrame, settings: CoexistenceSettings, limit: float) -> None:
        self.table, self.settings, self.limit = table, settings, limit
        self.constraints = Constraints({"alpha": settings.alpha})
        self.is_height = (table.quantity == "meniscus_height").to_numpy()
        self.is_density = table.quantity.isin(SATURATED_DENSITIES).to_numpy()
        self.reasons, self.is_prior = ledger_reasons(table), in_prior(table)
        of_reference = self.is_density & ~can_be_misprinted(table)
        far = (1 - FARTHEST_TAU) * table.T_K[of_reference].max() > table.T_K
        give_reason(self.reasons, far & of_reference, FAR_REASON)

    def reasons_at(self, Tc: float) -> Array:
        reasons, distance = self.reasons.copy(), Placing(self.table).distances(Tc)
        give_reason(reasons, (self.is_density | self.is_height) & (distance <= 0), ABOVE_TC)
        too_near = distance < self.settings.nearest_height_K
        give_reason(reasons, self.is_height & too_near, GRAVITY_REASON)
        return reasons

    def base_weights(self, table: pd.DataFrame) -> Array:
        """With which the calculated values count as one for each parameter.

        An estimate's densities count so little that measured ones of one phase could bend the top
        of the dome anywhere. Against them its rho_c keeps its whole weight.
        """
        widening = prior_widening(in_prior(table).sum(), len(self.constraints.free))
        is_pulled = (table.quantity.isin(SATURATED_DENSITIES) & ~in_prior(table)).any()
        holds_the_top = (
            table.estimated.to_numpy() & (table.quantity == "critical_density") & is_pulled
        )
        return np.where(holds_the_top, 1.0, base_weights(table, widening))

    def _plain_fit(
        self, rows: Array, near: CoexistenceCurve | None, limit: float
    ) -> tuple[CurveFit, Array]:
        """With no votes, and the sigmas that follow from `near`; also its outliers."""
        table = _with_sigma(self.table, self.settings, near)[rows]
        # A critical constant has no neighbours to vouch for it.
        judged = can_be_misprinted(table) & ~Points(table).is_critical
        if not in_prior(table).all():
            table = table.assign(sigma=table.sigma / np.sqrt(self.base_weights(table)))
        fit, kept = fit_without_outliers(table, self.constraints, limit, judged)
        return fit, np.flatnonzero(rows)[~kept]

    def start_from(self, rows: Array) -> CurveFit:
        """Fits these rows from nothing, and sets their misprints aside."""
        # A first fit without the heights locates Tc, on which the weights depend.
        rough = rows & (self.reasons == "") & ~self.is_height
        fit = self._plain_fit(rough, None, _ROUGH_LIMITS * self.limit)[0]
        # A mistyped temperature that was still in the first fit has misplaced Tc: then once more.
        for _ in range(2):
            near = fit.curve
            usable = rows & (self.reasons_at(near["Tc"]) == "")
            fit, outliers = self._plain_fit(usable, near, self.limit)
            if abs(fit.curve["Tc"] / near["Tc"] - 1) <= _SAME_TC:
                break
        below = self.reasons_at(fit.curve["Tc"])[outliers] == ""
        self.reasons[outliers[below]] = OUTLIER
        return fit

    def screen_against(self, prior: CoexistenceCurve) -> None:
        far = self.is_density & ((1 - FARTHEST_TAU) * prior["Tc"] > self.table.T_K).to_numpy()
        give_reason(self.reasons, far & ~self.is_prior, FAR_MEASUREMENT)
        # Next to Tc, a sound density is far from a prior whose dome closes elsewhere.
        away = ~((1 - _SCREENED_FROM_TAU) * prior["Tc"] < self.table.T_K).to_numpy()
        rows = np.flatnonzero((self.reasons == "") & ~self.is_prior & ~self.is_height & away)
        table = _with_sigma(self.table, self.settings, prior).iloc[rows]
        residuals = Points(table).residuals(prior)
        shares = residuals * (table.sigma / table.value).to_numpy()
        self.reasons[rows] = screen(table, residuals, shares)

    def usable(self, Tc: float, prior: CoexistenceCurve | None) -> Array:
        """The reasons for a curve that closes at `Tc`."""
        reasons = self.reasons_at(Tc)
        if prior:  # its dome closes at its own Tc: next to that, it must not hold up a lower one
            near = (Tc - self.table.T_K < abs(Tc - prior["Tc"])).to_numpy()
            give_reason(reasons, near & self.is_prior & self.is_density, MOVED_TC_REASON)
        return reasons

    def set_aside_a_constant(self, result: CoexistenceFit, mixed_fit: MixedFit) -> bool:
        """Of the measured Tc and rho_c that count at their word, the one that the curve misses
        most, if that is beyond the limit."""
        rows, grouping = np.flatnonzero(result.reasons == ""), mixed_fit.mixed_model.grouping
        points = Points(result.table.iloc[rows])
        at_word = (grouping.is_measured & (mixed_fit.estimates.variances == 0))[grouping.group_of]
        misses = np.where(
            points.is_critical & at_word, np.abs(points.residuals(result.fit.curve)), 0.0
        )
        if is_beyond := bool(misses.max() > self.limit):
            self.reasons[rows[misses.argmax()]] = NOT_FOLLOWED
        return is_beyond

    def mixed_model(
        self, fit: CurveFit, rows: Array, prior: CoexistenceCurve | None
    ) -> tuple[MixedModel, Array]:
        """These rows linearised about the fit; also the basis of the mixed model's unknowns."""
        table = _with_sigma(self.table, self.settings, fit.curve)[rows]
        points, base = Points(table), self.base_weights(table)
        gap = np.abs(table.value / (prior or fit.curve)["Tc"] - 1)
        table = table.assign(is_firm=points.is_Tc & (gap < _CLASSICAL_TC))
        design, residuals = curve_design(points, fit.curve, fit.free), points.residuals(fit.curve)
        basis = solve_linear(design * np.sqrt(base)[:, None], residuals).factor
        is_estimate = prior is not None and table.estimated.to_numpy().any()
        modes = saturation_modes(table, fit.curve, design, fit.free) if is_estimate else None
        grouping = Grouping(
            table,
            _places(table, fit.curve),
            _stated_share(table),
            modes,
            points.constants(fit.curve),
        )
        weighting = Weighting(base, ~self.is_prior[rows], grouping.groups)
        on_prior = points.residuals(prior or fit.curve)
        return MixedModel(design @ basis, residuals, weighting, grouping, on_prior), basis


def _places(table: pd.DataFrame, curve: CoexistenceCurve) -> Array:
    return np.column_stack([(table.T_K / curve["Tc"]).fillna(1.0), np.zeros(len(table))])


def _vote(
    data: _Coexistence, fit: CurveFit, prior: CoexistenceCurve | None, trust: Trust
) -> tuple[Array, MixedFit]:
    """The reasons, and a vote of the rows that they leave. Misprints are set aside for good.

    Densities above the Tc that the vote points to are left out, or they would hold Tc up.
    """
    Tc = fit.curve["Tc"]
    while True:
        reasons = data.usable(Tc, prior)
        rows = np.flatnonzero(reasons == "")
        table, (mixed_model, basis) = (
            data.table.iloc[rows],
            data.mixed_model(fit, reasons == "", prior),
        )
        mixed_fit = MixedFit(mixed_model, mixed_model.solve(trust), trust, basis)
        judged = judged_rows(table, mixed_model.weighting, mixed_model.on_prior, data.limit)
        judged &= (data.is_density | data.is_height)[rows]
        found = misprints(mixed_fit, _places(table, fit.curve), judged, data.limit)
        data.reasons[rows[found]] = OUTLIER
        moves = dict(zip(fit.free, basis @ mixed_fit.estimates.move, strict=True))
        Tc = min(Tc, fit.curve["Tc"] + max(moves.get("Tc", 0.0), -_LARGEST_TC_STEP * Tc))
        if np.array_equal(data.usable(Tc, prior), reasons):
            return reasons, mixed_fit


def _with_covariance(
    fit: CurveFit, table: pd.DataFrame, base: Array, mixed_fit: MixedFit
) -> CurveFit:
    """`table` holds the fitted rows. A laboratory shares errors of its values and of its T."""
    assert fit.design is not None
    estimates, fractions = mixed_fit.estimates, shared_fractions(table)
    root, factor = np.sqrt(estimates.weights), solve_linear(fit.design, fit.residuals).factor
    weighted = WeightedFit(fit.design / root[:, None], fit.residuals / root, root**2, factor)
    shared = fractions * _stated_share(table)
    of_curve = mixed_covariance(weighted, estimates, mixed_fit.mixed_model.grouping, base, shared)
    by_T = estimates.decorrelated(fractions * (table.by_T / table.sigma).to_numpy())
    thermometers = [
        weighted.response(rows, by_T[rows])
        for rows in table.groupby(laboratory_of(table).to_numpy()).indices.values()
    ]
    factor = np.linalg.qr(np.column_stack([of_curve, *thermometers]).T).R.T
    if not np.isfinite(factor).all():
        raise NotConvergedError("the coexistence fit ended with a covariance that is not finite")
    return replace(fit, factor=factor)


def _round(
    data: _Coexistence, fit: CurveFit, prior: CoexistenceCurve | None, trust: Trust
) -> tuple[CoexistenceFit, MixedFit]:
    """A vote about `fit`, and the curve with its weights."""
    reasons, mixed_fit = _vote(data, fit, prior, trust)
    table = _with_sigma(data.table, data.settings, fit.curve)
    points = Points(table[reasons == ""], mixed_fit.estimates.whitened)
    fit = fit_curve(points, data.constraints, fit.curve)
    return CoexistenceFit(fit, table, reasons), mixed_fit


def _voted(
    data: _Coexistence, fit: CurveFit, prior: CoexistenceCurve | None, trust: Trust | None
) -> CoexistenceFit:
    scores, decisions = None, []
    if prior and trust is None:
        mixed_model = data.mixed_model(fit, data.usable(prior["Tc"], prior) == "", prior)[0]
        scores = cross_validate(mixed_model, None)
    trust = trust or chosen_trust(scores, None)
    for _ in range(_MOST_ROUNDS):
        result, mixed_fit = _round(data, fit, prior, trust)
        fit, used, estimates = result.fit, result.reasons == "", mixed_fit.estimates
        is_same = np.array_equal(data.usable(fit.curve["Tc"], prior) == "", used)
        is_settled = is_same and estimates.move @ estimates.curvature @ estimates.move < _SETTLED**2
        if is_settled and not data.set_aside_a_constant(result, mixed_fit):
            break
    else:
        value = f"after {_MOST_ROUNDS} rounds"
        decisions.append(Decision("end of the coexistence fit", value, "its vote had not settled"))
    if fit.at_bound:
        reason = "the best coexistence curve lies beyond it"
        decisions.append(Decision("held on a bound", ", ".join(fit.at_bound), reason))
    fitted, weight = result.table[used], np.zeros(len(used))
    weight[used] = estimates.weights
    mixed_model, basis = data.mixed_model(fit, used, prior)
    fit = _with_covariance(fit, fitted, data.base_weights(fitted), mixed_fit)
    mixed_fit = replace(mixed_fit, mixed_model=mixed_model, basis=basis)
    table = result.table.assign(weight=weight)
    return CoexistenceFit(fit, table, result.reasons, mixed_fit, prior, decisions)


def fit_coexistence(
    table: pd.DataFrame,
    settings: CoexistenceSettings,
    outlier_limit: float,
    trust: Trust | None = None,
) -> CoexistenceFit:
    """With no `trust`, these observations choose it."""
    data = _Coexistence(table, settings, outlier_limit)
    try:
        start = data.start_from(data.is_prior)
    except (InsufficientDataError, NotConvergedError) as error:
        # Calculated values that are too few for a curve were never meant as a prior.
        has_failed = isinstance(error, NotConvergedError)
        reason = f"the prior alone gave no curve: {error}"
        decision = Decision("start of the coexistence fit", NO_PRIOR, reason, has_failed)
        data.is_prior = np.zeros(len(table), bool)
        result = _voted(data, data.start_from(~data.is_prior), None, trust)
        return replace(result, decisions=[decision, *result.decisions])
    data.screen_against(start.curve)
    try:
        return _voted(data, start, start.curve, trust)
    except NotConvergedError as error:
        points = Points(_with_sigma(table, data.settings, start.curve))
        where = worst_misfit(table, points.residuals(start.curve))
        raise NotConvergedError(f"{error}. {where}") from None


def refitted(near: CoexistenceFit, table: pd.DataFrame, config: Config) -> CurveFit:
    """For observations or settings that differ a little from those of `near`: by one round."""
    assert near.mixed_fit is not None
    if not table.quantity.isin(SATURATED_DENSITIES).any():
        raise InsufficientDataError("the coexistence fit has no saturated densities")
    data = _Coexistence(table, config.coexistence, config.outlier_limit)
    if near.prior:
        data.screen_against(near.prior)
    return _round(data, near.fit, near.prior, near.mixed_fit.trust)[0].fit


def fit_as_configured(
    observations: pd.DataFrame,
    datasets: pd.DataFrame,
    config: Config,
    scores: pd.DataFrame | None = None,
) -> CoexistenceFit:
    """From all of a run's observations, with the trust that the config and `scores` choose."""
    table, trust = (
        coexistence_observations(observations, datasets),
        chosen_trust(scores, config.prior_variance),
    )
    return fit_coexistence(table, config.coexistence, config.outlier_limit, trust)
