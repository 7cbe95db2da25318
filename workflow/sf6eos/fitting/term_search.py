"""Find the regular terms anew: add and drop terms greedily, and refine their shapes between.

The problem is linearised once, about a fit with the packaged terms. After that any set of terms
is a linear least-squares problem, and its shapes are refined by variable projection.
"""

import logging
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import qr, solve_triangular

from sf6eos.arrays import Array
from sf6eos.fitting.critical_inputs import CriticalInputs
from sf6eos.fitting.terms_file import DEFAULT_TERMS, read_form
from sf6eos.fitting.unified import fit_unified
from sf6eos.models.critical_series import critical_constraints
from sf6eos.models.regular_terms import RegularTerms
from sf6eos.models.unified import FunctionalForm

log = logging.getLogger(__name__)

# By column of the exponents: bounds, and the typical size of a change. They keep every term
# within what the critical series represents to rounding.
_SHAPE = {1: (-1, 25, 1), 3: (0.3, 50, 2), 4: (0.3, 2, 0.1), 5: (1, 1400, 40), 6: (0.7, 1.3, 0.03)}
_FADE = np.array([(1, 20, 1), (5, 200, 10)])
# In the search the seven constraints are rows, so stiff that no set of terms gains by bending them.
_CONSTRAINT_WEIGHT = 1e7
_BANK = 240


def _random_terms(random: np.random.Generator) -> Array:
    """Polynomial, exponential and Gaussian candidates."""
    damping = random.integers(0, 4, _BANK)
    bank = np.zeros((_BANK, 7))
    bank[:, 0] = random.integers(1, np.where(damping, 11, 7))
    bank[:, 1] = -1 + random.random(_BANK) ** 1.5 * np.array([5, 7, 12, 22])[damping]
    bank[:, 2] = damping
    bell = bank[: _BANK // 2]
    size = len(bell)
    eta = np.exp(random.uniform(np.log(0.7), np.log(40), size))
    bell[:, 0], bell[:, 1], bell[:, 2] = random.integers(1, 5, size), random.uniform(-1, 5, size), 0
    bell[:, 3], bell[:, 4] = eta, random.uniform(0.5, 1.5, size)
    bell[:, 5] = np.clip(eta * np.exp(random.uniform(0.5, 3.6, size)), 1, 1400)
    bell[:, 6] = random.uniform(0.88, 1.18, size)
    return bank


@dataclass
class _Candidate:
    exponents: Array
    fades: Array
    design: Array
    Q: Array
    R: Array
    coefficients: Array
    residuals: Array

    @property
    def cost(self) -> float:
        return float(self.residuals @ self.residuals)

    def unexplained(self, columns: Array) -> Array:
        """The part of new columns, given without ridge rows, that the present ones lack."""
        result = -self.Q @ (self.Q[: len(columns)].T @ columns)
        result[: len(columns)] += columns
        return result


class LinearisedSearch:
    """The unknowns are u0 and the n. The rows are data, constraints, the prior and the ridge."""

    def __init__(
        self, training: pd.DataFrame, inputs: CriticalInputs, settings: dict[str, Any], limit: float
    ) -> None:
        fit = fit_unified(training, inputs, read_form(DEFAULT_TERMS), settings, limit)
        model, linear, used = fit.model, fit.linearisation, fit.reasons[fit.rows] == ""
        self.tau, self.w = linear.T / model.Tc - 1, linear.rho / model.rho_c
        by_derivative = np.arange(6 * len(self.w)).reshape(-1, 6).T.ravel()
        self.weights = linear.weights[:, by_derivative].tocsr()[np.flatnonzero(used)]
        self.form, self.B0, self.asymmetry = model.form, model.B0, inputs.values[3]
        self.ridge = settings["ridge"]
        self.prior = settings["gamma_plus"] / settings["gamma_plus_uncertainty"]
        design = linear.design(model)[:, 1:]  # B0 stays at its fitted value
        data = (linear.residuals + design @ model.coefficients)[used]
        constraints = _CONSTRAINT_WEIGHT * critical_constraints(model.form.terms)[1]
        self.target = np.concatenate([data, constraints, [self.prior / settings["gamma_plus"]]])

    def _term_columns(self, exponents: Array) -> Array:
        terms = RegularTerms(exponents)
        data = self.weights @ terms.basis(self.tau, self.w).reshape(-1, len(terms))
        constraints = _CONSTRAINT_WEIGHT * critical_constraints(terms)[0]
        return np.vstack([data, constraints, np.zeros(len(terms))])

    def _scaling_column(self, fades: Array) -> Array:
        form = replace(self.form, density_fade=fades[0], temperature_fade=fades[1])
        data = (
            self.weights @ form.scaling_term(self.tau, self.w, self.B0, 1, self.asymmetry).ravel()
        )
        return np.concatenate([data, np.zeros(7), [self.prior]])

    def solve(self, exponents: Array, fades: Array) -> _Candidate:
        design = np.column_stack([self._scaling_column(fades), self._term_columns(exponents)])
        ridge = self.ridge * np.eye(design.shape[1])[1:]
        Q, R = qr(np.vstack([design, ridge]), mode="economic", check_finite=False)
        target = np.concatenate([self.target, np.zeros(len(ridge))])
        projected = Q.T @ target
        coefficients = solve_triangular(R, projected)
        return _Candidate(exponents, fades, design, Q, R, coefficients, target - Q @ projected)

    def add(self, current: _Candidate, random: np.random.Generator) -> _Candidate:
        bank = _random_terms(random)
        columns = current.unexplained(self._term_columns(bank))
        gain = (current.residuals @ columns) ** 2 / (np.square(columns).sum(0) + self.ridge**2)
        return self.solve(np.vstack([current.exponents, bank[gain.argmax()]]), current.fades)

    def drop(self, current: _Candidate, random: np.random.Generator) -> _Candidate:
        loss = current.coefficients**2 / np.square(np.linalg.inv(current.R)).sum(axis=1)
        # A cheap term is not always the one whose loss the others can make up for.
        term = (loss[1:] * np.exp(random.normal(0, 0.7, len(loss) - 1))).argmin()
        return self.solve(np.delete(current.exponents, term, axis=0), current.fades)

    def _slopes(self, current: _Candidate, terms: Array, columns: Array) -> Array:
        """The prediction's derivatives by the shape parameters, each in its typical size."""
        step, slopes = 1e-6, []
        for column, (_, _, size) in _SHAPE.items():
            if (chosen := terms[columns == column]).size:
                moved = current.exponents[chosen]
                moved[:, column] += step * size
                change = self._term_columns(moved) - current.design[:, chosen + 1]
                slopes.append(change * current.coefficients[chosen + 1])
        for shift in np.diag(step * _FADE[:, 2]):
            change = self._scaling_column(current.fades + shift) - current.design[:, 0]
            slopes.append(change[:, None] * current.coefficients[0])
        return np.hstack(slopes) / step

    def refine(self, current: _Candidate, steps: int) -> _Candidate:
        """Levenberg-Marquardt on t, eta, epsilon, b, g, mu and lambda."""
        is_bell = current.exponents[:, 3] > 0
        slots = [(i, c) for c in _SHAPE for i in range(len(is_bell)) if c == 1 or is_bell[i]]
        terms, columns = np.array(slots).T
        low, high, size = np.vstack([[_SHAPE[c] for c in columns], _FADE]).T
        damping = 0.3 * current.cost
        for _ in range(steps):
            x = np.concatenate([current.exponents[terms, columns], current.fades])
            slopes = current.unexplained(self._slopes(current, terms, columns))
            gradient = slopes.T @ current.residuals
            free = ~(((x <= low) & (gradient < 0)) | ((x >= high) & (gradient > 0)))
            curvature = (slopes.T @ slopes)[np.ix_(free, free)]
            for _attempt in range(8):
                move = np.zeros(len(x))
                move[free] = np.linalg.solve(
                    curvature + damping * np.eye(free.sum()), gradient[free]
                )
                moved, exponents = np.clip(x + size * move, low, high), current.exponents.copy()
                exponents[terms, columns] = moved[:-2]
                if (trial := self.solve(exponents, moved[-2:])).cost < current.cost:
                    current, damping = trial, damping / 3
                    break
                damping *= 4
            else:
                break
        return current

    def run(self, count: int, cycles: int, random: np.random.Generator) -> FunctionalForm:
        current = self.solve(_random_terms(random)[-8:], np.sqrt(_FADE[:, 0] * _FADE[:, 1]))
        while len(current.exponents) < count:
            current = self.refine(self.add(current, random), 3)
        best = current = self.refine(current, 20)
        log.info("built %d terms: chi-square %.1f", count, best.cost)
        for cycle in range(1, cycles + 1):
            swapped = int(random.integers(1, 5))
            for change in [self.add] * swapped + [self.drop] * swapped:
                current = self.refine(change(current, random), 5)
            current = self.refine(current, 12)
            best = min(best, current, key=lambda candidate: candidate.cost)
            log.info(
                "cycle %d of %d: chi-square %.1f, best %.1f", cycle, cycles, current.cost, best.cost
            )
            current = current if current.cost < 1.1 * best.cost else best
        best = self.refine(best, 5 * cycles)
        exponents = best.exponents.round(6)
        order = np.lexsort((exponents[:, 1], exponents[:, 0], exponents[:, 2], exponents[:, 3] > 0))
        return FunctionalForm(RegularTerms(exponents[order]), *best.fades.round(3).tolist())
