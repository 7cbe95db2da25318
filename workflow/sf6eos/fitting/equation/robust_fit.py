"""One robust fit of the unified equation: steps, and between them the decisions on outliers."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from sf6eos.arrays import Array
from sf6eos.errors import Sf6eosError
from sf6eos.fitting.coexistence.critical_inputs import diameter_ratio
from sf6eos.fitting.diagnosis import worst_misfit
from sf6eos.fitting.equation.knowledge import PhysicalKnowledge
from sf6eos.fitting.equation.problem import Problem
from sf6eos.fitting.equation.stepping import Descent, LinearisedModel
from sf6eos.fitting.outliers import OUTLIER_ROUNDS, judged_rows, misprints
from sf6eos.fitting.votes import Outcome, Trust
from sf6eos.fitting.weighting import Weighting, groups_of
from sf6eos.models.unified import UnifiedModel

# Small against the uncertainties of Tc (in K), rho_c (in kg/m3), B0 and the asymmetry.
_SENSITIVITY_STEPS = (1e-5, 1e-3, 1e-3, 1e-3)


@dataclass
class RobustFit:
    descent: Descent
    position: LinearisedModel
    outcome: Outcome

    def sensitivities(self, inputs: Array) -> Array:
        """How the unknowns follow Tc, rho_c, the prior on B0, and the asymmetry."""
        columns = [self._refitted(inputs + shift) for shift in np.diag(_SENSITIVITY_STEPS)]
        return (np.array(columns) - self._refitted(inputs)).T / _SENSITIVITY_STEPS

    def _refitted(self, inputs: Array) -> Array:
        """The unknowns after one linear solve with these inputs, and the weights held."""
        Tc, rho_c, B0, asymmetry = inputs
        problem, tally = self.descent.problem, self.outcome.tally
        model = replace(
            self.position.model, Tc=Tc, rho_c=rho_c, diameter_ratio=diameter_ratio(asymmetry)
        )
        linear = problem.linearise_on(model, problem.states.place(model, self.position.linear.rho))
        descent = Descent(problem, replace(self.descent.knowledge, B0=B0), self.descent.limit)
        design, residuals = map(tally.decorrelated, (linear.design(model), linear.residuals))
        return descent.solve(model, design, residuals, tally.weights).values


@contextmanager
def _naming_the_misfit(descent: Descent, is_over_prior: bool) -> Iterator[None]:
    try:
        yield
    except Sf6eosError as error:
        if descent.position is None:
            raise
        # Over a prior, the set that contradicts it is the cause, not those that it drags along.
        blamed = descent.first if is_over_prior else descent.position
        where = worst_misfit(descent.problem.observations, blamed.linear.residuals)
        raise type(error)(f"{error}. {where}") from None


def _descended(descent: Descent, weighting: Weighting, trust: Trust) -> RobustFit:
    outcome = descent.descend(weighting, descent.problem.settings.max_iterations, trust)
    assert descent.position is not None
    return RobustFit(descent, descent.position, outcome)


def fit_robustly(descent: Descent, weighting: Weighting, trust: Trust) -> RobustFit:
    """From the position at which `descent` has been started."""
    problem, limit = descent.problem, descent.limit
    judged = judged_rows(problem.observations, weighting, descent.first.linear.residuals, limit)
    with _naming_the_misfit(descent, not weighting.robust.all()):
        for _ in range(OUTLIER_ROUNDS - 1):
            fit = _descended(descent, weighting, trust)
            found = misprints(fit.outcome, descent.places(fit.position), judged, limit)
            if not found.any():
                return fit
            weighting = weighting.without(found)
            del fit  # its design is large, and the next is about to be made
        return _descended(descent, weighting, trust)


def fit_from_nothing(
    problem: Problem, knowledge: PhysicalKnowledge, limit: float, blank: UnifiedModel, base: Array
) -> RobustFit:
    """With no prior to start from. `blank` has no coefficients, and `base` weighs the rows."""
    descent, table = Descent(problem, knowledge, limit), problem.observations
    with _naming_the_misfit(descent, is_over_prior=False):
        descent.start_from(descent.warm_up(blank, base)[0].model)
    weighting = Weighting(base, np.ones(len(table), bool), groups_of(table))
    return fit_robustly(descent, weighting, Trust(lone_at_word=True))
