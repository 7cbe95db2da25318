"""The unified fit of measurements, started from the fit of the calculated values alone."""

from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.errors import Sf6eosError
from sf6eos.fitting.equation.knowledge import PhysicalKnowledge
from sf6eos.fitting.equation.problem import Linearisation, Problem
from sf6eos.fitting.equation.robust_fit import RobustFit, fit_from_nothing, fit_robustly
from sf6eos.fitting.equation.stability import check_power_laws, check_stability
from sf6eos.fitting.equation.stepping import Descent
from sf6eos.fitting.least_squares import prediction_variances, rms
from sf6eos.fitting.outliers import screen
from sf6eos.fitting.trust import CANDIDATES, chosen_trust, cross_validate
from sf6eos.fitting.votes import Trust
from sf6eos.fitting.weighting import Weighting, estimate_doubt, flag, groups_of, is_calculated
from sf6eos.models.unified import UnifiedModel
from sf6eos.solvers.metastable import follow_branch

# The rows of the smoothness and of the corrections grow by these factors, in turn, while the
# equation is unstable or masks the power laws.
_TIGHTENINGS = (1.0, 4.0, 16.0, 64.0)


class PriorView(NamedTuple):
    """The fit of the calculated values alone, at every row: observed less predicted, and the
    standard uncertainty of that prediction. Both are in the unit of the observed value."""

    deviation: Array
    std: Array


def _flaws(model: UnifiedModel) -> int:
    """0 for a sound equation, 1 if it only masks the power laws, and 2 if it is unstable."""
    found = 2
    try:
        check_stability(model)
        found = 1
        if model.form.smooth:  # other terms are fitted without the rows that could mend it
            check_power_laws(model)
    except Sf6eosError:
        return found
    return 0


def _relative_deviations(table: pd.DataFrame, model: UnifiedModel, linear: Linearisation) -> Array:
    """A density is fitted as a pressure, which understates a large error, so it is solved for."""
    shares = linear.residuals * linear.relative_sigma
    rows = np.flatnonzero((table.quantity == "density").to_numpy() & ~is_calculated(table))
    T, p, rho = table[["T_K", "p_Pa", "value"]].to_numpy()[rows].T
    solved = model.rho_c * follow_branch(model, T / model.Tc - 1, p, rho / model.rho_c)
    shares[rows] = np.where(np.isnan(solved), shares[rows], 1 - solved / rho)
    return shares


class OverPrior:
    """Fits the prior, and sets aside what cannot be right beside it; `reasons` says why.

    `form_error` is a covariance factor of the unknowns that no measurement can reduce. The form
    misses the prior by some share of its sigma, and must be expected to miss the truth as much.
    """

    def __init__(
        self,
        problem: Problem,
        knowledge: PhysicalKnowledge,
        limit: float,
        blank: UnifiedModel,
        base: Array,
    ) -> None:
        table = problem.observations
        self._is_measured = measured = ~is_calculated(table)
        # Alone, an estimate is fitted as it stands: nothing could tell the size of its errors.
        calculated, doubt = (
            table[~measured].assign(estimated=False),
            estimate_doubt(table)[~measured],
        )
        alone = Problem(calculated, problem.curve, problem.settings, problem.fluid)
        prior = fit_from_nothing(alone, knowledge, limit, blank, base[~measured] * doubt)
        model, factor, base = prior.position.model, prior.outcome.factor, base.copy()
        # What the form cannot represent of the prior keeps its low weight, and its misprints none.
        base[~measured] = prior.outcome.tally.weights / doubt
        self.form_error = factor * rms(
            prior.position.linear.residuals[prior.outcome.tally.weights > 0].clip(-1, 1)
        )
        del prior, alone, calculated
        self._start = Descent(problem, knowledge, limit)
        self._start.start_from(model)
        linear = self._start.first.linear
        spread = np.sqrt(prediction_variances(linear.design(model), factor))
        if (modes := self._start.estimate_modes) is not None:
            spread = np.hypot(spread, np.linalg.norm(modes, axis=1))
        self.view = PriorView(linear.residuals * linear.uncertainty, spread * linear.uncertainty)
        self.reasons = np.full(len(table), "", object)
        shares = _relative_deviations(table, model, linear)[measured]
        self.reasons[measured] = screen(table[measured], linear.residuals[measured], shares)
        self._weighting = Weighting(base * (self.reasons == ""), measured, groups_of(table))

    def scores(self, wanted: Trust) -> pd.DataFrame:
        """Of the ways to trust the prior, from linear solves about its fit."""
        return cross_validate(self._start.ballot(self._start.tamed(self._weighting))[0], wanted)

    def _soundest(self, trust: Trust) -> tuple[int, RobustFit]:
        """The least tightened fit that is sound, or else the least flawed; with its flaws."""
        tried: list[tuple[int, RobustFit]] = []
        for tightening in _TIGHTENINGS:
            descent = copy(self._start)
            descent.knowledge = replace(descent.knowledge, tightening=tightening)
            try:
                fit = fit_robustly(descent, self._weighting, trust)
            except Sf6eosError:
                if not tried:
                    raise
                break
            tried.append((_flaws(fit.position.model) if self._is_measured.any() else 0, fit))
            if not tried[-1][0]:
                break
        return min(tried, key=lambda attempt: attempt[0])

    def fit(self, wanted: Trust) -> RobustFit:
        """If archived records leave no stable equation, the prior is trusted more until one is.

        Otherwise the failure stands, and names the set that the user should look at.
        """
        is_open = wanted.lone_at_word is None and self._is_measured.any()
        trust = chosen_trust(self.scores(wanted) if is_open else None, wanted)
        retreats = []
        if flag(self._start.problem.observations, "archived").any():
            most = trust.prior_variance or np.inf
            retreats = [own for own in CANDIDATES[::-1] if (own.prior_variance or 0) < most]
        for retreat in retreats:
            try:
                flaws, fit = self._soundest(trust)
                if flaws < 2:
                    return fit
            except Sf6eosError:
                pass
            trust = retreat
        return self._soundest(trust)[1]
