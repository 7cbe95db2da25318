"""Fit the coefficients of the unified equation, under the seven critical constraints.

Tc, rho_c and u1/u0 are held at the coexistence fit's values. B0 has that fit's value and
standard error as a prior: the single-phase data pin it down far more tightly, and holding it one
standard error off triples the deviations in the critical region.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.errors import InsufficientDataError, NotConvergedError
from sf6eos.fitting.critical_inputs import CriticalInputs
from sf6eos.fitting.least_squares import LinearSolution, robust_scatter, scatter, solve_linear
from sf6eos.fitting.results import OUTLIER
from sf6eos.fitting.unified_problem import Linearisation, Problem, unusable_reasons
from sf6eos.fluid import RANGE
from sf6eos.models.critical_series import critical_constraints
from sf6eos.models.helmholtz import STIFFNESS
from sf6eos.models.unified import FunctionalForm, UnifiedModel
from sf6eos.solvers.density import DensitySolver
from sf6eos.solvers.saturation import equilibrate

_WARM_UP_STEPS = 3
_CONVERGED = 1e-6  # the largest change of any residual, in sigma
_MOST_OUTLIERS = 0.1
# Small against the uncertainties of Tc, rho_c, B0 and u1/u0.
_SENSITIVITY_STEPS = (1e-4, 1e-2, 1e-3, 1e-3)


@dataclass
class UnifiedFit:
    """`factor` is the covariance factor of (Tc, rho_c, B0, coefficients).

    `linearisation` covers the observations numbered in `rows`; `reasons` covers them all.
    """

    model: UnifiedModel
    factor: Array
    reasons: Array
    rows: Array
    linearisation: Linearisation


def _exact_constraints(form: FunctionalForm, asymmetry: float) -> tuple[Array, Array]:
    """The seven critical constraints, and u1 = asymmetry * u0."""
    critical, target = critical_constraints(form.terms)
    matrix = np.zeros((8, len(form.terms) + 3))
    matrix[:7, 3:], matrix[7, 1:3] = critical, (-asymmetry, 1)
    return matrix, np.append(target, 0)


class _Iteration:
    def __init__(self, problem: Problem, settings: dict[str, Any], inputs: CriticalInputs) -> None:
        self.problem, self.settings, self.inputs = problem, settings, inputs.values
        self.B0_std = max(float(np.linalg.norm(inputs.factor[2])), 1e-6)
        self.rho = problem.start_rho.copy()
        self.kept = np.ones(len(problem.value), bool)

    def _prior_rows(self, count: int) -> tuple[Array, Array]:
        """B0, u0 = 1/Gamma+, and the ridge rows without which the n reach 1e5 and cancel."""
        u0 = 1 / self.settings["gamma_plus"]
        weights, means = np.full(count, float(self.settings["ridge"])), np.zeros(count)
        weights[:3] = 1 / self.B0_std, 1 / (u0 * self.settings["gamma_plus_uncertainty"]), 0
        means[:2] = self.inputs[2], u0
        return np.diag(weights), weights * means

    def place_states(self, model: UnifiedModel) -> None:
        """Move the saturated states, and those given by T and p, onto the model."""
        problem = self.problem
        tau = (problem.T - model.Tc) / model.Tc
        saturated = self.rho[problem.first_saturated :].reshape(2, -1)
        below = tau[problem.first_saturated :].reshape(2, -1)[0]
        saturated[:] = model.rho_c * equilibrate(model, below, saturated / model.rho_c, 2).w
        if problem.unplaced.size:
            solver = DensitySolver(model, RANGE)
            tau, p = tau[problem.unplaced], problem.p[problem.unplaced]
            dense = p > solver.dividing_pressure(tau)
            self.rho[problem.unplaced] = model.rho_c * solver.solve(tau, p, dense)[0]

    def linearise(self, model: UnifiedModel, warming_up: bool = False) -> Linearisation:
        derivatives = model.residual((self.problem.T - model.Tc) / model.Tc, self.rho / model.rho_c)
        stiffness = np.abs(derivatives[STIFFNESS])
        if warming_up:
            stiffness = np.maximum(stiffness, 0.1 * self.problem.rough_stiffness(self.rho))
        return self.problem.linearise(self.rho.copy(), derivatives, stiffness)

    def solve(
        self, model: UnifiedModel, design: Array, target: Array, rows: Array
    ) -> LinearSolution:
        prior, prior_target = self._prior_rows(design.shape[1])
        return solve_linear(
            np.vstack([design[rows], prior]),
            np.concatenate([target[rows], prior_target]),
            _exact_constraints(model.form, self.inputs[3]),
        )

    @staticmethod
    def system(model: UnifiedModel, linear: Linearisation) -> tuple[Array, Array]:
        design = linear.design(model)
        return design, linear.residuals + design @ model.unknowns

    def robust_step(
        self, model: UnifiedModel, linear: Linearisation, active: Array, limit: float, readmit: bool
    ) -> tuple[LinearSolution, float]:
        """Solve without the outliers; also return the largest change of a residual.

        Each observation is judged against the fit of all the others, so that a typo cannot hide
        by pulling the equation onto itself. The worst go first, since they inflate the rest.
        """
        design, target = self.system(model, linear)
        self.kept &= np.isfinite(target) | ~active
        while True:
            rows = self.kept & active
            solution = self.solve(model, design, target, rows)
            leverage = np.square(design @ solution.factor).sum(axis=1)
            variance = np.maximum(np.where(rows, 1 - leverage, 1 + leverage), 1e-12)
            surprise = np.abs(target - design @ solution.values) / np.sqrt(variance)
            threshold, worst = limit * robust_scatter(surprise[rows]), surprise[rows].max()
            if worst <= threshold:
                break
            self.kept &= ~(rows & (surprise > max(threshold, 0.6 * worst)))
        change = float(np.abs(design[rows] @ (solution.values - model.unknowns)).max())
        pardoned = readmit & active & ~self.kept & (surprise < 0.95 * threshold)
        self.kept |= pardoned
        return solution, np.inf if pardoned.any() else change

    def sensitivities(self, model: UnifiedModel) -> Array:
        """How the unknowns follow Tc, rho_c, the prior on B0, and u1/u0."""
        centre, rho, columns = self.inputs, self.rho, []
        for shift in [np.zeros(4), *np.diag(_SENSITIVITY_STEPS)]:
            self.inputs, self.rho = centre + shift, rho.copy()
            moved = replace(model, Tc=self.inputs[0], rho_c=self.inputs[1])
            self.place_states(moved)
            columns.append(
                self.solve(moved, *self.system(moved, self.linearise(moved)), self.kept).values
            )
        self.inputs, self.rho = centre, rho
        return (np.array(columns[1:]) - columns[0]).T / _SENSITIVITY_STEPS


def fit_unified(
    observations: pd.DataFrame,
    inputs: CriticalInputs,
    form: FunctionalForm,
    settings: dict[str, Any],
    outlier_limit: float,
) -> UnifiedFit:
    """`observations` are all but the meniscus heights. The fit starts from no coefficients."""
    reasons = unusable_reasons(observations, inputs.curve)
    rows = np.flatnonzero(reasons == "")
    count = len(form.terms) + 2
    if (densities := (observations.quantity.iloc[rows] == "density").sum()) < 2 * count:
        raise InsufficientDataError(
            f"the unified fit has {count} coefficients and needs at least {2 * count} single-phase "
            f"densities; {densities} can be used"
        )
    problem = Problem(observations.iloc[rows], inputs.curve, settings)
    Tc, rho_c, B0, _ = inputs.values.tolist()
    model = UnifiedModel(form, Tc, rho_c, B0, np.zeros(count))
    iteration = _Iteration(problem, settings, inputs)
    everything = np.ones(len(rows), bool)

    with np.errstate(all="ignore"):
        linear = problem.linearise_ideal_gas()
        for _ in range(_WARM_UP_STEPS):
            solution, _ = iteration.robust_step(
                model, linear, problem.is_linear, 4 * outlier_limit, True
            )
            model = model.with_unknowns(solution.values)
            linear = iteration.linearise(model, warming_up=True)
        for step in range(settings["max_iterations"]):
            iteration.place_states(model)
            linear = iteration.linearise(model)
            # Pardons end, so that a point on the threshold cannot keep the fit from settling.
            solution, change = iteration.robust_step(
                model, linear, everything, outlier_limit, step < 12
            )
            model = model.with_unknowns(solution.values)
            if change < _CONVERGED:
                break
        else:
            raise NotConvergedError(
                f"the unified fit did not converge in {settings['max_iterations']} iterations"
            )
        following = iteration.sensitivities(model) @ inputs.factor

    reasons[rows[~iteration.kept]] = OUTLIER
    if (~iteration.kept).mean() > _MOST_OUTLIERS:
        sets = observations.dataset[reasons == OUTLIER].value_counts().head(3).to_dict()
        raise NotConvergedError(f"the data contradict each other; outliers by data set: {sets}")
    own = solution.factor * max(
        1, scatter(linear.residuals[iteration.kept], solution.factor.shape[1])
    )
    factor = np.block([[inputs.factor[:2], np.zeros((2, own.shape[1]))], [following, own]])
    return UnifiedFit(model, factor, reasons, rows, linear)
