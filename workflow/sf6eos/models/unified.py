"""The unified fundamental equation: a scaling term plus regular terms.

    ar = 0.2788 w theta (u0 + u1 D) exp(-mu D^2 - lambda tau^2) S(D, tau) + regular sum

S is the singular energy of `scaling`, and the exponential fades it out away from the critical
point. ar is linear in the *coefficients* (u0, u1, n_1, n_2, ...).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sf6eos.arrays import Array
from sf6eos.fluid import GAS_CONSTANT
from sf6eos.models.critical_series import REACH_D, REACH_TAU, CriticalSeries
from sf6eos.models.helmholtz import A_W, STIFFNESS, CriticalPoint, Potentials
from sf6eos.models.ideal_gas import SF6_IDEAL_GAS, IdealPart
from sf6eos.models.regular_terms import RegularTerms
from sf6eos.models.scaling import BETA, singular_energy

# A nominal critical compressibility factor, which makes u0 the reciprocal of Gamma+.
_PREFACTOR = 0.2788
# Where the exponent of the fading factor exceeds this, the scaling term is below rounding.
_FADED = 52


@dataclass(frozen=True, eq=False)
class FunctionalForm:
    """What a normal run does not fit: the regular terms, mu and lambda."""

    terms: RegularTerms
    density_fade: float
    temperature_fade: float

    def scaling_term(self, tau: Array, w: Array, B0: float, u0: float, u1: float) -> Array:
        """What the scaling term adds to the six derivatives."""
        D, t = w - 1, 1 + tau
        mu, lam = self.density_fade, self.temperature_fade
        S = singular_energy(tau, D, B0)
        rate_D, rate_tau = -2 * mu * D, -2 * lam * tau
        common = _PREFACTOR * w / t * np.exp((rate_D * D + rate_tau * tau) / 2)

        # U is the density factor (u0 + u1 D) exp(-mu D^2) and V is S exp(-lambda tau^2), each
        # differentiated and then divided by its exponential.
        U = u0 + u1 * D
        U_D = u1 + rate_D * U
        U_DD = rate_D * (U_D + u1) - 2 * mu * U
        V_tau = S.tau + rate_tau * S.value
        V_tau_tau = S.tau_tau + rate_tau * (S.tau + V_tau) - 2 * lam * S.value
        V_D_tau = S.D_tau + rate_tau * S.D

        value = U * S.value
        by_D = w * (U_D * S.value + U * S.D)
        by_DD = w * w * (U_DD * S.value + 2 * U_D * S.D + U * S.DD)
        by_tau = t * U * V_tau
        by_w = value + by_D
        result = np.array(
            [
                value,
                by_w,
                2 * (by_w + by_D) + by_DD,
                value - by_tau,
                t * t * U * V_tau_tau,
                by_w - by_tau - t * w * (U_D * V_tau + U * V_D_tau),
            ]
        )
        result *= common
        return result


@dataclass(frozen=True, eq=False)
class UnifiedModel:
    form: FunctionalForm
    Tc: float
    rho_c: float
    B0: float
    coefficients: Array

    gas_constant = GAS_CONSTANT
    near_critical_reach = REACH_TAU

    @cached_property
    def _weights(self) -> Array:
        return self.form.terms.weights(self.coefficients[2:])

    @cached_property
    def _series(self) -> CriticalSeries:
        return CriticalSeries(self.form.terms, self.coefficients[2:])

    @cached_property
    def critical(self) -> CriticalPoint:
        pressure = self._series.critical_pressure * self.rho_c * self.gas_constant * self.Tc
        return CriticalPoint(self.Tc, self.rho_c, pressure)

    @property
    def unknowns(self) -> Array:
        """What the fit adjusts: B0, then the coefficients."""
        return np.concatenate([[self.B0], self.coefficients])

    def with_unknowns(self, unknowns: Array) -> "UnifiedModel":
        return replace(self, B0=float(unknowns[0]), coefficients=unknowns[1:])

    def basis(self, tau: Array, w: Array) -> Array:
        """The six derivatives differentiated by the unknowns: shape (6, states, unknowns)."""
        scaling, step = self.form.scaling_term, 1e-5
        wider, narrower = (
            scaling(tau, w, self.B0 + h, *self.coefficients[:2]) for h in (step, -step)
        )
        columns = [
            (wider - narrower) / (2 * step),
            *(scaling(tau, w, self.B0, *u) for u in np.eye(2)),
        ]
        return np.concatenate([np.stack(columns, axis=2), self.form.terms.basis(tau, w)], axis=2)

    def ideal(self, T: Array) -> IdealPart:
        return SF6_IDEAL_GAS(T)

    def order_parameter(self, tau: Array) -> Array:
        return self.B0 * (-tau) ** BETA

    def residual(self, tau: Array, w: Array) -> Array:
        result = self.form.terms.total(tau, w, self._weights)
        result[STIFFNESS] += 1
        near = np.flatnonzero((np.abs(tau) <= REACH_TAU) & (np.abs(w - 1) < REACH_D))
        if near.size:
            regular, t = self._series.potentials(tau[near], w[near]), 1 + tau[near]
            pressure = self._series.critical_pressure + (regular.pressure + regular.background)
            result[A_W, near] = pressure / (w[near] * t) - 1
            result[STIFFNESS, near] = regular.curvature * w[near] / t
        fade = self.form.density_fade * (w - 1) ** 2 + self.form.temperature_fade * tau**2
        if (reached := np.flatnonzero(fade < _FADED)).size:
            scaling = self.form.scaling_term(
                tau[reached], w[reached], self.B0, *self.coefficients[:2]
            )
            for total, part in zip(result, scaling, strict=True):
                total[reached] += part
        return result

    def near_critical(self, tau: Array, w: Array) -> Potentials:
        regular, t = self._series.potentials(tau, w), 1 + tau
        a, a_w, stiffness = self.form.scaling_term(tau, w, self.B0, *self.coefficients[:2])[:3]
        return Potentials(
            chemical=regular.chemical + t * (a + a_w),
            pressure=regular.pressure + t * w * a_w,
            curvature=regular.curvature + t * stiffness / w,
            background=regular.background,
        )

    def second_virial(self, T: Array) -> Array:
        """B2 in m3/kg."""
        dilute = np.full(len(T), 1e-12)
        return self.residual(T / self.Tc - 1, dilute)[A_W] / (dilute * self.rho_c)
