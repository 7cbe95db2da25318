"""The rounds of one fit: steps to the minimum, and between them outliers and soundness."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sf6eos.errors import Sf6eosError
from sf6eos.fitting.decisions import Decision
from sf6eos.fitting.equation.diameter import DiameterPrior, step_the_diameter
from sf6eos.fitting.equation.knowledge import PhysicalKnowledge
from sf6eos.fitting.equation.stability import (
    LARGEST_DIP,
    check_power_laws,
    dip,
    solver_of,
    unstable_states,
)
from sf6eos.fitting.equation.stepping import Descent
from sf6eos.fitting.outliers import OUTLIER_ROUNDS, judged_rows, misprints
from sf6eos.fitting.votes import Outcome, Trust
from sf6eos.fitting.weighting import Weighting

# An equation is mended so often at most, and held at so many states each time.
_MENDING_ROUNDS, _MOST_HELD = 5, 30
# The factor on the rows of the smoothness, or of the corrections. A smaller one takes many rounds.
_STRONGER = 4.0
# The equation is nearly linear in the diameter ratio, so one step is the rule.
_DIAMETER_ROUNDS = 4
_BETA_AIM = 0.003  # the limit of docs/validation.md


class RobustFit(NamedTuple):
    """`descent` stands at the minimum, and `outcome` is the vote there."""

    descent: Descent
    outcome: Outcome


def smoother(knowledge: PhysicalKnowledge, reason: str) -> tuple[PhysicalKnowledge, Decision]:
    """The remedy for a dome that breaks."""
    decision = Decision("smoothness", f"{_STRONGER:g} times as strong", reason)
    return knowledge.smoother(_STRONGER), decision


def _mended(descent: Descent) -> tuple[PhysicalKnowledge, list[Decision]]:
    """Stronger rows, if the equation is unstable, has a dip or masks the power laws."""
    knowledge, model, decisions = descent.knowledge, descent.here.model, list[Decision]()
    try:
        unstable = unstable_states(model)
    except Sf6eosError as error:
        knowledge, decision = smoother(knowledge, str(error))
        return knowledge, [decision]
    if unstable:
        T, rho = np.hstack(list(unstable.values()))
        some = np.linspace(0, len(T) - 1, min(len(T), _MOST_HELD)).astype(int)
        where = f"{len(some)} states from {T.min():.5g} to {T.max():.5g} K"
        decision = Decision("held near the prior", where, f"{' and '.join(unstable)} fell below 0")
        return knowledge.held_at(T[some], rho[some], descent.first.model), [decision]
    if not knowledge.dome:  # other terms were found without the rows that could mend them
        return knowledge, []
    if (size := dip(solver_of(model).curve)) > LARGEST_DIP:
        reason = f"the two-phase cv had a dip of {100 * size:.1f} %"
        decisions.append(
            Decision("smoothness of the dome", f"{_STRONGER:g} times as strong", reason)
        )
        knowledge = replace(knowledge, dome=knowledge.dome.times(_STRONGER))
    try:
        check_power_laws(model, _BETA_AIM)
    except Sf6eosError as error:
        weight = _STRONGER * knowledge.correction_weight
        decisions.append(Decision("weight of the corrections", f"{weight:g}", str(error)))
        knowledge = replace(knowledge, correction_weight=weight)
    return knowledge, decisions


def fit_robustly(
    descent: Descent,
    weighting: Weighting,
    trust: Trust,
    decisions: list[Decision] | None = None,
    diameter: DiameterPrior | None = None,
) -> RobustFit:
    """From the position of `descent`. Each round descends to the minimum, and then sets misprints
    aside, or else steps the diameter ratio, if it has a prior for that, or else mends the equation,
    if it has `decisions` to add that to."""
    table, limit = descent.problem.observations, descent.limit
    judged = judged_rows(table, weighting, descent.first.linear.residuals, limit)
    outlier_rounds, mending_rounds, held = OUTLIER_ROUNDS - 1, _MENDING_ROUNDS, None
    diameter_rounds = _DIAMETER_ROUNDS
    while True:
        outcome = descent.descend(weighting, descent.problem.settings.max_iterations, trust, held)
        found = misprints(outcome, descent.places(descent.here), judged, limit)
        if outlier_rounds and found.any():
            weighting, held, outlier_rounds = weighting.without(found), None, outlier_rounds - 1
        elif diameter and diameter_rounds and step_the_diameter(descent, outcome.tally, diameter):
            held, diameter_rounds = None, diameter_rounds - 1
        elif decisions is not None and mending_rounds and (remedy := _mended(descent))[1]:
            descent.knowledge, held, mending_rounds = remedy[0], outcome.tally, mending_rounds - 1
            decisions += remedy[1]
        else:
            return RobustFit(descent, outcome)
        del outcome  # its design is large, and the next is about to be made
