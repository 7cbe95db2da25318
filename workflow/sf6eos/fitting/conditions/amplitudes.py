"""The critical amplitudes B0 and u0, of which calculated values know nothing.

Those values are classical. Yet with fixed terms they seem to fix both amplitudes, at the values for
which the terms were found. So if measurements can tell an amplitude, each of the two gets a *mode*:
the change of all calculated values that lets the equation move along it at no cost.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sf6eos.arrays import Array
from sf6eos.fitting.conditions.knowledge import PhysicalKnowledge
from sf6eos.fitting.least_squares import normal_equations
from sf6eos.models.unified import UnifiedModel

# A mode is this many times as wide as its amplitude's own prior, which then decides alone.
_WIDER = 3.0
# Measurements tell an amplitude if they narrow it to this share. Weaker ones would only draw the
# equation off its prior.
_TOLD = 0.7


@dataclass(frozen=True)
class Amplitudes:
    """`model` is the fit of the prior alone, with the covariance `factor`."""

    knowledge: PhysicalKnowledge
    model: UnifiedModel
    factor: Array

    @cached_property
    def _widths(self) -> Array:
        knowledge = self.knowledge
        return np.array(
            [
                max(knowledge.B0_width, knowledge.B0_std),
                knowledge.gamma_plus_uncertainty / knowledge.gamma_plus,
            ]
        )

    @cached_property
    def directions(self) -> Array:
        """Of the unknowns: each column moves one amplitude by its width, at the least cost."""
        return np.asarray(self.factor @ np.linalg.pinv(self.factor[:2]) * self._widths)

    def are_told(self, design: Array, constants: Array, weights: Array) -> bool:
        """By the rows that have `weights`. `constants` are the effects of their cells'."""
        rows = np.flatnonzero(weights)
        effects = design[rows] @ np.column_stack([self.directions, self.factor])
        effects = np.nan_to_num(np.column_stack([effects, constants[rows]]))
        curvature = normal_equations(effects, 0 * weights[rows], weights[rows])[0]
        variances = np.linalg.inv(curvature + np.eye(len(curvature))).diagonal()
        return bool(variances[:2].min() < _TOLD**2)

    def freed(
        self, design: Array, residuals: Array, weights: Array
    ) -> tuple[PhysicalKnowledge, Array]:
        """The knowledge with B0 at its full width, and the two modes by row, in sigma.

        `weights` are zero but for the prior's rows. Without measurements, `model` would stay the
        minimum.
        """
        rows, known, width = np.flatnonzero(weights), self.knowledge, self._widths[0]
        slopes, misfit = _WIDER * design[rows] @ self.directions, residuals[rows]
        modes, pull = np.zeros((len(weights), 2)), weights[rows] * misfit
        # A mode that could take up some of the prior's misfit would move its fit.
        modes[rows] = slopes - np.outer(misfit, pull @ slopes / (pull @ misfit))
        # The wider row must pull as hard at the model as the narrow one did.
        B0 = self.model.B0 + (known.B0 - self.model.B0) * (width / known.B0_std) ** 2
        return replace(known, B0=B0, B0_std=width), modes
