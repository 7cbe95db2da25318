"""The rounds of one fit: steps to the minimum, and between them outliers and soundness."""

from typing import NamedTuple

from sf6eos.fitting.decisions import Decision
from sf6eos.fitting.equation.diameter import DiameterPrior, step_the_diameter
from sf6eos.fitting.equation.remedies import Mending, mend
from sf6eos.fitting.equation.stepping import Descent
from sf6eos.fitting.vote.mixed_model import MixedFit, Trust
from sf6eos.fitting.vote.outliers import OUTLIER_ROUNDS, judged_rows, misprints
from sf6eos.fitting.vote.weighting import Weighting

_MENDING_ROUNDS = 5
# The equation is nearly linear in the diameter ratio, so one step is the rule.
_DIAMETER_ROUNDS = 4


class RobustFit(NamedTuple):
    """`descent` stands at the minimum, and `mixed_fit` is the vote there."""

    descent: Descent
    mixed_fit: MixedFit
    mended: list[Decision]


def fit_robustly(
    descent: Descent,
    weighting: Weighting,
    trust: Trust,
    mendings: tuple[Mending, ...] = (),
    diameter: DiameterPrior | None = None,
) -> RobustFit:
    """From the position of `descent`. Each round descends to the minimum, and then sets misprints
    aside, or else steps the diameter ratio, if it has a prior for that, or else mends the
    equation."""
    table, limit = descent.problem.observations, descent.limit
    judged = judged_rows(table, weighting, descent.first.linear.residuals, limit)
    outlier_rounds, mending_rounds, held = OUTLIER_ROUNDS - 1, _MENDING_ROUNDS, None
    diameter_rounds, mended = _DIAMETER_ROUNDS, list[Decision]()
    while True:
        mixed_fit = descent.descend(weighting, descent.problem.settings.max_iterations, trust, held)
        found = misprints(mixed_fit, descent.places(descent.here), judged, limit)
        if outlier_rounds and found.any():
            weighting, held, outlier_rounds = weighting.without(found), None, outlier_rounds - 1
        elif diameter and diameter_rounds and step_the_diameter(descent, mixed_fit, diameter):
            held, diameter_rounds = None, diameter_rounds - 1
        elif mending_rounds and (decisions := mend(descent, mendings)):
            held, mending_rounds, mended = (
                mixed_fit.estimates,
                mending_rounds - 1,
                mended + decisions,
            )
        else:
            return RobustFit(descent, mixed_fit, mended)
        del mixed_fit  # its design is large, and the next is about to be made
