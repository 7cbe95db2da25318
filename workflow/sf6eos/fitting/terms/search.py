"""Find regular terms: add and drop them greedily, and refine their shapes between.

The shapes are refined by variable projection. For several fluids at once, the search minimises
the sum of the logarithms of their costs, as Span and Wagner did for their short equations. Gains,
losses, gradients and curvatures then add, each divided by its fluid's cost.
"""

import logging
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.fitting.coexistence.critical_inputs import CriticalInputs
from sf6eos.fitting.terms.file import packaged_form
from sf6eos.fitting.terms.linearised import FADE_LIMITS, SHAPE_LIMITS, LinearisedFit, Solution
from sf6eos.fluid import Fluid
from sf6eos.models.critical_series import CONSTRAINTS
from sf6eos.models.regular_terms import RegularTerms
from sf6eos.models.unified import FunctionalForm
from sf6eos.settings.config import EquationSettings

log = logging.getLogger(__name__)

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


def random_terms(random: np.random.Generator) -> Array:
    """Polynomial, exponential and Gaussian candidates."""
    damping = random.integers(0, 4, _BANK)
    bank = np.zeros((_BANK, 7))
    bank[:, 0] = random.integers(1, _LARGEST_D[damping] + 1)
    bank[:, 1] = random.random(_BANK) ** 1.5 * _LARGEST_T[damping]
    bank[:, 2] = damping
    bell = bank[: _BANK // 2]
    size = len(bell)
    eta = np.exp(random.uniform(np.log(0.7), np.log(SHAPE_LIMITS[3][1]), size))
    bell[:, 0], bell[:, 1], bell[:, 2] = random.integers(1, 5, size), random.uniform(0, 5, size), 0
    bell[:, 3], bell[:, 4] = eta, random.uniform(0.5, 1.5, size)
    bell[:, 5] = np.clip(eta * np.exp(random.uniform(0, 3.3, size)), *SHAPE_LIMITS[5][:2])
    bell[:, 6] = random.uniform(0.88, 1.18, size)
    return bank


def _as_form(exponents: Array, fades: Array) -> FunctionalForm:
    exponents = exponents.round(6)
    order = np.lexsort((exponents[:, 1], exponents[:, 0], exponents[:, 2], exponents[:, 3] > 0))
    mu, lam = fades.round(3).tolist()
    return FunctionalForm(RegularTerms(exponents[order]), mu, lam, smooth=True)


def _shapes(form: FunctionalForm) -> tuple[Array, Array]:
    return form.terms.exponents, np.array([form.density_fade, form.temperature_fade])


@dataclass
class _Candidate:
    exponents: Array
    fades: Array
    solutions: list[Solution]

    @property
    def cost(self) -> float:
        """The geometric mean over the fluids."""
        return float(np.exp(np.mean([np.log(solution.cost) for solution in self.solutions])))

    @property
    def form(self) -> FunctionalForm:
        return _as_form(self.exponents, self.fades)


class JointSearch:
    """For one set of terms that serves all these fits, which are linearised about `start`."""

    def __init__(self, fits: list[LinearisedFit], start: FunctionalForm) -> None:
        self._fits = fits
        self._start = _shapes(start)

    def solve(self, exponents: Array, fades: Array) -> _Candidate:
        return _Candidate(exponents, fades, [fit.solve(exponents, fades) for fit in self._fits])

    def add(self, current: _Candidate, random: np.random.Generator) -> _Candidate:
        bank, pairs = random_terms(random), zip(self._fits, current.solutions, strict=True)
        gains = np.sum(
            [fit.gains(solution, bank) / solution.cost for fit, solution in pairs], axis=0
        )
        return self.solve(np.vstack([current.exponents, bank[gains.argmax()]]), current.fades)

    def drop(self, current: _Candidate, random: np.random.Generator) -> _Candidate:
        losses = np.sum([solution.losses / solution.cost for solution in current.solutions], axis=0)
        # A cheap term is not always the one whose loss the others can make up for.
        term = (losses * np.exp(random.normal(0, _DROP_NOISE, len(losses)))).argmin()
        return self.solve(np.delete(current.exponents, term, axis=0), current.fades)

    def _normal_equations(
        self, current: _Candidate, terms: Array, columns: Array
    ) -> tuple[Array, Array]:
        """The curvature and the gradient, on the scale of the candidate's cost."""
        curvatures, gradients = [], []
        for fit, solution in zip(self._fits, current.solutions, strict=True):
            slopes = fit.slopes(solution, current.exponents, current.fades, terms, columns)
            curvatures.append(slopes.T @ slopes * (current.cost / solution.cost))
            gradients.append(slopes.T @ solution.residuals * (current.cost / solution.cost))
        return np.mean(curvatures, axis=0), np.mean(gradients, axis=0)

    def refine(self, current: _Candidate, steps: int) -> _Candidate:
        """Levenberg-Marquardt on t, eta, epsilon, b, g, mu and lambda."""
        is_bell = current.exponents[:, 3] > 0
        slots = [(i, c) for c in SHAPE_LIMITS for i in range(len(is_bell)) if c == 1 or is_bell[i]]
        terms, columns = np.array(slots).T
        low, high, size = np.vstack([[SHAPE_LIMITS[c] for c in columns], FADE_LIMITS]).T
        damping = _FIRST_DAMPING * current.cost
        for _ in range(steps):
            x = np.concatenate([current.exponents[terms, columns], current.fades])
            curvature, gradient = self._normal_equations(current, terms, columns)
            free = ~(((x <= low) & (gradient < 0)) | ((x >= high) & (gradient > 0)))
            curvature = curvature[np.ix_(free, free)]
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

    def refined_start(self, steps: int) -> FunctionalForm:
        return self.refine(self.solve(*self._start), steps).form

    def refined_further(self, form: FunctionalForm, steps: int) -> FunctionalForm:
        return self.refine(self._relinearised(self.solve(*_shapes(form))), steps).form

    def _relinearised(self, current: _Candidate) -> _Candidate:
        for fit in self._fits:
            fit.move_to(current.form)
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
        fades = np.sqrt(FADE_LIMITS[:, 0] * FADE_LIMITS[:, 1])
        starts = [(random_terms(random)[-CONSTRAINTS:], fades), self._start]
        built = [self._built(self.solve(*start), count, random) for start in starts]
        current = self._relinearised(min(built, key=lambda candidate: candidate.cost))
        best = current = self.refine(current, _STEPS_CYCLE)
        log.info("built %d terms: chi-square %.3f", count, best.cost)
        ends = [(best.cost, best.form)]
        for cycle in range(1, cycles + 1):
            if any(fit.is_rough for fit in self._fits):
                best = current = self._relinearised(best)
            swapped = int(random.integers(1, _MOST_SWAPPED + 1))
            for change in [self.add] * swapped + [self.drop] * swapped:
                current = self.refine(change(current, random), _STEPS_SWAPPING)
            current = self.refine(current, _STEPS_CYCLE)
            ends.append((current.cost, current.form))
            best = min(best, current, key=lambda candidate: candidate.cost)
            log.info(
                "cycle %d of %d: chi-square %.3f, best %.3f", cycle, cycles, current.cost, best.cost
            )
            current = current if current.cost < _UPHILL * best.cost else best
        best = self.refine(self._relinearised(best), _STEPS_FINAL * cycles)
        others = [form for _, form in sorted(ends, key=lambda end: end[0])]
        return [best.form, *others]


class LinearisedSearch(JointSearch):
    """For one fluid, from its packaged terms."""

    def __init__(
        self,
        training: pd.DataFrame,
        inputs: CriticalInputs,
        settings: EquationSettings,
        limit: float,
        fluid: Fluid,
    ) -> None:
        start = packaged_form(fluid)
        super().__init__([LinearisedFit(training, inputs, settings, limit, fluid, start)], start)
