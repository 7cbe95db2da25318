"""Constrained and bounded least squares, shared by the fits.

Covariances travel as a *factor* L with covariance L L^T, which keeps the digits that strongly
correlated parameters would lose in the matrix itself.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space, qr
from scipy.optimize import OptimizeResult, least_squares

from sf6eos.arrays import Array, blocks
from sf6eos.errors import InsufficientDataError, NotConvergedError

Function = Callable[[Array], Array]
# Rows are weighted a block at a time, so that a large design is never copied whole.
_ROWS_A_BLOCK = 16384


@dataclass
class LinearSolution:
    values: Array
    factor: Array


def column_norms(matrix: Array) -> Array:
    norms = np.linalg.norm(matrix, axis=0)
    return np.where(norms > 0, norms, 1.0)


def normal_equations(design: Array, target: Array, weights: Array) -> tuple[Array, Array]:
    """X'WX and X'Wy. They square the condition number, so the design must be well scaled."""
    matrix = np.zeros((design.shape[1],) * 2)
    for block in blocks(len(design), _ROWS_A_BLOCK):
        rows = design[block] * np.sqrt(weights[block, None])
        matrix += rows.T @ rows
    return matrix, (weights * target) @ design


def compressed(design: Array, target: Array, weights: Array) -> tuple[Array, Array]:
    """A few rows with the same least-squares solution as these weighted ones."""
    triangle = np.empty((0, design.shape[1] + 1))
    for block in blocks(len(design), _ROWS_A_BLOCK):
        used = np.flatnonzero(weights[block]) + block.start
        rows = np.column_stack([design[used], target[used]]) * np.sqrt(weights[used, None])
        if used.size:
            triangle = qr(np.vstack([triangle, rows]), mode="raw", check_finite=False)[1]
    return triangle[:, :-1], triangle[:, -1]


def multiplied_in_place(design: Array, factor: Array) -> Array:
    """`design @ factor`, written over the design. The factor has no more columns than rows."""
    for block in blocks(len(design), _ROWS_A_BLOCK):
        design[block, : factor.shape[1]] = design[block] @ factor
    return design[:, : factor.shape[1]]


def prediction_variances(design: Array, factor: Array) -> Array:
    parts = (design[block] @ factor for block in blocks(len(design), _ROWS_A_BLOCK))
    return np.concatenate([np.square(part).sum(axis=1) for part in parts])


def solve_linear(
    design: Array, target: Array, constraints: tuple[Array, Array] | None = None
) -> LinearSolution:
    """Minimise |design x - target|, with `constraints[0] x = constraints[1]` held exactly."""
    count = design.shape[1]
    if not (np.isfinite(design).all() and np.isfinite(target).all()):
        raise NotConvergedError("the model cannot be evaluated at some of the observations")
    triangle = qr(np.column_stack([design, target]), mode="raw", check_finite=False)[1]
    scale = column_norms(triangle[:, :count])
    reduced, right = triangle[:, :count] / scale, triangle[:, count]
    particular, free = np.zeros(count), np.eye(count)
    if constraints is not None:
        matrix = constraints[0] / scale
        sizes = np.linalg.norm(matrix, axis=1)
        matrix, values = matrix / sizes[:, None], constraints[1] / sizes
        inverse, free = np.linalg.pinv(matrix), null_space(matrix)
        particular = inverse @ values
    left, singular, directions = np.linalg.svd(reduced @ free, full_matrices=False)
    if len(singular) < free.shape[1] or singular[-1] < 1e-13 * singular[0]:
        raise InsufficientDataError("the observations do not determine all the parameters")
    factor = free @ directions.T / singular
    solution = particular + factor @ (left.T @ (right - reduced @ particular))
    if constraints is not None:
        solution += inverse @ (values - matrix @ solution)
        if np.abs(matrix @ solution - values).max() > 1e-9 * (1 + np.abs(solution).max()):
            raise NotConvergedError("the equality constraints contradict each other")
    return LinearSolution(solution / scale, factor / scale[:, None])


def minimise(
    residuals: Function,
    starts: Sequence[Array],
    low: Array,
    high: Array,
    name: str,
    tolerance: float = 1e-13,
) -> tuple[Array, Array]:
    """The best converged bounded fit over the starts, and which parameters end on a bound."""

    def descend(start: Array, accuracy: float) -> OptimizeResult:
        return least_squares(
            residuals,
            start,
            # Central differences cost twice as much, and only tight fits need them.
            jac="3-point" if tolerance < 1e-10 else "2-point",
            bounds=(low, high),
            x_scale=high - low,
            xtol=accuracy,
            ftol=accuracy,
            gtol=1e-11,
            max_nfev=400,
        )

    best = None
    for start in starts:
        # Along a flat valley the last digits creep for ever, and half of them are ample.
        if not (found := descend(start, tolerance)).success:
            found = descend(found.x, np.sqrt(tolerance))
        if found.success and (best is None or found.cost < best.cost):
            best = found
    if best is None:
        raise NotConvergedError(f"{name} did not converge")
    at_low, at_high = (np.abs(best.x - bound) < 1e-7 * (high - low) for bound in (low, high))
    return np.where(at_low, low, np.where(at_high, high, best.x)), at_low | at_high


def jacobian(function: Function, x: Array, steps: Array) -> Array:
    """By central differences."""
    moves = zip(np.diag(steps), steps, strict=True)
    return np.column_stack([(function(x + dx) - function(x - dx)) / (2 * h) for dx, h in moves])


def scatter(residuals: Array, free_parameters: int) -> float:
    """The Birge ratio: the residuals' actual scatter, in units of their uncertainties."""
    return float(np.sqrt(residuals @ residuals / max(len(residuals) - free_parameters, 1)))


def robust_scatter(residuals: Array) -> float:
    """The same from the median, so that outliers do not raise it; never below 1."""
    return max(1.0, 1.4826 * float(np.median(np.abs(residuals))))


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values))))
