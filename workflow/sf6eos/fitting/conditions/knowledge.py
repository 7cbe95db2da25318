"""What the unified fit knows without data: constraints, amplitudes, smoothness and the ridge."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from sf6eos.arrays import Array
from sf6eos.fitting.coexistence.critical_inputs import CriticalInputs
from sf6eos.fitting.conditions.dome import SmoothDome
from sf6eos.fitting.conditions.stability import squared_speeds
from sf6eos.fitting.residuals.problem import Linearisation
from sf6eos.models.critical_series import CONSTRAINTS, constraint_rows, series_coefficients
from sf6eos.models.helmholtz import A_TT, STIFFNESS
from sf6eos.models.ideal_gas import CORRECTIONS
from sf6eos.models.regular_terms import RegularTerms
from sf6eos.models.unified import UnifiedModel
from sf6eos.settings.config import EquationSettings

# u1/u0: with this, the factor w^2 (1 + u1/u0 D) of the singular free energy is even in D.
SYMMETRIC_RATIO = -2.0
# The least and the largest sigma of B0 while classical values are fitted, which would drag it.
_B0_HELD = (1e-6, 0.02)
# The crossover must be smooth in ln tau over this span, on these isochores.
_SMOOTH_TAU = np.geomspace(1e-3, 0.3, 36)
_SMOOTH_ISOCHORES = (0.7, 0.85, 1.0, 1.15, 1.3)
# Typical sizes, by which the two kinds of row are divided: cv/R, and (dp/drho)/(R T) on the
# critical isochore.
_TYPICAL_CV, _TYPICAL_STIFFNESS = 17.0, 5.2 * _SMOOTH_TAU**1.2
# The powers (of D, of tau) in the regular part that first correct the power laws, and the size
# that each coefficient is expected to stay within.
_CORRECTING_POWERS = np.array([(8, 0), (9, 0), (4, 1), (5, 1), (2, 2), (3, 2)])
_CORRECTION_SIZES = np.array([10.0, 10.0, 20.0, 3.0, 500.0, 100.0])
# For smooth terms. With a larger (5, 1), a few heights bend the diameter out to tau = 0.03.
_SIZES_WITH_SMOOTH_TERMS = np.array([10.0, 10.0, 20.0, 0.27, 500.0, 100.0])
# The B0 that fluids have in common lies close to the dome's amplitude further out, and leaves them
# less to do. Larger ones would only follow a classical prior, and mask the power laws.
_SIZES_WITH_COMMON_B0 = np.array([2.0, 0.6, 4.0, 0.17, 100.0, 6.0])
# An equation is held within this share of a sound one. (dp/drho)/(R T)
# vanishes at the critical point, so the share is of no less than the second number.
_HELD_WITHIN, _LEAST_STIFFNESS = 0.1, 1e-3
# A liquid that stiffens less than this share of the prior's is held within the next of the prior.
_LEAST_RISE, _RISE_WITHIN = 0.5, 0.5


def free_parameters(term_count: int) -> int:
    """B0, u0 and the n, less the constraints."""
    return term_count + 2 - CONSTRAINTS


def exact_constraints(terms: RegularTerms) -> tuple[Array, Array]:
    """On the unknowns: the critical constraints, and the ratio of u1 to u0."""
    critical, target = constraint_rows(terms)
    matrix = np.zeros((CONSTRAINTS + 1, len(terms) + 3))
    matrix[:-1, 3:], matrix[-1, 1:3] = critical, (-SYMMETRIC_RATIO, 1)
    return np.pad(matrix, ((0, 0), (0, len(CORRECTIONS)))), np.append(target, 0)


def smoothness_rows(model: UnifiedModel, weight: float) -> Linearisation:
    """Fourth differences in ln tau, of cv and of the stiffness, as observations of zero."""
    count, step = len(_SMOOTH_TAU), np.log(_SMOOTH_TAU[1] / _SMOOTH_TAU[0])
    fourth, pick = weight * np.diff(np.eye(count), 4, axis=0) / step**4, np.eye(6)
    blocks = [np.kron(fourth / _TYPICAL_CV, pick[A_TT])] * len(_SMOOTH_ISOCHORES)
    blocks.append(np.kron(fourth / _TYPICAL_STIFFNESS, pick[STIFFNESS]))
    T, w = model.Tc * np.tile(1 + _SMOOTH_TAU, len(blocks)), [*_SMOOTH_ISOCHORES, 1.0]
    weights = sparse.csc_array(block_diag(*blocks))
    blank = np.zeros(weights.shape[0])
    return Linearisation(T, model.rho_c * np.repeat(w, count), weights, blank, blank)


def correction_sizes(inputs: CriticalInputs, is_smooth: bool) -> Array:
    if inputs.is_common:
        return _SIZES_WITH_COMMON_B0
    return _SIZES_WITH_SMOOTH_TERMS if is_smooth else _CORRECTION_SIZES


def correction_rows(terms: RegularTerms, sizes: Array = _CORRECTION_SIZES) -> tuple[Array, Array]:
    """`matrix @ n == target`, within 1, keeps the power laws visible at tau = 1e-6."""
    matrix, ideal = series_coefficients(terms, _CORRECTING_POWERS)
    return matrix / sizes[:, None], -ideal / sizes


def _misses(rows: Linearisation, model: UnifiedModel) -> Array:
    """For rows that are linear in the derivatives, and whose `residuals` are their targets."""
    derivatives = model.residual(rows.T / model.Tc - 1, rows.rho / model.rho_c)
    if rows.of_the_fluid.size:
        of_ideal_gas = model.ideal_basis(rows.T[rows.of_the_fluid]) @ model.ideal_corrections
        derivatives[:, rows.of_the_fluid] += of_ideal_gas
    return np.asarray(rows.residuals - rows.weights @ derivatives.T.ravel())


@dataclass(frozen=True)
class PhysicalKnowledge:
    """Rows that stand beside the observations. `ridge` keeps the n from growing and cancelling.

    `B0_width` is the whole uncertainty of B0, and `B0_std` the sigma of its row.
    """

    B0: float
    B0_std: float
    gamma_plus: float
    gamma_plus_uncertainty: float
    ridge: float
    smoothness: Linearisation
    correction_weight: float = 1.0
    holds: tuple[Linearisation, ...] = ()
    correction_sizes: Array = field(default_factory=lambda: _CORRECTION_SIZES)
    B0_width: float = 0.0
    dome: SmoothDome | None = None

    @classmethod
    def of(
        cls,
        model: UnifiedModel,
        inputs: CriticalInputs,
        settings: EquationSettings,
        widening: float,
    ) -> "PhysicalKnowledge":
        """`widening` is the factor on the sigma of the calculated values."""
        return cls(
            float(inputs.values[2]),
            float(np.clip(inputs.B0_std, *_B0_HELD)),
            settings.gamma_plus or model.fluid.gamma_plus,
            settings.gamma_plus_uncertainty,
            settings.ridge / widening,
            smoothness_rows(model, settings.smoothness * model.form.smooth),
            correction_sizes=correction_sizes(inputs, model.form.smooth),
            B0_width=inputs.B0_std,
            dome=SmoothDome.of(model, inputs.curve, settings) if model.form.smooth else None,
        )

    def held_at(self, T: Array, rho: Array, sound: UnifiedModel) -> "PhysicalKnowledge":
        """With rows that keep dp/drho and cv at these states near those of a `sound` equation."""
        of_sound = sound.residual(T / sound.Tc - 1, rho / sound.rho_c)
        stiffness, cv = (
            np.abs(of_sound[STIFFNESS]) + _LEAST_STIFFNESS,
            sound.ideal(T).cv - of_sound[A_TT],
        )
        sigma = _HELD_WITHIN * np.abs([stiffness, cv]).T.ravel()
        columns = (6 * np.arange(len(T))[:, None] + [STIFFNESS, A_TT]).ravel()
        held = sparse.csc_array((1 / sigma, (range(len(sigma)), columns)), (len(sigma), 6 * len(T)))
        target = np.array([stiffness, of_sound[A_TT]]).T.ravel() / sigma
        return replace(self, holds=(*self.holds, Linearisation(T, rho, held, target, np.empty(0))))

    def stiffening_at(
        self, T: Array, rho: Array, model: UnifiedModel, sound: UnifiedModel
    ) -> "PhysicalKnowledge":
        """With rows that make the squared speed of sound rise along each row of states as that of
        a `sound` equation does, where the model's rises far less. They are linearised about it."""
        (squares, gradient), wanted = (
            squared_speeds(model, T, rho),
            squared_speeds(sound, T, rho)[0],
        )
        rise, steps = np.diff(squares), np.diff(rho)
        mean = (wanted[:, -1] - wanted[:, 0]) / (rho[:, -1] - rho[:, 0])
        wanted = np.maximum(np.diff(wanted), _LEAST_RISE * np.abs(mean)[:, None] * steps)
        is_soft = rise < _LEAST_RISE * wanted
        lighter = np.arange(T.size).reshape(T.shape)[:, :-1][is_soft]
        by_state = sparse.csr_array(sparse.block_diag(gradient.T[:, None, :]))
        sigma = _RISE_WITHIN * wanted[is_soft]
        held = sparse.diags_array(1 / sigma) @ (by_state[lighter + 1] - by_state[lighter])
        rows = Linearisation(T.ravel(), rho.ravel(), held.tocsc(), 0 * sigma, np.empty(0))
        rows.residuals = (wanted - rise)[is_soft] / sigma - _misses(rows, model)
        return replace(self, holds=(*self.holds, rows))

    def corrections(self, terms: RegularTerms) -> tuple[Array, Array]:
        matrix, target = correction_rows(terms, self.correction_sizes)
        return self.correction_weight * matrix, self.correction_weight * target

    def _linear_rows(self, terms: RegularTerms) -> tuple[Array, Array]:
        u0, count = 1 / self.gamma_plus, len(terms) + 3
        weights, means = np.full(count, self.ridge), np.zeros(count)
        weights[:3] = 1 / self.B0_std, 1 / (u0 * self.gamma_plus_uncertainty), 0
        means[:2] = self.B0, u0
        corrections, target = self.corrections(terms)
        matrix = np.vstack([np.diag(weights), np.pad(corrections, ((0, 0), (3, 0)))])
        of_ideal_gas = np.eye(len(CORRECTIONS))
        targets = weights * means, target, np.zeros(len(CORRECTIONS))
        return block_diag(matrix, of_ideal_gas), np.concatenate(targets)

    def roughness(self, model: UnifiedModel) -> Array:
        """The residuals of the smoothness rows."""
        return _misses(self.smoothness, model)

    def residuals(self, model: UnifiedModel) -> Array:
        matrix, target = self._linear_rows(model.form.terms)
        misses = (_misses(rows, model) for rows in (self.smoothness, *self.holds))
        of_dome = self.dome.on(model).residuals if self.dome else np.empty(0)
        return np.concatenate([target - matrix @ model.unknowns, *misses, of_dome])

    def design(self, model: UnifiedModel) -> Array:
        of_dome = [self.dome.on(model)] if self.dome else []
        designs = (rows.design(model) for rows in (self.smoothness, *self.holds, *of_dome))
        return np.vstack([self._linear_rows(model.form.terms)[0], *designs])

    def system(self, model: UnifiedModel) -> tuple[Array, Array]:
        """The rows as `design @ unknowns == target`, about the model."""
        design = self.design(model)
        if model.coefficients.any():
            return design, self.residuals(model) + design @ model.unknowns
        # With no coefficients there is no equation yet, only the ideal gas's stiffness of 1.
        ideal = np.tile(np.eye(6)[STIFFNESS], len(self.smoothness.T))
        target = self._linear_rows(model.form.terms)[1]
        return design, np.concatenate([target, -(self.smoothness.weights @ ideal)])
