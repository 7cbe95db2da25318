"""The diameter ratio a, where meniscus heights measure it.

The coexistence curve's a is an effective one. If precise heights contradict it, a takes steps of
its own, between the descents of the other unknowns.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sf6eos.fitting.coexistence.critical_inputs import CriticalInputs, diameter_ratio
from sf6eos.fitting.decisions import Decision
from sf6eos.fitting.equation.stepping import Descent
from sf6eos.fitting.vote.mixed_model import MixedFit
from sf6eos.models.unified import UnifiedModel

# How far the curve's a may be from the equation's, besides its standard error. It is kept if the
# heights would move it by less.
_GAP = 0.02
# Of a: the step of a finite difference, and one too small to be worth another descent.
_STEP, _SETTLED = 1e-4, 1e-3


class DiameterPrior(NamedTuple):
    value: float
    std: float

    @classmethod
    def of(cls, inputs: CriticalInputs) -> "DiameterPrior":
        own_std = np.linalg.norm(inputs.factor[3]) / 2
        return cls(diameter_ratio(inputs.values[3]), float(np.hypot(own_std, _GAP)))

    def decisions(self, model: UnifiedModel) -> Iterator[Decision]:
        if model.diameter_ratio != self.value:
            reason = f"the heights moved it from {self.value:.4f}, that of the coexistence curve"
            yield Decision("diameter ratio", f"{model.diameter_ratio:.4f}", reason)


def step_the_diameter(descent: Descent, mixed_fit: MixedFit, prior: DiameterPrior) -> bool:
    """Moves the descent by one linear solve for a and the unknowns, unless a has settled.

    The descent stands at the minimum of `mixed_fit`, so its normal equations only gain a row for a.
    """
    (model, linear), known = descent.here, descent.knowledge
    a, of_known, estimates = model.diameter_ratio, known.residuals(model), mixed_fit.estimates
    assert a is not None
    other = descent.moved(replace(model, diameter_ratio=a + _STEP))
    by_a = (linear.residuals - other.linear.residuals * other.linear.sigma / linear.sigma) / _STEP
    known_by_a = (of_known - known.residuals(other.model)) / _STEP
    of_data = estimates.weighted(np.column_stack([by_a, linear.residuals]))
    of_rows, by_a = (
        np.column_stack([known_by_a, of_known]),
        np.where(estimates.weights > 0, by_a, 0.0),
    )
    mixed = (
        mixed_fit.mixed_model.design.T @ of_data
        + (known.design(model) @ mixed_fit.basis).T @ of_rows
    )
    of_ratio = by_a @ of_data + known_by_a @ of_rows + np.array([1, prior.value - a]) / prior.std**2
    following = np.linalg.solve(estimates.curvature, mixed)
    curvature, gradient = of_ratio - mixed[:, 0] @ following
    change = gradient / curvature
    step = mixed_fit.basis @ (following[:, 1] - following[:, 0] * change)
    allowed = diameter_ratio(2 * (a + change) - 2)
    if abs(allowed - a) < (_GAP if a == prior.value else _SETTLED):
        return False
    unknowns = model.unknowns + step * (allowed - a) / change
    descent.position = descent.moved(replace(model, diameter_ratio=allowed).with_unknowns(unknowns))
    return True
