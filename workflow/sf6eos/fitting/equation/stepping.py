"""Damped Gauss-Newton steps of the unified fit, and the linear solves that start them."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sf6eos.arrays import Array
from sf6eos.errors import NotConvergedError, Sf6eosError
from sf6eos.fitting.conditions.knowledge import PhysicalKnowledge, exact_constraints
from sf6eos.fitting.least_squares import (
    LinearSolution,
    compressed,
    multiplied_in_place,
    normal_equations,
    prediction_variances,
    robust_scatter,
    solve_linear,
)
from sf6eos.fitting.residuals.problem import Linearisation, Problem
from sf6eos.fitting.vote.grouping import Grouping
from sf6eos.fitting.vote.mixed_model import Estimates, MixedFit, MixedModel, Trust
from sf6eos.fitting.vote.outliers import is_gross, is_wild, surprises
from sf6eos.fitting.vote.weighting import Weighting
from sf6eos.models.helmholtz import STIFFNESS
from sf6eos.models.unified import UnifiedModel

# Linear solves before the first step: the weights of the densities settle within three.
_WARM_UP_SOLVES = 3
# Until then a stiffness below this share of the rough one is an accident, and is not trusted.
_LEAST_ROUGH_STIFFNESS = 0.1
# Of the values screened in one go, the mildest is this share of the worst, which inflates them.
_SCREENED_TOGETHER = 0.6
# The fit has converged when no weighted residual would change by more than this, in sigma.
_CONVERGED = 2e-6
# If no shorter step lowers the cost, rounding or the moving sigmas stopped it. That is accepted
# while the step it refuses is this small. So is the last step allowed, where large residuals make
# the fit creep.
_SETTLED = 0.02
_MOST_HALVINGS = 10
# The weights follow the residuals until a step is this small, or for this many steps. Then they
# are held, since weights that go on moving need never converge.
_WEIGHTS_SETTLED, _MOST_REWEIGHTED_STEPS = 0.02, 10
_COST_ROUNDING = 1e-9


class LinearisedModel(NamedTuple):
    """A model, with the observations linearised on it."""

    model: UnifiedModel
    linear: Linearisation


class Descent:
    """Moves `position` downhill. It stays at the last sound one if a step fails.

    `first` is the position at which it started: over a prior, that is the prior's own fit.
    `amplitude_modes` are those of `Amplitudes.freed`.
    """

    def __init__(self, problem: Problem, knowledge: PhysicalKnowledge, limit: float) -> None:
        self.problem, self.knowledge, self.limit = problem, knowledge, limit
        self.position: LinearisedModel | None = None
        self.first: LinearisedModel
        self.amplitude_modes = np.empty((len(problem.value), 0))

    @property
    def here(self) -> LinearisedModel:
        assert self.position is not None
        return self.position

    def solve(
        self, model: UnifiedModel, design: Array, residuals: Array, weights: Array
    ) -> LinearSolution:
        rows, target = compressed(design, residuals + design @ model.unknowns, weights)
        known, known_target = self.knowledge.system(model)
        return solve_linear(
            np.vstack([rows, known]),
            np.concatenate([target, known_target]),
            exact_constraints(model.form.terms),
        )

    def places(self, at: LinearisedModel) -> Array:
        """Each observation's T/Tc and rho/rho_c."""
        state, model = self.problem.state, at.model
        return np.column_stack([at.linear.T[state] / model.Tc, at.linear.rho[state] / model.rho_c])

    @cached_property
    def estimate_modes(self) -> Array | None:
        is_estimate = self.problem.observations.estimated.to_numpy().any()
        return self.first.linear.estimate_modes(self.first.model) if is_estimate else None

    @cached_property
    def grouping(self) -> Grouping:
        table, linear = self.problem.observations, self.first.linear
        modes = self.amplitude_modes
        if self.estimate_modes is not None:
            modes = np.hstack([self.estimate_modes * table.estimated.to_numpy()[:, None], modes])
        return Grouping(
            table, self.places(self.first), linear.stated_share, modes, linear.constants
        )

    def start_from(self, model: UnifiedModel, is_fitted: bool = False) -> None:
        """If the model `is_fitted` to the saturated densities already, they serve as a start."""
        states = self.problem.states
        is_known = is_fitted and not states.unplaced.size
        rho = states.place(model, states.start_rho) if is_known else states.place_anew(model)
        self.position = self.first = LinearisedModel(model, self.problem.linearise_on(model, rho))

    def moved(self, model: UnifiedModel) -> LinearisedModel:
        """The position at a model that is close to the present one."""
        rho = self.problem.states.place(model, self.here.linear.rho)
        return LinearisedModel(model, self.problem.linearise_on(model, rho))

    def _without_gross(
        self, model: UnifiedModel, linear: Linearisation, base: Array
    ) -> tuple[LinearSolution, Array]:
        """One linear solve and its weights, which are zero for gross errors."""
        design = linear.design(model)
        # A start that lies deep in the dome has no value, and must wait for an equation.
        weights = base * self.problem.is_linear * np.isfinite(linear.residuals + design.sum(axis=1))
        while True:
            solution, used = self.solve(model, design, linear.residuals, weights), weights > 0
            left = linear.residuals - design @ (solution.values - model.unknowns)
            variances = prediction_variances(design, solution.factor)
            size = np.abs(surprises(left, variances * weights, np.sign(weights)))
            gross = used & is_gross(size, robust_scatter(size[used]), self.limit)
            if not gross.any():
                return solution, weights
            weights = weights * ~(gross & ~(size <= _SCREENED_TOGETHER * size[used].max()))

    def warm_up(self, model: UnifiedModel, base: Array) -> tuple[LinearisedModel, Array]:
        """From no coefficients, by the kinds that are linear; also the last solve's weights."""
        problem, linear = self.problem, self.problem.linearise_ideal_gas(model)
        domeless = Descent(problem, replace(self.knowledge, dome=None), self.limit)  # none yet
        for _ in range(_WARM_UP_SOLVES):
            solution, weights = domeless._without_gross(model, linear, base)
            model, rho = model.with_unknowns(solution.values), problem.start_rho
            derivatives = model.residual(problem.T / model.Tc - 1, rho / model.rho_c)
            least = _LEAST_ROUGH_STIFFNESS * problem.rough_stiffness(rho)
            stiffness = np.maximum(np.abs(derivatives[STIFFNESS]), least)
            linear = problem.linearise(model, rho, derivatives, stiffness)
        self.position = self.first = LinearisedModel(model, linear)
        return self.position, weights

    def tamed(self, weighting: Weighting) -> Weighting:
        """Without the rows that would lead the next step astray."""
        linear = self.here.linear
        scales = weighting.scales(linear.residuals)
        wild = is_wild(linear.residuals, scales, linear.relative_sigma, self.limit)
        return weighting.without(wild & (weighting.robust | ~np.isfinite(linear.residuals)))

    def mixed_model(self, weighting: Weighting) -> tuple[MixedModel, LinearSolution]:
        """The problem linearised at the position, about the minimum that plain weights give.

        Also that minimum, whose factor whitens the mixed model's unknowns.
        """
        model, linear, unused = self.here.model, self.here.linear, weighting.base == 0
        residuals = np.nan_to_num(linear.residuals, posinf=0, neginf=0)
        design = linear.design(model)
        design[unused] = np.nan_to_num(design[unused], posinf=0, neginf=0)
        weights = weighting.weights(residuals, weighting.scales(residuals))
        origin = self.solve(model, design, residuals, weights)
        residuals -= design @ (origin.values - model.unknowns)
        rows, target = self.knowledge.system(model)
        known = normal_equations(
            rows @ origin.factor, target - rows @ origin.values, np.ones(len(rows))
        )
        design, on_prior = multiplied_in_place(design, origin.factor), self.first.linear.residuals
        return MixedModel(design, residuals, weighting, self.grouping, on_prior, known), origin

    def _cost(self, at: LinearisedModel, sigma: Array, estimates: Estimates) -> float:
        """With the sigmas given: they depend on the model, and a line search must hold them."""
        residuals = estimates.whitened(at.linear.residuals * at.linear.sigma / sigma)
        known = self.knowledge.residuals(at.model)
        return float(residuals @ residuals + known @ known)

    def _shortened(
        self, here: LinearisedModel, step: Array, estimates: Estimates
    ) -> LinearisedModel | None:
        """Halves a step that raises the cost or leaves the equation with no coexistence curve."""
        ceiling = self._cost(here, here.linear.sigma, estimates) * (1 + _COST_ROUNDING)
        for halvings in range(_MOST_HALVINGS):
            model = here.model.with_unknowns(here.model.unknowns + step / 2**halvings)
            try:
                trial = self.moved(model)
                if self._cost(trial, here.linear.sigma, estimates) <= ceiling:
                    return trial
            except Sf6eosError:
                continue
        return None

    def step(
        self,
        weighting: Weighting,
        trust: Trust,
        earlier: Estimates | None = None,
        is_held: bool = False,
    ) -> tuple[MixedFit, Array]:
        """To the minimum of the linearised problem: by a new vote, or with the earlier weights."""
        mixed_model, origin = self.mixed_model(weighting)
        mixed_model = replace(mixed_model, earlier=earlier)
        estimates = (
            mixed_model.with_weights_of(earlier)
            if earlier and is_held
            else mixed_model.solve(trust)
        )
        step = origin.values + origin.factor @ estimates.move - self.here.model.unknowns
        return MixedFit(mixed_model, estimates, trust, origin.factor), step

    def descend(
        self, weighting: Weighting, max_iterations: int, trust: Trust, held: Estimates | None = None
    ) -> MixedFit:
        """Steps until the position is the minimum, and returns the vote there. With `held`, the
        weights are those of that earlier vote."""
        tame = weighting if held is None else weighting.without(held.weights == 0)
        estimates = held
        for count in range(1, max_iterations + 1):
            if held is None:
                tame = self.tamed(weighting)
            here, (mixed_fit, step) = self.here, self.step(tame, trust, estimates, held is not None)
            mixed_model, estimates = mixed_fit.mixed_model, mixed_fit.estimates
            moves = (
                here.linear.residuals - mixed_model.residuals + mixed_model.design @ estimates.move
            )
            change = np.abs(estimates.whitened(moves)).max()
            if change < (_CONVERGED if count < max_iterations else _SETTLED):
                return mixed_fit
            if (following := self._shortened(here, step, estimates)) is None:
                if change < _SETTLED:
                    return mixed_fit
                raise NotConvergedError("the unified fit found no step that improves it")
            if change < _WEIGHTS_SETTLED or count >= _MOST_REWEIGHTED_STEPS:
                held = estimates
            self.position = following
            del mixed_fit, mixed_model  # the design is large, and the next is about to be made
        raise NotConvergedError(f"the unified fit did not converge in {max_iterations} iterations")
