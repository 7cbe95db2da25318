"""Find the regular terms anew: add and drop terms greedily, and refine their shapes between.

The problem is linearised about a fit: first one with the packaged terms, later one with the best
terms so far. Any set of terms is then a linear least-squares problem, and its shapes are refined
by variable projection.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.linalg import qr, solve_triangular

from sf6eos.arrays import Array
from sf6eos.errors import Sf6eosError
from sf6eos.fitting.coexistence.critical_inputs import CriticalInputs
from sf6eos.fitting.equation.fit import UnifiedFit, fit_unified, rough_fit
from sf6eos.fitting.equation.knowledge import SYMMETRIC_RATIO, correction_rows, smoothness_rows
from sf6eos.fitting.equation.problem import Linearisation
from sf6eos.fitting.terms.file import DEFAULT_TERMS, read_form
from sf6eos.fitting.weighting import is_calculated
from sf6eos.fluid import SF6, Fluid
from sf6eos.models.critical_series import CONSTRAINTS, critical_constraints
from sf6eos.models.helmholtz import STIFFNESS
from sf6eos.models.regular_terms import RegularTerms
from sf6eos.models.unified import FunctionalForm
from sf6eos.settings.records import EquationSettings, Given

log = logging.getLogger(__name__)

# By column of the exponents: bounds, and the typical size of a change. t >= 0 keeps the virial
# coefficients finite when hot, and wide bells keep the crossover free of wiggles.
_SHAPE = {1: (0, 25, 1), 3: (0.3, 25, 2), 4: (0.3, 2, 0.1), 5: (1, 500, 40), 6: (0.7, 1.3, 0.03)}
# The same for mu and lambda.
FADE_LIMITS = np.array([(1, 20, 1), (5, 200, 10)])
# In the search the constraints are rows, so stiff that no set of terms gains by bending them.
_CONSTRAINT_WEIGHT = 1e6
# Left free, Gamma+ drifts up to make the classical data easier to fit, and gamma overshoots.
_GAMMA_PLUS_HELD = 0.002
_BANK = 240
# By l, the largest d and t of a random candidate: about those of published equations.
_LARGEST_D, _LARGEST_T = np.array([6, 10, 10, 10]), np.array([4, 6, 11, 21])
_MOST_SWAPPED = 4
# Refining steps: after adding a term, of a whole start, within a swap, after a cycle, and for each
# cycle at the end.
_STEPS_BUILDING, _STEPS_START, _STEPS_SWAPPING, _STEPS_CYCLE, _STEPS_FINAL = 3, 40, 5, 12, 5
# A cycle may end this much worse than the best and still be continued from.
_UPHILL = 1.1
# The scatter, in ln, of the cost by which the term to drop is chosen.
_DROP_NOISE = 0.7
# Levenberg-Marquardt: the first damping as a share of the cost, its change after a good and a
# bad step, and the bad steps that end a refinement.
_FIRST_DAMPING, _RELAX, _STIFFEN, _MOST_BAD_STEPS = 0.3, 3, 4, 8
_B0_STEP = 1e-4
_LOOSEST_PRIOR = 2


def random_terms(random: np.random.Generator) -> Array:
    """Polynomial, exponential and Gaussian candidates."""
    damping = random.integers(0, 4, _BANK)
    bank = np.zeros((_BANK, 7))
    bank[:, 0] = random.integers(1, _LARGEST_D[damping] + 1)
    bank[:, 1] = random.random(_BANK) ** 1.5 * _LARGEST_T[damping]
    bank[:, 2] = damping
    bell = bank[: _BANK // 2]
    size = len(bell)
    eta = np.exp(random.uniform(np.log(0.7), np.log(_SHAPE[3][1]), size))
    bell[:, 0], bell[:, 1], bell[:, 2] = random.integers(1, 5, size), random.uniform(0, 5, size), 0
    bell[:, 3], bell[:, 4] = eta, random.uniform(0.5, 1.5, size)
    bell[:, 5] = np.clip(eta * np.exp(random.uniform(0, 3.3, size)), *_SHAPE[5][:2])
    bell[:, 6] = random.uniform(0.88, 1.18, size)
    return bank


def _with_even_prior(observations: pd.DataFrame) -> pd.DataFrame:
    """Calculated densities with no relative sigma far above their median.

    Where the prior is loose, the search would spend no terms. The equation would then be too
    rigid there to follow measurements, or to own up to the prior's uncertainty.
    """
    chosen = is_calculated(observations) & (observations.quantity == "density")
    relative = (observations.uncertainty / observations.value)[chosen]
    loosest = _LOOSEST_PRIOR * relative.median() * observations.value
    too_loose = chosen & (observations.uncertainty > loosest)
    return observations.assign(uncertainty=observations.uncertainty.mask(too_loose, loosest))


def _as_form(exponents: Array, fades: Array) -> FunctionalForm:
    exponents = exponents.round(6)
    order = np.lexsort((exponents[:, 1], exponents[:, 0], exponents[:, 2], exponents[:, 3] > 0))
    mu, lam = fades.round(3).tolist()
    return FunctionalForm(RegularTerms(exponents[order]), mu, lam, smooth=True)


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
    """The unknowns are a change of B0, u0 and the n.

    The rows are the data and the smoothness, then the constraints and the corrections, the priors
    on B0 and u0, and the ridge.
    """

    def __init__(
        self,
        training: pd.DataFrame,
        inputs: CriticalInputs,
        settings: EquationSettings | Given,
        limit: float,
        fluid: Fluid = SF6,
    ) -> None:
        self._inputs, self._limit, self._fluid = inputs, limit, fluid
        self._training = _with_even_prior(training)
        self._settings = replace(
            EquationSettings.of(settings), gamma_plus_uncertainty=_GAMMA_PLUS_HELD
        )
        packaged, self._is_rough = replace(read_form(DEFAULT_TERMS), smooth=False), True
        try:
            self._linearise(packaged, fit_unified)
        except Sf6eosError:  # the fluid is too unlike SF6
            self._linearise(packaged, rough_fit)

    def _linearise(self, form: FunctionalForm, method: Callable[..., UnifiedFit]) -> None:
        """About a fit with these terms."""
        fit = method(self._training, self._inputs, form, self._settings, self._limit, self._fluid)
        assert fit.knowledge is not None
        self._is_rough, self.model, self.form = method is rough_fit, fit.model, fit.model.form
        known = replace(
            fit.knowledge, smoothness=smoothness_rows(fit.model, self._settings.smoothness)
        )
        self.B0, self._B0_weight = fit.model.B0, 1 / known.B0_std
        self.ridge, self.prior = known.ridge, known.gamma_plus / _GAMMA_PLUS_HELD
        misses = [self._take_rows(fit, known.smoothness), known.roughness(fit.model)]
        priors = [(known.B0 - self.B0) * self._B0_weight, 1 / _GAMMA_PLUS_HELD]
        rows = np.concatenate(misses) + self._present_part()
        self.target = np.concatenate([rows, self._series_rows(form.terms)[1], priors])

    def _take_rows(self, fit: UnifiedFit, smooth: Linearisation) -> Array:
        """Keeps the states of the fit's rows and the smoothness rows, and the `weights` that turn
        derivatives there into predictions. Returns the weighted residuals of the fit's rows."""
        assert fit.weights is not None
        linear, used = fit.linearisation, np.flatnonzero(fit.weights)
        root = np.sqrt(fit.weights[used])
        self.tau = np.concatenate([linear.T, smooth.T]) / fit.model.Tc - 1
        self.w = np.concatenate([linear.rho, smooth.rho]) / fit.model.rho_c
        parts = [sparse.diags_array(root) @ linear.weights.tocsr()[used], smooth.weights]
        by_derivative = np.arange(6 * len(self.w)).reshape(-1, 6).T.ravel()
        self.weights = sparse.block_diag(parts, format="csc")[:, by_derivative].tocsr()
        return root * linear.residuals[used]

    def _present_part(self) -> Array:
        """What the present terms add to each row, and others must add in their place."""
        own = self.model.residual(self.tau, self.w)
        own[STIFFNESS] -= 1  # the one part of any derivative that no coefficient multiplies
        return np.asarray(self.weights @ np.nan_to_num(own).ravel())

    @staticmethod
    def _series_rows(terms: RegularTerms) -> tuple[Array, Array]:
        exact, soft = critical_constraints(terms, CONSTRAINTS), correction_rows(terms)
        matrix, target = (
            np.concatenate([_CONSTRAINT_WEIGHT * a, b]) for a, b in zip(exact, soft, strict=True)
        )
        return matrix, target

    def _term_columns(self, exponents: Array) -> Array:
        terms = RegularTerms(exponents)
        data = self.weights @ terms.basis(self.tau, self.w).reshape(-1, len(terms))
        return np.vstack([data, self._series_rows(terms)[0], np.zeros((2, len(terms)))])

    def _scaling_columns(self, fades: Array) -> Array:
        """Those of B0 and u0."""
        form = replace(self.form, density_fade=fades[0], temperature_fade=fades[1])
        scaling = replace(self.model, form=form).scaling_term
        here, wider = (
            self.weights @ scaling(self.tau, self.w, B0, 1, SYMMETRIC_RATIO).ravel()
            for B0 in (self.B0, self.B0 + _B0_STEP)
        )
        columns = np.zeros((len(self.target), 2))
        columns[: len(here), 0] = self.model.coefficients[0] * (wider - here) / _B0_STEP
        columns[: len(here), 1] = here
        columns[-2:] = np.diag([self._B0_weight, self.prior])
        return columns

    def solve(self, exponents: Array, fades: Array) -> _Candidate:
        design = np.column_stack([self._scaling_columns(fades), self._term_columns(exponents)])
        ridge = self.ridge * np.eye(design.shape[1])[2:]
        Q, R = qr(np.vstack([design, ridge]), mode="economic", check_finite=False)
        target = np.concatenate([self.target, np.zeros(len(ridge))])
        projected = Q.T @ target
        coefficients = solve_triangular(R, projected, check_finite=False)
        return _Candidate(exponents, fades, design, Q, R, coefficients, target - Q @ projected)

    def add(self, current: _Candidate, random: np.random.Generator) -> _Candidate:
        bank = random_terms(random)
        columns = current.unexplained(self._term_columns(bank))
        gain = (current.residuals @ columns) ** 2 / (np.square(columns).sum(0) + self.ridge**2)
        return self.solve(np.vstack([current.exponents, bank[gain.argmax()]]), current.fades)

    def drop(self, current: _Candidate, random: np.random.Generator) -> _Candidate:
        loss = current.coefficients**2 / np.square(np.linalg.inv(current.R)).sum(axis=1)
        # A cheap term is not always the one whose loss the others can make up for.
        term = (loss[2:] * np.exp(random.normal(0, _DROP_NOISE, len(loss) - 2))).argmin()
        return self.solve(np.delete(current.exponents, term, axis=0), current.fades)

    def _slopes(self, current: _Candidate, terms: Array, columns: Array) -> Array:
        """The prediction's derivatives by the shape parameters, each in its typical size."""
        step, slopes = 1e-6, []
        for column, (_, _, size) in _SHAPE.items():
            if (chosen := terms[columns == column]).size:
                moved = current.exponents[chosen]
                moved[:, column] += step * size
                change = self._term_columns(moved) - current.design[:, chosen + 2]
                slopes.append(change * current.coefficients[chosen + 2])
        for shift in np.diag(step * FADE_LIMITS[:, 2]):
            change = self._scaling_columns(current.fades + shift) - current.design[:, :2]
            slopes.append(change @ current.coefficients[:2, None])
        return np.hstack(slopes) / step

    def refine(self, current: _Candidate, steps: int) -> _Candidate:
        """Levenberg-Marquardt on t, eta, epsilon, b, g, mu and lambda."""
        is_bell = current.exponents[:, 3] > 0
        slots = [(i, c) for c in _SHAPE for i in range(len(is_bell)) if c == 1 or is_bell[i]]
        terms, columns = np.array(slots).T
        low, high, size = np.vstack([[_SHAPE[c] for c in columns], FADE_LIMITS]).T
        damping = _FIRST_DAMPING * current.cost
        for _ in range(steps):
            x = np.concatenate([current.exponents[terms, columns], current.fades])
            slopes = current.unexplained(self._slopes(current, terms, columns))
            gradient = slopes.T @ current.residuals
            free = ~(((x <= low) & (gradient < 0)) | ((x >= high) & (gradient > 0)))
            curvature = (slopes.T @ slopes)[np.ix_(free, free)]
            for _attempt in range(_MOST_BAD_STEPS):
                move = np.zeros(len(x))
                move[free] = np.linalg.solve(
                    curvature + damping * np.eye(free.sum()), gradient[free]
                )
                moved, exponents = np.clip(x + size * move, low, high), current.exponents.copy()
                exponents[terms, columns] = moved[:-2]
                if (trial := self.solve(exponents, moved[-2:])).cost < current.cost:
                    current, damping = trial, damping / _RELAX
                    break
                damping *= _STIFFEN
            else:
                break
        return current

    def _relinearised(self, current: _Candidate) -> _Candidate:
        """Terms that cannot be fitted yet leave the linearisation as it is."""
        with suppress(Sf6eosError):
            self._linearise(_as_form(current.exponents, current.fades), fit_unified)
        return self.solve(current.exponents, current.fades)

    def _built(self, current: _Candidate, count: int, random: np.random.Generator) -> _Candidate:
        while (lacking := count - len(current.exponents)) != 0:
            change = self.add if lacking > 0 else self.drop
            current = self.refine(change(current, random), _STEPS_BUILDING)
        return self.refine(current, _STEPS_START)

    def candidates(
        self, count: int, cycles: int, random: np.random.Generator
    ) -> list[FunctionalForm]:
        """The best terms found, and then those that each cycle ended with, by rising cost.

        The cycles start from random terms or from the packaged ones, whichever refine better.
        """
        packaged = read_form(DEFAULT_TERMS)
        starts = [
            (random_terms(random)[-CONSTRAINTS:], np.sqrt(FADE_LIMITS[:, 0] * FADE_LIMITS[:, 1])),
            (
                packaged.terms.exponents,
                np.array([packaged.density_fade, packaged.temperature_fade]),
            ),
        ]
        built = [self._built(self.solve(*start), count, random) for start in starts]
        current = self._relinearised(min(built, key=lambda candidate: candidate.cost))
        best = current = self.refine(current, _STEPS_CYCLE)
        log.info("built %d terms: chi-square %.3f", count, best.cost)
        ends = [(best.cost, _as_form(best.exponents, best.fades))]
        for cycle in range(1, cycles + 1):
            if self._is_rough:
                best = current = self._relinearised(best)
            swapped = int(random.integers(1, _MOST_SWAPPED + 1))
            for change in [self.add] * swapped + [self.drop] * swapped:
                current = self.refine(change(current, random), _STEPS_SWAPPING)
            current = self.refine(current, _STEPS_CYCLE)
            ends.append((current.cost, _as_form(current.exponents, current.fades)))
            best = min(best, current, key=lambda candidate: candidate.cost)
            log.info(
                "cycle %d of %d: chi-square %.3f, best %.3f", cycle, cycles, current.cost, best.cost
            )
            current = current if current.cost < _UPHILL * best.cost else best
        best = self.refine(self._relinearised(best), _STEPS_FINAL * cycles)
        others = [form for _, form in sorted(ends, key=lambda end: end[0])]
        return [_as_form(best.exponents, best.fades), *others]
