"""One fluid's fit, linearised. Any set of terms is then a linear least-squares problem."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.linalg import qr, solve_triangular

from sf6eos.arrays import Array
from sf6eos.errors import Sf6eosError
from sf6eos.fitting.coexistence.critical_inputs import CriticalInputs
from sf6eos.fitting.conditions.dome import SmoothDome
from sf6eos.fitting.conditions.knowledge import SYMMETRIC_RATIO, correction_sizes, smoothness_rows
from sf6eos.fitting.equation.fit import UnifiedFit, fit_unified, rough_fit
from sf6eos.fitting.residuals.problem import Linearisation
from sf6eos.fitting.vote.trust import Trust
from sf6eos.fitting.vote.weighting import in_prior
from sf6eos.fluid import Fluid
from sf6eos.models.critical_series import constraint_rows
from sf6eos.models.helmholtz import STIFFNESS
from sf6eos.models.regular_terms import RegularTerms
from sf6eos.models.unified import FunctionalForm
from sf6eos.settings.config import EquationSettings

# By column of the exponents: bounds, and the typical size of a change. t >= 0 keeps the virial
# coefficients finite when hot, and wide bells keep the crossover free of wiggles.
SHAPE_LIMITS = {
    1: (0, 25, 1),
    3: (0.3, 25, 2),
    4: (0.3, 2, 0.1),
    5: (1, 500, 40),
    6: (0.7, 1.3, 0.03),
}
# The same for mu and lambda.
FADE_LIMITS = np.array([(1, 20, 1), (5, 200, 10)])
# In the search the constraints are rows, so stiff that no set of terms gains by bending them.
_CONSTRAINT_WEIGHT = 1e6
# Left free, Gamma+ drifts up to make the classical data easier to fit, and gamma overshoots.
_GAMMA_PLUS_HELD = 0.002
_B0_STEP = 1e-4
_LOOSEST_PRIOR = 2
_whole_fit = partial(fit_unified, trust=Trust())


def _with_even_prior(observations: pd.DataFrame) -> pd.DataFrame:
    """Calculated densities with no relative sigma far above their median.

    Where the prior is loose, the search would spend no terms. The equation would then be too
    rigid there to follow measurements, or to own up to the prior's uncertainty.
    """
    chosen = in_prior(observations) & (observations.quantity == "density")
    relative = (observations.uncertainty / observations.value)[chosen]
    loosest = _LOOSEST_PRIOR * relative.median() * observations.value
    too_loose = chosen & (observations.uncertainty > loosest)
    return observations.assign(uncertainty=observations.uncertainty.mask(too_loose, loosest))


@dataclass
class Solution:
    design: Array
    Q: Array
    R: Array
    coefficients: Array
    residuals: Array

    @property
    def cost(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def losses(self) -> Array:
        """By how much the cost would rise without each term."""
        return (self.coefficients**2 / np.square(np.linalg.inv(self.R)).sum(axis=1))[2:]

    def unexplained(self, columns: Array) -> Array:
        """The part of new columns, given without ridge rows, that the present ones lack."""
        result = -self.Q @ (self.Q[: len(columns)].T @ columns)
        result[: len(columns)] += columns
        return result


class LinearisedFit:
    """The unknowns are a change of B0, u0 and the n.

    The rows are the data and the smoothness, then the constraints and the corrections, the priors
    on B0 and u0, and the ridge.
    """

    def __init__(
        self,
        training: pd.DataFrame,
        inputs: CriticalInputs,
        settings: EquationSettings,
        limit: float,
        fluid: Fluid,
        start: FunctionalForm,
    ) -> None:
        self._inputs, self._limit, self._fluid = inputs, limit, fluid
        self._training = _with_even_prior(training)
        self._settings = settings.model_copy(update={"gamma_plus_uncertainty": _GAMMA_PLUS_HELD})
        try:
            self._linearise(replace(start, smooth=False), _whole_fit)
        except Sf6eosError:  # these terms do not suit the fluid
            self._linearise(replace(start, smooth=False), rough_fit)

    def move_to(self, form: FunctionalForm) -> None:
        """Terms that cannot be fitted yet leave the linearisation as it is."""
        with suppress(Sf6eosError):
            self._linearise(form, _whole_fit)

    def _linearise(self, form: FunctionalForm, method: Callable[..., UnifiedFit]) -> None:
        """About a fit with these terms."""
        fit = method(self._training, self._inputs, form, self._settings, self._limit, self._fluid)
        assert fit.knowledge is not None
        self.is_rough, self.model, self.form = method is rough_fit, fit.model, fit.model.form
        known = replace(
            fit.knowledge,
            smoothness=smoothness_rows(fit.model, self._settings.smoothness),
            correction_sizes=correction_sizes(self._inputs, is_smooth=True),
        )
        self.B0, self._B0_weight = fit.model.B0, 1 / known.B0_std
        self._corrections = known.corrections
        self.ridge, self.prior = known.ridge, known.gamma_plus / _GAMMA_PLUS_HELD
        smooth, roughness = [known.smoothness], [known.roughness(fit.model)]
        if not self.is_rough:  # a rough fit has no dome
            smooth.append(
                SmoothDome.of(fit.model, self._inputs.curve, self._settings).on(fit.model)
            )
            roughness.append(smooth[-1].residuals)
        misses = [self._take_rows(fit, smooth), *roughness]
        priors = [(known.B0 - self.B0) * self._B0_weight, 1 / _GAMMA_PLUS_HELD]
        rows = np.concatenate(misses) + self._present_part()
        self.target = np.concatenate([rows, self._series_rows(form.terms)[1], priors])

    def _take_rows(self, fit: UnifiedFit, smooth: list[Linearisation]) -> Array:
        """Keeps the states of the fit's rows and the smoothness rows, and the `weights` that turn
        derivatives there into predictions. Returns the weighted residuals of the fit's rows."""
        assert fit.weights is not None
        linear, used = fit.linearisation, np.flatnonzero(fit.weights)
        root = np.sqrt(fit.weights[used])
        self.tau = np.concatenate([rows.T for rows in (linear, *smooth)]) / fit.model.Tc - 1
        self.w = np.concatenate([rows.rho for rows in (linear, *smooth)]) / fit.model.rho_c
        parts = [
            sparse.diags_array(root) @ linear.weights.tocsr()[used],
            *(x.weights for x in smooth),
        ]
        by_derivative = np.arange(6 * len(self.w)).reshape(-1, 6).T.ravel()
        self.weights = sparse.block_diag(parts, format="csc")[:, by_derivative].tocsr()
        return root * linear.residuals[used]

    def _present_part(self) -> Array:
        """What the present terms add to each row, and others must add in their place."""
        derivatives = self.model.residual(self.tau, self.w)
        derivatives[STIFFNESS] -= 1  # the one part of any derivative that no coefficient multiplies
        return np.asarray(self.weights @ np.nan_to_num(derivatives).ravel())

    def _series_rows(self, terms: RegularTerms) -> tuple[Array, Array]:
        exact, soft = constraint_rows(terms), self._corrections(terms)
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

    def solve(self, exponents: Array, fades: Array) -> Solution:
        design = np.column_stack([self._scaling_columns(fades), self._term_columns(exponents)])
        ridge = self.ridge * np.eye(design.shape[1])[2:]
        Q, R = qr(np.vstack([design, ridge]), mode="economic", check_finite=False)
        target = np.concatenate([self.target, np.zeros(len(ridge))])
        projected = Q.T @ target
        coefficients = solve_triangular(R, projected, check_finite=False)
        return Solution(design, Q, R, coefficients, target - Q @ projected)

    def gains(self, current: Solution, bank: Array) -> Array:
        """By how much each of these terms would lower the cost."""
        columns = current.unexplained(self._term_columns(bank))
        return (current.residuals @ columns) ** 2 / (np.square(columns).sum(0) + self.ridge**2)

    def slopes(
        self, current: Solution, exponents: Array, fades: Array, terms: Array, columns: Array
    ) -> Array:
        """The derivatives by the shapes in these `terms` and `columns`, and by mu and lambda, each
        in its typical size. What the coefficients can make up for is taken off."""
        step, slopes = 1e-6, []
        for column, (_, _, size) in SHAPE_LIMITS.items():
            if (chosen := terms[columns == column]).size:
                moved = exponents[chosen]
                moved[:, column] += step * size
                change = self._term_columns(moved) - current.design[:, chosen + 2]
                slopes.append(change * current.coefficients[chosen + 2])
        for shift in np.diag(step * FADE_LIMITS[:, 2]):
            change = self._scaling_columns(fades + shift) - current.design[:, :2]
            slopes.append(change @ current.coefficients[:2, None])
        return current.unexplained(np.hstack(slopes) / step)
