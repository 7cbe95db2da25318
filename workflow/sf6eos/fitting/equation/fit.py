"""Fit the coefficients of the unified equation, under the critical constraints.

The calculated values are fitted alone first. That finds their own misprints and gives a start.
They then stay as a prior, which the measurements overrule wherever they know better.

Tc, rho_c and the diameter ratio are held at the coexistence fit's values. B0 has that fit's value
and standard error as a prior, since the single-phase data pin it down more tightly.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.errors import InsufficientDataError, NotConvergedError, Sf6eosError
from sf6eos.fitting.coexistence.critical_inputs import CriticalInputs, diameter_ratio
from sf6eos.fitting.covariance import Information, WeightedFit, information, tallied_covariance
from sf6eos.fitting.decisions import Decision
from sf6eos.fitting.diagnosis import worst_misfit
from sf6eos.fitting.equation.knowledge import PhysicalKnowledge, free_parameters
from sf6eos.fitting.equation.problem import Linearisation, Problem, unusable_reasons
from sf6eos.fitting.equation.robust_fit import RobustFit, smoother
from sf6eos.fitting.equation.stability import check_stability
from sf6eos.fitting.equation.start import PriorView, Start, from_nothing, from_prior
from sf6eos.fitting.equation.stepping import Descent
from sf6eos.fitting.estimate_modes import rescaled, temperature_scale
from sf6eos.fitting.results import OUTLIER, give_reason
from sf6eos.fitting.trust import chosen_trust, retreats_from
from sf6eos.fitting.votes import Outcome, Trust
from sf6eos.fitting.weighting import (
    base_weights,
    flag,
    is_calculated,
    prior_widening,
    shared_fractions,
)
from sf6eos.fluid import SF6, Fluid
from sf6eos.models.unified import FunctionalForm, UnifiedModel
from sf6eos.settings.records import EquationSettings, Given

# Beyond this share of either origin's values, and this many, outliers are not misprints.
_MOST_OUTLIERS, _FEW_OUTLIERS = 0.1, 10
_DENSITIES_A_COEFFICIENT = 2


@dataclass
class UnifiedFit:
    """`factor` is the covariance factor of (Tc, rho_c, B0, coefficients).

    `linearisation`, `weights` and `prior` cover the observations numbered in `rows`; `reasons`
    covers them all. A row's sigma is divided by the root of its weight. `following` has the
    derivatives of the unknowns by the critical inputs.
    """

    model: UnifiedModel
    factor: Array
    reasons: Array
    rows: Array
    linearisation: Linearisation
    weights: Array | None = None
    prior: PriorView | None = None
    information: Information | None = None
    knowledge: PhysicalKnowledge | None = None
    outcome: Outcome | None = None
    following: Array | None = None
    decisions: list[Decision] = field(default_factory=list)


def _has_enough_densities(observations: pd.DataFrame, form: FunctionalForm) -> bool:
    needed = _DENSITIES_A_COEFFICIENT * (len(form.terms) + 2)
    return bool((observations.quantity == "density").sum() >= needed)


def _check_outlier_share(table: pd.DataFrame, outliers: Array, residuals: Array) -> None:
    """Those of archived records are listed, and stop nothing."""
    outliers = outliers & ~flag(table, "archived")
    for of_origin in (is_calculated(table), ~is_calculated(table)):
        if outliers[of_origin].sum() > max(_FEW_OUTLIERS, _MOST_OUTLIERS * of_origin.sum()):
            sets = table.dataset[outliers].value_counts().head(3).to_dict()
            raise NotConvergedError(
                f"the data contradict each other; outliers by data set: {sets}. "
                + worst_misfit(table[outliers], residuals[outliers])
            )


def _lost_widths(known: Information, widths: Array) -> Array:
    """The errors that the prior shares with the B0 and the u0 that its terms were found for.

    Calculated values are classical and know nothing of these amplitudes, yet with fixed terms they
    seem to narrow their `widths`. Each column moves the whole prior along one amplitude by the
    width so lost. It shrinks only as measurements take that amplitude over.
    """
    own = known.modes[: len(widths)]
    seeming = own / np.maximum(1 - known.measured_shares, 1e-12) @ own.T  # without measurements
    lost = np.sqrt(np.maximum(widths**2 - seeming.diagonal(), 0.0))
    return known.modes @ own.T @ np.linalg.inv(seeming) * lost


class PreparedFit(NamedTuple):
    """A fit before its first step. `base` holds the weights that make calculated values a prior."""

    reasons: Array
    rows: Array
    problem: Problem
    blank: UnifiedModel
    base: Array
    knowledge: PhysicalKnowledge

    def start(self, limit: float, decisions: list[Decision]) -> Start:
        """From the prior, unless that gives no equation, as when it covers part of the range."""
        table, knowledge = self.problem.observations, self.knowledge
        has_prior = _has_enough_densities(table[is_calculated(table)], self.blank.form)
        for is_last in (False, True) if has_prior else ():
            try:
                return from_prior(Descent(self.problem, knowledge, limit), self.blank, self.base)
            except Sf6eosError as error:
                if is_last and is_calculated(table).all():
                    raise
                knowledge, remedy = smoother(
                    knowledge, f"the prior alone gave no equation: {error}"
                )
                fallback = Decision("start", "all values, with no prior", remedy.reason, True)
                decisions.append(fallback if is_last else remedy)
        return from_nothing(Descent(self.problem, self.knowledge, limit), self.blank, self.base)


def prepare(
    observations: pd.DataFrame,
    inputs: CriticalInputs,
    form: FunctionalForm,
    settings: EquationSettings | Given,
    fluid: Fluid,
) -> PreparedFit:
    settings = EquationSettings.of(settings)
    reasons = unusable_reasons(observations, inputs.curve, fluid)
    scale = temperature_scale(inputs.curve["Tc"], fluid.reference.T_K)
    if (estimated := flag(observations, "estimated")).any():
        own_curve = inputs.curve.with_values(Tc=inputs.curve["Tc"] / scale)
        reasons[estimated] = unusable_reasons(observations[estimated], own_curve, fluid)
    rows, count = np.flatnonzero(reasons == ""), len(form.terms) + 2
    table = rescaled(observations.iloc[rows], scale)
    if not _has_enough_densities(table, form):
        raise InsufficientDataError(
            f"the unified fit has {count} coefficients and needs at least "
            f"{_DENSITIES_A_COEFFICIENT * count} single-phase densities; "
            f"{(table.quantity == 'density').sum()} can be used"
        )
    Tc, rho_c, B0, asymmetry = inputs.values.tolist()
    own = fluid.ideal_cp_uncertainty if fluid.estimate else 0.0
    fluid = replace(fluid, ideal_cp_uncertainty=max(own, settings.ideal_cp_uncertainty))
    blank = UnifiedModel(form, Tc, rho_c, B0, np.zeros(count), diameter_ratio(asymmetry), fluid)
    widening = prior_widening(is_calculated(table).sum(), free_parameters(len(form.terms)))
    return PreparedFit(
        reasons,
        rows,
        Problem(table, inputs.curve, settings, fluid),
        blank,
        base_weights(table, widening),
        PhysicalKnowledge.of(blank, inputs, settings, widening),
    )


def rough_fit(
    observations: pd.DataFrame,
    inputs: CriticalInputs,
    form: FunctionalForm,
    settings: EquationSettings | Given,
    outlier_limit: float,
    fluid: Fluid = SF6,
) -> UnifiedFit:
    """The linear solves alone. They need no coexistence curve, so any terms give something to
    linearise about; the result is no equation to use, and has no covariance."""
    reasons, rows, problem, blank, base, knowledge = prepare(
        observations, inputs, form, settings, fluid
    )
    with np.errstate(all="ignore"):
        position, weights = Descent(problem, knowledge, outlier_limit).warm_up(blank, base)
    return UnifiedFit(
        position.model, np.empty(0), reasons, rows, position.linear, weights, knowledge=knowledge
    )


def _stable_fit(start: Start, wanted: Trust, decisions: list[Decision]) -> RobustFit:
    """If archived records leave no stable equation, the prior is trusted more until one is.

    Otherwise the failure stands, and names the set that the user should look at.
    """
    if not start.prior:
        return start.fit(Trust(lone_at_word=True), mend=False)
    table = start.descent.problem.observations
    is_open = wanted.lone_at_word is None and not is_calculated(table).all()
    trust = chosen_trust(start.scores(wanted) if is_open else None, wanted)
    mend = start.descent.first.model.form.smooth or not is_calculated(table).all()
    retreats = retreats_from(trust) if flag(table, "archived").any() else []
    for retreat in [trust, *retreats] if not is_calculated(table).all() else ():
        try:
            if not (fit := start.fit(trust, mend)).is_sound:
                check_stability(fit.position.model)
            return fit
        except Sf6eosError as error:
            if retreat is trust:
                start = start.with_dome_held()
                decisions.append(Decision("held near the prior", "the top of the dome", str(error)))
            else:
                trust, factor = retreat, f"{retreat.prior_variance:g}"
                decisions.append(
                    Decision("factor on the prior's variance", factor, str(error), True)
                )
    return start.fit(trust, mend)


def _own_covariance(
    fit: RobustFit, base: Array, form_error: Array, B0_std: float
) -> tuple[Array, Information]:
    """The factor of the unknowns, for given critical inputs, and their information's source."""
    linear, tally, table = fit.position.linear, fit.outcome.tally, fit.descent.problem.observations
    design, basis = tally.decorrelated(fit.outcome.ballot.design), fit.outcome.basis
    weighted = WeightedFit(design, linear.residuals, tally.weights, tally.factor)
    shared = shared_fractions(table) * linear.stated_share
    columns = basis @ tallied_covariance(weighted, tally, fit.descent.voters, base, shared)
    modes, shares = information(weighted, ~is_calculated(table))
    known = Information(basis @ modes, shares)
    knowledge = fit.descent.knowledge
    u0_std = knowledge.gamma_plus_uncertainty / knowledge.gamma_plus
    lost = _lost_widths(known, np.array([B0_std, u0_std]))
    return np.linalg.qr(np.column_stack([columns, lost, form_error]).T).R.T, known


def fit_unified(
    observations: pd.DataFrame,
    inputs: CriticalInputs,
    form: FunctionalForm,
    settings: EquationSettings | Given,
    outlier_limit: float,
    fluid: Fluid = SF6,
    trust: Trust | None = None,
) -> UnifiedFit:
    """`observations` are those of `unified_observations`. No starting values are needed.

    What `trust` leaves open, the data decide.
    """
    prepared = prepare(observations, inputs, form, settings, fluid)
    reasons, rows, table = prepared.reasons, prepared.rows, prepared.problem.observations
    decisions: list[Decision] = []
    with np.errstate(all="ignore"):
        start = prepared.start(outlier_limit, decisions)
        fit = _stable_fit(start, trust or Trust(), decisions)
        own, known = _own_covariance(fit, prepared.base, start.form_error, inputs.B0_std)
        following = fit.sensitivities(inputs.values)
    linear, weights = fit.position.linear, fit.outcome.tally.weights
    _check_outlier_share(table, weights == 0, linear.residuals)
    give_reason(start.reasons, weights == 0, OUTLIER)
    reasons[rows] = start.reasons
    held = np.hstack([inputs.factor[:2], np.zeros((2, own.shape[1]))])
    factor = np.vstack([held, np.hstack([following @ inputs.factor, own])])
    if not (np.isfinite(factor).all() and np.isfinite(fit.position.model.unknowns).all()):
        raise NotConvergedError("the unified fit ended with a covariance that is not finite")
    return UnifiedFit(
        fit.position.model,
        factor,
        reasons,
        rows,
        linear,
        weights,
        start.prior,
        known,
        fit.descent.knowledge,
        fit.outcome,
        following,
        [*decisions, *fit.decisions],
    )


def check_fit(fit: UnifiedFit, observations: pd.DataFrame) -> None:
    """`check_stability`, whose failure also names the set that the fit misses most."""
    try:
        check_stability(fit.model)
    except Sf6eosError as error:
        where = worst_misfit(observations.iloc[fit.rows], fit.linearisation.residuals)
        raise type(error)(f"{error} {where}") from None
