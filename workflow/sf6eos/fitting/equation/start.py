"""Where the unified fit starts: from the fit of the calculated values alone, or from nothing."""

from copy import copy
from typing import NamedTuple

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.errors import Sf6eosError
from sf6eos.fitting.conditions.amplitudes import Amplitudes
from sf6eos.fitting.conditions.knowledge import PhysicalKnowledge
from sf6eos.fitting.decisions import NO_PRIOR, Decision
from sf6eos.fitting.diagnosis import misplaced_dome, worst_misfit
from sf6eos.fitting.equation.diameter import DiameterPrior
from sf6eos.fitting.equation.preparation import PreparedFit, lack_of_densities
from sf6eos.fitting.equation.remedies import Mending
from sf6eos.fitting.equation.robust_fit import RobustFit, fit_robustly
from sf6eos.fitting.equation.stepping import Descent, LinearisedModel
from sf6eos.fitting.least_squares import prediction_variances, rms
from sf6eos.fitting.residuals.problem import Linearisation, Problem
from sf6eos.fitting.vote.mixed_model import Trust
from sf6eos.fitting.vote.outliers import screen
from sf6eos.fitting.vote.trust import cross_validate
from sf6eos.fitting.vote.weighting import Weighting, estimate_doubt, groups_of, in_prior
from sf6eos.models.ideal_gas import CORRECTIONS
from sf6eos.models.unified import UnifiedModel
from sf6eos.solvers.metastable import follow_branch


class PriorView(NamedTuple):
    """The fit of the calculated values alone, at every row: observed less predicted, and the
    standard uncertainty of that prediction. Both are in the unit of the observed value."""

    deviation: Array
    std: Array


def _relative_deviations(table: pd.DataFrame, model: UnifiedModel, linear: Linearisation) -> Array:
    """A density is fitted as a pressure, which understates a large error, so it is solved for."""
    shares = linear.residuals * linear.relative_sigma
    rows = np.flatnonzero((table.quantity == "density").to_numpy() & ~in_prior(table))
    T, p, rho = table[["T_K", "p_Pa", "value"]].to_numpy()[rows].T
    solved = model.rho_c * follow_branch(model, T / model.Tc - 1, p, rho / model.rho_c)
    shares[rows] = np.where(np.isnan(solved), shares[rows], 1 - solved / rho)
    return shares


def _screened(table: pd.DataFrame, prior: LinearisedModel, sigmas: Array) -> Array:
    """The reasons for the measurements that are too far from the prior's fit to be right."""
    measured, reasons = ~in_prior(table), np.full(len(table), "", object)
    shares = _relative_deviations(table, prior.model, prior.linear)
    reasons[measured] = screen(table[measured], sigmas[measured], shares[measured])
    return reasons


class Start(NamedTuple):
    """A descent at its first position. `reasons` says what was screened out before any step.

    `form_error` is a covariance factor of the unknowns that no measurement can reduce. The form
    misses the prior by some share of its sigma, and must be expected to miss the truth as much.
    """

    descent: Descent
    weighting: Weighting
    reasons: Array
    form_error: Array
    prior: PriorView | None = None
    diameter: DiameterPrior | None = None  # if heights are to refine the diameter ratio

    def scores(self, prior_variance: float | None) -> pd.DataFrame:
        """Of the ways to trust the prior, from linear solves about its fit."""
        return cross_validate(
            self.descent.mixed_model(self.descent.tamed(self.weighting))[0], prior_variance
        )

    def knowing(self, knowledge: PhysicalKnowledge) -> "Start":
        descent = copy(self.descent)
        descent.knowledge = knowledge
        return self._replace(descent=descent)

    def fit(self, trust: Trust, mendings: tuple[Mending, ...] = ()) -> RobustFit:
        """A failure names the set that is missed most. Over a prior that is the set which
        contradicts the prior, and not those that it drags along."""
        descent = copy(self.descent)
        try:
            return fit_robustly(descent, self.weighting, trust, mendings, self.diameter)
        except Sf6eosError as error:
            at = descent.first if self.prior else descent.here
            raise _blamed(error, descent, at, self.weighting.base) from None


def _blamed(error: Sf6eosError, descent: Descent, at: LinearisedModel, base: Array) -> Sf6eosError:
    """A value that has no weight is not to blame."""
    problem, is_fitted = descent.problem, base > 0
    cause = misplaced_dome(problem.curve, problem.fluid) or worst_misfit(
        problem.observations[is_fitted], at.linear.residuals[is_fitted]
    )
    return type(error)(f"{error}. {cause}")


def from_nothing(descent: Descent, blank: UnifiedModel, base: Array) -> Start:
    """By linear solves. `blank` has no coefficients, and `base` weighs the rows."""
    rough, table = descent.warm_up(blank, base)[0], descent.problem.observations
    try:
        descent.start_from(rough.model)
    except Sf6eosError as error:
        raise _blamed(error, descent, rough, base) from None
    weighting = Weighting(base, np.ones(len(table), bool), groups_of(table))
    no_error = np.empty((len(blank.unknowns), 0))
    return Start(descent, weighting, np.full(len(table), "", object), no_error)


def from_prior(descent: Descent, blank: UnifiedModel, base: Array) -> Start:
    """At the fit of the calculated values alone, without the measurements that it shows wrong."""
    problem, table = descent.problem, descent.problem.observations
    measured = ~in_prior(table)
    # Alone, an estimate is fitted as it stands: nothing could tell the size of its errors.
    calculated, doubt = table[~measured].assign(estimated=False), estimate_doubt(table)[~measured]
    alone = Problem(calculated, problem.curve, problem.settings, problem.fluid)
    start = from_nothing(
        Descent(alone, descent.knowledge, descent.limit), blank, base[~measured] * doubt
    )
    prior = start.fit(Trust())
    model, factor = prior.descent.here.model, prior.mixed_fit.factor
    weights = prior.mixed_fit.estimates.weights
    form_error = factor * rms(prior.descent.here.linear.residuals[weights > 0].clip(-1, 1))
    form_error[-len(CORRECTIONS) :] = 0  # the prior's fit leaves the ideal gas as it is
    del prior, start, alone, calculated
    descent.start_from(model)
    linear, base = descent.first.linear, base.copy()
    # What the form cannot represent of the prior keeps its low weight, and its misprints none.
    base[~measured] = weights / doubt
    design, amplitudes = linear.design(model), Amplitudes(descent.knowledge, model, factor)
    constants, is_finite = np.asarray(linear.constants), np.isfinite(linear.residuals)
    unknown = np.column_stack([design @ amplitudes.directions, constants]) * measured[:, None]
    spread = np.sqrt(prediction_variances(design, factor) + np.square(unknown).sum(axis=1))
    if (modes := descent.estimate_modes) is not None:
        spread = np.hypot(spread, np.linalg.norm(modes, axis=1))
    view = PriorView(linear.residuals * linear.uncertainty, spread * linear.uncertainty)
    # A value is far from the prior only if it is so in the sigmas of both.
    sigmas = linear.residuals / np.hypot(1, spread)
    weighting = Weighting(base, measured, groups_of(table))
    reasons = _screened(table, descent.first, sigmas)
    weighting, is_told = weighting.without(reasons != ""), measured & is_finite & (reasons == "")
    # Terms that were found without the smoothness rows would go astray.
    if model.form.smooth and amplitudes.are_told(design, constants, base * is_told):
        freed = amplitudes.freed(design, linear.residuals, base * ~measured)
        descent.knowledge, descent.amplitude_modes = freed
    return Start(descent, weighting, reasons, form_error, view)


def first_fit(prepared: PreparedFit, limit: float, decisions: list[Decision]) -> Start:
    """Of the prior alone; else of all values, which loses the choice of trust, the remedies, and
    the covariance's allowance for the form."""
    _, _, problem, blank, base, knowledge = prepared
    is_prior = in_prior(problem.observations)
    if lack_of_densities(problem.observations[is_prior], blank.form):
        decisions.append(Decision("start", NO_PRIOR, "there are too few calculated densities"))
    else:
        try:
            return from_prior(Descent(problem, knowledge, limit), blank, base)
        except Sf6eosError as error:
            if is_prior.all():
                raise
            lost = "Its trust is not chosen, and the covariance has no allowance for the form"
            reason = f"the prior alone gave no equation: {str(error).rstrip('.')}. {lost}"
            decisions.append(Decision("start", NO_PRIOR, reason, True))
    return from_nothing(Descent(problem, knowledge, limit), blank, base)
