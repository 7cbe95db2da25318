"""The rounds of one fit: steps to the minimum, and between them outliers and soundness."""

from dataclasses import dataclass, replace

import numpy as np

from sf6eos.arrays import Array
from sf6eos.errors import Sf6eosError
from sf6eos.fitting.coexistence.critical_inputs import diameter_ratio
from sf6eos.fitting.decisions import Decision
from sf6eos.fitting.equation.knowledge import PhysicalKnowledge
from sf6eos.fitting.equation.stability import check_power_laws, unstable_states
from sf6eos.fitting.equation.stepping import Descent, LinearisedModel
from sf6eos.fitting.outliers import OUTLIER_ROUNDS, judged_rows, misprints
from sf6eos.fitting.votes import Outcome, Trust
from sf6eos.fitting.weighting import Weighting

# Small against the uncertainties of Tc (in K), rho_c (in kg/m3), B0 and the asymmetry.
_SENSITIVITY_STEPS = (1e-5, 1e-3, 1e-3, 1e-3)
# An equation is mended so often at most, and held at so many states each time.
_MENDING_ROUNDS, _MOST_HELD = 5, 30
# The factor on the rows of the smoothness, or of the corrections. A smaller one takes many rounds.
_STRONGER = 4.0
_BETA_AIM = 0.003  # the limit of docs/validation.md


@dataclass
class RobustFit:
    descent: Descent
    outcome: Outcome
    decisions: list[Decision]
    is_sound: bool  # false if that is not known

    @property
    def position(self) -> LinearisedModel:
        return self.descent.here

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


def smoother(knowledge: PhysicalKnowledge, reason: str) -> tuple[PhysicalKnowledge, Decision]:
    """The remedy for a dome that breaks."""
    decision = Decision("smoothness", f"{_STRONGER:g} times as strong", reason)
    return knowledge.smoother(_STRONGER), decision


def _mended(descent: Descent) -> tuple[PhysicalKnowledge, Decision] | None:
    """Stronger rows, if the equation is unstable or masks the power laws."""
    knowledge, model = descent.knowledge, descent.here.model
    try:
        unstable = unstable_states(model)
    except Sf6eosError as error:
        return smoother(knowledge, str(error))
    if unstable:
        T, rho = np.hstack(list(unstable.values()))
        some = np.linspace(0, len(T) - 1, min(len(T), _MOST_HELD)).astype(int)
        where = f"{len(some)} states from {T.min():.5g} to {T.max():.5g} K"
        decision = Decision("held near the prior", where, f"{' and '.join(unstable)} fell below 0")
        return knowledge.held_at(T[some], rho[some], descent.first.model), decision
    try:
        if model.form.smooth:  # other terms were found without the rows that could mend it
            check_power_laws(model, _BETA_AIM)
    except Sf6eosError as error:
        weight = _STRONGER * knowledge.correction_weight
        decision = Decision("weight of the corrections", f"{weight:g}", str(error))
        return replace(knowledge, correction_weight=weight), decision
    return None


def fit_robustly(descent: Descent, weighting: Weighting, trust: Trust, mend: bool) -> RobustFit:
    """From the position of `descent`. Each round descends to the minimum, and then either sets
    misprints aside or, if `mend`, strengthens the rows that keep the equation sound."""
    table, limit, decisions = descent.problem.observations, descent.limit, []
    judged = judged_rows(table, weighting, descent.first.linear.residuals, limit)
    outlier_rounds, mending_rounds = OUTLIER_ROUNDS - 1, _MENDING_ROUNDS * mend
    held = None
    while True:
        outcome = descent.descend(weighting, descent.problem.settings.max_iterations, trust, held)
        found = misprints(outcome, descent.places(descent.here), judged, limit)
        if outlier_rounds and found.any():
            weighting, held, outlier_rounds = weighting.without(found), None, outlier_rounds - 1
        elif mending_rounds and (remedy := _mended(descent)):
            descent.knowledge, held, mending_rounds = remedy[0], outcome.tally, mending_rounds - 1
            decisions.append(remedy[1])
        else:
            return RobustFit(descent, outcome, decisions, mending_rounds > 0)
        del outcome  # its design is large, and the next is about to be made
