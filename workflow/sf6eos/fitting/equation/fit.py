"""Fit the coefficients of the unified equation, under the critical constraints.

Tc and rho_c are held at the coexistence fit's values, and so is the diameter ratio, unless
meniscus heights contradict it. B0 has that fit's value and uncertainty as a prior.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.errors import NotConvergedError, Sf6eosError
from sf6eos.fitting.cells import cell_decisions
from sf6eos.fitting.coexistence.critical_inputs import CriticalInputs
from sf6eos.fitting.conditions.knowledge import PhysicalKnowledge
from sf6eos.fitting.conditions.stability import check_stability
from sf6eos.fitting.decisions import PRIOR_VARIANCE, Decision, of_the_ideal_gas, of_the_vote
from sf6eos.fitting.diagnosis import worst_misfit
from sf6eos.fitting.equation.covariance import covariance
from sf6eos.fitting.equation.diameter import DiameterPrior
from sf6eos.fitting.equation.handbook_cp import keeping_the_liquid_cp
from sf6eos.fitting.equation.preparation import prepare
from sf6eos.fitting.equation.remedies import MENDINGS, fallbacks
from sf6eos.fitting.equation.robust_fit import RobustFit
from sf6eos.fitting.equation.start import PriorView, Start, first_fit
from sf6eos.fitting.equation.stepping import Descent
from sf6eos.fitting.placing import placing_decisions
from sf6eos.fitting.residuals.problem import Linearisation
from sf6eos.fitting.residuals.usable import sides_of
from sf6eos.fitting.results import OUTLIER, give_reason
from sf6eos.fitting.vote.covariance import Information
from sf6eos.fitting.vote.mixed_model import MixedFit, Trust
from sf6eos.fitting.vote.trust import has_enough_sets
from sf6eos.fitting.vote.weighting import in_prior
from sf6eos.fluid import Fluid
from sf6eos.models.unified import FunctionalForm, UnifiedModel
from sf6eos.settings.config import EquationSettings
from sf6eos.words import counted

# Beyond this share of either origin's values, and this many, outliers are not misprints.
_MOST_OUTLIERS, _FEW_OUTLIERS = 0.1, 10


@dataclass
class UnifiedFit:
    """`factor` is the covariance factor of Tc, rho_c and the model's unknowns.

    `linearisation`, `weights` and `prior` cover the observations numbered in `rows`; `reasons`
    covers them all. A row's sigma is divided by the root of its weight. `following` has the
    derivatives of the unknowns by the critical inputs. `sides` says of each cv whether it was
    taken as one phase or two. `parts` are those of the covariance.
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
    mixed_fit: MixedFit | None = None
    following: Array | None = None
    decisions: list[Decision] = field(default_factory=list)
    sides: Array | None = None
    parts: dict[str, Array] = field(default_factory=dict)


def fit_unified(
    observations: pd.DataFrame,
    inputs: CriticalInputs,
    form: FunctionalForm,
    settings: EquationSettings,
    outlier_limit: float,
    fluid: Fluid,
    trust: Trust,
) -> UnifiedFit:
    """The method of docs/models/unified.md, with its steps numbered alike.

    `observations` are those of `unified_observations`. `trust` is chosen beforehand, for both fits.
    """
    decisions = list(placing_decisions(observations, inputs.curve["Tc"]))
    with np.errstate(all="ignore"):
        # 1. Choose the values, and weigh the calculated ones as a prior.
        prepared = prepare(observations, inputs, form, settings, fluid)
        # 2. Fit the prior alone, and screen the measurements against it for gross errors.
        start = first_fit(prepared, outlier_limit, decisions)
        if prepared.problem.rows["meniscus_height"].size:
            start = start._replace(diameter=DiameterPrior.of(inputs))
        start = keeping_the_liquid_cp(start, decisions)
        # 3. Find the minimum, without misprints, and mend the equation where it is unsound.
        trust = _trust_in_the_prior(start, trust, decisions)
        fit = _sound_minimum(start, trust, decisions)
        decisions += fit.mended
        reasons = _with_outliers(start, fit, decisions)
        # 4. Find the covariance.
        factor, information, following, parts = covariance(
            fit, inputs, prepared.base, start.form_error
        )
    prepared.reasons[prepared.rows] = reasons
    if start.diameter:
        decisions += start.diameter.decisions(fit.descent.here.model)
    decisions += of_the_ideal_gas(fit.descent.here.model)
    decisions += cell_decisions(prepared.problem.observations, fit.mixed_fit.shifts_of_constants())
    return UnifiedFit(
        fit.descent.here.model,
        factor,
        prepared.reasons,
        prepared.rows,
        fit.descent.here.linear,
        fit.mixed_fit.estimates.weights,
        start.prior,
        information,
        fit.descent.knowledge,
        fit.mixed_fit,
        following,
        [*decisions, *of_the_vote(fit.mixed_fit.table(), fit.mixed_fit.trust.prior_variance)],
        sides_of(observations, inputs.curve),
        parts,
    )


def _trust_in_the_prior(start: Start, trust: Trust, decisions: list[Decision]) -> Trust:
    table = start.descent.problem.observations
    if not start.prior:
        return Trust()
    if not in_prior(table).all():
        lacks_scores = trust.prior_variance is None and has_enough_sets(table[start.reasons == ""])
        value = f"{trust.prior_variance or 1:g}"
        decisions.append(Decision(PRIOR_VARIANCE, value, trust.reason, lacks_scores))
    return trust


def _sound_minimum(start: Start, trust: Trust, decisions: list[Decision]) -> RobustFit:
    """By the remedies of `remedies.py`. They need a prior, whose shape they keep."""
    table, form = start.descent.problem.observations, start.descent.first.model.form
    if not start.prior:
        return start.fit(trust)
    if in_prior(table).all():  # other terms were found without the rows that could mend it
        return start.fit(trust, MENDINGS if form.smooth else ())
    remaining = fallbacks(start.descent, trust)
    while True:
        fit = None
        try:
            check_stability((fit := start.fit(trust, MENDINGS)).descent.here.model)
            return fit
        except Sf6eosError as error:
            if not (fallback := next(remaining, None)):
                if fit:  # unstable, which `check_fit` reports with the set that is to blame
                    return fit
                raise
            start, trust = start.knowing(fallback.knowledge), fallback.trust
            cause = str(error).partition(". ")[0]  # what follows is advice for a run that stops
            decisions.append(Decision(fallback.decision, fallback.value, cause, is_fallback=True))


def _with_outliers(start: Start, fit: RobustFit, decisions: list[Decision]) -> Array:
    """Why each row was set aside. Those of archived records stop nothing, however many."""
    table, is_out = fit.descent.problem.observations, fit.mixed_fit.estimates.weights == 0
    is_users, reasons = is_out & ~table.archived.to_numpy(), start.reasons.copy()
    for of_origin in (in_prior(table), ~in_prior(table)):
        if is_users[of_origin].sum() > max(_FEW_OUTLIERS, _MOST_OUTLIERS * of_origin.sum()):
            sets = table.dataset[is_users].value_counts().head(3).to_dict()
            raise NotConvergedError(
                f"the data contradict each other; outliers by data set: {sets}. "
                + worst_misfit(table[is_users], fit.descent.here.linear.residuals[is_users])
            )
    for rows, reason in (
        (reasons != "", "they are too far from the prior to be right"),
        (is_out & (reasons == ""), "they are outliers"),
    ):
        if rows.any():
            decisions.append(Decision("set aside", counted(int(rows.sum()), "value"), reason))
    give_reason(reasons, is_out, OUTLIER)
    return reasons


def rough_fit(
    observations: pd.DataFrame,
    inputs: CriticalInputs,
    form: FunctionalForm,
    settings: EquationSettings,
    outlier_limit: float,
    fluid: Fluid,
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


def check_fit(fit: UnifiedFit, observations: pd.DataFrame) -> None:
    """`check_stability`, whose failure also names the set that the fit misses most."""
    try:
        check_stability(fit.model)
    except Sf6eosError as error:
        is_fitted = fit.reasons[fit.rows] == ""
        rows, residuals = fit.rows[is_fitted], fit.linearisation.residuals[is_fitted]
        where = worst_misfit(observations.iloc[rows], residuals)
        raise type(error)(f"{error} {where}") from None
