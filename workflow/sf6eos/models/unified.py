"""The unified fundamental equation: a scaling term plus regular terms.

    ar = Zc w theta (u0 + u1 D) exp(-mu D^2 - lambda tau^2) q S(D/q, tau) + regular sum

S is the singular energy of `scaling`, and the exponential fades it out away from the critical
point. q = 1 + a D gives the diameter its tau^(2 beta) term. Zc is the fluid's nominal critical
compressibility factor. ar is linear in the *coefficients* (u0, u1, n_1, n_2, ...).
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from sf6eos.arrays import ARRAYS, FLOATS, Array, Maths
from sf6eos.fluid import SF6, Fluid
from sf6eos.models.critical_series import (
    CONSTRAINTS,
    FORMAT_1_CONSTRAINTS,
    REACH_D,
    REACH_TAU,
    RegularSeries,
)
from sf6eos.models.helmholtz import A_T, A_TT, A_W, STIFFNESS, A, CriticalPoint, Potentials
from sf6eos.models.ideal_gas import CORRECTIONS, IdealGas, IdealPart
from sf6eos.models.regular_terms import RegularTerms
from sf6eos.models.scaling import BETA, mixed_singular_energy

# Where the exponent of the fading factor exceeds this, the scaling term is below rounding; and
# beyond the second number it is below the 1e-10 to which one state is solved.
_FADED, _NEARLY_FADED = 44, 34
# In units of rho_c: the next term and rounding then each leave about 1e-9 of C.
_VIRIAL_STEP = 2e-5
# Where nothing tells the ideal gas, rounding leaves its corrections smaller than this.
_NO_CORRECTION = 1e-9


@dataclass(frozen=True, eq=False)
class FunctionalForm:
    """What a normal run does not fit: the regular terms, mu and lambda.

    `smooth` says that the terms were found under the smoothness rows. Others cannot meet them.
    """

    terms: RegularTerms
    density_fade: float
    temperature_fade: float
    smooth: bool = False

    def scaling_parts(
        self, tau: Any, w: Any, B0: float, u0: float, u1: float, a: float, Zc: float, maths: Maths
    ) -> tuple[Any, ...]:
        """What the scaling term adds to the six derivatives, for arrays or for floats."""
        D, t = w - 1, 1 + tau
        mu, lam = self.density_fade, self.temperature_fade
        S, S_D, S_DD, S_tau, S_tau_tau, S_D_tau = mixed_singular_energy(tau, D, B0, a, maths)
        rate_D, rate_tau = -2 * mu * D, -2 * lam * tau
        common = Zc * w / t * maths.exp((rate_D * D + rate_tau * tau) / 2)

        # U is the density factor (u0 + u1 D) exp(-mu D^2) and V is S exp(-lambda tau^2), each
        # differentiated and then divided by its exponential; U also carries all that is common.
        U, U_1 = (u0 + u1 * D) * common, u1 * common
        U_D = U_1 + rate_D * U
        U_DD = rate_D * (U_D + U_1) - 2 * mu * U
        V_tau = S_tau + rate_tau * S
        V_tau_tau = S_tau_tau + rate_tau * (S_tau + V_tau) - 2 * lam * S
        V_D_tau = S_D_tau + rate_tau * S_D

        value, t_U = U * S, t * U
        by_D = w * (U_D * S + U * S_D)
        by_DD = w * w * (U_DD * S + 2 * U_D * S_D + U * S_DD)
        by_tau = t_U * V_tau
        by_w = value + by_D
        return (
            value,
            by_w,
            2 * (by_w + by_D) + by_DD,
            value - by_tau,
            t * t_U * V_tau_tau,
            by_w - by_tau - t * w * (U_D * V_tau + U * V_D_tau),
        )

    def scaling_term(
        self,
        tau: Array,
        w: Array,
        B0: float,
        u0: float,
        u1: float,
        a: float = 0.0,
        Zc: float = SF6.nominal_Zc,
    ) -> Array:
        """The same as one array; NaN in the middle of the dome."""
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.array(self.scaling_parts(tau, w, B0, u0, u1, a, Zc, ARRAYS))


@dataclass(frozen=True, eq=False)
class UnifiedModel:
    """`diameter_ratio` is a. It is None in a fit of format 1, which has one constraint fewer.

    `ideal_corrections` are the amounts of `IdealGas.corrections` that the fluid's ideal gas gets.
    """

    form: FunctionalForm
    Tc: float
    rho_c: float
    B0: float
    coefficients: Array
    diameter_ratio: float | None = None
    fluid: Fluid = SF6
    ideal_corrections: Array = field(default_factory=lambda: np.zeros(len(CORRECTIONS)))

    near_critical_reach = REACH_TAU

    @property
    def gas_constant(self) -> float:
        return self.fluid.gas_constant

    @cached_property
    def prior_ideal_gas(self) -> IdealGas:
        return IdealGas(**self.fluid.ideal_gas)

    @cached_property
    def _ideal_changes(self) -> list[IdealGas]:
        return self.prior_ideal_gas.corrections(self.fluid.range, self.fluid.ideal_cp_uncertainty)

    @cached_property
    def ideal_gas(self) -> IdealGas:
        gas, amounts = self.prior_ideal_gas, self.ideal_corrections
        if np.abs(amounts).max() < _NO_CORRECTION:
            return gas
        corrected = gas.plus(self._ideal_changes, amounts)
        return replace(corrected, source=f"{gas.source}, with the fit's corrections")

    @cached_property
    def _weights(self) -> Array:
        return self.form.terms.weights(self.coefficients[2:])

    @cached_property
    def amplitudes(self) -> tuple[float, float, float, float, float]:
        u0, u1 = self.coefficients[:2].tolist()
        return float(self.B0), u0, u1, float(self.diameter_ratio or 0), self.fluid.nominal_Zc

    def _is_reached(self, tau: Any, w: Any, faded: float = _FADED) -> Any:
        form, D = self.form, w - 1
        return form.density_fade * D * D + form.temperature_fade * tau * tau < faded

    @cached_property
    def series(self) -> RegularSeries:
        count = FORMAT_1_CONSTRAINTS if self.diameter_ratio is None else CONSTRAINTS
        return RegularSeries(self.form.terms, self.coefficients[2:], count)

    @cached_property
    def critical(self) -> CriticalPoint:
        pressure = self.series.critical_pressure * self.rho_c * self.gas_constant * self.Tc
        return CriticalPoint(self.Tc, self.rho_c, pressure)

    @property
    def unknowns(self) -> Array:
        """What the fit adjusts: B0, the coefficients, and the corrections of the ideal gas."""
        return np.concatenate([[self.B0], self.coefficients, self.ideal_corrections])

    @property
    def parameters(self) -> Array:
        """In the order of the covariance's rows."""
        return np.array([self.Tc, self.rho_c, *self.unknowns])

    def with_unknowns(self, unknowns: Array) -> "UnifiedModel":
        B0, coefficients, ideal = np.split(unknowns, [1, -len(CORRECTIONS)])
        return replace(self, B0=B0.item(), coefficients=coefficients, ideal_corrections=ideal)

    def scaling_term(self, tau: Array, w: Array, B0: float, u0: float, u1: float) -> Array:
        a, Zc = self.diameter_ratio or 0.0, self.fluid.nominal_Zc
        return self.form.scaling_term(tau, w, B0, u0, u1, a, Zc)

    def basis(self, tau: Array, w: Array) -> Array:
        """The six derivatives, by B0 and by each coefficient: shape (6, states, those)."""
        scaling, step = self.scaling_term, 1e-5
        wider, narrower = (
            scaling(tau, w, self.B0 + h, *self.coefficients[:2]) for h in (step, -step)
        )
        columns = [
            (wider - narrower) / (2 * step),
            *(scaling(tau, w, self.B0, *u) for u in np.eye(2)),
        ]
        return np.concatenate([np.stack(columns, axis=2), self.form.terms.basis(tau, w)], axis=2)

    def ideal_basis(self, T: Array) -> Array:
        """The same for the corrections of the ideal gas, as if they were part of ar."""
        basis = np.zeros((6, len(T), len(CORRECTIONS)))
        for index, change in enumerate(self._ideal_changes):
            energy, entropy, cv = change(T)
            basis[[A, A_T, A_TT], :, index] = energy - entropy, energy, -cv
        return basis

    def ideal(self, T: Array) -> IdealPart:
        return self.ideal_gas(T)

    def order_parameter(self, tau: Array) -> Array:
        return self.B0 * (-tau) ** BETA

    def residual(self, tau: Array, w: Array) -> Array:
        result = self.form.terms.total(tau, w, self._weights)
        result[STIFFNESS] += 1
        near = np.flatnonzero((np.abs(tau) <= REACH_TAU) & (np.abs(w - 1) < REACH_D))
        if near.size:
            regular, t = self.series.potentials(tau[near], w[near]), 1 + tau[near]
            pressure = self.series.critical_pressure + (regular.pressure + regular.background)
            result[A_W, near] = pressure / (w[near] * t) - 1
            result[STIFFNESS, near] = regular.curvature * w[near] / t
        if (reached := np.flatnonzero(self._is_reached(tau, w))).size:
            rows = slice(None) if reached.size == len(w) else reached
            with np.errstate(invalid="ignore", divide="ignore"):
                scaling = self.form.scaling_parts(tau[rows], w[rows], *self.amplitudes, ARRAYS)
            for total, part in zip(result, scaling, strict=True):
                total[rows] += part
        return result

    def residual_at(self, tau: float, w: float) -> tuple[float, ...]:
        """The same for one state. Raises ValueError where the model needs its series, or has no
        value."""
        if abs(tau) <= REACH_TAU and abs(w - 1) < REACH_D:
            raise ValueError("too close to the critical point for the direct sum")
        a, a_w, stiffness, a_t, a_tt, a_wt = self.form.terms.total_at(tau, w, self._weights)
        if not self._is_reached(tau, w, _NEARLY_FADED):
            return a, a_w, stiffness + 1, a_t, a_tt, a_wt
        s = self.form.scaling_parts(tau, w, *self.amplitudes, FLOATS)
        return a + s[0], a_w + s[1], stiffness + 1 + s[2], a_t + s[3], a_tt + s[4], a_wt + s[5]

    def near_critical(self, tau: Array, w: Array) -> Potentials:
        regular, t = self.series.potentials(tau, w), 1 + tau
        a, a_w, stiffness = self.scaling_term(tau, w, self.B0, *self.coefficients[:2])[:3]
        return Potentials(
            chemical=regular.chemical + t * (a + a_w),
            pressure=regular.pressure + t * w * a_w,
            curvature=regular.curvature + t * stiffness / w,
            background=regular.background,
        )

    def virial_coefficients(self, T: Array) -> tuple[Array, Array]:
        """B in m3/kg and C in (m3/kg)^2, from (Z - 1)/rho = B + C rho + ... at three densities."""
        w = _VIRIAL_STEP * np.array([1.0, 2.0, 3.0])
        found = self.residual(np.tile(T / self.Tc - 1, 3), np.repeat(w, len(T)))
        ratios = found[A_W].reshape(3, -1) / w[:, None]
        B, C, _ = np.linalg.solve(np.vander(w, increasing=True), ratios)
        return B / self.rho_c, C / self.rho_c**2

    def second_virial(self, T: Array) -> Array:
        """B2 in m3/kg."""
        return self.virial_coefficients(T)[0]
